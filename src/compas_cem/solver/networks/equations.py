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

import numba
import numpy as np

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.solver.formulas import Formula
from compas_cem.solver.local_equations import LinearTerm, LocalEquations, NonlinearTerm
from compas_cem.solver.networks.network import Network, Shape
from compas_cem.solver.networks.views import NetworkEdges, NetworkNodes, follower_loads
from compas_cem.solver.vectors import dot
from compas_cem.solver.views import reaction_along


@numba.njit(cache=True, nogil=True)
def add_pulls(sums: Floats, xyz: Floats, densities: Floats, tails: Ints, heads: Ints) -> None:
    """Add each bar's q_ij * (x_j - x_i) to the (n, 3) forces on its tail i, and take it off those on its head j."""
    for bar in range(len(densities)):
        for axis in range(3):
            pull = densities[bar] * (xyz[heads[bar], axis] - xyz[tails[bar], axis])
            sums[tails[bar], axis] += pull
            sums[heads[bar], axis] -= pull


@numba.njit(cache=True, nogil=True)
def _pull_derivatives(xyz: Floats, densities: Floats, tails: Ints, heads: Ints) -> Floats:
    """(m, 3, 2, 3) for each bar and axis, of the force on its tail and on its head: by q_ij, by x_i and by x_j."""
    derivatives = np.empty((len(densities), 3, 2, 3))
    for bar in range(len(densities)):
        for axis in range(3):
            for end, sign in enumerate((1.0, -1.0)):
                derivatives[bar, axis, end, 0] = sign * (xyz[heads[bar], axis] - xyz[tails[bar], axis])
                derivatives[bar, axis, end, 1] = -sign * densities[bar]
                derivatives[bar, axis, end, 2] = sign * densities[bar]
    return derivatives


@numba.njit(cache=True, nogil=True, error_model="numpy")
def bound_curvature(bound: Shape, multipliers: Floats, sizes: Floats, length: float, tails: Ints, heads: Ints) -> None:
    """Write a diagonal that bounds the Hessian of the pulls times their (n, 3) multipliers.

    It is tight for steps of some length in the positions, and of (m,) sizes in the force densities.
    """
    for bar in range(len(sizes)):
        square = 0.0
        for axis in range(3):
            square += (multipliers[heads[bar], axis] - multipliers[tails[bar], axis]) ** 2
        bound.densities[bar] = 2 * np.sqrt(square) * length / sizes[bar]
        for axis in range(3):
            bound.xyz[tails[bar], axis] += np.sqrt(square) * sizes[bar] / (2 * length)
            bound.xyz[heads[bar], axis] += np.sqrt(square) * sizes[bar] / (2 * length)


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
        self._network = network
        slots, balance = network.slots, network.slots.reactions
        self.unknowns: Ints = np.where(network.is_support[:, None], slots.reactions, slots.xyz).ravel()
        self.rows: Ints = balance.ravel()

        at_supports = balance[network.is_support]
        linear = [LinearTerm(balance, slots.loads, 1.0), LinearTerm(at_supports, at_supports, 1.0)]
        nonlinear = follower_loads(network).terms(balance)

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
        self._others = LocalEquations(linear, nonlinear)

    def __call__(self, state: Floats) -> Floats:
        """(size,) F in a flat state; zero where no equation is filed."""
        network, values = self._network, self._others(state)
        add_pulls(network.reactions_in(values), *network.shape(state), network.tails, network.heads)
        return values

    @cached_property
    def pattern(self) -> tuple[Ints, Ints]:
        """For each of ``derivatives``, the slot of its equation and of its variable."""
        network, slots = self._network, self._network.slots
        equations, variables = np.empty((2, len(network.tails), 3, 2, 3), int)
        variables[..., 0] = slots.densities[:, None, None]
        for end, nodes in enumerate((network.tails, network.heads)):
            equations[:, :, end] = slots.reactions[nodes, :, None]
            variables[..., 1 + end] = slots.xyz[nodes, :, None]
        other_equations, other_variables = self._others.pattern()
        return np.append(equations, other_equations), np.append(variables, other_variables)

    def derivatives(self, state: Floats, is_wanted: Bools | None = None) -> Floats:
        """The entries of dF/dstate. Every bar takes part in every node's balance, so all are worked out."""
        network = self._network
        of_pulls = _pull_derivatives(*network.shape(state), network.tails, network.heads)
        return np.concatenate([of_pulls.ravel(), self._others.derivatives(state)])
