"""The public functions. Hosts import them but send the work to the service, so SciPy and numba load on first use."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Union, cast

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.builder import weld
from compas_cem.elements import Edge
from compas_cem.geometry import LineLike, MeshLike, as_polyline
from compas_cem.keys import NodePick
from compas_cem.loads import Load
from compas_cem.notes import Faults
from compas_cem.supports import NodeSupport
from compas_cem.surfaces import as_surface

DrawnItem = Union[Edge, LineLike, MeshLike]
DrawnItems = Union[Iterable[DrawnItem], MeshLike]


def propose_topology(
    lines: DrawnItems,
    loads: Iterable[Load] = (),
    supports: Iterable[NodeSupport | NodePick] = (),
    tolerance: float = 1e-3,
    nearest: bool = False,
    crossings: bool = False,
) -> TopologyDiagram:
    """Choose trails, lengths and forces for plain lines, so that the form is the drawing if that is in equilibrium.

    Args:
        lines: Lines, polylines and meshes, or one mesh. A ``TrailEdge`` or ``DeviationEdge`` among them keeps its role,
            and its value unless ``nearest``. A ``Bar`` gets a role, and its state and values shape the form.
        loads: Loads at nodes, along the bars and on faces.
        supports: Supports and rollers, or the points at which they are.
        tolerance: Points closer to each other than this, in the model's unit of length, are one node.
        nearest: Whether to move the nodes to the form that the drawing has as bars. They move anyway if a bar's length
            or density range does not fit the drawing.
        crossings: Whether lines that cross are joined there. An end that lies on a line always is.

    Returns:
        A topology of trails. Its ``notes`` say what was chosen, and warn if the drawing is not in equilibrium.

    Raises:
        CEMError: If the drawing is faulty, or if ``nearest`` finds no equilibrium.
    """
    return completed(sketch_of(lines, loads, supports, tolerance, crossings), nearest)


def nearest_equilibrium(topology: TopologyDiagram) -> TopologyDiagram:
    """Give a topology the form that it has as bars, which is near its drawing and stands on its supports as drawn.

    Args:
        topology: The topology, which stays as it is.

    Returns:
        A copy with the same roles and loads. Any length, force and origin may have changed. A ``Bar`` gets a role.

    Raises:
        CEMError: If no equilibrium is found near the drawing.
    """
    from compas_cem.proposal.completion import moved_to_equilibrium

    return moved_to_equilibrium(topology)


def completed(sketch: TopologyDiagram, nearest: bool = False) -> TopologyDiagram:
    """The second half of ``propose_topology``: a copy of a sketch, with every role and value filled in."""
    from compas_cem.proposal.completion import complete

    return complete(sketch, nearest)


def sketch_of(
    lines: DrawnItems,
    loads: Iterable[Load],
    supports: Iterable[NodeSupport | NodePick],
    tolerance: float,
    crossings: bool = False,
) -> TopologyDiagram:
    """The first half of ``propose_topology``: a sketch, which is a topology whose edges may lack a role or a value."""
    items = cast("Iterable[DrawnItem]", [lines] if _is_mesh(lines) else lines)
    faults = Faults()
    edges: list[Edge] = []
    for item in items:
        with faults.gather():
            edges += _edges_of(item)
    node_supports = [support if isinstance(support, NodeSupport) else NodeSupport(support) for support in supports]
    sketch = weld(edges, loads, node_supports, tolerance, faults, crossings=crossings)
    faults.raise_any()
    return sketch


def _is_mesh(item: object) -> bool:
    return hasattr(item, "vertex_coordinates")


def _edges_of(item: DrawnItem) -> list[Edge]:
    """An edge as it is; or an edge with no role for each segment of a mesh, a polyline or a line."""
    if isinstance(item, Edge):
        return [item]
    if _is_mesh(item):
        mesh = cast(MeshLike, item)
        edges = [Edge(mesh.vertex_coordinates(u), mesh.vertex_coordinates(v), {}) for u, v in mesh.edges()]
        surface = as_surface(mesh) if edges and hasattr(mesh, "faces") else None
        for edge in edges:
            edge.surface = surface
        return edges
    points = as_polyline(item)
    return [Edge(start, end, {}) for start, end in zip(points, points[1:])]
