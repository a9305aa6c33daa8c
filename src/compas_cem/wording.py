"""A value that a user gave, as it stands in a message: short, and never as an object's address."""

from __future__ import annotations

import re
import reprlib

# The types whose own names would not tell a user of Grasshopper what they wired
_NOUNS = {
    "Brep": "a surface or a solid",
    "Extrusion": "a surface or a solid",
    "Guid": "an object's id",
    "UUID": "an object's id",
    "Interval": "a domain",
    "LineCurve": "a line",
    "PolylineCurve": "a polyline",
    "ArcCurve": "an arc or a circle",
    "NurbsCurve": "a curve",
    "PolyCurve": "a curve",
    "SubD": "a SubD",
    "Transform": "a transformation",
}


def noun_for(value: object) -> str:
    """Its kind in words, such as ``a point`` for a ``Point3d`` and ``a form diagram`` for a ``FormDiagram``."""
    name = type(value).__name__
    words = " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", re.sub(r"^GH_|[234][df]$", "", name))).lower()
    return _NOUNS.get(name) or f"{'an' if words.startswith(tuple('aeiou')) else 'a'} {words}"


class _Brief(reprlib.Repr):
    def repr_instance(self, x: object, level: int) -> str:
        is_rhinos = type(x).__module__.lower().startswith(("rhino", "grasshopper", "system", "uuid"))
        return noun_for(x) if is_rhinos or " at 0x" in repr(x) else super().repr_instance(x, level)


shown = _Brief().repr  # a value, shortened; or its kind, if it has no text that a user could read
