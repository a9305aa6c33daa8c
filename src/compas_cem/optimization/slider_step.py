"""A warm solve of trails for the service. It reuses the last one's arrays, and gives numbers in place of diagrams."""

from __future__ import annotations

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from compas_cem.arrays import Bools, Floats
from compas_cem.diagrams.attributes import LOAD, REACTION
from compas_cem.equilibrium.compile import Compiled, compile_topology, is_network
from compas_cem.notes import Note
from compas_cem.optimization.constraints.gridshells import MeshAim
from compas_cem.optimization.differences import Columns, Differences
from compas_cem.optimization.from_arrays import findings_of
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import WarmStart
from compas_cem.optimization.settings import Settings
from compas_cem.optimization.solve import Callback, solution_of
from compas_cem.optimization.to_arrays import ParameterArrays, ProblemArrays
from compas_cem.solver.trails.review import forces_and_lengths, total_loads
from compas_cem.solver.trails.structure import Structure


class Step(NamedTuple):
    """A result, and what the next step can use of its solve."""

    fields: dict[str, Any]  # of the result, but for its diagrams
    form: Differences
    topology: Differences
    problem: Problem
    arrays: ProblemArrays


def step_of(
    problem: Problem, settings: Settings, callback: Callback | None, start: WarmStart, last: Step | None
) -> Step | None:
    """What ``optimize`` finds; or None for bars, for trails that must be built, and for aims over a mesh.

    The problem of the ``last`` step must be as it was, and may differ from this one in values alone.
    """
    began, topology = time.perf_counter(), problem.topology
    if is_network(topology) or any(isinstance(constraint, MeshAim) for constraint in problem.constraints):
        return None
    compiled = last.arrays.compiled if last and last.problem.topology is topology else compile_topology(topology)
    if compiled.topology is not topology:
        return None
    parameters = last and _same_parameters(last, problem, compiled, settings.keep_states)
    arrays = ProblemArrays(problem, settings.keep_states, True, compiled, parameters)
    steering, solution = solution_of(arrays, settings, callback, start)
    fields, notes = findings_of(arrays, steering, solution)
    form, optimum = _form(compiled.structure, solution.best.state, notes), _optimum(arrays, solution.best.x)
    return Step({**fields, "duration": time.perf_counter() - began}, form, optimum, problem, arrays)


def _same_parameters(
    last: Step, problem: Problem, compiled: Compiled[Structure], keep_states: bool
) -> ParameterArrays | None:
    """The last step's, if they would be looked up the same: points pick nodes, and a plane makes a length idle."""
    before, now = last.arrays.compiled.structure, compiled.structure
    if last.problem.parameters != problem.parameters or last.arrays.notes:
        return None
    if not np.array_equal(before.xyz, now.xyz) or not np.array_equal(before.planar, now.planar):
        return None
    return last.arrays.parameters.on(compiled, keep_states)


def _form(structure: Structure, flat: Floats, notes: list[Note]) -> Differences:
    """As ``form_diagram``."""
    state = structure.state(flat)
    loads, (forces, lengths) = total_loads(structure, state), forces_and_lengths(structure, state)
    nodes = {
        **_columns("xyz", state.xyz, True),
        **_columns(LOAD, loads, (loads != structure.loads).any(axis=1, keepdims=True)),
        **_columns(REACTION, state.trail_vectors + 0.0, structure.is_trail_end[:, None]),
    }
    return Differences(nodes, _columns(("force", "length"), np.column_stack([forces, lengths]), True), True, notes)


def _optimum(arrays: ProblemArrays, x: Floats) -> Differences:
    """The values of the parameters that have an effect."""
    structure, design = arrays.compiled.structure, arrays.parameters.design
    is_free = np.zeros(len(structure.given), bool)
    is_free[design.freedoms.slots] = True
    found, slots = structure.state(design.given_at(x)), structure.slots
    nodes = {**_columns("xyz", found.xyz, is_free[slots.xyz]), **_columns(LOAD, found.loads, is_free[slots.loads])}
    is_given = np.column_stack([~structure.is_trail, structure.is_trail])
    edges = _columns(("force", "length"), found.values[:, None], is_given & is_free[slots.values, None])
    return Differences(nodes, edges, bool(is_free[slots.xyz].any()), arrays.compiled.topology.notes)


def _columns(names: Sequence[str], values: Floats, where: Bools | bool) -> Columns:
    """The values that a mask marks, under k names. The two broadcast to (n, k)."""
    every_value, is_marked = np.broadcast_arrays(values, where)
    rows = (marks.nonzero()[0] for marks in is_marked.T)
    return {name: (some, column[some]) for name, column, some in zip(names, every_value.T, rows) if len(some)}
