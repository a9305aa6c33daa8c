"""The faces that a diagram keeps of the meshes that it came from. Their corners are the keys of nodes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compas_cem.codes import Code
from compas_cem.diagrams.graph import SpatialGraph
from compas_cem.geometry import as_xyz
from compas_cem.keys import NodeKey, NodePick, is_key
from compas_cem.notes import CEMError, Faults, Note, count
from compas_cem.surfaces import Face, Surface, without_repeats

MESHES = "_meshes"  # the diagram's attribute: a list of faces for each mesh

NodeFace = tuple[NodeKey, ...]

_MOST_STRAYS = 3  # that are named: one mesh in the wrong place would name all its vertices


def faces_on_nodes(
    diagram: SpatialGraph, vertices: Sequence[NodePick], faces: Sequence[Face], what: str
) -> list[NodeFace]:
    """A mesh's faces as nodes, without those that welding leaves no area. Every corner must be on a node."""
    nodes = {corner: diagram._picked_node(vertices[corner]) for corner in sorted(set().union(*faces))}
    strays = [vertices[corner] for corner, node in nodes.items() if node not in diagram.node]
    faults = Faults()
    for vertex in strays[:_MOST_STRAYS]:
        with faults.gather():
            diagram.find_node(vertex, f"{what}'s vertex")
    if rest := strays[_MOST_STRAYS:]:
        text = f"{what} has {count(len(rest), 'more point')} on no node. Use the mesh that the edges were made from."
        faults.notes.append(
            Note(text, points=[as_xyz(point) for point in rest if not is_key(point)], code=Code.NO_SUCH_NODE)
        )
    faults.raise_any()
    return _with_area([nodes[corner] for corner in face] for face in faces)


def faces_in_model(diagram: SpatialGraph, surface: Surface) -> list[NodeFace]:
    """As ``faces_on_nodes``, but a face that has a corner on no node is left out."""
    nodes = [diagram._picked_node(vertex) for vertex in surface.vertices]
    return _with_area([nodes[corner] for corner in face] for face in surface.faces)


def _with_area(faces: Iterable[list]) -> list[NodeFace]:
    welded = (without_repeats(face) for face in faces if None not in face)
    return [face for face in welded if len(set(face)) > 2]


def keep_faces(diagram: SpatialGraph, faces: Iterable[NodeFace]) -> None:
    """Keep those faces as one more mesh that the diagram has not got yet."""
    meshes = diagram.attributes.get(MESHES, [])
    known = {frozenset(face) for mesh in meshes for face in mesh}
    new = {frozenset(face): face for face in faces if frozenset(face) not in known}
    if new:
        diagram.attributes[MESHES] = [*meshes, tuple(new.values())]


def drop_faces_at(diagram: SpatialGraph, nodes: set[NodeKey]) -> None:
    """Forget the faces that have a corner at one of some nodes."""
    if MESHES in diagram.attributes:
        meshes = (tuple(filter(nodes.isdisjoint, mesh)) for mesh in diagram.attributes[MESHES])
        diagram.attributes[MESHES] = list(filter(None, meshes))


def turn_faces_over(diagram: SpatialGraph) -> None:
    """Reverse each face's corners. After a mirroring, that keeps the outside out and a pressure on its side."""
    attributes = diagram.attributes
    if MESHES in attributes:
        attributes[MESHES] = [tuple(face[::-1] for face in mesh) for mesh in attributes[MESHES]]
    if loads := attributes.get("face_loads"):
        attributes["face_loads"] = [load.moved_to(load.vertices, [face[::-1] for face in load.faces]) for load in loads]


def restore_faces(diagram: SpatialGraph) -> None:
    """Check the faces of a diagram that was read, and make them immutable, so that copies can share them."""
    if MESHES not in diagram.attributes:
        return
    meshes = [tuple(map(tuple, mesh)) for mesh in diagram.attributes[MESHES] if mesh]
    for face in (face for mesh in meshes for face in mesh):
        if len(face) < 3 or not all(node in diagram.node for node in face):
            raise CEMError(f"The face {face[:12]} is not between nodes. Save the file again.", code=Code.DAMAGED_FILE)
    diagram.attributes[MESHES] = meshes


def indexed(faces: Sequence[NodeFace]) -> tuple[list[NodeKey], list[Face]]:
    """The nodes that some faces use, and the faces as indices into those."""
    nodes = sorted(set().union(*faces))
    index_of = dict(zip(nodes, range(len(nodes))))
    return nodes, [tuple(map(index_of.__getitem__, face)) for face in faces]


class ArrivingMeshes:
    """Watches meshes whose edges are added one at a time, to tell when each has all its vertices."""

    def __init__(self) -> None:
        self._missing: dict[int, tuple[Surface, set[tuple[float, ...]]]] = {}

    def is_completed_by(self, surface: Surface, ends: Iterable[Sequence[float]]) -> bool:
        """Whether an edge between these points brings the last of a mesh's vertices."""
        if id(surface) not in self._missing:
            used = set().union(*surface.faces)
            self._missing[id(surface)] = surface, {tuple(surface.vertices[corner]) for corner in used}
        _, missing = self._missing[id(surface)]
        was_incomplete = bool(missing)
        missing.difference_update(map(tuple, ends))
        return was_incomplete and not missing
