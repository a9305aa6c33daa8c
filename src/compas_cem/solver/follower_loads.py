"""Loads along the bars that depend on the form, such as self-weight and wind."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.formulas import Formula, HasState
from compas_cem.solver.views import Edges


class FollowerLoad(Protocol):
    """What a solver needs of such a load."""

    def on(self, edge: Edges) -> Floats:
        """(k, 3) the whole load on each of k bars, written in ``autograd.numpy``."""
        ...

    def typical(self, length: float) -> float:
        """Its size on a bar of some length, or 0 if that depends on the bar's force."""
        ...


class FollowerLoads:
    """All of a structure's follower loads on its b bars. Half of a bar's load goes to each end."""

    def __init__(
        self, structure: HasState, view: type[Edges], loads: Sequence[FollowerLoad], bars: Ints, ends: tuple[Ints, Ints]
    ) -> None:
        """``bars`` is (b,) the edges that take loads, and each of ``ends`` is (b,) nodes."""
        self.ends = ends
        self.formulas = [Formula(structure, view, bars, load.on) for load in loads] if len(bars) else []

    def at_nodes(self, state: Floats, nodes: int) -> Floats:
        """(nodes, 3) their sum at each node, in a flat state."""
        loads = np.zeros((nodes, 3))
        for formula in self.formulas:
            half = 0.5 * formula(state)
            for end in self.ends:
                np.add.at(loads, end, half)
        return loads
