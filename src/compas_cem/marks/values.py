"""Numbers as people type them: with a decimal comma, a unit, or a typographic minus. What is ambiguous is refused.

Throughout, ``what`` names a value for the user, in case it is wrong.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from compas_cem.geometry import XYZ, as_number, as_point
from compas_cem.notes import CEMError
from compas_cem.units import METRES, NEWTONS

YES = ("yes", "true", "1", "on", "x")
NO = ("no", "false", "0", "off")

# One number or several, and then perhaps a unit
_QUANTITY = re.compile(
    r"(?P<numbers>.*?[\d.,)\]}])\s*(?P<unit>[A-Za-z]+/[A-Za-z]*(?:\^?2|\u00b2)?|[A-Za-z]*)", re.DOTALL
)
_SQUARED = re.compile(r"(?P<force>[A-Za-z]+)/(?P<length>[A-Za-z]+)(?:\^?2|\u00b2)")
_PASCALS = {"pa": "N/m2", "kpa": "kN/m2", "psf": "lbf/ft2", "psi": "lbf/in2"}
# As in 1,250, whose comma may separate thousands or decimals
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
# Digits in groups of three, as in 1 250 000,5
_GROUPED = re.compile(r"[+-]?\d{1,3}(?P<separator>[ ,.'])\d{3}((?P=separator)\d{3})*(?P<fraction>[.,]\d*)?")
# What may stand between a vector's numbers, the least ambiguous first. A space before a unit does not count.
_VECTOR_SEPARATORS = (r";", r",\s+", r"\s+(?![A-Za-z])", r",")


def _without_typography(text: str) -> str:
    """With plain hyphens for minus signs and dashes, and plain spaces for thin and unbreakable ones."""
    text = re.sub(r"[\u2212\u2013]", "-", text)
    return re.sub(r"[\u00a0\u2009\u202f]", " ", text).strip()


def _without_thousands_separators(text: str) -> str:
    grouped = _GROUPED.fullmatch(text)
    if grouped is None:
        return text
    separator = grouped["separator"]
    is_decimal_mark = separator in ",." and text.count(",") + text.count(".") == 1
    has_both_meanings = (grouped["fraction"] or "").startswith(separator)
    return text if is_decimal_mark or has_both_meanings else text.replace(separator, "")


def _decimal(text: str, what: str) -> float:
    if _AMBIGUOUS.fullmatch(text):
        readings = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise CEMError(f"{what} is {text}, which could be {readings}. Write one of those.")
    text = _without_thousands_separators(text)
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = text  # It is refused below, in the user's own spelling.
    return as_number(number, what)


class Units(NamedTuple):
    """The model's units, into which values that state their own are converted.

    Attributes:
        length: Such as ``"m"``, or ``""`` if it is unknown.
        force: Such as ``"kN"``.
    """

    length: str = ""
    force: str = "kN"

    def number(self, value: object, dimension: str, what: str, unit: str = "") -> float:
        """Read a number.

        Args:
            value: A number, or text such as ``"-1,5 kN"``.
            dimension: ``"length"``, ``"force"``, ``"density"`` for a force over a length, ``"pressure"`` for a force
                over an area, or ``""`` for a pure number.
            what: The value's name in an error.
            unit: The unit of a text that states none; by default the model's.

        Returns:
            The number in the model's unit.
        """
        quantity = _QUANTITY.fullmatch(_without_typography(value)) if isinstance(value, str) else None
        if quantity is None:
            return as_number(value, what)
        return _decimal(quantity["numbers"].strip(), what) * self._factor(quantity["unit"] or unit, dimension, what)

    def vector(self, value: object, dimension: str, what: str) -> XYZ:
        """Read three numbers as ``number`` reads one. A unit at the end holds for those that have none."""
        if not isinstance(value, str):
            return as_point(value, what)
        quantity = _QUANTITY.fullmatch(_without_typography(value))
        if quantity:
            text = quantity["numbers"].strip("()[]{} ")
            for separator in _VECTOR_SEPARATORS:
                numbers = [number.strip() for number in re.split(separator, text)]
                if len(numbers) == 3 and all(numbers):
                    return [self.number(number, dimension, what, quantity["unit"]) for number in numbers]
        raise CEMError(f"{what} is '{value[:60]}'. Give three numbers, such as 0; 0; -1.5")

    def limits(self, value: object, dimension: str, what: str, remedy: str) -> list[float | None]:
        """Read two numbers, of which either may be none. ``remedy`` says what they are."""
        limits = parts(value)
        if len(limits) != 2:
            raise CEMError(f"{what} is '{str(value)[:60]}'. Write {remedy}: 1 | 2, or none for no limit.")
        return [None if str(limit).lower() == "none" else self.number(limit, dimension, what) for limit in limits]

    def _factor(self, typed: str, dimension: str, what: str) -> float:
        """What turns a value in the typed unit into one in the model's."""
        if not typed:
            return 1.0
        if dimension == "pressure":
            squared = _SQUARED.fullmatch(_PASCALS.get(typed.lower(), typed))
            if not squared:
                raise CEMError(f"{what} has the unit '{typed}'. Write a force over an area, such as kN/m2, or none.")
            return self._factor(squared["force"], "force", what) / self._factor(squared["length"], "length", what) ** 2
        if dimension == "density":
            force, _, length = typed.partition("/")
            if not length:
                raise CEMError(f"{what} has the unit '{typed}'. Write a force over a length, such as kN/m, or none.")
            return self._factor(force, "force", what) / self._factor(length, "length", what)
        sizes = {"length": METRES, "force": NEWTONS}.get(dimension, {})
        model_unit = self.length if dimension == "length" else self.force
        # Capitals don't matter, except that mN is no MN.
        known = next((unit for unit in sizes if unit.lower() == typed.lower() and typed != "mN"), None)
        if known is None:
            remedy = f"Use one of {', '.join(sizes)}, or none." if sizes else "Leave it out."
            raise CEMError(f"{what} has the unit '{typed}', which does not fit. {remedy}")
        if model_unit not in sizes:
            raise CEMError(f"{what} is in {typed}, but the drawing states no unit. Set one, or leave '{typed}' out.")
        return sizes[known] / sizes[model_unit]


def parts(value: object) -> list[object]:
    """The items of a value that has several, which text separates by bars."""
    if isinstance(value, str):
        return [part.strip() for part in value.split("|")]
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"A {type(value).__name__} has no parts")


def is_yes(value: object, what: str) -> bool:
    """Read a switch, which must be one of ``YES`` or ``NO``."""
    word = str(value).lower()
    if word not in YES + NO:
        raise CEMError(f"{what} is '{word[:60]}'. Write yes or no.")
    return word in YES


def as_text(value: object) -> str:
    """The inverse of reading: a switch, a number, a vector, or several of them."""
    if value is None:
        return "none"
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, (int, float)):
        return f"{value + 0.0:.12g}"  # Adding zero turns -0 into 0.
    items = parts(value)
    is_vector = len(items) == 3 and all(isinstance(item, (int, float)) for item in items)
    separator = "; " if is_vector else " | "
    return separator.join(map(as_text, items))
