"""A form as a pin-jointed truss on pinned supports, and the singular values of its equilibrium matrix."""

from __future__ import annotations

from typing import Any

import numpy as np

from compas_cem.arrays import norms
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.diagram import LOAD, REACTION
from compas_cem.notes import CEMError

MOST_FREEDOMS = 6000  # The decomposition is dense.


def require_form(item: Any) -> FormDiagram:
    form = getattr(item, "form", item)
    if not isinstance(form, FormDiagram) or not form.bars():
        raise CEMError(f"This check needs a form with bars, and got a {type(item).__name__}. Form-find it first.")
    return form


class Truss:
    """Auxiliary trails are left out: they are no part of the structure."""

    def __init__(self, form: FormDiagram, in_plane: bool = False) -> None:
        self.form = form = require_form(form)
        self.nodes, self.bars = form.real_nodes(), form.bars()
        self.xyz, self.is_free = (
            form.nodes_array("xyz", self.nodes),
            ~np.array(list(map(form.is_node_support, self.nodes))),
        )
        if max(3 * self.is_free.sum(), len(self.bars)) > MOST_FREEDOMS:
            raise CEMError(
                f"This check takes at most {MOST_FREEDOMS // 3} free nodes and {MOST_FREEDOMS} bars. Use fewer."
            )
        place = {node: index for index, node in enumerate(self.nodes)}
        self.ends = np.array([(place[u], place[v]) for u, v in self.bars]).T
        spans = self.xyz[self.ends[1]] - self.xyz[self.ends[0]]
        self.lengths, self.forces = norms(spans), np.array(list(map(form.edge_force, self.bars)))
        if not self.lengths.all():
            raise CEMError(
                form.note(
                    "{edges} has no length, so it has no direction. Mend the form first.",
                    edges=[self.bars[self.lengths.argmin()]],
                )
            )
        self.directions, self.axes = spans / self.lengths[:, None], self._axes(in_plane)

        # The force on each free node, along each axis, from a unit tension in each bar
        matrix = np.zeros((len(self.nodes), len(self.axes), len(self.bars)))
        for ends, sign in zip(self.ends, (1, -1)):
            matrix[ends, :, np.arange(len(self.bars))] = sign * self.directions @ self.axes.T
        self.matrix = matrix[self.is_free].reshape(-1, len(self.bars))
        self.motions, self.values, self.stresses = np.linalg.svd(self.matrix)
        self.rank = int((self.values > self._tolerance()).sum())

    def _axes(self, in_plane: bool) -> np.ndarray:
        if not in_plane:
            return np.eye(3)
        # The loads decide the plane of a straight structure.
        _, spread, axes = np.linalg.svd(
            np.vstack([self.xyz - self.xyz.mean(axis=0), np.zeros(3), 1e-9 * self.loads()]), full_matrices=False
        )
        if spread[2] > 1e-5 * spread[0]:
            raise CEMError("The form is not flat, so it cannot be checked in its plane. Switch in_plane off.")
        return axes[:2]

    def _tolerance(self) -> float:
        """A form that was solved to some accuracy is singular only to that accuracy."""
        left = self.left_over(self.forces, self.loads() + self.form.nodes_array(REACTION, self.nodes))
        accuracy = float(np.linalg.norm(left) / (np.linalg.norm(self.forces) or 1.0))
        return max(1e-9, 3 * accuracy if accuracy < 1e-3 else 0.0)

    def loads(self) -> np.ndarray:
        return self.form.nodes_array(LOAD, self.nodes)

    def left_over(self, forces: np.ndarray, loads: np.ndarray) -> np.ndarray:
        """(nodes, 3) the loads plus the bars' forces."""
        left = loads.copy()
        for ends, sign in zip(self.ends, (1, -1)):
            np.add.at(left, ends, sign * forces[:, None] * self.directions)
        return left

    def gathered(self, vectors: np.ndarray) -> np.ndarray:
        """(nodes, 3) as a column for the matrix."""
        return (vectors[self.is_free] @ self.axes.T).ravel()

    def spread(self, column: np.ndarray) -> np.ndarray:
        vectors = np.zeros_like(self.xyz)
        vectors[self.is_free] = column.reshape(-1, len(self.axes)) @ self.axes
        return vectors
