"""Loads that depend on the form: self-weight and wind along the bars, and loads on faces."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, Protocol, Union, runtime_checkable

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.formulas import Formula, HasState
from compas_cem.solver.local_equations import NonlinearTerm
from compas_cem.solver.vectors import anp, fan_areas
from compas_cem.solver.views import Edges, Nodes
from compas_cem.surfaces import Face, by_size


class LoadOnBars(Protocol):
    """What a solver needs of a load along all bars."""

    def on(self, edge: Edges) -> Floats:
        """(k, 3) the whole load on each of k bars, written in ``autograd.numpy``."""
        ...

    def typical(self, length: float) -> float:
        """Its size on a bar of some length, or 0 if that depends on the bar's force."""
        ...


@runtime_checkable
class LoadOnFaces(Protocol):
    """What a solver needs of a load on faces."""

    inflates: bool  # whether a flat net is meant to give way to it, and not to arch against it

    @property
    def faces(self) -> Sequence[Face]:
        """The corners of each, as rows of the nodes' arrays."""
        ...

    def on_fans(self, areas: Floats) -> Floats:
        """(k, s, 3) the load on each triangle of ``fan_areas``, written in ``autograd.numpy``."""
        ...

    def typical(self, length: float) -> float:
        """Its size on a square of some side."""
        ...


FollowerLoad = Union[LoadOnBars, LoadOnFaces]


def at_corners(load: LoadOnFaces, corners: Floats) -> Floats:
    """(k, s, 3) forces at the corners of k faces, which have the resultant and the moment of the load on each.

    A third of a triangle's load goes to each of its corners, and the thirds at the face's centre are shared by all.
    """
    thirds = load.on_fans(fan_areas(corners)) / 3
    return thirds + anp.roll(thirds, 1, axis=1) + anp.mean(thirds, axis=1, keepdims=True)


def _on_faces(load: LoadOnFaces, corner: Nodes) -> Floats:
    return at_corners(load, corner.xyz)


class _Shares(NamedTuple):
    """Forces, and the nodes that each get a share of them."""

    forces: Formula
    nodes: Sequence[Ints]  # each (k,) for the ends of bars, or (k, s) for the corners of faces
    share: float


class FollowerLoads:
    """All of a structure's follower loads. Half of a bar's load goes to each end."""

    def __init__(
        self,
        structure: HasState,
        views: tuple[type[Nodes], type[Edges]],
        loads: Sequence[FollowerLoad],
        bars: Ints,
        ends: tuple[Ints, Ints],
        is_compiled: bool = True,
    ) -> None:
        """``bars`` is (b,) the edges that take loads, and each of ``ends`` is (b,) nodes."""
        node_view, edge_view = views
        self._parts: list[_Shares] = []
        for load in loads:
            if isinstance(load, LoadOnFaces):
                for _, corners in by_size(load.faces):
                    forces = Formula(structure, node_view, corners, partial(_on_faces, load), is_compiled=is_compiled)
                    self._parts.append(_Shares(forces, [corners], 1.0))
            elif len(bars):
                forces = Formula(structure, edge_view, bars, load.on, is_compiled=is_compiled)
                self._parts.append(_Shares(forces, ends, 0.5))

    def terms(self, balance: Ints) -> list[NonlinearTerm]:
        """What they add to the equations of the n nodes, which are filed at (n, 3) slots."""
        return [
            NonlinearTerm(forces, [(balance[each], share) for each in nodes]) for forces, nodes, share in self._parts
        ]

    def at_nodes(self, state: Floats, node_count: int) -> Floats:
        """(n, 3) their sum at each node, in a flat state."""
        loads = np.zeros((node_count, 3))
        for forces, nodes, share in self._parts:
            shares = share * forces(state).reshape(-1, 3)
            for each in nodes:
                np.add.at(loads, each.ravel(), shares)
        return loads
