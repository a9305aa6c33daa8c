"""Aims over the faces of a mesh: that each is flat, and that together they are smooth.

A flat plate, or a mesh shrunk to a point, is perfect by either measure. So each aim comes with a tether to the form
that the problem has without it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from types import SimpleNamespace

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.codes import Code
from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.faces import NodeFace, faces_on_nodes, indexed, keep_faces
from compas_cem.equilibrium.compile import Compiled
from compas_cem.geometry import Unchecked, as_number
from compas_cem.notes import REMARK, CEMError, Note
from compas_cem.optimization.constraints.base import Row, Target
from compas_cem.optimization.constraints.groups import GroupConstraint
from compas_cem.optimization.picks import NODE, FoundKey, group_key
from compas_cem.solver.vectors import anp, fan_areas, norm, scaled, unit
from compas_cem.solver.views import Nodes
from compas_cem.surfaces import Surface, as_faces, by_size, sides_of, vertices_and_faces

LEEWAY_LIMITS = 0.02, 0.4  # of the default


def _faces_and_leeway(target: Target, what: str) -> Target:
    faces, leeway = target
    if leeway is not None and as_number(leeway, "The leeway") <= 0:
        raise CEMError(f"The leeway is {leeway}. Give a positive share, such as 0.2, or leave it out.")
    return [faces, None if leeway is None else float(leeway)]


class Tether(GroupConstraint):
    """Holds the sides of faces near their vectors in a form. Its target has each side's two nodes, and that vector."""

    element = NODE
    unit = "length"
    is_aim = True

    def _rows(self, key: FoundKey, compiled: Compiled) -> Sequence[Row]:
        return [([compiled.node_index[end] for end in ends], vector) for ends, vector in self._target]

    @staticmethod
    def residual(ends: Nodes, vector: Floats) -> Floats:
        # The factor grows without limit as a side shrinks. A quad would otherwise get flat by becoming a triangle.
        side = ends.xyz[:, 1] - ends.xyz[:, 0]
        return scaled(norms(vector) / norm(side), side - vector)


class MeshAim(GroupConstraint):
    """The base of the aims over a mesh. Its key has the vertices, and its target the faces and the leeway."""

    element = NODE
    unit = "length"
    is_aim = True
    _checked = staticmethod(_faces_and_leeway)
    # The default leeway is this share of the sides' mean slope, so that a shallow form keeps its rise too.
    _leeway_in_slopes = 0.4
    _found_faces: list[NodeFace] | None = None  # only in a copy that serves one solve

    def __init__(
        self,
        mesh: Unchecked = None,
        weight: float = 1.0,
        leeway: float | None = None,
        *,
        hard: bool = False,
        name: str | None = None,
    ) -> None:
        vertices, faces = (None, None) if mesh is None else vertices_and_faces(mesh, f"The mesh of {self.kind}")
        super().__init__(vertices, [faces, leeway], weight, hard=hard, name=name)

    def faces_in(self, diagram: Diagram) -> list[NodeFace]:
        """Look its faces up.

        Args:
            diagram: The structure to look in.

        Returns:
            Each face as the keys of its nodes.
        """
        if self._found_faces is not None:
            return self._found_faces
        what = f"The mesh of {self.kind}"
        if self._key is None:
            faces = diagram.faces()
        else:
            faces = faces_on_nodes(diagram, self._key, as_faces(self._target[0], len(self._key), what), what)
        if not faces:
            raise CEMError(f"{self.kind} has no faces. Give it a mesh, or make the edges from one.")
        return faces

    def _found_in(self, topology: TopologyDiagram) -> MeshAim:
        """A copy for one solve of a topology, which need not look its faces up again."""
        found = copy(self)
        found._found_faces = self.faces_in(topology)
        return found

    def find(self, topology: TopologyDiagram) -> FoundKey:
        return group_key(indexed(self.faces_in(topology))[0])

    def _groups(self, faces: list[NodeFace]) -> list[NodeFace]:
        """The nodes that each of its residuals is a function of."""
        raise NotImplementedError

    def _rows(self, key: FoundKey, compiled: Compiled) -> Sequence[Row]:
        groups = self._groups(self.faces_in(compiled.topology))
        return [([compiled.node_index[node] for node in group], 0.0) for group in groups]

    def _tether(self, topology: TopologyDiagram, form: FormDiagram) -> Tether:
        """To a form of the topology. Changing every side by the leeway costs as much as this aim does in that form."""
        faces = self.faces_in(topology)
        nodes, _ = indexed(faces)
        xyz = form.nodes_array("xyz", nodes)
        squares = 0.0
        for _, groups in by_size(self._groups(faces)):
            group = SimpleNamespace(xyz=xyz[np.searchsorted(nodes, groups)])
            squares += float((self.residual(group, np.zeros(0)) ** 2).sum())
        sides = np.array(Surface((), faces).edges())
        vectors = np.diff(xyz[np.searchsorted(nodes, sides)], axis=1)[:, 0]
        sides, vectors = sides[vectors.any(axis=1)], vectors[vectors.any(axis=1)]
        across, *along = np.linalg.eigvalsh(vectors.T @ vectors).clip(0)
        total = max(across + sum(along), form.tolerance**2)
        leeway = self._target[1] or np.clip(self._leeway_in_slopes * np.sqrt(across / total), *LEEWAY_LIMITS)
        return Tether(nodes, list(zip(sides.tolist(), vectors.tolist())), self.weight * squares / (leeway**2 * total))


class FlatFaces(MeshAim):
    """An aim: flat faces, as for glass. It adds half its weight times each corner's squared distance from flat.

    Args:
        mesh: A COMPAS mesh, or its vertices and faces. By default, all faces that the topology has.
        weight: How much it counts against the other aims, and against constraints that are not hard.
        leeway: The most that the faces' sides turn and stretch for it on average, as a share of their length. By
            default up to 0.4, and less in a shallow form.
        hard: Must be False: an aim is never met.
        name: A name of your own.
    """

    _leeway_in_slopes = 0.8

    def _groups(self, faces: list[NodeFace]) -> list[NodeFace]:
        return [face for face in faces if len(face) > 3]

    @staticmethod
    def residual(corner: Nodes, _: Floats) -> Floats:
        # Each corner's height over its face's mean plane, for (k, s, 3) positions
        normal = unit(anp.sum(fan_areas(corner.xyz), axis=1))
        return anp.sum((corner.xyz - anp.mean(corner.xyz, axis=1, keepdims=True)) * normal[:, None], axis=2)

    def _review(self, form: FormDiagram) -> list[Note]:
        faces = self.faces_in(form)
        keep_faces(form, faces)
        nodes, corners = indexed(faces)
        deviations = Surface(form.nodes_array("xyz", nodes).tolist(), corners).deviations()
        worst = faces[int(deviations.argmax())]
        text = (
            f"The faces are {deviations.mean():.3g} from flat on average, and at most {deviations.max():.3g}, "
            f"in the face at {form.describe_node(worst[0])}."
        )
        return [form.note(text, edges=sides_of(worst), level=REMARK, code=Code.FACES_DEVIATE)]


class Smoothness(MeshAim):
    """An aim: an even, smooth mesh. It draws each vertex inside the mesh towards the mean of its neighbours.

    Args:
        mesh: A COMPAS mesh, or its vertices and faces. By default, all faces that the topology has.
        weight: How much it counts against the other aims, and against constraints that are not hard.
        leeway: The most that the faces' sides turn and stretch for it on average, as a share of their length. By
            default up to 0.4, and less in a shallow form.
        hard: Must be False: an aim is never met.
        name: A name of your own.
    """

    def _groups(self, faces: list[NodeFace]) -> list[NodeFace]:
        mesh = Surface((), faces)
        neighbours: dict[int, list[int]] = defaultdict(list)
        for u, v in mesh.edges():
            neighbours[u].append(v)
            neighbours[v].append(u)
        inside = sorted(neighbours.keys() - mesh.boundary())
        return [(vertex, *neighbours[vertex]) for vertex in inside]

    @staticmethod
    def residual(star: Nodes, _: Floats) -> Floats:
        # Of (k, j, 3) positions, the first is the vertex and the others are its neighbours.
        return star.xyz[:, 0] - anp.mean(star.xyz[:, 1:], axis=1)
