"""The public functions. A host sends the work to the service, so the solver is imported on first use."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.builder import weld
from compas_cem.elements import Edge
from compas_cem.geometry import as_polyline
from compas_cem.loads import BarLoad, NodeLoad
from compas_cem.notes import Faults
from compas_cem.supports import NodeSupport


def propose_topology(
    lines: Any,
    loads: Iterable[NodeLoad | BarLoad] = (),
    supports: Iterable[Any] = (),
    tolerance: float = 1e-3,
    nearest: bool = False,
) -> TopologyDiagram:
    """A topology for lines, polylines and meshes, whose form is the drawing if that is in equilibrium.

    A ``TrailEdge`` or ``DeviationEdge`` among the lines keeps its role and its value. With ``nearest``, the form is
    the equilibrium nearest to the drawing. The topology's ``notes`` say what was chosen.
    """
    return completed(sketch_of(lines, loads, supports, tolerance), nearest)


def nearest_equilibrium(topology: TopologyDiagram) -> TopologyDiagram:
    """A copy whose form stands alone, on its supports as drawn, and is as near to the drawing as can be found.

    Roles and loads are kept. Any length, force and origin may change.
    """
    from compas_cem.proposal.completion import moved_to_equilibrium

    return moved_to_equilibrium(topology)


def completed(sketch: TopologyDiagram, nearest: bool = False) -> TopologyDiagram:
    """A sketch is a topology whose edges may lack a role or a value."""
    from compas_cem.proposal.completion import complete

    return complete(sketch, nearest)


def sketch_of(
    lines: Any, loads: Iterable[NodeLoad | BarLoad], supports: Iterable[Any], tolerance: float
) -> TopologyDiagram:
    edges, faults = [], Faults()
    for line in [lines] if hasattr(lines, "vertex_coordinates") else lines:
        with faults.gather():
            edges += [line] if isinstance(line, Edge) else [Edge(u, v, {}) for u, v in _segments(line)]
    held = [support if isinstance(support, NodeSupport) else NodeSupport(support) for support in supports]
    sketch = weld(edges, loads, held, tolerance, faults)
    faults.raise_any()
    return sketch


def _segments(line: Any) -> list[tuple[Any, ...]]:
    if hasattr(line, "vertex_coordinates"):
        return [tuple(map(line.vertex_coordinates, edge)) for edge in line.edges()]
    points = as_polyline(line)
    return list(zip(points, points[1:]))
