"""The drawings of a report, as the data that the scripts in ``assets`` draw."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Union

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.data import Stored
from compas_cem.diagrams import Diagram, ForceDiagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.diagram import stated_units
from compas_cem.drawing import (
    COMPRESSION,
    FACES,
    LOADS,
    MOTION,
    REACTIONS,
    TENSION,
    UNLOADED,
    Bar,
    Drawing,
    diagram_of,
    draw,
    ends_of,
    largest_extent,
    round_step,
    triangles_of,
)
from compas_cem.drawing.labels import edge_value, node_role
from compas_cem.engineering import Analysis, Envelope, Stability, Statics
from compas_cem.engineering.views import views_of_check
from compas_cem.files.noise import NOISE, sizes_of
from compas_cem.files.report.markup import plain_number
from compas_cem.keys import NodeKey
from compas_cem.notes import CEMError

# What ``_view`` gives; or for a view that cannot be drawn, the reason why
View = Union[dict[str, Any], str]

_MOST_MODES = 6
_GRID_CELLS = 16  # at most, along the structure
_Y_UP = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])  # the model's x, y and z in the view, whose z is up

# Where there are more arrows on a layer than this, a typical one is no longer than this share of a typical bar.
_CROWDS = {LOADS: (100, 0.5), REACTIONS: (12, 1.2)}


def pick_name(key: NodeKey | Sequence[object]) -> str:
    """What ties a row of a table to a node or a member in the view."""
    return ",".join(map(str, key)) if isinstance(key, Sequence) else str(key)


def views_of(item: Stored, topology: TopologyDiagram | None) -> dict[str, View]:
    """The views by the names on their buttons."""
    diagram = diagram_of(item)
    units = stated_units(diagram)
    if isinstance(item, (Analysis, Stability, Envelope)):
        return {view.name: _view(diagram, view.drawing, units) for view in views_of_check(item, _MOST_MODES)}
    if not isinstance(diagram, FormDiagram):
        name = "Topology" if isinstance(diagram, TopologyDiagram) else "Force diagram"
        return {name: _view(diagram, draw(diagram), units)}

    views = {"Form": _view(diagram, draw(diagram), units)}
    if isinstance(item, Statics):
        shown = range(min(len(item.motions), _MOST_MODES))
        return views | {f"Mechanism {index + 1}": _view(diagram, item.drawing(index), units) for index in shown}
    views["Topology"] = (
        _view(topology, draw(topology), units) if topology else "This form was stored without its topology."
    )
    try:
        forces = ForceDiagram.from_form(diagram)
        views["Force diagram"] = _view(forces, draw(forces), units, diagram.attributes.get("up"))
    except CEMError as error:
        views["Force diagram"] = str(error)
    return views


def _view(diagram: Diagram, drawing: Drawing, units: Sequence[str], up: str | None = None) -> View:
    """Coordinates are about the centre and at most 1, because graphics cards have single precision."""
    if not diagram.node:
        return "There is nothing to draw."
    is_structure = not isinstance(diagram, ForceDiagram)
    axes = _Y_UP if (up or diagram.attributes.get("up")) == "y" else np.eye(3)
    points = drawing.points()
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    size = largest_extent(points)

    def placed(xyz: Sequence[Sequence[float]] | Floats, width: int) -> list[list[float]]:
        return np.round((np.reshape(xyz, (-1, 3)) - centre) @ axes / size, 5).reshape(-1, width).tolist()

    nodes = diagram.real_nodes() if is_structure else []
    xyz = diagram.nodes_array("xyz", nodes)
    bar_ends, arrow_ends = ends_of(drawing.bars), ends_of(drawing.arrows)
    if is_structure and drawing.bars:
        _shorten_crowds(arrow_ends, diagram, drawing, float(np.median(norms(bar_ends[:, 1] - bar_ends[:, 0]))))
    least_force = NOISE * max((abs(bar.force) for bar in drawing.bars), default=0.0)
    node_texts = _node_texts(diagram, drawing, nodes, units[1])
    return {
        "size": size,
        "unit": units[0] if is_structure else units[1],
        "isStructure": is_structure,
        "axes": axes.tolist(),
        "ground": _ground(xyz @ axes, centre @ axes, size) if nodes else None,
        "bars": [
            [ends, *_bar(diagram, bar, least_force, units)] for ends, bar in zip(placed(bar_ends, 6), drawing.bars)
        ],
        "nodes": list(zip(placed(xyz, 3), map(pick_name, nodes), node_texts)),
        "arrows": [[ends, arrow.layer] for ends, arrow in zip(placed(arrow_ends, 6), drawing.arrows)],
        "dots": [[placed([dot.xyz], 3)[0], dot.layer] for dot in drawing.dots],
        "surfaces": [
            [np.ravel(placed(vertices, 3)).tolist(), FACES, triangles_of(vertices, faces).ravel().tolist()]
            for vertices, faces in drawing.surfaces
        ],
    }


def _shorten_crowds(ends: Floats, diagram: Diagram, drawing: Drawing, bar_length: float) -> None:
    """Shrink the (k, 2, 3) arrows towards their nodes, in place, where they would bury the bars."""
    for layer, (most, share) in _CROWDS.items():
        crowd = [index for index, arrow in enumerate(drawing.arrows) if arrow.layer == layer]
        if len(crowd) > most:
            anchors = diagram.nodes_array("xyz", [drawing.arrows[index].node for index in crowd])[:, None]
            typical = float(np.median(norms(ends[crowd, 1] - ends[crowd, 0]))) or math.inf
            ends[crowd] = anchors + min(1.0, share * bar_length / typical) * (ends[crowd] - anchors)


def _ground(xyz: Floats, centre: Floats, size: float) -> dict[str, object]:
    """A grid on round coordinates, level with the lowest of the (n, 3) nodes. ``step`` is in the model's unit."""
    low, high = xyz.min(axis=0), xyz.max(axis=0)
    step = round_step((float((high - low).max()) or size) / _GRID_CELLS)
    lines = [np.arange(math.floor(low[axis] / step - 0.5), math.ceil(high[axis] / step + 0.5) + 1) for axis in (0, 1)]
    x, y = (np.round((step * lines[axis] - centre[axis]) / size, 5).tolist() for axis in (0, 1))
    return {"step": step, "x": x, "y": y, "z": (low[2] - centre[2]) / size}


def _bar(diagram: Diagram, bar: Bar, least_force: float, units: Sequence[str]) -> list[object]:
    """A bar's layer, width, dashes, name for picking, and text."""
    u, v = bar.edge
    attributes = diagram.edge[u][v]
    edge = attributes.get("form_edge") or bar.edge  # A force diagram names the form's members.
    layer, force = bar.layer, bar.force if abs(bar.force) > least_force else 0.0
    if isinstance(diagram, TopologyDiagram):  # Most forces are not known before form-finding.
        has_force = not diagram.is_trail_edge(bar.edge) and edge_value(diagram, bar.edge, "force") is not None
    else:
        has_force = layer != MOTION
        layer = UNLOADED if layer in (TENSION, COMPRESSION) and not force else layer
    lines = [f"{attributes.get('name') or 'Member'} {edge[0]}-{edge[1]}"]
    lines.append(_quantity(layer, force, units[1]) if has_force and force else layer)
    if not isinstance(diagram, ForceDiagram) and (length := edge_value(diagram, bar.edge, "length")):
        lines.append(_quantity("Length", abs(length), units[0]))
    return [layer, round(bar.width, 3), bar.dashed, pick_name(edge), "\n".join(lines)]


def _node_texts(diagram: Diagram, drawing: Drawing, nodes: list[NodeKey], force_unit: str) -> list[str]:
    """Each node's name, and the size of the load and of the reaction that are drawn on it."""
    roles = (node_role(diagram, node) if diagram.is_node_support(node) else "node" for node in nodes)
    texts = {node: f"{role.capitalize()} {node}" for node, role in zip(nodes, roles)}
    least_force = NOISE * sizes_of(diagram).force
    for arrow in drawing.arrows:
        name = {LOADS: "Load", REACTIONS: "Reaction"}.get(arrow.layer)
        if name and arrow.node in texts and (force := math.hypot(*arrow.force)) > least_force:
            texts[arrow.node] += "\n" + _quantity(name, force, force_unit)
    return list(texts.values())


def _quantity(name: str, value: float, unit: str) -> str:
    return f"{name}: {plain_number(value)} {unit}".rstrip()
