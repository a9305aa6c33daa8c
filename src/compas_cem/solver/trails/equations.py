"""Equilibrium as local equations F(state) = 0, with their sparse Jacobian. A sweep solves the same equations.

Each equation is filed at the slot of the unknown that it decides:

    trail vector of node i    t_i - t_h + q_i + sum of f_im * unit(p_m - p_i) + its share of follower loads
    position of successor j   p_j - p_i - length_ij * unit(t_i)
    length on a plane         n.(p_j - o), or length_ij - the given length if the plane is parallel to the edge
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Bools, Floats, Ints, norms
from compas_cem.solver.formulas import Formula
from compas_cem.solver.local_equations import LinearTerm, LocalEquations, NonlinearTerm
from compas_cem.solver.trails.structure import NEGLIGIBLE, PARALLEL, State, Structure
from compas_cem.solver.trails.views import TrailEdges, follower_loads
from compas_cem.solver.vectors import anp, constant, scaled, unit


def deviation_force(edge: TrailEdges) -> Floats:
    """(k, 3) f_im * unit(p_m - p_i): the force of each deviation edge on its start node."""
    return scaled(edge.value, unit(edge.vector))


def trail_segment(edge: TrailEdges, unloaded_direction: Floats, negligible: Floats) -> Floats:
    """(k, 3) length_ij * unit(t_i): from each node to its successor. Below a negligible force, t has no direction."""
    t = edge.trail_vector
    is_unloaded = (norms(constant(t)) <= negligible)[:, None]
    return scaled(edge.value, anp.where(is_unloaded, unloaded_direction, unit(t)))


def parallel_planes(structure: Structure, state: State) -> Bools:
    """For each plane, whether it is parallel to its trail edge, which then keeps its given length."""
    t = state.trail_vectors[structure.tails[structure.planar]]
    is_unloaded = (norms(t) <= NEGLIGIBLE * structure.force_scale)[:, None]
    directions = np.where(is_unloaded, structure.unloaded_directions[structure.planar], unit(t))
    return np.abs((directions * structure.planes[:, 1]).sum(axis=1)) <= PARALLEL


class Scope(NamedTuple):
    """The slots of the state that concern one optimization. The equations leave out what only matters to others."""

    free: Ints  # of the given numbers that may change
    read: Ints  # by its residuals


def _idle_feet(structure: Structure, read: Ints) -> Bools:
    """(n,) the feet of auxiliary trails on which nothing depends."""
    is_read = structure.state(np.zeros(len(structure.given)))
    is_read.flat[read] = 1
    is_idle = np.zeros(len(structure.xyz), bool)
    is_idle[structure.heads[structure.is_auxiliary]] = not structure.follower_loads
    is_idle[structure.heads[structure.planar]] = False
    is_idle[structure.tails] = is_idle[structure.heads[structure.deviation_edges]] = False
    return is_idle & ((is_read.xyz + is_read.trail_vectors) @ np.ones(3) == 0)


class Equations:
    """The equations of one structure, as ``least_squares.system.Equations`` describes them."""

    def __init__(self, structure: Structure, scope: Scope | None = None) -> None:
        self.structure = structure
        p, t, q = structure.slots.xyz, structure.slots.trail_vectors, structure.slots.loads
        tails, heads, trails = structure.tails, structure.heads, structure.trail_edges
        nodes = np.arange(len(p))
        if scope:
            is_needed = ~_idle_feet(structure, scope.read)
            nodes, trails = nodes[is_needed], trails[is_needed[heads[trails]]]
        i, j = tails[trails], heads[trails]
        self._plane_lengths = structure.slots.values[structure.planar]
        self._plane_ends = p[heads[structure.planar]]
        t_n, t_j, p_j = t.take(nodes, 0), t.take(j, 0), p.take(j, 0)
        self.unknowns: Ints = np.concatenate([t_n.ravel(), p_j.ravel(), self._plane_lengths])
        self.rows = self.unknowns
        is_fixed = np.full(len(structure.given), scope is not None)
        if scope:
            is_fixed[self.unknowns] = is_fixed[scope.free] = False

        linear = [(t_n, t_n, 1.0), (t_n, q.take(nodes, 0), 1.0), (t_j, t[i], -1.0), (p_j, p_j, 1.0), (p_j, p[i], -1.0)]
        nonlinear: list[NonlinearTerm] = []
        deviations = structure.deviation_edges
        if len(deviations):
            formula = Formula(structure, TrailEdges, deviations, deviation_force, is_fixed=is_fixed)
            nonlinear.append(NonlinearTerm(formula, [(t[tails[deviations]], 1), (t[heads[deviations]], -1)]))
        if len(trails):
            negligible = np.full(len(trails), NEGLIGIBLE * structure.force_scale)
            directions = structure.unloaded_directions[trails]
            formula = Formula(structure, TrailEdges, trails, trail_segment, directions, negligible, is_fixed=is_fixed)
            nonlinear.append(NonlinearTerm(formula, [(p_j, -1)]))
        nonlinear += follower_loads(structure).terms(t)
        self._of_nodes = LocalEquations([LinearTerm(*term) for term in linear], nonlinear)

    def __call__(self, state: Floats) -> Floats:
        """(9n + m,) F in a flat state; zero at the slots of what is given."""
        structure, errors = self.structure, self._of_nodes(state)
        if len(structure.planar):
            points, normals = structure.planes[:, 0], structure.planes[:, 1]
            distances = ((state[self._plane_ends] - points) * normals).sum(axis=1)
            changes = state[self._plane_lengths] - structure.values[structure.planar]
            errors[self._plane_lengths] = np.where(
                parallel_planes(structure, structure.state(state)), changes, distances
            )
        return errors

    @cached_property
    def pattern(self) -> tuple[Ints, Ints]:
        """For each of ``derivatives``, the slot of its equation and of its variable."""
        rows, columns = self._of_nodes.pattern()
        return (
            np.concatenate([rows, np.repeat(self._plane_lengths, 3), self._plane_lengths]),
            np.concatenate([columns, self._plane_ends.ravel(), self._plane_lengths]),
        )

    def derivatives(self, state: Floats, is_wanted: Bools | None = None) -> Floats:
        """The entries of dF/dstate. A term is left at zero if the (9n + m,) mask wants none of its equations."""
        structure, entries = self.structure, self._of_nodes.derivatives(state, is_wanted)
        if not len(structure.planar):
            return entries
        is_parallel = parallel_planes(structure, structure.state(state))
        return np.concatenate(
            [entries, (structure.planes[:, 1] * ~is_parallel[:, None]).ravel(), is_parallel.astype(float)]
        )
