"""Equilibrium as local equations F(state) = 0. In positions x and force densities q it is bilinear:

    at each node i     load_i + reaction_i + sum over its bars of q_ij * (x_j - x_i) + its share of follower loads

That decides a free node's position, and a support's reaction. The conditions decide nothing, and restrict q:

    given force        q_ij * |x_j - x_i| - force_ij
    given length       |x_j - x_i| - length_ij
    plane              n.(x_j - o)
    roller             reaction_i . direction
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.solver.formulas import Formula
from compas_cem.solver.local_equations import LinearTerm, LocalEquations, NonlinearTerm
from compas_cem.solver.networks.network import Network
from compas_cem.solver.networks.views import NetworkEdges, NetworkNodes, follower_loads
from compas_cem.solver.vectors import dot, scaled
from compas_cem.solver.views import reaction_along


def _pull(edge: NetworkEdges) -> Floats:
    return scaled(edge.density, edge.vector)


def _force_error(edge: NetworkEdges) -> Floats:
    return edge.force - edge.given_force


def _length_error(edge: NetworkEdges) -> Floats:
    return edge.length - edge.given_length


def _plane_error(edge: NetworkEdges, plane: Floats) -> Floats:
    return dot(edge.end - plane[:, 0], plane[:, 1])


class Equations:
    """The equations of one network, as ``least_squares.system.Equations`` describes them.

    A node's balance is filed at the slots of its reaction, whose scale is a force, whether or not it is a support.
    """

    def __init__(self, network: Network) -> None:
        slots, balance = network.slots, network.slots.reactions
        self.unknowns: Ints = np.where(network.is_support[:, None], slots.reactions, slots.xyz).ravel()
        self.rows: Ints = balance.ravel()

        at_supports = balance[network.is_support]
        linear = [LinearTerm(balance, slots.loads, 1.0), LinearTerm(at_supports, at_supports, 1.0)]
        pulls = Formula(network, NetworkEdges, np.arange(len(network.tails)), _pull)
        nonlinear = [NonlinearTerm(pulls, [(balance[network.tails], 1.0), (balance[network.heads], -1.0)])]
        nonlinear += follower_loads(network).terms(balance)

        with_force, with_length = (np.flatnonzero(~np.isnan(given)) for given in (network.forces, network.lengths))
        conditions = [
            (slots.forces[with_force], NetworkEdges, with_force, _force_error, ()),
            (slots.lengths[with_length], NetworkEdges, with_length, _length_error, ()),
            (slots.planes, NetworkEdges, network.planar, _plane_error, (network.planes,)),
            (slots.rollers, NetworkNodes, network.roller_nodes, reaction_along, (network.roller_directions,)),
        ]
        for rows, view, picks, function, data in conditions:
            if len(picks):
                nonlinear.append(NonlinearTerm(Formula(network, view, picks, function, *data), [(rows, 1.0)]))
                self.rows = np.concatenate([self.rows, rows])
        self._sum = LocalEquations(linear, nonlinear)

    def __call__(self, state: Floats) -> Floats:
        """(size,) F in a flat state; zero where no equation is filed."""
        return self._sum(state)

    @cached_property
    def pattern(self) -> tuple[Ints, Ints]:
        """For each of ``derivatives``, the slot of its equation and of its variable."""
        return self._sum.pattern()

    def derivatives(self, state: Floats, is_wanted: Bools | None = None) -> Floats:
        """The entries of dF/dstate. Every bar takes part in every node's balance, so all are worked out."""
        return self._sum.derivatives(state)
