"""From a problem to marks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import XYZ
from compas_cem.keys import EdgeKey, Key, NodeKey, is_key
from compas_cem.marks.bars import bar_values, roller_value
from compas_cem.marks.faces import mesh_marks
from compas_cem.marks.mark import FREEDOMS, PREFIX, TARGETS, Mark, Values, version_of
from compas_cem.marks.planes import end_on_plane
from compas_cem.marks.values import as_text
from compas_cem.notes import CEMError
from compas_cem.optimization import Constraint, Parameter, Problem
from compas_cem.optimization.constraints.gridshells import MeshAim
from compas_cem.optimization.picks import members

# A constraint's target: a number, a vector, several points or a mesh, as its shape says
TargetValue = Any

_SHAPES_IN_SPACE = ("point", "line", "plane", "polyline")
_LEAST_OFFSET = 1e-12


def relative(shape: str, target: TargetValue, origin: Sequence[float]) -> object:
    """A target as the value of a mark at ``origin``. A line or a plane becomes an offset and a direction."""
    if shape not in _SHAPES_IN_SPACE:
        return target
    offsets = np.subtract(target, origin)
    if shape == "line":
        offsets[1] = np.subtract(target[1], target[0])
    elif shape == "plane":
        offsets[1] = target[1]
    return offsets.tolist()


def plane_values(point: Sequence[float], normal: Sequence[float], end: XYZ) -> dict[str, object]:
    """A plane as the values of a trail edge whose end, on the side of its support, is drawn at ``end``."""
    values: dict[str, object] = {"plane": list(normal)}
    offset = float(np.dot(np.subtract(point, end), normal) / np.linalg.norm(normal))
    if abs(offset) > _LEAST_OFFSET:
        values["plane_offset"] = offset
    return values


def user_text(values: Values) -> dict[str, str]:
    """A mark's values as an object's user text, with the format's version."""
    return {PREFIX + name: as_text(value) for name, value in {"version": version_of(values), **values}.items()}


def marks_of(item: Problem | TopologyDiagram) -> list[Mark]:
    """Write a model as marks.

    Args:
        item: A problem or a topology. It is not changed.

    Returns:
        A line for each bar, a point for each node that has any value, and a mesh for each set of faces that is kept,
        loaded or aimed at. Auxiliary trails are left out.

    Raises:
        CEMError: If a constraint cannot be written as text.
    """
    problem = item if isinstance(item, Problem) else Problem(item)
    topology = problem.topology.copy()
    topology.build_trails(auxiliary_trails=True)

    drawn: dict[Key, dict[str, object]] = {edge: _edge_values(topology, edge) for edge in topology.bars()}
    drawn.update({node: _node_values(topology, node) for node in topology.real_nodes()})
    repeated: list[tuple[Key, dict[str, object]]] = []

    def add(key: Key, values: dict[str, object]) -> None:
        if key not in drawn:
            return
        if drawn[key].keys().isdisjoint(values):
            drawn[key].update(values)
        else:  # A second one of its kind goes on a mark of its own.
            repeated.append((key, values))

    aims = [constraint for constraint in problem.constraints if isinstance(constraint, MeshAim)]
    for number, constraint in enumerate(problem.constraints, 1):
        if isinstance(constraint, MeshAim):
            continue
        for key, values in _constraint_values(constraint, topology, f"group {number}"):
            # Auxiliary trails are not drawn. That they carry nothing goes without saying.
            if key not in drawn and values.get("target_force") != 0:
                raise CEMError(f"{constraint.kind}({key}) is on an auxiliary trail. Save the problem as JSON.")
            add(key, values)
    for number, parameter in enumerate(problem.parameters, 1):
        for key, values in _parameter_values(parameter, topology, f"link {number}"):
            add(key, values)
    marks = [Mark(_points_of(topology, key), values) for key, values in (*drawn.items(), *repeated) if values]
    return marks + mesh_marks(topology, aims)


def _points_of(topology: TopologyDiagram, key: Key) -> list[XYZ]:
    nodes = [key] if is_key(key) else key
    return [topology.node_xyz(node) for node in nodes]


def _edge_values(topology: TopologyDiagram, edge: EdgeKey) -> dict[str, object]:
    if topology.is_bar(edge):
        return bar_values(topology, edge)
    if topology.is_deviation_edge(edge):
        return {"role": "deviation", "force": topology.edge_force(edge)}
    values: dict[str, object] = {"role": "trail", "length": topology.edge_length_2(edge)}
    plane = topology.edge_plane(edge)
    if plane:
        end = topology.node_xyz(end_on_plane(topology, edge))
        values.update(plane_values(list(plane.point), list(plane.normal), end))
    return values


def _node_values(topology: TopologyDiagram, node: NodeKey) -> dict[str, object]:
    values: dict[str, object] = {}
    if topology.is_node_support(node):
        values["support"] = "anchor" if topology.is_node_anchor(node) else True
    if topology.is_node_origin(node) and topology.node_sequence(node):
        values["shift"] = topology.node_sequence(node)
    if topology.free_directions(node):
        values["roller"] = roller_value(topology.free_directions(node))
    load = topology.node_load(node)
    if any(load):
        values["load"] = load
    return values


def _constraint_values(
    constraint: Constraint, topology: TopologyDiagram, group_name: str
) -> Iterator[tuple[Key, dict[str, object]]]:
    """Each node or edge that a constraint is on, with the values that say so."""
    name = next((name for name, target in TARGETS.items() if isinstance(constraint, target.kind)), None)
    target = constraint.target()
    if name is None or TARGETS[name].shape == "mesh" or (TARGETS[name].shape == "group" and target):
        raise CEMError(f"This {constraint.kind} cannot be put on a drawing as text. Keep the problem as JSON.")
    shape = TARGETS[name].shape
    options: dict[str, object] = {}
    if constraint.weight != 1:
        options[f"{name}_weight"] = constraint.weight
    if constraint.hard:
        options[f"{name}_hard"] = True
    for key in members(constraint.find(topology)):
        origin = topology.node_xyz(key) if is_key(key) else ()
        value = group_name if shape == "group" else relative(shape, target, origin)
        yield key, {name: value, **options}


def _parameter_values(
    parameter: Parameter, topology: TopologyDiagram, link_name: str
) -> Iterator[tuple[Key, dict[str, object]]]:
    """Each node or edge that a parameter changes, with the values that say so."""
    for member, factor in parameter.members():
        name = next(name for name, freedom in FREEDOMS.items() if isinstance(member, freedom.kind))
        limits = [None if room == math.inf else room for room in (member.room_below, member.room_above)]
        values: dict[str, object] = {name: True if limits == [None, None] else limits}
        if member is not parameter:
            values[f"{name}_link"] = [link_name, factor]
        yield member.find(topology), values
