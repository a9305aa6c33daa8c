"""From a diagram to its drawing.

``draw`` runs at each move of a slider, on thousands of edges. It therefore works on whole columns, with NumPy, ``map``
and ``compress``, where a loop over nodes or edges would be easier to read.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import chain, compress, repeat
from operator import contains
from typing import TypeVar

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.diagrams import Diagram, ForceDiagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.attributes import BAR, DEVIATION, LOAD, ORIGIN, REACTION, SUPPORT
from compas_cem.diagrams.form import carries_force
from compas_cem.diagrams.graph import column
from compas_cem.drawing.labels import EDGE_LABELS, NODE_LABELS, labeller
from compas_cem.drawing.layers import (
    AUXILIARY,
    COMPRESSION,
    EITHER,
    LOADS,
    ORIGINS,
    REACTIONS,
    ROLLERS,
    SUPPORTS,
    TENSION,
    UNLOADED,
    LayerNames,
    layers_named,
)
from compas_cem.drawing.parts import Arrow, Bar, Dot, Drawing, Label
from compas_cem.geometry import XYZ
from compas_cem.keys import EdgePick, NodeKey
from compas_cem.notes import CEMError

Positions = dict[NodeKey, XYZ]
Row = TypeVar("Row", Bar, Arrow)

_LONGEST_ARROW = 0.12  # of the structure's diagonal
_LONGEST_LOAD = 0.6  # of the nodes' rough spacing, so that many loads don't overlap
_AUXILIARY_LENGTH = 0.6  # of the longest load's arrow
_FEW_REACTIONS = 24  # More get shorter,
_MOST_CROWDED = 0.5  # down to this share.

# Widths, from 0 to 1, where they don't follow the force
_TRAIL_WIDTH = 0.3
_BAR_WIDTH = 0.2
_DEVIATION_WIDTH = 0.1
_FORCE_DIAGRAM_WIDTH = 0.15

# Shares of the largest force, below which a bar counts as unloaded and an arrow is left out
_LEAST_BAR_FORCE = 1e-9
_LEAST_ARROW_FORCE = 1e-6

_BAR_LAYERS = np.array([COMPRESSION, UNLOADED, TENSION], object)  # by the force's sign plus one


def diagram_of(item: object) -> Diagram:
    """What stands for an item in a drawing or a table: its form, or else its topology, or else itself."""
    diagram = getattr(item, "form", None) or getattr(item, "topology", item)
    if not isinstance(diagram, Diagram):
        raise CEMError(f"A {type(item).__name__} has no diagram to write in this format. Save it as JSON.")
    return diagram


def draw(
    diagram: Diagram,
    node_labels: str | None = None,
    edge_labels: str | None = None,
    force_scale: float | None = None,
    nodes: Iterable[NodeKey] | None = None,
    edges: Iterable[EdgePick] | None = None,
    hide: LayerNames = (),
) -> Drawing:
    """Draw a diagram in the paper's colours.

    Args:
        diagram: A topology, a form or a force diagram. For the last, only ``edge_labels`` and ``hide`` count.
        node_labels: What to write at each node: ``"key"``, ``"xyz"``, ``"type"`` or ``"sequence"``, or several of
            them in one string, such as ``"keyxyz"``.
        edge_labels: Likewise at each edge: ``"key"``, ``"force"``, ``"length"``, ``"state"`` or ``"type"``.
        force_scale: An arrow's length per unit of force, in the model's units. By default, loads and reactions each
            get a scale that fits.
        nodes: The keys of the nodes whose dots, arrows and labels are shown; by default all.
        edges: The edges that are shown, each as two keys or as a line. By default all are, and the faces too.
        hide: The layers to leave out: a list of names, or one text with commas, such as ``"loads, reactions"``. They
            are those of the legend, in any case. The supports include the rollers.

    Returns:
        Plain bars, arrows, dots, labels and surfaces. In a topology, a ``Bar`` has the colour of its marked state, or
        grey. In a form, an auxiliary trail shows only while it carries force.

    Raises:
        CEMError: If there is no such label, edge or layer.
    """
    hidden = layers_named(hide)
    if not diagram.node:
        return Drawing()
    if isinstance(diagram, ForceDiagram):
        return _draw_force_diagram(diagram, edge_labels, hidden)
    # The feet are the supports at the ends of the auxiliary trails, which are no nodes of the structure.
    feet = {foot for _, foot in diagram.attributes["_auxiliary_trails"].values()}
    drawing, positions = _draw_structure(diagram, feet, force_scale)

    shown_nodes = positions if nodes is None else dict.fromkeys(nodes)
    if nodes is not None:
        drawing.arrows = [arrow for arrow in drawing.arrows if arrow.node in shown_nodes]
        drawing.dots = [dot for dot in drawing.dots if dot.node in shown_nodes]
    if edges is None:
        drawing.surfaces = diagram.surfaces()
    else:
        shown_edges = set(map(diagram.find_edge, edges))
        drawing.bars = [bar for bar in drawing.bars if bar.edge in shown_edges]
    if hidden:
        drawing = drawing.without(hidden)
    if node_labels:
        node_text = labeller(NODE_LABELS, node_labels)
        drawing.labels += [Label(positions[key], node_text(diagram, key)) for key in shown_nodes if key not in feet]
    if edge_labels:
        edge_text = labeller(EDGE_LABELS, edge_labels)
        drawing.labels += [Label(_middle(bar.start, bar.end), edge_text(diagram, bar.edge)) for bar in drawing.bars]
    return drawing


def _middle(start: XYZ, end: XYZ) -> XYZ:
    return [(a + b) / 2 for a, b in zip(start, end)]


def _draw_structure(diagram: Diagram, feet: set[NodeKey], force_scale: float | None) -> tuple[Drawing, Positions]:
    """All of a topology or a form but the labels, and where each node is drawn."""
    keys = list(diagram.node)
    xyz = diagram.nodes_array("xyz")

    real_xyz = xyz[[key not in feet for key in keys]] if feet else xyz
    extents = np.ptp(real_xyz.T.copy(), axis=1)  # NumPy is faster along contiguous rows.
    diagonal = float(np.linalg.norm(extents)) or 1.0
    longest_reaction = _LONGEST_ARROW * diagonal
    longest_load = min(longest_reaction, _LONGEST_LOAD * diagonal / math.sqrt(len(keys)))
    drawn = _with_moved_feet(diagram, xyz, _AUXILIARY_LENGTH * longest_load) if feet else xyz
    positions: Positions = dict(zip(keys, drawn.tolist()))

    bars = _bars(diagram, positions, feet)
    arrows = _arrows(keys, xyz, diagram.nodes_array(LOAD), LOADS, force_scale, longest_load)
    if not isinstance(diagram, TopologyDiagram):
        arrows += _reactions(diagram, positions, feet, force_scale, longest_reaction)
    return Drawing(bars, arrows, _dots(diagram, positions, feet)), positions


def _with_moved_feet(diagram: Diagram, xyz: Floats, length: float) -> Floats:
    """An auxiliary trail's own length means nothing, so each is drawn at one that can be seen."""
    row_of = dict(zip(diagram.node, range(len(xyz))))
    ends = chain.from_iterable(diagram.attributes["_auxiliary_trails"].values())
    origins, feet = np.fromiter(map(row_of.__getitem__, ends), int).reshape(-1, 2).T
    vectors = xyz[feet] - xyz[origins]
    sizes = norms(vectors)
    moved = xyz.copy()
    moved[feet] = xyz[origins] + (length / np.where(sizes > 0, sizes, 1.0))[:, None] * vectors
    return moved


def _bars(diagram: Diagram, positions: Positions, feet: set[NodeKey]) -> list[Bar]:
    edges = diagram.edge_keys()
    if not edges:
        return []
    forces = diagram.edges_array("force")
    is_auxiliary = np.array([u in feet or v in feet for u, v in edges]) if feet else np.zeros(len(edges), bool)
    if isinstance(diagram, TopologyDiagram):
        rows = diagram.edge_rows()
        roles = np.array(column(rows, "type"), object)
        is_dashed, is_bar = roles == DEVIATION, roles == BAR
        widths = np.select([is_dashed, is_bar], [_DEVIATION_WIDTH, _BAR_WIDTH], _TRAIL_WIDTH)
        signs = np.sign(np.where(is_dashed, forces, diagram.edges_array("length")))
        signs[is_bar] = column(list(compress(rows, is_bar.tolist())), "state", 0)
        is_either = is_bar & (signs == 0)
    else:
        is_dashed = is_either = np.zeros(len(edges), bool)
        largest = np.abs(forces[~is_auxiliary]).max(initial=0.0) or 1.0
        widths = np.minimum(np.abs(forces) / largest, 1.0)
        signs = np.where(widths > _LEAST_BAR_FORCE, np.sign(forces), 0.0)
    layers = _BAR_LAYERS[(signs + 1).astype(int)]
    layers[is_either] = EITHER
    layers[is_auxiliary] = AUXILIARY

    first_nodes, second_nodes = zip(*edges)
    starts = map(positions.get, first_nodes)
    ends = map(positions.get, second_nodes)
    bars = _rows(Bar, edges, starts, ends, layers.tolist(), widths.tolist(), is_dashed.tolist(), forces.tolist())
    if feet and isinstance(diagram, FormDiagram):
        return list(compress(bars, (~is_auxiliary | carries_force(forces, is_auxiliary)).tolist()))
    return bars


def _dots(diagram: Diagram, positions: Positions, feet: set[NodeKey]) -> list[Dot]:
    layer_of_type = {SUPPORT: SUPPORTS}
    if isinstance(diagram, TopologyDiagram):
        layer_of_type[ORIGIN] = ORIGINS
    layers = list(map(layer_of_type.get, column(list(diagram.node.values()), "type")))
    with_layer = compress(zip(diagram.node, layers), layers)
    return [
        Dot(key, positions[key], ROLLERS if diagram.free_directions(key) else layer)
        for key, layer in with_layer
        if layer and key not in feet
    ]


def _reactions(
    diagram: Diagram, positions: Positions, feet: set[NodeKey], scale: float | None, longest: float
) -> list[Arrow]:
    has_reaction = map(contains, diagram.node.values(), repeat(REACTION[0]))
    nodes = [key for key in compress(diagram.node, has_reaction) if key not in feet]
    if not nodes:
        return []
    # All of a support's bars count: at a mesh's edge, any one of them may run along the rim.
    bars = [(row, node, other) for row, node in enumerate(nodes) for other in diagram.adjacency[node]]
    pairs = np.reshape([(positions[node], positions[other]) for _, node, other in bars], (-1, 2, 3))
    inward = np.zeros((len(nodes), 3))
    np.add.at(inward, np.array([row for row, _, _ in bars], int), pairs[:, 1] - pairs[:, 0])
    xyz = diagram.nodes_array("xyz", nodes)
    longest *= min(1.0, max(_MOST_CROWDED, math.sqrt(_FEW_REACTIONS / len(nodes))))
    return _arrows(nodes, xyz, diagram.nodes_array(REACTION, nodes), REACTIONS, scale, longest, inward)


def _arrows(
    nodes: list[NodeKey],
    xyz: Floats,
    forces: Floats,
    layer: str,
    scale: float | None,
    longest: float,
    inward: Floats | None = None,
) -> list[Arrow]:
    """An arrow for each force that can be seen.

    Args:
        nodes: The keys of k nodes.
        xyz: (k, 3) their positions.
        forces: (k, 3) the forces on them.
        layer: The arrows' layer.
        scale: Length per unit of force, or None to fit ``longest``.
        longest: The length of the longest arrow, if there is no scale.
        inward: (k, 3) from each node into the structure. An arrow that points that way ends at its node, so that it
            stays outside. All others start at theirs.
    """
    sizes = norms(forces)
    shown = np.flatnonzero(sizes > _LEAST_ARROW_FORCE * sizes.max(initial=0.0))
    if not len(shown):
        return []
    vectors = forces * (longest / sizes.max() if scale is None else scale)
    starts = xyz
    if inward is not None:
        points_inward = (vectors * inward).sum(axis=1) > 0
        starts = np.where(points_inward[:, None], xyz - vectors, xyz)
    ends = starts + vectors
    keys = map(nodes.__getitem__, shown.tolist())
    return _rows(Arrow, keys, starts[shown].tolist(), ends[shown].tolist(), repeat(layer), forces[shown].tolist())


def _rows(row_type: type[Row], *columns: Iterable[object]) -> list[Row]:
    """Named tuples from columns, three times as fast as by their constructor."""
    return list(map(tuple.__new__, repeat(row_type), zip(*columns)))


def _draw_force_diagram(diagram: ForceDiagram, edge_labels: str | None, hidden: set[str]) -> Drawing:
    """Length shows force here, so all bars are equally thin."""
    drawing = Drawing()
    edge_text = labeller(EDGE_LABELS, edge_labels) if edge_labels else None
    for edge, attributes in zip(diagram.edge_keys(), diagram.edge_rows()):
        start, end = map(diagram.node_xyz, edge)
        kind = attributes["type"]
        force = attributes["force"]
        if kind in ("load", "reaction"):
            layer = LOADS if kind == "load" else REACTIONS
            vector = np.subtract(end, start) * force / (math.dist(start, end) or 1)
            drawing.arrows.append(Arrow(attributes["form_node"], start, end, layer, vector.tolist()))
        else:
            layer = AUXILIARY if kind == "auxiliary" else _layer_of_force(force)
            drawing.bars.append(Bar(edge, start, end, layer, _FORCE_DIAGRAM_WIDTH, False, force))
        if edge_text and layer not in hidden:
            drawing.labels.append(Label(_middle(start, end), edge_text(diagram, edge)))
    return drawing.without(hidden)


def _layer_of_force(force: float) -> str:
    if force == 0:
        return UNLOADED
    return TENSION if force > 0 else COMPRESSION
