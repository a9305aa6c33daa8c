"""Previews with options, colours, and baking."""

from __future__ import annotations

import math

from compas_cem.colors import COLORS
from compas_cem.diagrams import Diagram, ForceDiagram, FormDiagram
from compas_cem.drawing import EDGE_LABELS, FACES, LAYERS, LOADS, NODE_LABELS, REACTIONS, beside, draw, layers_named
from compas_cem.geometry import XYZ
from compas_cem.ghpython.components.picking import picked_edges, picked_nodes
from compas_cem.ghpython.components.ports import DIAGRAM, FORM, SEE, SIGN, SOME_EDGES, SOME_NODES
from compas_cem.ghpython.context import THICKEST, Context, Placement
from compas_cem.ghpython.declaration import LIST, Input, Output, Outputs, component
from compas_cem.ghpython.lists import Items, without_nulls
from compas_cem.ghpython.values import (
    EdgeItem,
    NodeItem,
)
from compas_cem.marks.baking import baked_objects
from compas_cem.notes import CEMError

WIDEST = 50  # the limit on Display's 'width', in pixels

FORCE_SCALE = Input("force_scale", "number", "An arrow's length per unit of force.", unwired="one that fits")


@component(
    "Display",
    SEE,
    "K2 2,12 7,6 12,5 17,6 22,12 17,18 12,19 7,18 2,12; C9 12,12; T4 12,12",
    [
        DIAGRAM,
        Input("node_labels", "text", f"Any of {', '.join(NODE_LABELS)}.", unwired="none"),
        Input("edge_labels", "text", f"Any of {', '.join(EDGE_LABELS)}.", unwired="none"),
        FORCE_SCALE,
        Input("force_min", "number", "Smaller loads and reactions are left out.", 0.0),
        Input("width", "integer", "The width of the largest force, in pixels.", THICKEST),
        SOME_NODES,
        SOME_EDGES,
        Input("faces", "boolean", "Whether the faces of meshes are shaded. With picked edges they never are.", True),
        Input("hide", "text", "What to leave out, such as loads, reactions, supports.", access=LIST, unwired="nothing"),
    ],
    [
        Output("lines", "line", "One line for each bar that is shown.", LIST),
        Output("colors", "color", "Each line's colour: red pulls, blue pushes, orange is auxiliary.", LIST),
        Output("forces", "number", f"Each line's force. {SIGN}", LIST),
        Output("widths", "number", "Each line's width, from 0 to 1.", LIST),
        Output("loads", "line", "The loads' arrows.", LIST),
        Output("reactions", "line", "The reactions' arrows: the forces on the structure.", LIST),
    ],
    previews=True,
)
def display(
    context: Context,
    diagram: Diagram,
    node_labels: str | None,
    edge_labels: str | None,
    force_scale: float | None,
    force_min: float,
    width: int,
    nodes: Items[NodeItem],
    edges: Items[EdgeItem],
    faces: bool,
    hide: Items[str],
) -> Outputs:
    """Previews a topology or a form with labels, and gives its lines, colours and numbers to other plugins."""
    node_keys = picked_nodes(context, diagram, nodes)
    edge_keys = picked_edges(context, diagram, edges, auxiliary=True)
    hidden = layers_named(without_nulls(hide))
    drawing = draw(diagram, node_labels, edge_labels, force_scale, node_keys, edge_keys, hidden)
    drawing.arrows = [arrow for arrow in drawing.arrows if math.hypot(*arrow.force) >= force_min]
    if faces and FACES not in hidden and len(edge_keys) == diagram.number_of_edges():
        drawing.surfaces = diagram.surfaces()
    context.show(drawing, min(max(width, 1), WIDEST))
    return {
        "lines": [(bar.start, bar.end) for bar in drawing.bars],
        "colors": [bar.color for bar in drawing.bars],
        "forces": [bar.force for bar in drawing.bars],
        "widths": [bar.width for bar in drawing.bars],
        "loads": [(arrow.start, arrow.end) for arrow in drawing.arrows if arrow.layer == LOADS],
        "reactions": [(arrow.start, arrow.end) for arrow in drawing.arrows if arrow.layer == REACTIONS],
    }


@component(
    "Force Diagram",
    SEE,
    "S2.5 4,3 4,21; C2 4,3 21,12 4,21; T2 4,12 21,12",
    [
        FORM,
        Input("scale", "number", "Length per unit of force.", unwired="one that fits at first, and is then kept"),
        Input("point", "point", "Where its first point goes.", unwired="beside the form"),
    ],
    [
        Output("diagram", "object", "The force diagram as it is drawn, for Display, Bake and Save."),
        Output(
            "lines", "line", "One line for each bar, or piece of a bar: parallel to it, and as long as its force.", LIST
        ),
        Output("forces", "number", f"Each line's force. {SIGN}", LIST),
        Output("form_edges", "edge", "The key of the bar that each line stands for.", LIST),
        Output("scale", "number", "The scale that is used."),
    ],
    previews=True,
)
def force_diagram(context: Context, form: FormDiagram, scale: float | None, point: XYZ | None) -> Outputs:
    """Draws the force diagram beside a form. It stays in place while a slider moves."""
    forces = ForceDiagram.from_form(form)
    edges = form.edge_keys()
    placement = context.memory.placement
    if placement is None or placement.edges != edges or placement.given_scale != scale:
        placement = Placement(edges, scale, *beside(form, forces, scale))
        context.memory.placement = placement
    matrix = placement.matrix.copy()
    if point:
        matrix[:3, 3] = point
    forces.transform(matrix.tolist())
    drawing = draw(forces)
    context.notes += forces.notes
    context.show(drawing)
    return {
        "diagram": forces,
        "lines": [(bar.start, bar.end) for bar in drawing.bars],
        "forces": [bar.force for bar in drawing.bars],
        "form_edges": [forces.edge_attribute(bar.edge, "form_edge") for bar in drawing.bars],
        "scale": placement.scale,
    }


_PALETTE = {
    "tension": COLORS["tension"],
    "compression": COLORS["compression"],
    "auxiliary": COLORS["auxiliary_trail"],
    "origin": COLORS["node_origin"],
    "support": COLORS["node_support"],
    "load": COLORS["load"],
    "reaction": LAYERS[REACTIONS],
    "trail": COLORS["trail"],
    "edge": COLORS["edge"],
    "node": COLORS["node"],
}


@component(
    "Colors",
    SEE,
    "T10 7,7; C10 17,7; A10 7,17; S10 17,17",
    [],
    [
        Output(name, "color", f"The colour of {name.replace('auxiliary', 'auxiliary trail')} elements.")
        for name in _PALETTE
    ],
)
def colors(context: Context) -> Outputs:
    """The colours of the previews, for your own drawings."""
    return _PALETTE


@component(
    "Bake",
    SEE,
    "G2 2,19 12,22 22,19; G2 2,15 12,18 22,15; C3 5,12 8,5 12,3 16,5 19,12; T2 5,12 19,12",
    [
        DIAGRAM,
        Input("bake", "boolean", "True bakes; connect a button.", False),
        Input("layer", "text", "The parent layer. Baking replaces what was baked to it before.", "CEM Bake"),
        FORCE_SCALE,
    ],
    [Output("count", "number", "How many objects the last bake made.")],
)
def bake(context: Context, diagram: Diagram, bake: bool, layer: str, force_scale: float | None) -> Outputs:
    """Puts a diagram into the Rhino document, on coloured layers, with its forces as user text."""
    if not layer:
        raise CEMError("'layer' is empty. Give the name of a layer.")
    context.notes += diagram.notes
    if bake:
        # Several diagrams on one wire must not replace each other.
        iteration = context.canvas.iteration()
        group = f"{layer} {iteration + 1}" if iteration else layer
        objects = baked_objects(diagram, draw(diagram, force_scale=force_scale), group)
        context.canvas.bake(objects, group)
        context.memory.baked_count = len(objects)
    return {"count": context.memory.baked_count}
