"""Numbers as people type them: with a decimal comma, a unit, or a typographic minus. What is ambiguous is refused."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from compas_cem.geometry import XYZ, as_number, as_point
from compas_cem.notes import CEMError
from compas_cem.units import METRES, NEWTONS

YES, NO = ("yes", "true", "1", "on", "x"), ("no", "false", "0", "off")

_QUANTITY = re.compile(r"(.*?[\d.,)\]}])\s*([A-Za-z]*)", re.DOTALL)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[+-]?\d{1,3}(?P<mark>[ ,.'])\d{3}((?P=mark)\d{3})*(?P<fraction>[.,]\d*)?")


def _plain(text: str) -> str:
    return re.sub(r"[\u00a0\u2009\u202f]", " ", re.sub(r"[\u2212\u2013]", "-", text)).strip()


def _decimal(text: str, what: str) -> float:
    if _AMBIGUOUS.fullmatch(text):
        readings = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise CEMError(f"{what} is {text}, which could be {readings}. Write one of those.")
    grouped = _GROUPED.fullmatch(text)
    is_grouped = grouped and (grouped["mark"] in " '" or sum(map(text.count, ",.")) > 1)
    if grouped and is_grouped and not (grouped["fraction"] or "").startswith(grouped["mark"]):
        text = text.replace(grouped["mark"], "")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = text
    return as_number(number, what)


class Units(NamedTuple):
    """The model's units, into which values that state their own are converted. A length of "" is unknown."""

    length: str = ""
    force: str = "kN"

    def _factor(self, name: str, dimension: str, what: str) -> float:
        if not name:
            return 1.0
        sizes, own = {"length": (METRES, self.length), "force": (NEWTONS, self.force)}.get(dimension, ({}, ""))
        # Capitals don't matter, except that mN is no MN.
        known = next((unit for unit in sizes if unit.lower() == name.lower() and name != "mN"), None)
        if known is None:
            remedy = f"Use one of {', '.join(sizes)}, or none." if sizes else "Leave it out."
            raise CEMError(f"{what} has the unit '{name}', which does not fit. {remedy}")
        if own not in sizes:
            raise CEMError(f"{what} is in {name}, but the drawing states no unit. Set one, or leave '{name}' out.")
        return sizes[known] / sizes[own]

    def number(self, value: Any, dimension: str, what: str, unit: str = "") -> float:
        quantity = _QUANTITY.fullmatch(_plain(value)) if isinstance(value, str) else None
        if quantity is None:
            return as_number(value, what)
        return _decimal(quantity[1].strip(), what) * self._factor(quantity[2] or unit, dimension, what)

    def vector(self, value: Any, dimension: str, what: str) -> XYZ:
        if not isinstance(value, str):
            return as_point(value, what)
        quantity = _QUANTITY.fullmatch(_plain(value))
        text, unit = (quantity[1].strip("()[]{} "), quantity[2]) if quantity else ("", "")
        for separator in (r";", r",\s+", r"\s+(?![A-Za-z])", r","):
            parts = [part.strip() for part in re.split(separator, text)]
            if len(parts) == 3 and all(parts):
                return [self.number(part, dimension, what, unit) for part in parts]
        raise CEMError(f"{what} is '{value[:60]}'. Give three numbers, such as 0; 0; -1.5")


def parts(value: Any) -> list[Any]:
    """The items of a value that has several, which text separates by bars."""
    return [part.strip() for part in value.split("|")] if isinstance(value, str) else list(value)


def is_yes(value: Any, what: str) -> bool:
    word = str(value).lower()
    if word not in YES + NO:
        raise CEMError(f"{what} is '{word[:60]}'. Write yes or no.")
    return word in YES


def as_text(value: Any) -> str:
    """The inverse of reading: a number, a vector, or several of them."""
    if value is None or isinstance(value, bool):
        return "none" if value is None else "yes" if value else "no"
    if isinstance(value, (str, int, float)):
        return value if isinstance(value, str) else f"{value + 0.0:.12g}"
    is_vector = len(value) == 3 and all(isinstance(item, (int, float)) for item in value)
    return ("; " if is_vector else " | ").join(map(as_text, value))
