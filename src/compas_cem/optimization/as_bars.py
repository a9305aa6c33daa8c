"""Proposed trails whose lengths and forces are all free are a network in disguise.

Nobody chose those trails, and a descent along them can wreck a vault that bars would steer with ease. So the problem is
solved as bars first, and the trails start from that answer.
"""

from __future__ import annotations

import math

from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.attributes import BAR, FOUND_DENSITY
from compas_cem.equilibrium.forms import find_form
from compas_cem.keys import is_key
from compas_cem.optimization.constraints import Constraint, PlaneConstraint
from compas_cem.optimization.parameters import (
    NodeLoadParameter,
    OriginNodeXParameter,
    OriginNodeYParameter,
    OriginNodeZParameter,
)
from compas_cem.optimization.picks import nodes_and_edges
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.result import ParameterOutcome, Result, WarmStart
from compas_cem.optimization.to_arrays import ProblemArrays
from compas_cem.solver.trails.form_finding import equilibrate

_AXES = {"x": OriginNodeXParameter, "y": OriginNodeYParameter, "z": OriginNodeZParameter}


def as_bars(problem: Problem, arrays: ProblemArrays, keep_states: bool) -> Problem | None:
    """The same problem on bars, which start in the form of the trails. None if the trails are more than a disguise."""
    topology = arrays.compiled.topology
    if arrays.is_network or all(note.code != Code.TRAILS_PROPOSED for note in topology.notes):
        return None
    members = [arrays.parameters.members[index] for index in arrays.parameters.effective]
    free = {(key, member.attribute) for member, key in members}
    real_nodes, edges = set(topology.real_nodes()), set(topology.bars())
    picked_nodes, picked_edges = nodes_and_edges(
        label.key for label in arrays.constraints.labels[: len(problem.constraints)]
    )
    is_all_free = len(members) == len(arrays.parameters.design) and edges <= {key for key, _ in free}
    if (
        not is_all_free
        or not problem.constraints
        or not (real_nodes.issuperset(picked_nodes) and edges.issuperset(picked_edges))
    ):
        return None

    bars = _bars_in(topology, find_form(topology, None, equilibrate), keep_states)
    constraints: list[Constraint] = list(problem.constraints)
    parameters = [member for member, _ in members if isinstance(member, NodeLoadParameter)]
    for place, (axis, parameter) in enumerate(_AXES.items()):
        normal = [float(other == place) for other in range(3)]
        is_fixed = {node: (node, axis) not in free for node in topology.origin_nodes()}
        # The end of a trail may land anywhere. It is let go only where the constraints have a say.
        parameters += [
            parameter(node) for node in picked_nodes if bars.is_node_support(node) and not is_fixed.get(node)
        ]
        held = [node for node in is_fixed if is_fixed[node] and not bars.is_node_support(node)]
        constraints += [PlaneConstraint(node, (bars.node_xyz(node), normal), hard=True) for node in held]
    return Problem(bars, constraints, parameters)


def _bars_in(topology: TopologyDiagram, form: FormDiagram, keep_states: bool) -> TopologyDiagram:
    bars = topology.copy()
    bars._remember_drawn()
    bars._remove_trails()
    for node in bars.node:
        bars.update_node_xyz(node, form.node_xyz(node))
    for u, v in bars.edge_keys():
        density = form.edge_force((u, v)) / (form.edge_length((u, v)) or math.inf)
        state = int(math.copysign(1, density)) if keep_states and density else 0
        bars.edge[u][v] = {"type": BAR, "state": state, FOUND_DENSITY: density}
    return bars


def start_from(of_bars: Result, arrays: ProblemArrays) -> WarmStart:
    """The values that the trails' parameters have in the result of the bars."""
    form, outcomes = of_bars.form, []
    starts = arrays.compiled.structure.given[arrays.parameters.slots].tolist()
    for (member, key), start in zip(arrays.parameters.members, starts):
        if is_key(key) and key in form.node:
            value = of_bars.topology.node_attribute(key, member.attribute)
        elif not is_key(key) and form.has_edge(key):
            value = form.edge_attribute(key, member.attribute)
        else:
            continue
        outcomes.append(ParameterOutcome(member.kind, key, start, value, ""))
    return WarmStart(outcomes, of_bars.converged)
