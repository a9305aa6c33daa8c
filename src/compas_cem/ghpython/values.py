"""The plain data that a component's function gets from its inputs."""

from __future__ import annotations

from typing import NamedTuple, Union

from compas_cem.elements import Edge
from compas_cem.files.cad.curves import Curve
from compas_cem.geometry import XYZ
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.loads import BarLoad, FaceLoad, NodeLoad
from compas_cem.optimization import Parameter
from compas_cem.surfaces import Surface


class Target(NamedTuple):
    """Geometry that nodes are pulled onto."""

    kind: str  # "point", "line", "plane", "polyline", "curve" or "mesh"
    shape: XYZ | list[XYZ] | tuple[list[XYZ], list[list[int]]]  # a mesh is its vertices and its faces


class AllOf(NamedTuple):
    """Stands for one parameter on every element of a kind, until there is a topology to ask."""

    kind: type[Parameter]
    below: float | None
    above: float | None


class Link(NamedTuple):
    """Stands for a ``LinkedParameter`` whose members may be ``AllOf``."""

    members: list[ParameterItem]
    factors: list[float]


class NamedLoads(NamedTuple):
    """A load case, for an envelope."""

    name: str
    loads: list[LoadItem]


class Token:
    """Carries a tuple or a dictionary over a wire in one piece. Grasshopper may unpack whatever is iterable.

    Args:
        value: What is carried.
        text: What a panel shows for it.
    """

    def __init__(self, value: object, text: str) -> None:
        self.value = value
        self._text = text

    def __repr__(self) -> str:
        return self._text

    ToString = __repr__


# One item of an input, by the input's kind
Corners = list[XYZ]  # the points of a line or a polyline
Drawn = Union[Corners, Curve, Surface]  # "segments"; and "curve", which is never a mesh
PointAndNormal = list[XYZ]  # "plane"
NodeItem = Union[NodeKey, XYZ]  # "node"
EdgeItem = list[Union[EdgeKey, list[XYZ]]]  # "edge": one key, or each segment of a polyline
BarsItem = Union[Edge, Drawn]  # "bars"
LoadItem = Union[NodeLoad, BarLoad, FaceLoad]  # "load"
ParameterItem = Union[Parameter, AllOf, Link]  # "parameter"
