"""The force diagram of vector-based graphic statics (D'Acunto et al., 2019)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.data.stored import StoredData
from compas_cem.diagrams.diagram import Diagram
from compas_cem.diagrams.form import FormDiagram
from compas_cem.diagrams.graph import SpatialGraph
from compas_cem.diagrams.planarization import OUTER, Piece, planarize
from compas_cem.elements import Attributes
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.notes import WARNING, CEMError, Note

# The diagram counts as closed if no gap in it is above this share of the largest force.
_CLOSED = 1e-2


class _Force(NamedTuple):
    vector: Floats  # (3,) on the node, or on a bar's first node
    attributes: Attributes  # of its edge in the force diagram


class ForceDiagram(Diagram):
    """Each face of the form, drawn flat, is a point here, and each force is the edge between two of those.

    An edge of type ``"bar"`` or ``"auxiliary"`` names its edge of the form in ``form_edge``, is parallel to it, and
    is as long as its ``force``. A bar that must cross others appears once for each piece. An edge of type ``"load"``
    or ``"reaction"`` names its ``form_node``, and runs along that force. Where two edges would join the same two
    points, a point is repeated. Coordinates are in the model's unit of force.

    Args:
        *args: As for a COMPAS graph: the default attributes of nodes, those of edges, and a name.
        **kwargs: The same by name. Any other keyword becomes an attribute of the diagram.
    """

    @classmethod
    def from_form(cls, form: FormDiagram) -> ForceDiagram:
        """Draw the force diagram of a form.

        Args:
            form: A form in equilibrium.

        Returns:
            Its force diagram, with the form's notes, and with a warning if it does not close.

        Raises:
            CEMError: If it would have too many crossings to read.
        """
        if not isinstance(form, FormDiagram) or not form.node:
            raise CEMError(f"A force diagram needs a form, and got a {type(form).__name__}. Form-find it first.")

        # The auxiliary trails count together or not at all, so that the layout doesn't flicker.
        with_auxiliary = bool(form.loaded_auxiliary_edges())
        diagram, gap = cls._drawn(form, with_auxiliary)
        if gap and not with_auxiliary and form.attributes["_auxiliary_trails"]:
            # What an optimization leaves in each of them is as good as nothing, but many together can open the diagram.
            with suppress(CEMError):  # They may add too many crossings.
                diagram, gap = cls._drawn(form, with_auxiliary=True)
        if gap:
            text = f"The form is not in equilibrium, so its force diagram does not close, by up to {gap:.3g}."
            diagram.notes.append(Note(text, WARNING, code=Code.FORCE_DIAGRAM_OPEN))
        return diagram

    @classmethod
    def _drawn(cls, form: FormDiagram, with_auxiliary: bool) -> tuple[ForceDiagram, float]:
        """The diagram and its largest gap, which is 0 if it counts as closed."""
        # The graph to draw flat. A node's load and reaction are one edge of it, so that nothing comes between them.
        external = _external_forces(form, with_auxiliary)
        bars = sorted(form.bars(), key=lambda edge: not form.is_trail_edge(edge))
        index_of = {node: index for index, node in enumerate(form.node)}
        edges = [(index_of[node], OUTER) for node in external] + [(index_of[u], index_of[v]) for u, v in bars]
        forces = list(external.values()) + [[_bar_force(form, edge, "bar")] for edge in bars]

        pieces = planarize(tuple(edges))
        resultants = [sum((force.vector for force in parts), np.zeros(3)) for parts in forces]
        points = _face_points(pieces, resultants)

        diagram = cls()
        diagram.notes = list(form.notes)
        for face in sorted(points):
            diagram._add_point(points[face])
        for edge, left, right in pieces:
            diagram._add_forces(left, right, forces[edge])

        gaps = [np.linalg.norm(points[right] - points[left] - resultants[edge]) for edge, left, right in pieces]
        gap = float(max(gaps, default=0))
        return diagram, gap if gap > _CLOSED * max(map(np.linalg.norm, resultants), default=0) else 0.0

    def _add_point(self, xyz: Iterable[float]) -> NodeKey:
        return self._new_node(None, dict(zip("xyz", map(float, xyz))))

    def _add_forces(self, start: NodeKey, end: NodeKey, forces: list[_Force]) -> None:
        """Lay forces head to tail from one point to another."""
        for force in forces[:-1]:
            head = self._add_point(self.node_xyz(start) + force.vector)
            self._add_force(start, head, force)
            start = head
        if start == end or self._are_joined(start, end):
            end = self._add_point(self.node_xyz(end))
        self._add_force(start, end, forces[-1])

    def _add_force(self, start: NodeKey, end: NodeKey, force: _Force) -> None:
        attributes = {"form_edge": None, **force.attributes, "length": math.hypot(*force.vector)}
        SpatialGraph.add_edge(self, start, end, attributes)

    def _needs_version_2(self) -> bool:
        """Its edges of type "bar" are no ``Bar``: version 1 has them too."""
        return False

    @classmethod
    def __from_data__(cls, data: StoredData) -> ForceDiagram:
        diagram = super().__from_data__(data)
        for row in diagram.edge_rows():
            if row.get("form_edge") is not None:
                row["form_edge"] = tuple(row["form_edge"])
        return diagram


def _bar_force(form: FormDiagram, edge: EdgeKey, kind: str) -> _Force:
    span = np.subtract(form.node_xyz(edge[1]), form.node_xyz(edge[0]))
    force = form.edge_force(edge)
    vector = force * span / (math.hypot(*span) or 1.0)
    return _Force(vector, {"type": kind, "form_edge": form._stored(edge), "force": force})


def _external_forces(form: FormDiagram, with_auxiliary: bool) -> dict[NodeKey, list[_Force]]:
    """The load, the reaction and the auxiliary trail of each node that has any."""
    auxiliary_trails = form.attributes["_auxiliary_trails"] if with_auxiliary else {}
    external: dict[NodeKey, list[_Force]] = {}
    for node in form.real_nodes():
        for kind, vector in (("load", form.node_load(node)), ("reaction", form.reaction_force(node))):
            if any(vector) or (kind == "reaction" and form.is_node_support(node)):
                attributes = {"type": kind, "form_node": node, "force": math.hypot(*vector)}
                external.setdefault(node, []).append(_Force(np.array(vector), attributes))
        if node in auxiliary_trails:
            external.setdefault(node, []).append(_bar_force(form, auxiliary_trails[node], "auxiliary"))
    return external


def _face_points(pieces: list[Piece], forces: list[Floats]) -> dict[int, Floats]:
    """The point (3,) of each face. One face of each connected part is at zero; crossing an edge adds its force (3,)."""
    crossings: dict[int, list[tuple[int, Floats]]] = {}
    for edge, left, right in pieces:
        crossings.setdefault(left, []).append((right, forces[edge]))
        crossings.setdefault(right, []).append((left, -forces[edge]))
    points: dict[int, Floats] = {}
    for first in crossings:
        if first in points:
            continue
        points[first] = np.zeros(3)
        reached = [first]
        for face in reached:
            for other, force in crossings[face]:
                if other not in points:
                    points[other] = points[face] + force
                    reached.append(other)
    return points
