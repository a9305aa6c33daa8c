"""What a layer's name says of its objects, as in "Trails tension", "Deviations -2 kN" or "Loads 0 0 -5"."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import NamedTuple

from compas_cem.files.cad.names import AREA_LOAD, FORCE, LENGTH, LINE_LOAD, Name, Quantity, parse
from compas_cem.marks.mark import AUTO, BAR, FACE_LOADS, role_of

CURVE_ROLES = ("trail", "deviation", AUTO)
POINT_ROLES = ("support", "anchor", "roller", "load")
IGNORE = "ignore"  # the role of what is no part of the structure

_BAR_WORDS = {"auto", "bar", "member", "edge", "structure"}  # They leave the role open.
_STATE_WORDS = {"tension", "compression"}
_ANNOTATION_WORDS = {
    *(IGNORE, "note", "text", "label", "tag", "anno", "annotation", "comment", "leader", "legend", "title", "logo"),
    *("dim", "dimension", "hatch", "defpoint", "viewport"),
}
_OTHER_THINGS = re.compile(r"\b(scale bar|bar scale|bar schedule|bar chart|north arrow)\b")
_WEIGHT_WORDS = {"dead", "snow", "weight", "gravity", "down", "downward"}
_UPLIFT_WORDS = {"up", "upward", "uplift"}
# A number after one of these is plainly a value.
_VALUE_WORDS = {
    *CURVE_ROLES,
    *_BAR_WORDS,
    *_STATE_WORDS,
    *_WEIGHT_WORDS,
    *_UPLIFT_WORDS,
    *("load", "live", "imposed", "wind", "point", "nodal", "force", "length", "pressure"),
}
_MEASURES = {"trail": (LENGTH,), "deviation": (FORCE,), "load": (FORCE, AREA_LOAD, LINE_LOAD)}
_LEVEL = re.compile(r"[-+]?\d+[.,]\d\d+")
_LONGEST_NAME = 500  # characters that are read

_given: ContextVar[tuple[tuple[str, str], ...]] = ContextVar("given", default=())


class Meaning(NamedTuple):
    """What a layer's name says. Whatever it does not say is empty."""

    name: str
    role: str = ""  # one of POINT_ROLES, CURVE_ROLES or FACE_LOADS, or IGNORE
    curve_role: str = ""  # "Support bars" has one role for its points, and another for its curves.
    state: str = ""  # "tension" or "compression"
    numbers: tuple[str, ...] = ()  # a length, a force or a load, as it was typed
    unit: str = ""
    axes: str = ""  # the letters of those along which a roller is free, or of that along which one number acts
    is_given: bool = False  # by an option, in place of the name
    fault: str = ""  # why its objects cannot be read
    doubt: str = ""  # what was guessed
    of_curves: Meaning | None = None  # what the name says, where an option names the role of its points alone

    def on_point(self, own: Mapping[str, str], up: str) -> dict[str, str]:
        """The values that the layer gives to a point that has ``own`` as user text. ``up`` is the vertical axis."""
        if self.role == "support":
            return {"support": "yes"}
        if self.role == "anchor":
            return {"support": "anchor"}
        if self.role == "roller":
            return {"support": "yes", "roller": self.axes or "xyz".replace(up, "")}
        if self.role == "load" and "load" not in own:
            return {"load": self._vector(up)}
        return {}

    def on_curve(self, own: Mapping[str, str]) -> dict[str, str]:
        """The values that the layer gives to a curve; none if its ``own`` user text has a value or another role."""
        if self.of_curves:
            return self.of_curves.on_curve(own)
        if role_of(own) == BAR:
            is_signed = "force" in own or "density" in own
            return {"state": self.state} if self.state and not is_signed else {}
        role = own.get("role", self.curve_role).lower()
        if not self.curve_role or "force" in own or "length" in own or self.curve_role not in (role, AUTO):
            return {}
        values = {"role": role}
        if role == "trail":
            values["length"] = self._signed_value() or self.state or AUTO
            return values
        if self.state:
            values["state"] = self.state
        if role == "deviation":
            values["force"] = self._signed_value() or AUTO
        return values

    def on_faces(self, up: str) -> dict[str, str]:
        """The values that the layer gives to a mesh."""
        if self.role == "pressure":
            return {"pressure": f"{self.numbers[0]} {self.unit}".strip()}
        return {self.role: self._vector(up)} if self.role in FACE_LOADS else {}

    def _vector(self, up: str) -> str:
        """One number acts along the stated axis or the vertical, and none is 1: downwards, unless an axis is stated."""
        numbers = self.numbers or (_along(self.axes or "-", "1"),)
        if len(numbers) == 1:
            numbers = [numbers[0] if axis == (self.axes[-1:] or up) else "0" for axis in "xyz"]
        return f"{'; '.join(numbers)} {self.unit}".strip()

    def _signed_value(self) -> str:
        """With a state, the number is only a size."""
        if not self.numbers or self.role != self.curve_role:
            return ""
        number = self.numbers[0]
        if self.state:
            number = ("-" if self.state == "compression" else "") + number.lstrip("+-")
        return f"{number} {self.unit}".strip()


@contextmanager
def naming_layers(meanings: Mapping[str, str]) -> Iterator[None]:
    """In this block, some layers are read as if they had other names, as in ``{"Auflager": "Supports"}``.

    The readers of formats need that too, since a block on a layer of supports is a point and is not expanded.
    """
    token = _given.set(tuple(meanings.items()))
    try:
        yield
    finally:
        _given.reset(token)


def meaning_of(layer: str) -> Meaning:
    """Read a layer's full name. A sublayer, after "::" or "$", has whatever its parents say and it does not."""
    return _meaning_of(layer, _given.get())


def depth_of_match(pattern: str, layer: str) -> int:
    """How many of a layer's names, from its top parent on, it takes to match what a user typed; 0 if it does not."""
    names, pattern = _names_in(layer.lower()), "::".join(_names_in(pattern.lower())).replace("[", "[[]")
    for end in range(len(names), 0, -1):
        if any(fnmatchcase("::".join(names[start:end]), pattern) for start in range(end)):
            return end
    return 0


def _names_in(layer: str) -> list[str]:
    return [name.strip() for name in re.split(r"::|\$", layer[:_LONGEST_NAME])]


@lru_cache(1000)
def _meaning_of(layer: str, given: tuple[tuple[str, str], ...]) -> Meaning:
    names = list(map(parse, _names_in(layer)))
    # The deepest match counts, and then the most exact.
    matches = [(depth_of_match(pattern, layer), len(pattern), text) for pattern, text in given]
    depth, _, text = max(matches, default=(0, 0, ""))
    if not depth:
        return _read(layer, names)
    said = _read(layer, [parse(text)])
    if not said.numbers and said.role in _MEASURES:  # The layer may have the value, as in "Lasten -5 kN".
        below = _read(layer, [parse(text), *map(_without_roles, names[depth - 1 :])])
        said = below if below.numbers else said
    if said.role in POINT_ROLES and not said.curve_role:
        # That is said of its points. Its curves stay what they were, unless they may be the symbols of those points.
        own = _read(layer, names)
        if own.curve_role and not own.fault:
            said = said._replace(curve_role=own.curve_role, state=own.state, of_curves=own)
        elif is_default(layer):
            said = said._replace(curve_role=AUTO)
    return said._replace(is_given=True)


def is_default(layer: str) -> bool:
    """Whether nobody chose its name, as with "0", "Default" or "Layer 01"."""
    return bool(re.fullmatch(r"(default|layer|standard)?[\s\d]*", layer, re.IGNORECASE))


def _without_roles(name: Name) -> Name:
    known = {*POINT_ROLES, *CURVE_ROLES, *_BAR_WORDS, *_ANNOTATION_WORDS}
    return name._replace(words=["force" if word in known else word for word in name.words])


def _read(layer: str, names: list[Name]) -> Meaning:
    meaning, first = Meaning(layer), 0
    for index, name in enumerate(names):
        found = _roles_in(layer, name)
        states = _STATE_WORDS.intersection(name.words)
        if found.role:
            first = first if found.role == meaning.role else index
            meaning = found._replace(state=meaning.state)
        if states:
            meaning = meaning._replace(state=min(states), fault=_both(layer, states) or meaning.fault)
    if meaning.state and not meaning.role:
        return meaning._replace(role=AUTO, curve_role=AUTO)
    if meaning.role == "roller":
        return meaning._replace(axes=next(filter(None, map(_free_axes, reversed(names[first:]))), ""))
    if meaning.role not in _MEASURES or meaning.fault:
        return meaning
    return _with_value(meaning, names, first)


def _roles_in(layer: str, name: Name) -> Meaning:
    text = " ".join(name.words).replace("load bearing", "")
    words = text.split()
    of_points = {word for word in words if word in POINT_ROLES}
    of_curves = {word for word in words if word in ("trail", "deviation")}
    if "roller" in of_points:  # as in "Roller supports"
        of_points.discard("support")
    has_force = any(quantity.measure in (FORCE, AREA_LOAD) for quantity in name.quantities)
    if _OTHER_THINGS.search(text) or (_ANNOTATION_WORDS.intersection(words) and not has_force):
        return Meaning(layer, IGNORE)

    curve_role = min(of_curves, default=AUTO if _BAR_WORDS.intersection(words) else "")
    role = min(of_points, default=curve_role)
    # The last word says what the curves are: "Support bars" are bars, and "Edge supports" are symbols.
    last = [word for word in words if word in {*of_points, *of_curves, *_BAR_WORDS}][-1:]
    if of_points.intersection(last):
        curve_role = ""
    return Meaning(layer, role, curve_role, fault=_both(layer, of_points) or _both(layer, of_curves))


def _both(layer: str, words: set[str]) -> str:
    if len(words) < 2:
        return ""
    return f"The layer '{layer[:80]}' says both {' and '.join(sorted(words))}. Rename it, or split it in two."


def _free_axes(name: Name) -> str:
    axes = [*name.words, *name.axes, *(quantity.axis for quantity in name.quantities)]
    return "".join(sorted({letter for axis in axes if set(axis) <= set("+-xyz") for letter in axis} - set("+-")))


def _with_value(meaning: Meaning, names: list[Name], first: int) -> Meaning:
    """``first`` is the place of the name that gave the role. Before that word, only a force with its unit counts."""
    chosen: list[Quantity] = []
    doubt = ""
    for index, name in enumerate(names):
        start = name.words.index(meaning.role) + 1 if meaning.role in name.words else 0
        fitting = [found for found in map(_fitting, name.quantities) if _may_be_value(found, meaning.role)]
        with_unit = [
            quantity
            for quantity in fitting
            if quantity.unit and (quantity.measure != LENGTH or (index, quantity.place) >= (first, start))
        ]
        after = [quantity for quantity in fitting if (index, quantity.place) >= (first, start)]
        plain = [quantity for quantity in after if _is_plain(quantity, name, index == first)]
        along_axes = [quantity for quantity in after if quantity.axis]
        if with_unit or plain:
            chosen, doubt = along_axes if len(along_axes) > 1 else with_unit or plain[:1], ""
        elif after:
            taken = "not taken" if chosen else "taken"
            doubt = f"The number {after[0].numbers[0]} in the layer '{meaning.name[:80]}' is {taken} as its value."
            chosen = chosen or after[:1]
    meaning = meaning._replace(doubt=doubt)
    if meaning.role == "load":
        return _as_load(meaning, chosen, names[first:])
    if len(chosen) > 1 or (chosen and len(chosen[0].numbers) > 1):
        return _with_several_values(meaning)
    return meaning._replace(numbers=chosen[0].numbers, unit=chosen[0].unit) if chosen else meaning


def _fitting(quantity: Quantity) -> Quantity:
    """Unless it is a vector, without the bare whole numbers in it, as in "Loads 01 -5"."""
    numbers = quantity.numbers
    if len(numbers) in (1, 3):
        return quantity
    kept = tuple(number for number in numbers if not number.isdecimal())
    return quantity._replace(numbers=kept or numbers[-1:])


def _may_be_value(quantity: Quantity, role: str) -> bool:
    if quantity.measure:
        return quantity.measure in _MEASURES[role]
    if role == "load" and (quantity.axis or len(quantity.numbers) > 1):
        return True
    return not all(number.isdecimal() for number in quantity.numbers)  # A bare whole number may only count the layers.


def _is_plain(quantity: Quantity, name: Name, has_role: bool) -> bool:
    """Whether a number with no unit is surely a value, and no level or option, by the word before it."""
    if quantity.axis or len(quantity.numbers) > 1 or not quantity.place:
        return True
    number = "".join(quantity.numbers)
    is_signed_size = number[0] in "+-" and not _LEVEL.fullmatch(number)
    return name.words[quantity.place - 1] in _VALUE_WORDS or (has_role and is_signed_size)


def _with_several_values(meaning: Meaning) -> Meaning:
    return meaning._replace(fault=f"The layer '{meaning.name[:80]}' has several values. Leave one in its name.")


def _as_load(meaning: Meaning, chosen: list[Quantity], names: list[Name]) -> Meaning:
    layer, words = meaning.name[:80], {word for name in names for word in name.words}
    axis = next((name.axes[-1] for name in reversed(names) if name.axes), "")
    if not chosen:
        return meaning._replace(axes=axis)
    unit, measure = max((quantity.unit, quantity.measure) for quantity in chosen)
    if measure == LINE_LOAD:
        text = f"The layer '{layer}' has a load per length. Give forces on points, or a load per area on a mesh."
        return meaning._replace(fault=text)
    if measure == AREA_LOAD or (not measure and "area" in words):
        is_normal = "pressure" in words and len(chosen[0].numbers) == 1 and not (axis or chosen[0].axis)
        meaning = meaning._replace(
            role="pressure" if is_normal else "projected_load" if words & {"snow", "projected"} else "area_load"
        )
    meaning = meaning._replace(unit=unit)

    if len(chosen) > 1:
        parts = {quantity.axis[-1:]: _along(quantity.axis, quantity.numbers[0]) for quantity in chosen}
        if "" in parts or len(parts) < len(chosen):
            return _with_several_values(meaning)
        return meaning._replace(numbers=tuple(parts.get(letter, "0") for letter in "xyz"))
    numbers, axis = chosen[0].numbers, chosen[0].axis or axis
    if len(numbers) > 1:
        return meaning._replace(numbers=numbers) if len(numbers) == 3 else _with_several_values(meaning)
    number = _along(axis, "".join(numbers))
    if number[0] in "+-" or axis or meaning.role == "pressure" or words & _UPLIFT_WORDS or not number.strip("0.,"):
        return meaning._replace(numbers=(number,), axes=axis[-1:])
    if words & _WEIGHT_WORDS:
        return meaning._replace(numbers=(f"-{number}",))
    return meaning._replace(fault=f"The layer '{layer}' doesn't say which way its loads act. Write - for down.")


def _along(axis: str, number: str) -> str:
    """A minus on the axis, on the number or on both means the negative direction."""
    return f"-{number.lstrip('+-')}" if axis.startswith("-") else number
