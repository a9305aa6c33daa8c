"""Wired lines, curves and meshes as straight segments, whose edges remember the curve or the mesh that they are of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from compas_cem.diagrams.pieces import pieces_of
from compas_cem.elements import Edge
from compas_cem.files.cad.curves import Curve, Division, divide, note_on_division
from compas_cem.geometry import XYZ, as_xyz, is_finite
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.lists import Items, without_nulls
from compas_cem.ghpython.values import Drawn, LoadItem
from compas_cem.keys import is_key
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport
from compas_cem.surfaces import Surface

EdgeType = TypeVar("EdgeType", bound=Edge)

# A hanger and the arc that it ends on often come from two components, and only meet in a third.
_arcs: WeakKeyDictionary[Edge, Curve] = WeakKeyDictionary()


class Segment(NamedTuple):
    """What becomes one edge."""

    start: XYZ
    end: XYZ
    arc: Curve | None = None  # the piece of a curve that it stands for
    surface: Surface | None = None

    def own(self, edge: EdgeType) -> EdgeType:
        """An edge that was just made of it, once that knows what it is part of."""
        edge.surface = self.surface
        if self.arc:
            _arcs[edge] = self.arc
        return edge


def segments_of(
    context: Context, items: Items[Drawn], division: Division, tolerance: float, others: Sequence[Sequence[XYZ]] = ()
) -> Items[list[Segment]]:
    """The segments of each item. A curve gets a corner where another item ends on it, or one of the ``others``."""
    found: Items[list[Segment]] = [
        None if item is None or isinstance(item, Curve) else straight_segments(item) for item in items
    ]
    curves = {place: item for place, item in enumerate(items) if isinstance(item, Curve)}
    lines = [[each.start, each.end] for segments in without_nulls(found) for each in segments] if curves else []
    polylines = divide(list(curves.values()), [*lines, *others], division, tolerance)
    for place, (points, arcs) in zip(curves, polylines):
        found[place] = list(map(Segment, points, points[1:], arcs))
    divided = [polyline.points for polyline in polylines if polyline.is_curved]
    context.notes += note_on_division(divided, "To change that, connect 'divisions' or 'bar_length'.")
    return found


def straight_segments(item: list[XYZ] | Surface) -> list[Segment]:
    """Those of a polyline, or the edges of a mesh."""
    if not isinstance(item, Surface):
        return list(map(Segment, item, item[1:]))
    ends = (sorted([item.vertices[u], item.vertices[v]]) for u, v in item.edges())
    surface = item if all(map(is_finite, item.vertices)) else None  # Otherwise its edges are refused, by name.
    return [Segment(start, end, None, surface) for start, end in ends]


def places_of(edges: Iterable[Edge], loads: Iterable[LoadItem], supports: Iterable[NodeSupport]) -> list[list[XYZ]]:
    """The ends of each edge, and the point of each load and support."""
    picks = [[edge.u, edge.v] for edge in edges]
    picks += [[item.node] for item in (*loads, *supports) if isinstance(item, (NodeLoad, NodeSupport))]
    return [[as_xyz(point) for point in points if not is_key(point)] for points in picks]


def with_joints_on_curves(
    edges: list[Edge], loads: list[LoadItem], supports: list[NodeSupport], tolerance: float, crossings: bool
) -> list[Edge]:
    """The edges, of which those from curves are divided further wherever something else is on the true curve."""
    curved = [edge for edge in edges if edge in _arcs]
    if not curved:
        return edges
    others = places_of([edge for edge in edges if edge not in _arcs], loads, supports)
    polylines = divide([_arcs[edge] for edge in curved], others, Division(1, crossings=crossings), tolerance)
    pieces = {
        edge: list(map(Edge, points, points[1:], pieces_of(edge.attributes, points)))
        for edge, (points, _) in zip(curved, polylines)
        if len(points) > 2
    }
    return [piece for edge in edges for piece in pieces.get(edge, [edge])]
