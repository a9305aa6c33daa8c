"""The words and numbers in one name of a layer, and which of those numbers are plainly a value."""

from __future__ import annotations

import re
from typing import NamedTuple

from compas_cem.units import METRES, NEWTONS

# What a unit measures. A mass or a load per length is recognised so that it can be refused, and not misread.
FORCE, LENGTH, AREA_LOAD, LINE_LOAD = "force", "length", "area load", "line load"

# A number after one of these counts or names something.
_COUNTERS = {
    *("level", "lvl", "lev", "floor", "storey", "story", "basement", "elevation", "elev", "el", "height", "datum"),
    *("option", "opt", "variant", "var", "alternative", "alt", "scheme", "version", "ver", "v", "revision", "rev"),
    *("phase", "stage", "step", "case", "lc", "combination", "no", "nr", "number", "copy", "layer", "sheet", "scale"),
    *("zone", "grid", "row", "bay", "span", "section", "group", "type", "block", "part"),
    *("ebene", "geschoss", "og", "ug", "variante", "lastfall", "lf", "niveau", "etage", "nivel", "planta", "piano"),
}
_FORCES = "|".join([*NEWTONS, "kips", "lbs", "lb", "kg", "t"])
_LENGTHS = "|".join(sorted(METRES, key=len, reverse=True))
_PRESSURES = {"pa": "N/m2", "kpa": "kN/m2", "mpa": "N/mm2", "psf": "lbf/ft2", "psi": "lbf/in2", "ksf": "kip/ft2"}
_SPELLINGS = {"kips": "kip", "lb": "lbf", "lbs": "lbf"}

# DXF allows no slash in a layer's name, so people write kN_m2, kN per m2 or kNm2.
_UNIT = rf"""(?P<force>{_FORCES})(?:\s*(?:[/_-]|per)?\s*(?P<area>{_LENGTHS})(?:\^?-?2|\u00b2)(?!\d)
    | \s*(?:[/_]|per)\s*(?P<line>{_LENGTHS}))? | (?P<pressure>{"|".join(_PRESSURES)}) | (?P<length>{_LENGTHS})"""
_NUMBER = r"(?:\d{1,3}(?:[ ']\d{3})+(?=\s*[kM]?N\b)|\d+(?:[.,]\d+)*|\.\d+)(?:e[-+]?\d+)?"
# A dash that joins a word or a number to the next one is no minus sign.
_TOKEN = re.compile(
    rf"""(?P<date>\d+(?:[-:/]\d+)+|\d+(?:\.\d+){{2,}})
    | (?P<sign>\+|(?<![^\W_])-)?
      (?: (?P<number>{_NUMBER})(?:[)\]]?[\s_]*[(\[]?(?!in\s+\w|N-[SEW]\b)(?:{_UNIT})(?![^\W\d_]))?
        | (?P<axis>[fp]?[xyz])(?![^\W\d_])
        | (?P<word>[^\W\d_]+)(?P<serial>\d+(?:\.\d+)?(?![\d.,]*\s*[kM]?N\b))? )""",
    re.VERBOSE | re.IGNORECASE,
)
_COPY = re.compile(r"\(\s*\d+\s*\)")
_COMMA_VECTOR = re.compile(r"(?<![\d.,])([-+]?[\d.]+),([-+]?[\d.]+),([-+]?[\d.]+)(?![\d,])")


class Quantity(NamedTuple):
    """One number, or several in a row."""

    numbers: tuple[str, ...]  # as they were typed
    unit: str  # as in "kN" or "kN/m2"
    measure: str  # of that unit; empty if there is none
    place: int  # how many words stand before it
    axis: str = ""  # as in "x" or "-z", if one stands right before it


class Name(NamedTuple):
    """What a name is made of."""

    words: list[str]  # in lower case and in the singular
    quantities: list[Quantity]  # without the numbers that count something
    axes: list[str]  # that no number follows


def parse(name: str) -> Name:
    """Split a name up. "TrailEdges" is two words."""
    found = Name([], [], [])
    last = ""  # the kind of the token before
    for token in _TOKEN.finditer(_plainly_typed(name)):
        if token["word"]:
            found.words.append(token["word"].lower().removesuffix("s"))
            last = "counter" if found.words[-1] in _COUNTERS and not token["serial"] else "word"
        elif token["date"] or (last == "counter" and not (token["force"] or token["pressure"])):
            last = "word"
        elif token["axis"]:
            is_times = token["axis"] == "x" and last == "number" and not found.quantities[-1].axis
            if is_times and re.match(r"\s*[-+]?\d", token.string[token.end() :]):  # as in "3 x -5 kN"
                found.quantities.pop()
                last = "word"
            else:
                found.axes.append((token["sign"] or "") + token["axis"][-1].lower())
                last = "axis"
        else:
            _add_number(found, token, last)
            last = "number"
    return found


def _plainly_typed(name: str) -> str:
    name = re.sub(r"[\u2010-\u2015\u2212\uff0d]", "-", _COPY.sub(" ", name))
    name = re.sub(r"(?<=[a-z])(?<![\d\s]k)(?=[A-Z][a-z])", " ", name)
    name = re.sub(r"(?i)(?<![a-z])([fp]?[xyz])(?=-\d)", r"\1 ", name)
    return _COMMA_VECTOR.sub(r"\1 \2 \3", name)


def _add_number(name: Name, token: re.Match[str], last: str) -> None:
    number = (token["sign"] or "") + token["number"]
    unit, measure = _unit_of(token)
    before = name.quantities[-1] if last == "number" else None
    # Each part of a vector may have the unit, but a number after a unit is otherwise something new.
    if before and before.unit in ("", unit):
        name.quantities[-1] = before._replace(numbers=(*before.numbers, number), unit=unit, measure=measure)
    else:
        axis = name.axes.pop() if last == "axis" else ""
        name.quantities.append(Quantity((number,), unit, measure, len(name.words), axis))


def _unit_of(token: re.Match[str]) -> tuple[str, str]:
    if token["pressure"]:
        return _PRESSURES[token["pressure"].lower()], AREA_LOAD
    if token["length"]:
        return token["length"], LENGTH
    if not token["force"]:
        return "", ""
    force = _SPELLINGS.get(token["force"].lower(), token["force"])
    if token["area"]:
        return f"{force}/{token['area']}2", AREA_LOAD
    return (f"{force}/{token['line']}", LINE_LOAD) if token["line"] else (force, FORCE)
