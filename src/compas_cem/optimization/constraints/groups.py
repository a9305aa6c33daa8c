"""Constraints on several nodes or edges together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.equilibrium.compile import Compiled
from compas_cem.keys import EdgePick, Key, NodePick
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints.base import Constraint, Row
from compas_cem.optimization.picks import (
    EDGE,
    NODE,
    FoundKey,
    PlainPick,
    find,
    group_key,
    members,
    plain_picks,
)
from compas_cem.solver.vectors import anp, constant, dot
from compas_cem.solver.views import Edges, Nodes

MOST_COPLANAR = 300  # Each depends on all the others, so the work grows with the square of this.
# An SVD's normal may point either way. It is turned towards this, which no drawn plane is likely to contain.
_GENERIC_DIRECTION = [0.3, 0.5, 0.81]


class GroupConstraint(Constraint):
    """The base of the constraints whose key is a list of picks. Unless a kind says otherwise, each is one row."""

    _fewest = 1

    def find(self, topology: TopologyDiagram) -> FoundKey:
        if self._key is None:
            picked = self._everything(topology)
        else:
            picked = [find(topology, pick, self.element, self.kind) for pick in self._key]
        keys = list(dict.fromkeys(picked))
        if len(keys) < self._fewest:
            raise CEMError(f"A {self.kind} has {len(keys)} different {self.element}s. Pick at least {self._fewest}.")
        return group_key(keys)

    def _plain(self, key: PlainPick) -> PlainPick:
        return plain_picks(key, self.element, f"a {self.kind}")

    def _everything(self, topology: TopologyDiagram) -> Sequence[Key]:
        """The members of a group that picks none."""
        return []

    def _indices(self, key: FoundKey, compiled: Compiled) -> list[int]:
        index_of = self._index_of(compiled)
        return [index_of[member] for member in members(key)]

    def _rows(self, key: FoundKey, compiled: Compiled) -> Sequence[Row]:
        return [(index, 0.0) for index in self._indices(key, compiled)]


class _EqualEdges(GroupConstraint):
    """Each edge is compared with the next, which keeps a large group sparse. So a residual gets (k, 2) pairs."""

    element = EDGE
    _fewest = 2

    def __init__(
        self, edges: Iterable[EdgePick], weight: float = 1.0, *, hard: bool = False, name: str | None = None
    ) -> None:
        super().__init__(edges, None, weight, hard=hard, name=name)

    def _rows(self, key: FoundKey, compiled: Compiled) -> Sequence[Row]:
        indices = self._indices(key, compiled)
        return [(list(pair), 0.0) for pair in zip(indices, indices[1:])]


class EqualLengthConstraint(_EqualEdges):
    """Two or more edges are equally long.

    Args:
        edges: The edges, each as two node keys or as its line.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    unit = "length"

    @staticmethod
    def residual(pair: Edges, _: Floats) -> Floats:
        return anp.dot(pair.length, np.array([1.0, -1.0]))


class EqualForceConstraint(_EqualEdges):
    """Two or more edges have the same signed force.

    Args:
        edges: The edges, each as two node keys or as its line.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    unit = "force"

    @staticmethod
    def residual(pair: Edges, _: Floats) -> Floats:
        return anp.dot(pair.force, np.array([1.0, -1.0]))


class CoplanarConstraint(GroupConstraint):
    """From 4 to 300 nodes lie in one plane, whichever that is.

    Args:
        nodes: The nodes, as keys or points.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """

    element = NODE
    unit = "length"
    _fewest = 4

    def __init__(
        self, nodes: Iterable[NodePick], weight: float = 1.0, *, hard: bool = False, name: str | None = None
    ) -> None:
        super().__init__(nodes, None, weight, hard=hard, name=name)

    def _rows(self, key: FoundKey, compiled: Compiled) -> Sequence[Row]:
        indices = self._indices(key, compiled)
        if len(indices) > MOST_COPLANAR:
            text = f"A {self.kind} has more than {MOST_COPLANAR} nodes. Give them a PlaneConstraint instead."
            raise CEMError(text, code=Code.TOO_LARGE)
        return [(indices, 0.0)]

    @staticmethod
    def residual(group: Nodes, _: Floats) -> Floats:
        # Each node's distance from the plane that fits best, for (k, j, 3) positions. That plane is held still, and
        # what it could follow by shifting or tilting is projected out (variable projection). This gives the
        # objective's exact gradient, where differentiating the fit would divide by zero.
        centred = group.xyz - anp.mean(group.xyz, axis=1, keepdims=True)
        known = np.nan_to_num(constant(centred))
        left_vectors, _, axes = np.linalg.svd(known, full_matrices=False)
        normal = axes[:, 2] * np.sign(axes[:, 2] @ _GENERIC_DIRECTION + 1e-300)[:, None]
        heights = dot(centred, np.broadcast_to(normal[:, None], known.shape))
        tilts = left_vectors[:, :, :2]
        return heights - anp.einsum("kit,kt->ki", tilts, anp.einsum("kit,ki->kt", tilts, heights))
