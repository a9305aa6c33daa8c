"""What comes over a wire, as plain data."""

from __future__ import annotations

import re
import reprlib
from typing import Any, Callable, NamedTuple

from compas_cem.data import Stored
from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.elements import Edge
from compas_cem.exploration import Study
from compas_cem.files.cad.rhino_geometry import corners, is_curve, mesh_lines, mesh_of, point_of, samples
from compas_cem.geometry import as_number, as_plane, as_point
from compas_cem.keys import is_key
from compas_cem.loads import BarLoad, NodeLoad
from compas_cem.notes import CEMError
from compas_cem.optimization import Constraint, Parameter, Result
from compas_cem.supports import NodeSupport


class AllOf(NamedTuple):
    """Stands for one parameter on every element of a kind, until there is a topology to ask."""

    kind: Any
    below: float | None
    above: float | None


class Link(NamedTuple):
    """Stands for a ``LinkedParameter`` whose members may be ``AllOf``."""

    members: list[Any]
    factors: list[float]


class Token:
    """Carries a tuple or a dictionary over a wire in one piece. Grasshopper may unpack whatever is iterable."""

    def __init__(self, value: Any, text: str) -> None:
        self.value, self._text = value, text

    def __repr__(self) -> str:
        return self._text

    ToString = __repr__


def _integer(value: Any, what: str) -> int:
    number = as_number(value, what)
    if number != round(number):
        raise CEMError(f"{what} is {number:g}. Give a whole number.")
    return round(number)


def _boolean(value: Any, what: str) -> bool:
    text = str(value).strip().lower()
    return text == "true" if text in ("true", "false") else as_number(value, what) != 0


def _point(value: Any, what: str) -> list[float]:
    return as_point(point_of(value, what), what)


def _vector(value: Any, what: str) -> list[float]:
    if hasattr(value, "From") or is_curve(value):
        points = corners(value, what)
        return [end - start for start, end in zip(points[0], points[-1])]
    return _point(value, what)


def _node(value: Any, what: str) -> Any:
    is_number = isinstance(value, (int, float)) or (isinstance(value, str) and value.strip().isdecimal())
    return _integer(value, what) if is_number else _point(value, what)


def _edges(value: Any, what: str) -> list[Any]:
    """A polyline picks each of its segments. As text, an edge is two keys."""
    keys = list(map(int, re.findall(r"\d+", value))) if isinstance(value, str) else value
    if isinstance(keys, (tuple, list)) and len(keys) == 2 and all(map(is_key, keys)):
        return [tuple(keys)]
    points = corners(value, what)
    return [list(pair) for pair in zip(points, points[1:])]


def _target(value: Any, what: str) -> tuple[str, Any]:
    if hasattr(value, "X") or hasattr(value, "Location") or isinstance(value, str):
        return "point", _point(value, what)
    if hasattr(value, "ZAxis"):
        return "plane", as_plane(value, what)
    if hasattr(value, "Faces"):
        return "mesh", mesh_of(value, what)
    if hasattr(value, "ToNurbsCurve") and not is_curve(value) and not hasattr(value, "From"):
        value = value.ToNurbsCurve()  # a circle, an arc or a rectangle
    points = samples(value) if is_curve(value) else corners(value, what)
    return "line" if len(points) == 2 else "polyline" if len(points) <= 20 else "curve", points


def _bars(value: Any, what: str) -> list[Any]:
    if hasattr(value, "Faces"):
        return mesh_lines(value, what)
    return [value if isinstance(value, Edge) else corners(value, what)]


def _only(source: str, *classes: Any) -> Callable[[Any, str], Any]:
    def read(value: Any, what: str) -> Any:
        value = value.value if isinstance(value, Token) else value
        if isinstance(value, Result) and issubclass(FormDiagram, classes) and not isinstance(value, classes):
            return value.form
        if not isinstance(value, classes):
            raise CEMError(f"{what} got a {type(value).__name__}: {reprlib.repr(str(value))}. Connect {source}.")
        return value

    return read


def _support(value: Any, what: str) -> NodeSupport:
    return value if isinstance(value, NodeSupport) else NodeSupport(_point(value, what))


READERS: dict[str, Callable[[Any, str], Any]] = {
    "number": as_number,
    "integer": _integer,
    "boolean": _boolean,
    "text": lambda value, what: str(value).strip(),
    "point": _point,
    "vector": _vector,
    "plane": as_plane,
    "curve": corners,
    "node": _node,
    "edge": _edges,
    "target": _target,
    "bars": _bars,
    "element": _only("Trail Edges or Deviation Edges", Edge),
    "load": _only("a load component", NodeLoad, BarLoad),
    "support": _support,
    "topology": _only("the topology from Assemble", TopologyDiagram),
    "form": _only("the form from Form-Find or Optimize", FormDiagram),
    "diagram": _only("a topology or a form", Diagram),
    "constraint": _only("a constraint component", Constraint),
    "parameter": _only("a parameter component", Parameter, AllOf, Link),
    "settings": _only("Solver Settings", dict),
    "result": _only("the result from Optimize", Result),
    "study": _only("the study from Explore", Study),
    "stored": _only("a diagram, a result or a check", Stored),
}
