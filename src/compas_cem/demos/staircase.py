import math

from compas_cem.diagrams import build_topology
from compas_cem.elements import DeviationEdge, Edge, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.optimization import (
    DeviationEdgeParameter,
    EdgeForceConstraint,
    LineConstraint,
    OriginNodeZParameter,
    Parameter,
    PointConstraint,
    Problem,
)
from compas_cem.supports import NodeSupport

STEPS, RIB_DEPTH, STEP_LOAD, PULL_OUT = 18, 0.15, 1.0, 35.0
ANCHOR = [0.0, 4.0, 3.4]
SLAB, FLOOR = (ANCHOR, [1, 0, 0]), ([0, 0, 0], [0, 0, 1])


def _angle(step: int) -> float:
    return math.pi * (0.5 + step / (STEPS - 1))


def _point(step: int, radius: float, up: float = 0.0) -> list[float]:
    """A point in the plane of a step's rib. Steps count from the top."""
    angle = _angle(step)
    return [radius * math.cos(angle) - 0.17, radius * math.sin(angle) + 1.98, 3.32 - 2.7 * step / (STEPS - 1) + up]


def _half_chord(points: list[list[float]], steps: range, end: list[float], last_plane: tuple, state: int) -> list[Edge]:
    """A trail from the middle of the flight to one end, with each node in the plane of its rib."""
    planes = [(_point(step, 1.5), [-math.sin(_angle(step)), math.cos(_angle(step)), 0.0]) for step in steps[1:]]
    path = [points[step] for step in steps] + [end]
    return [
        TrailEdge(start, stop, state * math.dist(start, stop), plane)
        for start, stop, plane in zip(path, path[1:], [*planes, last_plane])
    ]


def staircase() -> Problem:
    """A spiral staircase on a tension chord and a compression chord, anchored in a slab that can take 35 kN."""
    outer, inner = [_point(step, 2.0) for step in range(STEPS)], [_point(step, 0.75, -0.15) for step in range(STEPS)]
    middle, ends = STEPS // 2, [ANCHOR, [0.3, 0.0, 0.0], [0.0, 2.74, 3.2], [0.1, 1.25, 0.0]]
    edges: list[Edge] = []
    free: list[Edge] = []
    for chord, top, bottom, state in ((outer, *ends[:2], 1), (inner, *ends[2:], -1)):
        edges += _half_chord(chord, range(middle - 1, -1, -1), top, SLAB, state)
        edges += _half_chord(chord, range(middle, STEPS), bottom, FLOOR, state)
        free.append(DeviationEdge(chord[middle - 1], chord[middle], 6.0 * state))

    # The upper half of each rib is in equilibrium by itself: two struts and the tread as their tie.
    tie = STEP_LOAD / 2 * 0.5 / RIB_DEPTH
    loads = []
    for step in range(STEPS):
        hub, tread = _point(step, 1.5), [_point(step, radius, RIB_DEPTH) for radius in (1.0, 2.0)]
        edges.append(DeviationEdge(tread[0], tread[1], tie))
        edges += [DeviationEdge(hub, end, -math.hypot(tie, STEP_LOAD / 2)) for end in tread]
        free += [DeviationEdge(chord[step], hub, -1.0) for chord in (outer, inner)]
        loads += [NodeLoad(end, [0, 0, -STEP_LOAD / 2]) for end in tread]
    topology = build_topology(edges + free, loads, map(NodeSupport, ends), auxiliary_trails=True)

    constraints = [
        PointConstraint(ANCHOR, ANCHOR),
        EdgeForceConstraint((outer[0], ANCHOR), PULL_OUT),
        LineConstraint(ends[2], [[0, 0, 3.2], [0, 5, 3.2]]),
    ]
    parameters: list[Parameter] = [
        DeviationEdgeParameter((edge.u, edge.v), *((0, 100) if edge.attributes["force"] > 0 else (100, 0)))
        for edge in free
    ]
    parameters += [
        OriginNodeZParameter(chord[step], 0.6, 0.6) for chord in (outer, inner) for step in (middle - 1, middle)
    ]
    return Problem(topology, constraints, parameters)
