"""The building blocks of layouts, which say what shape decoded JSON must have.

A layout is a function of a value. It returns None if the value fits, and otherwise the first place where it does not.
"""

from __future__ import annotations

import reprlib
import sys
from collections.abc import Mapping
from typing import Any, Callable, NamedTuple, Optional

from compas_cem.codes import Code
from compas_cem.notes import CEMError

Json = Any  # a decoded value: a number, a text, a list, a dictionary, None, or an object of one of the stored types


class Mismatch(NamedTuple):
    """What is wrong with a value, and the keys and indices that lead to it."""

    complaint: str
    path: tuple[str | int, ...] = ()

    def under(self, step: str | int) -> Mismatch:
        """The same mismatch, as seen from the list or dictionary around the value."""
        return Mismatch(self.complaint, (step, *self.path))


Layout = Callable[[Json], Optional[Mismatch]]

_LONGEST_STEP = 40  # characters of a key, in a message


def require(layout: Layout, value: Json, owner: str, subject: str = "The data") -> None:
    """Refuse a value that does not fit its layout. The error names the field, starting from ``owner``."""
    mismatch = layout(value)
    if mismatch is not None:
        field = ".".join([owner, *(str(step)[:_LONGEST_STEP] for step in mismatch.path)])
        raise CEMError(f"{subject} is damaged ({field} {mismatch.complaint}). Save it again.", code=Code.DAMAGED_FILE)


def _unexpected(value: Json, expected: str) -> Mismatch:
    return Mismatch(f"is {reprlib.repr(value)}, not {expected}")


def value_that(fits: Callable[[Json], object], expected: str) -> Layout:
    """Any value that passes a test. ``expected`` names such values in a message."""
    return lambda value: None if fits(value) else _unexpected(value, expected)


def is_number(value: Json) -> bool:
    """Whether it is a float, or a whole number that a float can hold."""
    return type(value) is float or (type(value) is int and abs(value) <= sys.float_info.max)


def is_instance(value: Json, *class_names: str) -> bool:
    """As ``isinstance``, by name: most stored classes are in layers above this one."""
    return any(base.__name__ in class_names for base in type(value).__mro__)


def instance_of(class_name: str) -> Layout:
    """An object that has been decoded already."""
    return value_that(lambda value: is_instance(value, class_name), f"a {class_name}")


def nullable(layout: Layout) -> Layout:
    """None, or a value of a layout."""
    return lambda value: None if value is None else layout(value)


def all_of(*layouts: Layout) -> Layout:
    """A value that fits several layouts. Each may rely on those before it."""

    def check(value: Json) -> Mismatch | None:
        for layout in layouts:
            mismatch = layout(value)
            if mismatch:
                return mismatch
        return None

    return check


def list_of(item_layout: Layout) -> Layout:
    """A list of any length, whose items are all alike."""

    def check(value: Json) -> Mismatch | None:
        if not isinstance(value, list):
            return _unexpected(value, "a list")
        for index, item in enumerate(value):
            mismatch = item_layout(item)
            if mismatch:
                return mismatch.under(index)
        return None

    return check


def row(*item_layouts: Layout, optional: int = 0) -> Layout:
    """A stored tuple: a list with a layout for each item. The last ``optional`` items may be left out."""

    def check(value: Json) -> Mismatch | None:
        if not isinstance(value, list) or not len(item_layouts) - optional <= len(value) <= len(item_layouts):
            return _unexpected(value, f"a list of {len(item_layouts)} values")
        for index, (layout, item) in enumerate(zip(item_layouts, value)):
            mismatch = layout(item)
            if mismatch:
                return mismatch.under(index)
        return None

    return check


def dict_of(key_layout: Layout, item_layout: Layout) -> Layout:
    """A dictionary of any size, whose keys are all alike, as are its items."""

    def check(value: Json) -> Mismatch | None:
        if not isinstance(value, dict):
            return _unexpected(value, "a dictionary")
        for key, item in value.items():
            mismatch = key_layout(key) or item_layout(item)
            if mismatch:
                return mismatch.under(key)
        return None

    return check


def fields(
    required: Mapping[str, Layout] | None = None, optional: Mapping[str, Layout] | None = None, extras: bool = False
) -> Layout:
    """A dictionary with named fields. With ``extras`` it may have further ones, which are not checked."""
    required_names = list(required or {})
    layouts = {**(required or {}), **(optional or {})}

    def check(value: Json) -> Mismatch | None:
        if not isinstance(value, dict):
            return _unexpected(value, "a dictionary")
        for name in required_names:
            if name not in value:
                return Mismatch("is missing", (name,))
        for name, layout in layouts.items():
            mismatch = layout(value[name]) if name in value else None
            if mismatch:
                return mismatch.under(name)
        if not extras:
            for name in value:
                if name not in layouts:
                    return Mismatch("is not one of its fields", (name,))
        return None

    return check
