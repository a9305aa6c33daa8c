"""Constraints on several nodes or edges together."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from autograd.tracer import getval

from compas_cem.diagrams import TopologyDiagram
from compas_cem.notes import CEMError
from compas_cem.optimization.constraints.base import Constraint, Start
from compas_cem.optimization.picks import EDGE, NODE, find, group_key, members, plain_picks
from compas_cem.solver.vectors import anp, dot
from compas_cem.solver.views import Edges, Nodes

MOST_COPLANAR = 300  # Each depends on all the others, so the work grows with the square of this.


class GroupConstraint(Constraint):
    fewest = 1

    def _plain(self, key: Any) -> Any:
        return plain_picks(key, self.element, f"a {self.kind}")

    def everything(self, topology: TopologyDiagram) -> list[Any]:
        """The members of a group that picks none."""
        return []

    def find(self, topology: TopologyDiagram) -> Any:
        picked = (
            self.everything(topology)
            if self._key is None
            else [find(topology, pick, self.element, self.kind) for pick in self._key]
        )
        keys = list(dict.fromkeys(picked))
        if len(keys) < self.fewest:
            raise CEMError(f"A {self.kind} has {len(keys)} different {self.element}s. Pick at least {self.fewest}.")
        return group_key(keys)

    def places(self, key: Any, start: Start) -> list[int]:
        return [start.place(self.element, member) for member in members(key)]

    def rows(self, key: Any, start: Start) -> Iterable[tuple[Any, Any]]:
        return [(place, 0.0) for place in self.places(key, start)]


class _Equal(GroupConstraint):
    """Each edge is compared with the next, which keeps a large group sparse."""

    element, fewest = EDGE, 2

    def __init__(self, edges: Iterable[Any], weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(edges, None, weight, **kwargs)

    def rows(self, key: Any, start: Start) -> Iterable[tuple[Any, Any]]:
        places = self.places(key, start)
        return [(list(pair), 0.0) for pair in zip(places, places[1:])]


class EqualLengthConstraint(_Equal):
    """The edges are equally long."""

    unit = "length"

    @staticmethod
    def residual(pair: Edges, _: np.ndarray) -> Any:
        return anp.dot(pair.length, np.array([1.0, -1.0]))


class EqualForceConstraint(_Equal):
    """The edges have the same signed force."""

    unit = "force"

    @staticmethod
    def residual(pair: Edges, _: np.ndarray) -> Any:
        return anp.dot(pair.force, np.array([1.0, -1.0]))


class CoplanarConstraint(GroupConstraint):
    """The nodes lie in one plane, whichever that is."""

    element, unit, fewest = NODE, "length", 4

    def __init__(self, nodes: Iterable[Any], weight: float = 1.0, **kwargs: Any) -> None:
        super().__init__(nodes, None, weight, **kwargs)

    def rows(self, key: Any, start: Start) -> Iterable[tuple[Any, Any]]:
        if len(key) > MOST_COPLANAR:
            raise CEMError(f"A {self.kind} has more than {MOST_COPLANAR} nodes. Give them a PlaneConstraint instead.")
        return [(self.places(key, start), 0.0)]

    @staticmethod
    def residual(group: Nodes, _: np.ndarray) -> Any:
        """Each node's distance from the plane that fits best.

        That plane is held still, and what it could follow by shifting or tilting is projected out (variable
        projection). This gives the objective's exact gradient, where differentiating the fit would divide by zero.
        """
        centred = group.xyz - anp.mean(group.xyz, axis=1, keepdims=True)
        known = np.nan_to_num(getval(centred))
        patterns, _, axes = np.linalg.svd(known, full_matrices=False)
        normal = (
            axes[:, 2] * np.sign(axes[:, 2] @ [0.3, 0.5, 0.81] + 1e-300)[:, None]
        )  # not the sign that SVD happens on
        heights = dot(centred, np.broadcast_to(normal[:, None], known.shape))
        tilts = patterns[:, :, :2]
        return heights - anp.einsum("kit,kt->ki", tilts, anp.einsum("kit,ki->kt", tilts, heights))
