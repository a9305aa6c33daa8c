"""A form as a pin-jointed truss on pins and rollers, and the singular values of its equilibrium matrix."""

from __future__ import annotations

from typing import Protocol, Union

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.attributes import LOAD, REACTION
from compas_cem.keys import NodeKey
from compas_cem.notes import CEMError

MOST_FREEDOMS = 6000  # The decomposition is dense.
_FLAT = 1e-5  # a flat form's thickness, as a share of its size
_LEAST_SINGULAR_VALUE = 1e-9
_WORST_ACCURACY = 1e-3  # A form that is further from equilibrium is not an inexact one, but none at all.


class HasForm(Protocol):
    """A result, or anything else that has a form."""

    @property
    def form(self) -> FormDiagram: ...


FormLike = Union[FormDiagram, HasForm]


def require_form(item: object) -> FormDiagram:
    """The form that is given, or that of a result. It must have bars."""
    form = getattr(item, "form", item)
    if not isinstance(form, FormDiagram) or not form.bars():
        raise CEMError(f"This check needs a form with bars, and got a {type(item).__name__}. Form-find it first.")
    return form


class Truss:
    """A form's n real nodes and m bars. Auxiliary trails are left out: they are no part of the structure.

    Each free node moves along a axes, 3 in space or 2 in a plane, and each roller along its free directions. That makes
    d degrees of freedom in all. The equilibrium matrix is ``motions @ diag(singular_values) @ stresses``. Beyond its
    rank, the columns of ``motions`` stretch no bar, and the rows of ``stresses`` are self-stresses.

    Attributes:
        xyz: (n, 3) positions.
        ends: (2, m) the indices of each bar's nodes.
        lengths: (m,) all positive.
        forces: (m,) the form's own; positive is tension.
        directions: (m, 3) unit vectors from the first node to the second.
        axes: (a, 3) orthonormal.
        motions: (d, d) the left singular vectors, in columns.
        singular_values: (min(d, m),) from the largest down.
        stresses: (m, m) the right singular vectors, in rows.
    """

    def __init__(self, form: FormLike, in_plane: bool = False) -> None:
        self.form = form = require_form(form)
        self.nodes = form.real_nodes()
        self.bars = form.bars()
        self.xyz = form.nodes_array("xyz", self.nodes)
        free_nodes = [node for node in self.nodes if not form.is_node_support(node)]
        if max(3 * len(free_nodes), len(self.bars)) > MOST_FREEDOMS:
            text = f"This check takes at most {MOST_FREEDOMS // 3} free nodes and {MOST_FREEDOMS} bars. Use fewer."
            raise CEMError(text, code=Code.TOO_LARGE)

        index_of = {node: index for index, node in enumerate(self.nodes)}
        self.ends = np.array([(index_of[u], index_of[v]) for u, v in self.bars]).T
        spans = self.xyz[self.ends[1]] - self.xyz[self.ends[0]]
        self.lengths = norms(spans)
        self.forces = np.array([form.edge_force(edge) for edge in self.bars])
        if not self.lengths.all():
            text = "{edges} has no length, so it has no direction. Mend the form first."
            raise CEMError(form.note(text, edges=[self.bars[self.lengths.argmin()]], code=Code.BAR_COLLAPSED))
        self.directions = spans / self.lengths[:, None]
        self.axes = self._axes_of_plane() if in_plane else np.eye(3)

        # For each degree of freedom, the index of its node (d,) and its direction (d, 3)
        moves = [self._moves_of(node) for node in self.nodes]
        self._movers = np.repeat(np.arange(len(moves)), list(map(len, moves)))
        self._moves = np.vstack(moves)

        self.motions, self.singular_values, self.stresses = np.linalg.svd(self._equilibrium_matrix())
        self.rank = int(np.count_nonzero(self.singular_values > self._rank_tolerance()))

    def _axes_of_plane(self) -> Floats:
        """(2, 3) the principal axes of a flat form."""
        # The loads, scaled to almost nothing, decide the plane of a straight structure.
        vectors = np.vstack([self.xyz - self.xyz.mean(axis=0), np.zeros(3), 1e-9 * self.loads()])
        _, extents, axes = np.linalg.svd(vectors, full_matrices=False)
        if extents[2] > _FLAT * extents[0]:
            raise CEMError("The form is not flat, so it cannot be checked in its plane. Switch in_plane off.")
        return axes[:2]

    def _moves_of(self, node: NodeKey) -> Floats:
        """(k, 3) the orthonormal directions, among those that the axes span, in which a node can move."""
        if not self.form.is_node_support(node):
            return self.axes
        free = np.reshape(self.form.free_directions(node), (-1, 3))
        combinations, held, _ = np.linalg.svd(self.axes - self.axes @ free.T @ free, full_matrices=False)
        return combinations.T[held < _FLAT] @ self.axes

    def _equilibrium_matrix(self) -> Floats:
        """(d, m) the force along each degree of freedom, from a unit tension in each bar."""
        matrix = np.zeros((len(self._moves), len(self.bars)))
        for ends, sign in zip(self.ends, (1, -1)):
            freedoms, bars = np.nonzero(self._movers[:, None] == ends)
            matrix[freedoms, bars] = sign * (self._moves[freedoms] * self.directions[bars]).sum(axis=1)
        return matrix

    def _rank_tolerance(self) -> float:
        """A form that was solved to some accuracy is singular only to that accuracy."""
        external = self.loads() + self.form.nodes_array(REACTION, self.nodes)
        unbalanced = self.unbalanced(self.forces, external)
        accuracy = float(np.linalg.norm(unbalanced) / (np.linalg.norm(self.forces) or 1.0))
        if accuracy < _WORST_ACCURACY:
            return max(_LEAST_SINGULAR_VALUE, 3 * accuracy)
        return _LEAST_SINGULAR_VALUE

    def loads(self) -> Floats:
        """(n, 3) the form's own loads."""
        return self.form.nodes_array(LOAD, self.nodes)

    def unbalanced(self, forces: Floats, loads: Floats) -> Floats:
        """(n, 3) the sum at each node of the ``loads`` (n, 3) and of the bars' ``forces`` (m,)."""
        total = loads.copy()
        for ends, sign in zip(self.ends, (1, -1)):
            np.add.at(total, ends, sign * forces[:, None] * self.directions)
        return total

    def to_freedoms(self, vectors: Floats) -> Floats:
        """From a vector for each node (n, 3) to a number for each degree of freedom (d,)."""
        return (vectors[self._movers] * self._moves).sum(axis=1)

    def to_nodes(self, freedoms: Floats) -> Floats:
        """From a number for each degree of freedom (d,) to a vector for each node (n, 3), zero at the pins."""
        vectors = np.zeros_like(self.xyz)
        np.add.at(vectors, self._movers, freedoms[:, None] * self._moves)
        return vectors

    def held(self, vectors: Floats) -> Floats:
        """(n, 3) the part of a vector for each node (n, 3) that is along no degree of freedom."""
        return vectors - self.to_nodes(self.to_freedoms(vectors))
