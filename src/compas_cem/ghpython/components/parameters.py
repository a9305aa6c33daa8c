"""What the optimizer may change."""

from __future__ import annotations

from dataclasses import replace

from compas_cem import optimization as opt
from compas_cem.ghpython.components.ports import EDGES, FREE, NODES
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, Input, Output, Outputs, component
from compas_cem.ghpython.lists import Items, matched
from compas_cem.ghpython.values import (
    AllOf,
    EdgeItem,
    Link,
    NodeItem,
    ParameterItem,
    Token,
)
from compas_cem.notes import CEMError
from compas_cem.optimization.picks import EDGE

BOUNDS = [
    Input(
        "below",
        "number",
        "How far the signed value may fall from its start; 0 or more.",
        access=LIST,
        unwired="no limit",
    ),
    Input(
        "above",
        "number",
        "How far the signed value may rise from its start; 0 or more.",
        access=LIST,
        unwired="no limit",
    ),
]
AXES = Input("axes", "text", "Which of x, y and z are free, such as xz.", "xyz")
PARAMETERS_OUT = Output("parameters", "object", "Parameters, for Optimize.", LIST)

Kinds = list[type[opt.Parameter]]  # all for nodes, or all for edges


def _free(
    context: Context, kinds: Kinds, picks: Items[NodeItem] | Items[EdgeItem], below: Items[float], above: Items[float]
) -> Outputs:
    """A parameter of each kind on each picked node or edge; with no wire to pick by, on all of them."""
    # A wire that brings nothing picks nothing: a mistake further up must not free everything.
    if not picks and context.wired.isdisjoint(["edges", "nodes"]):
        return _free_all(context, kinds, below, above)
    parameters = []
    for pick, fall, rise in matched(picks, optional=[below, above]):
        elements = pick if kinds[0].element == EDGE else [pick]  # A polyline picks several edges.
        parameters += [kind(element, fall, rise) for element in elements for kind in kinds]
    return {"parameters": parameters}


def _free_all(context: Context, kinds: Kinds, below: Items[float], above: Items[float]) -> Outputs:
    if len(below) > 1 or len(above) > 1:
        raise CEMError("There are several bounds, but nothing is picked. Pick the elements, or give one bound for all.")
    context.canvas.caption("All")
    fall = below[0] if below else None
    rise = above[0] if above else None
    return {"parameters": [Token(AllOf(kind, fall, rise), f"Every {kind.__name__}") for kind in kinds]}


def _along(axes: str, kinds: Kinds) -> Kinds:
    """Of three kinds, for x, y and z, those whose letter is in ``axes``."""
    letters = set(axes.lower())
    if not letters or not letters.issubset("xyz, "):
        raise CEMError(f"'axes' is {axes!r}. Give some of the letters x, y and z.")
    return [kind for axis, kind in zip("xyz", kinds) if axis in letters]


@component(
    "Free Lengths",
    FREE,
    "C4 5,7 19,7; A2 3,17 21,17; A2 7,13 3,17 7,21; A2 17,13 21,17 17,21",
    [replace(EDGES, unwired="all trail edges without a plane"), *BOUNDS],
    [PARAMETERS_OUT],
)
def free_lengths(context: Context, edges: Items[EdgeItem], below: Items[float], above: Items[float]) -> Outputs:
    """Lets Optimize change the lengths of trail edges."""
    return _free(context, [opt.TrailEdgeParameter], edges, below, above)


@component(
    "Free Forces",
    FREE,
    "T4 4,7 7,7; T4 12,7 12.5,7; T4 17,7 20,7; A2 2,17 10,17; A2 6,13 10,17 6,21; A2 14,17 22,17; A2 18,13 14,17 18,21",
    [replace(EDGES, unwired="all deviation edges"), *BOUNDS],
    [PARAMETERS_OUT],
)
def free_forces(context: Context, edges: Items[EdgeItem], below: Items[float], above: Items[float]) -> Outputs:
    """Lets Optimize change the forces in deviation edges."""
    return _free(context, [opt.DeviationEdgeParameter], edges, below, above)


@component(
    "Free Origins",
    FREE,
    "A2 5,9 2,12 5,15 2,12 22,12 19,9 22,12 19,15; A2 9,5 12,2 15,5 12,2 12,22 9,19 12,22 15,19; O8 12,12",
    [replace(NODES, unwired="all origins, or all supports of bars"), AXES, *BOUNDS],
    [PARAMETERS_OUT],
)
def free_origins(
    context: Context, nodes: Items[NodeItem], axes: str, below: Items[float], above: Items[float]
) -> Outputs:
    """Lets Optimize move the nodes at which trails start; or, in a topology with bars, supports."""
    kinds = _along(axes, [opt.OriginNodeXParameter, opt.OriginNodeYParameter, opt.OriginNodeZParameter])
    return _free(context, kinds, nodes, below, above)


@component(
    "Free Loads",
    FREE,
    "S3 7,3 7,20; S3 3,15 7,20 11,15; A2 18,3 18,21; A2 15,6 18,3 21,6; A2 15,18 18,21 21,18",
    [replace(NODES, unwired="all loaded nodes"), AXES, *BOUNDS],
    [PARAMETERS_OUT],
)
def free_loads(
    context: Context, nodes: Items[NodeItem], axes: str, below: Items[float], above: Items[float]
) -> Outputs:
    """Lets Optimize change the loads on nodes."""
    kinds = _along(axes, [opt.NodeLoadXParameter, opt.NodeLoadYParameter, opt.NodeLoadZParameter])
    return _free(context, kinds, nodes, below, above)


@component(
    "Link Parameters",
    FREE,
    "C3 4,20 9,6; C3 20,20 15,6; A2 6,13 18,13; A6 6,13; A6 18,13",
    [
        Input(
            "parameters", "parameter", "Parameters that are to change together; one branch for each group.", access=LIST
        ),
        Input("factors", "number", "Each one's change for a common change of 1; -1 mirrors a coordinate.", 1.0, LIST),
    ],
    [PARAMETERS_OUT],
)
def link_parameters(context: Context, parameters: Items[ParameterItem], factors: Items[float]) -> Outputs:
    """Drives several parameters by one value, so that a symmetric design stays symmetric."""
    # Spare factors must not repeat the last parameter.
    pairs = list(matched(parameters, factors[: len(parameters)]))
    link = Link([member for member, _ in pairs], [factor for _, factor in pairs])
    return {"parameters": [Token(link, f"{len(pairs)} linked parameters")]}
