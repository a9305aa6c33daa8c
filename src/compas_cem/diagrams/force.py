"""The force diagram of vector-based graphic statics (D'Acunto et al., 2019)."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from compas_cem.diagrams.diagram import Diagram
from compas_cem.diagrams.form import FormDiagram
from compas_cem.diagrams.graph import SpatialGraph
from compas_cem.diagrams.planarization import OUTER, Piece, planarize
from compas_cem.notes import WARNING, CEMError, Note


class _Force(NamedTuple):
    vector: np.ndarray  # on the node, or on a bar's first node
    attributes: dict[str, Any]


class ForceDiagram(Diagram):
    """Each face of the form, drawn flat, is a point here, and each force is the edge between two of those.

    An edge of type ``"bar"`` or ``"auxiliary"`` names its edge of the form in ``form_edge``, is parallel to it, and
    is as long as its ``force``. A bar that must cross others appears once for each piece. An edge of type ``"load"``
    or ``"reaction"`` names its ``form_node``, and runs along that force. Where two edges would join the same two
    points, a point is repeated.
    """

    @classmethod
    def from_form(cls, form: FormDiagram) -> ForceDiagram:
        if not isinstance(form, FormDiagram) or not form.node:
            raise CEMError(f"A force diagram needs a form, and got a {type(form).__name__}. Form-find it first.")
        outer = _outer_forces(form)
        bars = sorted(form.bars(), key=lambda edge: not form.is_trail_edge(edge))
        place = {node: index for index, node in enumerate(form.node)}
        pairs = [*((place[node], OUTER) for node in outer), *((place[u], place[v]) for u, v in bars)]
        # A node's load and reaction pass as one edge, so that nothing comes between them.
        forces = [*outer.values(), *([_bar_force(form, edge, "bar")] for edge in bars)]
        pieces = planarize(tuple(pairs))
        totals = [sum(force.vector for force in parts) for parts in forces]
        points = _walk(pieces, totals)

        diagram = cls()
        diagram.notes = list(form.notes)
        for face in sorted(points):
            diagram._add_point(points[face])
        for edge, left, right in pieces:
            for force in forces[edge][:-1]:
                left = diagram._add_force(left, diagram._add_point(diagram.node_xyz(left) + force.vector), force)
            diagram._add_force(left, right, forces[edge][-1])
        gaps = [np.linalg.norm(points[right] - points[left] - totals[edge]) for edge, left, right in pieces]
        if max(gaps, default=0) > 1e-2 * max(map(np.linalg.norm, totals), default=0):
            text = f"The form is not in equilibrium, so its force diagram does not close, by up to {max(gaps):.3g}."
            diagram.notes.append(Note(text, WARNING))
        return diagram

    def _add_point(self, xyz: Any) -> int:
        return self._new_node(None, dict(zip("xyz", map(float, xyz))))

    def _add_force(self, start: int, end: int, force: _Force) -> int:
        if start == end or end in self.adjacency[start]:
            end = self._add_point(self.node_xyz(end))
        SpatialGraph.add_edge(
            self, start, end, {"form_edge": None, **force.attributes, "length": math.hypot(*force.vector)}
        )
        return end

    @classmethod
    def __from_data__(cls, data: dict[str, Any]) -> ForceDiagram:
        diagram = super().__from_data__(data)
        for row in diagram.edge_rows():
            row["form_edge"] = row["form_edge"] and tuple(row["form_edge"])
        return diagram


def _bar_force(form: FormDiagram, edge: Any, kind: str) -> _Force:
    span, force = np.subtract(form.node_xyz(edge[1]), form.node_xyz(edge[0])), form.edge_force(edge)
    return _Force(
        force * span / (math.hypot(*span) or 1.0), {"type": kind, "form_edge": form._stored(edge), "force": force}
    )


def _outer_forces(form: FormDiagram) -> dict[int, list[_Force]]:
    """The auxiliary trails count together or not at all, so that the layout doesn't flicker."""
    props = form.attributes["_auxiliary_trails"] if form.loaded_auxiliary_edges() else {}
    outer: dict[int, list[_Force]] = {}
    for node in form.real_nodes():
        for kind, vector in (("load", form.node_load(node)), ("reaction", form.reaction_force(node))):
            if any(vector) or (kind == "reaction" and form.is_node_support(node)):
                attributes = {"type": kind, "form_node": node, "force": math.hypot(*vector)}
                outer.setdefault(node, []).append(_Force(np.array(vector), attributes))
        if node in props:
            outer.setdefault(node, []).append(_bar_force(form, props[node], "auxiliary"))
    return outer


def _walk(pieces: list[Piece], vectors: list[Any]) -> dict[int, np.ndarray]:
    """Fix one face of each connected part. Crossing an edge adds its force."""
    steps: dict[int, list[tuple[int, np.ndarray]]] = {}
    for edge, left, right in pieces:
        steps.setdefault(left, []).append((right, vectors[edge]))
        steps.setdefault(right, []).append((left, -vectors[edge]))
    points: dict[int, np.ndarray] = {}
    for first in steps:
        reached = [] if first in points else [first]
        points.setdefault(first, np.zeros(3))
        for face in reached:
            for other, vector in steps[face]:
                if other not in points:
                    points[other] = points[face] + vector
                    reached.append(other)
    return points
