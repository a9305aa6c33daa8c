"""Equilibrium as local equations F(state) = 0, with their sparse Jacobian. A sweep solves the same equations.

Each equation is filed at the place of the unknown that it decides:

    trail vector of node i    t_i - t_h + q_i + sum of f_im * unit(p_m - p_i) + half of each bar's load
    position of successor j   p_j - p_i - length_ij * unit(t_i)
    length on a plane         n.(p_j - o), or length_ij - the given length if the plane is parallel to the edge
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from autograd.tracer import getval

from compas_cem.arrays import norms
from compas_cem.solver.trails.structure import NEGLIGIBLE, PARALLEL, State, Structure
from compas_cem.solver.vectors import anp, scaled, unit
from compas_cem.solver.views import Edges, Formula


def pull(edge: Edges) -> Any:
    """The force of a deviation edge on its start node."""
    return scaled(edge.value, unit(edge.vector))


def stride(edge: Edges, idle_direction: np.ndarray, negligible: np.ndarray) -> Any:
    """The vector from a node to its successor."""
    t = edge.trail_vector
    is_idle = (norms(getval(t)) <= negligible)[:, None]
    direction = anp.where(is_idle, idle_direction, unit(t)) if is_idle.any() else unit(t)
    return scaled(edge.value, direction)


def parallel_planes(structure: Structure, state: State) -> np.ndarray:
    """(p,) whether each plane is parallel to its trail edge, which then keeps its given length."""
    t = state.trail_vectors[structure.tails[structure.planar]]
    is_idle = (norms(t) <= NEGLIGIBLE * structure.force_scale)[:, None]
    directions = np.where(is_idle, structure.idle_directions[structure.planar], unit(t))
    return np.abs((directions * structure.planes[:, 1]).sum(axis=1)) <= PARALLEL


class BarLoads:
    """The loads that follow the form, gathered at the nodes."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self.bars = np.flatnonzero(~structure.is_auxiliary)
        loads = structure.bar_loads if len(self.bars) else ()
        self.formulas = [Formula(structure, Edges, self.bars, load.on) for load in loads]

    def __call__(self, state: State) -> np.ndarray:
        """(n, 3)"""
        loads = np.zeros_like(state.loads)
        for formula in self.formulas:
            half = 0.5 * formula(state.flat)
            np.add.at(loads, self._structure.tails[self.bars], half)
            np.add.at(loads, self._structure.heads[self.bars], half)
        return loads


class Equations:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        p, t, q = structure.slots.xyz, structure.slots.trail_vectors, structure.slots.loads
        tails, heads, trails = structure.tails, structure.heads, structure.trail_edges
        i, j = tails[trails], heads[trails]
        self._plane_rows, self._plane_ends = structure.slots.values[structure.planar], p[heads[structure.planar]]
        self.unknowns = np.concatenate([t.ravel(), p[j].ravel(), self._plane_rows])

        # (rows, columns, coefficient)
        linear = [(t, t, 1.0), (t, q, 1.0), (t[j], t[i], -1.0), (p[j], p[j], 1.0), (p[j], p[i], -1.0)]
        self._linear_rows = np.concatenate([rows.ravel() for rows, _, _ in linear])
        self._linear_columns = np.concatenate([columns.ravel() for _, columns, _ in linear])
        self._coefficients = np.concatenate([np.full(rows.size, value) for rows, _, value in linear])

        # (formula, [(rows that it adds to, factor)])
        self._terms: list[tuple[Formula, list[tuple[np.ndarray, float]]]] = []
        if len(edges := structure.deviation_edges):
            self._terms.append((Formula(structure, Edges, edges, pull), [(t[tails[edges]], 1), (t[heads[edges]], -1)]))
        if len(trails):
            negligible = np.full(len(trails), NEGLIGIBLE * structure.force_scale)
            formula = Formula(structure, Edges, trails, stride, structure.idle_directions[trails], negligible)
            self._terms.append((formula, [(p[j], -1)]))
        loads = BarLoads(structure)
        for formula in loads.formulas:
            self._terms.append((formula, [(t[tails[loads.bars]], 0.5), (t[heads[loads.bars]], 0.5)]))

    def __call__(self, state: State) -> np.ndarray:
        """F, as long as the flat state, and zero at the places of what is given."""
        flat, structure = state.flat, self.structure
        errors = np.bincount(self._linear_rows, self._coefficients * flat[self._linear_columns], len(flat))
        for formula, targets in self._terms:
            values = formula(flat).ravel()
            for rows, factor in targets:
                errors += factor * np.bincount(rows.ravel(), values, len(flat))
        if len(structure.planar):
            gaps = ((flat[self._plane_ends] - structure.planes[:, 0]) * structure.planes[:, 1]).sum(axis=1)
            changes = (state.values - structure.values)[structure.planar]
            errors[self._plane_rows] = np.where(parallel_planes(structure, state), changes, gaps)
        return errors

    @cached_property
    def pattern(self) -> tuple[np.ndarray, np.ndarray]:
        """Row and column of each of ``derivatives``. Entries at the same place add up."""
        rows, columns = [self._linear_rows], [self._linear_columns]
        for formula, targets in self._terms:
            for places, _ in targets:
                rows.append(np.repeat(places.ravel(), formula.columns.shape[1]))
                columns.append(formula.columns.ravel())
        rows += [np.repeat(self._plane_rows, 3), self._plane_rows]
        columns += [self._plane_ends.ravel(), self._plane_rows]
        return np.concatenate(rows), np.concatenate(columns)

    def derivatives(self, state: State, is_wanted: np.ndarray | None = None) -> np.ndarray:
        """A term is left at zero if ``is_wanted`` marks none of its rows."""
        entries = [self._coefficients]
        for formula, targets in self._terms:
            if is_wanted is None or any(is_wanted[rows].any() for rows, _ in targets):
                blocks = formula.derivatives(state.flat).ravel()
            else:
                blocks = np.zeros(formula.columns.size)
            entries += [factor * blocks for _, factor in targets]
        if len(self.structure.planar):
            is_parallel = parallel_planes(self.structure, state)
            entries += [(self.structure.planes[:, 1] * ~is_parallel[:, None]).ravel(), is_parallel]
        return np.concatenate(entries)
