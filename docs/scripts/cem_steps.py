"""The figures of "CEM in pictures". Each form in them is the solver's own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from compas_cem import Problem, optimize, static_equilibrium
from compas_cem.diagrams import TopologyDiagram, build_topology
from compas_cem.elements import DeviationEdge, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.optimization import DeviationEdgeParameter
from compas_cem.plotters import plot
from compas_cem.supports import NodeSupport

Points = list[list[float]]

LEFT: Points = [[-0.8 - 0.6 * step, 0, 3 - 0.8 * step] for step in range(4)]
RIGHT: Points = [[-x, y, z] for x, y, z in LEFT]
WEIGHT = [0, 0, -1]
WIDEST = 11  # inches, so that the lettering can be read on a page


def _topology(
    trails: Sequence[Points], deviations: Sequence[DeviationEdge] = (), loads: Sequence[NodeLoad] = (), state: int = -1
) -> TopologyDiagram:
    """Trails with a weight on each node."""
    edges = [edge for trail in trails for edge in TrailEdge.from_polyline(trail, state=state)]
    weights = [NodeLoad(point, WEIGHT) for trail in trails for point in trail[:-1]]
    supports = [NodeSupport(trail[-1]) for trail in trails]
    return build_topology([*edges, *deviations], [*weights, *loads], supports, auxiliary_trails=True)


def _arch(thrust: float, *braces: DeviationEdge, nodes: int = 4, **more: Any) -> TopologyDiagram:
    return _topology([LEFT[:nodes], RIGHT[:nodes]], [DeviationEdge(LEFT[0], RIGHT[0], thrust), *braces], **more)


def _row(panels: dict[str, Any], hide: Sequence[str] = (), **labels: Any) -> Figure:
    hidden = ["scale", "axes", "ground", *hide]
    figure = plot(*panels.values(), titles=list(panels), view="front", hide=hidden, **labels)
    figure.set_size_inches(*figure.get_size_inches() * min(1, WIDEST / figure.get_figwidth()))
    return figure


def trails() -> Figure:
    """One trail, with and without a load from the side."""
    drawn: Points = [[0, 0, 3], [0.8, 0, 2.3], [0.3, 0, 1.3], [1.2, 0, 0.6]]
    pushed = _topology([drawn], loads=[NodeLoad(drawn[0], [2.5, 0, 0])])
    return _row(
        {
            "A trail, drawn anyhow": _topology([drawn]),
            "Weights alone make a column": static_equilibrium(_topology([drawn])),
            "A push from the side bends it": static_equilibrium(pushed),
        }
    )


def deviations() -> Figure:
    """One topology, with three sets of values."""
    return _row(
        {
            "The topology": _arch(-1),
            "A force of -1": static_equilibrium(_arch(-1)),
            "A force of -3": static_equilibrium(_arch(-3)),
            "All signs turned": static_equilibrium(_arch(1, state=1)),
        }
    )


def sequences() -> Figure:
    """A sweep, step by step. With direct edges alone, a form begins as that of its trails cut short."""
    tie = DeviationEdge(LEFT[1], RIGHT[1], 1)
    steps = {
        "The origins place sequence 1": _arch(-2.5, nodes=2),
        "Sequence 1 places 2": _arch(-2.5, tie, nodes=3),
        "Sequence 2 places 3": _arch(-2.5, tie),
    }
    forms = {title: static_equilibrium(topology) for title, topology in steps.items()}
    return _row(forms, hide=["supports", "reactions"], node_labels="sequence")


def shift() -> Figure:
    """A shorter trail beside a longer one."""
    rungs = [DeviationEdge(LEFT[level], RIGHT[level], -1) for level in (1, 2)]
    drawn = _topology([LEFT, RIGHT[1:]], rungs)
    shifted = drawn.copy()
    shifted.shift_trail(shifted.find_node(RIGHT[1]), 1)
    panels = {"Both deviation edges are indirect": drawn, "Direct, with the right trail shifted by 1": shifted}
    return _row(panels, hide=["loads"], node_labels="sequence")


def auxiliary() -> Figure:
    """A hook on two ties."""
    hook = [0, 0, 2.2]
    ties = [DeviationEdge(hook, crown, 0.2) for crown in (LEFT[0], RIGHT[0])]
    topology = _arch(-2, *ties, loads=[NodeLoad(hook, WEIGHT)])
    result = optimize(Problem(topology, [], DeviationEdgeParameter.for_all(topology)))
    return _row({"The topology": topology, "Ties too weak": static_equilibrium(topology), "Optimized": result})


STEPS = (trails, deviations, sequences, shift, auxiliary)
