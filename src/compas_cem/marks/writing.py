"""From a problem to marks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import XYZ
from compas_cem.keys import is_key
from compas_cem.marks.mark import FREEDOMS, PREFIX, TARGETS, VERSION, Mark
from compas_cem.marks.values import as_text
from compas_cem.notes import CEMError
from compas_cem.optimization import Constraint, Problem
from compas_cem.optimization.picks import members


def relative(shape: str, target: Any, origin: Sequence[float]) -> Any:
    """A target in space as the value of a mark at ``origin``."""
    if shape in ("number", "vector", "range", "group", "mesh"):
        return target
    offsets = np.subtract(target, origin)
    if shape in ("line", "plane"):
        offsets[1] = target[1] if shape == "plane" else np.subtract(target[1], target[0])
    return offsets.tolist()


def plane_values(point: Sequence[float], normal: Sequence[float], end: XYZ) -> dict[str, Any]:
    """A plane as the values of a trail edge whose end, on the side of its support, is drawn at ``end``."""
    offset = float(np.dot(np.subtract(point, end), normal) / np.linalg.norm(normal))
    return {"plane": list(normal), **({"plane_offset": offset} if abs(offset) > 1e-12 else {})}


def user_text(values: dict[str, Any]) -> dict[str, str]:
    return {PREFIX + name: as_text(value) for name, value in {"version": VERSION, **values}.items()}


def _edge_values(topology: TopologyDiagram, edge: Any) -> dict[str, Any]:
    if topology.is_deviation_edge(edge):
        return {"role": "deviation", "force": topology.edge_force(edge)}
    values = {"role": "trail", "length": topology.edge_length_2(edge)}
    if plane := topology.edge_plane(edge):
        end = topology.node_xyz(max(edge, key=topology.node_sequence))
        values |= plane_values(list(plane.point), list(plane.normal), end)
    return values


def _node_values(topology: TopologyDiagram, node: int) -> dict[str, Any]:
    shift = topology.is_node_origin(node) and topology.node_sequence(node)
    values = {"support": topology.is_node_support(node), "shift": shift}
    return {
        name: value
        for name, value in {**values, "load": any(topology.node_load(node)) and topology.node_load(node)}.items()
        if value
    }


def _constraint_values(
    constraint: Constraint, topology: TopologyDiagram, group: str
) -> Iterator[tuple[Any, dict[str, Any]]]:
    name = next((name for name, target in TARGETS.items() if isinstance(constraint, target.kind)), "target_mesh")
    shape, target = TARGETS[name].shape, constraint.target()
    if shape == "mesh" or (shape == "group" and target):
        raise CEMError(f"This {constraint.kind} cannot be put on a drawing as text. Keep the problem as JSON.")
    options = {f"{name}_weight": constraint.weight} if constraint.weight != 1 else {}
    options |= {f"{name}_hard": True} if constraint.hard else {}
    for key in members(constraint.find(topology)):
        value = group if shape == "group" else relative(shape, target, topology.node_xyz(key) if is_key(key) else ())
        yield key, {name: value, **options}


def marks_of(item: Problem | TopologyDiagram) -> list[Mark]:
    """A line for each bar, and a point for each node that has anything to say."""
    problem = item if isinstance(item, Problem) else Problem(item)
    topology = problem.topology.copy()
    topology.build_trails(auxiliary_trails=True)
    own: dict[Any, dict[str, Any]] = {edge: _edge_values(topology, edge) for edge in topology.bars()}
    own |= {node: _node_values(topology, node) for node in topology.real_nodes()}
    extra = []

    def put(key: Any, values: dict[str, Any]) -> None:
        if key in own and own[key].keys().isdisjoint(values):
            own[key] |= values
        elif key in own:  # A second one of its kind goes on a mark of its own.
            extra.append((key, values))

    for number, constraint in enumerate(problem.constraints):
        for key, values in _constraint_values(constraint, topology, f"group {number + 1}"):
            # Auxiliary trails are not drawn. That they carry nothing goes without saying.
            if key not in own and values.get("target_force") != 0:
                raise CEMError(f"{constraint.kind}({key}) is on an auxiliary trail. Save the problem as JSON.")
            put(key, values)
    for number, driver in enumerate(problem.parameters):
        for parameter, factor in driver.members():
            name = next(name for name, (kind, _) in FREEDOMS.items() if isinstance(parameter, kind))
            rooms = [None if room == math.inf else room for room in (parameter.room_below, parameter.room_above)]
            link = {} if parameter is driver else {f"{name}_link": [f"link {number + 1}", factor]}
            put(parameter.find(topology), {name: rooms if rooms != [None, None] else True, **link})
    return [
        Mark([topology.node_xyz(node) for node in ([key] if is_key(key) else key)], values)
        for key, values in (*own.items(), *extra)
        if values
    ]
