"""The paper's spiral staircase."""

import math

from compas_cem.diagrams import build_topology
from compas_cem.elements import DeviationEdge, Edge, TrailEdge
from compas_cem.geometry import XYZ, PlaneLike, as_xyz
from compas_cem.loads import NodeLoad
from compas_cem.optimization import (
    DeviationEdgeParameter,
    EdgeForceConstraint,
    LineConstraint,
    OriginNodeZParameter,
    PointConstraint,
    Problem,
)
from compas_cem.supports import NodeSupport

STEPS = 18
MIDDLE = STEPS // 2
RIB_DEPTH = 0.15  # from a rib's hub up to its tread
HUB_RADIUS = 1.5
STEP_LOAD = 1.0
PULL_OUT = 35.0  # the force that the anchor can take
CHORD_FORCE, LEG_FORCE = 25.0, -3.0  # at the start. From much less, the inner chord would dip below the floor.

# The supports of the outer chord, which is in tension, and of the inner one
ANCHOR = [0.0, 4.0, 3.4]
OUTER_FOOT = [0.3, 0.0, 0.0]
INNER_HEAD = [0.0, 2.74, 3.2]
INNER_FOOT = [0.1, 1.25, 0.0]

# The planes on which the chords end, as point and normal
SLAB = (ANCHOR, [1, 0, 0])
FLOOR = ([0, 0, 0], [0, 0, 1])


def staircase() -> Problem:
    """A spiral staircase on a tension chord and a compression chord, anchored in a slab that can take 35 kN."""
    outer = [_point(step, 2.0) for step in range(STEPS)]
    inner = [_point(step, 0.75, -0.15) for step in range(STEPS)]
    fixed_edges: list[Edge] = []
    free_edges: list[Edge] = []  # whose forces are parameters
    for chord, head, foot, state in ((outer, ANCHOR, OUTER_FOOT, 1), (inner, INNER_HEAD, INNER_FOOT, -1)):
        fixed_edges += _half_chord(chord, range(MIDDLE - 1, -1, -1), head, SLAB, state)
        fixed_edges += _half_chord(chord, range(MIDDLE, STEPS), foot, FLOOR, state)
        free_edges.append(DeviationEdge(chord[MIDDLE - 1], chord[MIDDLE], CHORD_FORCE * state))

    # The upper half of each rib is in equilibrium by itself: two struts and the tread as their tie.
    tie_force = STEP_LOAD / 2 * 0.5 / RIB_DEPTH
    strut_force = -math.hypot(tie_force, STEP_LOAD / 2)
    loads = []
    for step in range(STEPS):
        hub = _point(step, HUB_RADIUS)
        tread = [_point(step, radius, RIB_DEPTH) for radius in (1.0, 2.0)]
        fixed_edges.append(DeviationEdge(tread[0], tread[1], tie_force))
        fixed_edges += [DeviationEdge(hub, end, strut_force) for end in tread]
        free_edges += [DeviationEdge(chord[step], hub, LEG_FORCE) for chord in (outer, inner)]
        loads += [NodeLoad(end, [0, 0, -STEP_LOAD / 2]) for end in tread]
    supports = [NodeSupport(point) for point in (ANCHOR, OUTER_FOOT, INNER_HEAD, INNER_FOOT)]
    topology = build_topology(fixed_edges + free_edges, loads, supports, auxiliary_trails=True)

    constraints = [
        PointConstraint(ANCHOR, ANCHOR),
        EdgeForceConstraint((outer[0], ANCHOR), PULL_OUT),
        LineConstraint(INNER_HEAD, [[0, 0, 3.2], [0, 5, 3.2]]),
    ]
    forces = [_growing_force(edge) for edge in free_edges]
    origins = [chord[step] for chord in (outer, inner) for step in (MIDDLE - 1, MIDDLE)]
    heights = [OriginNodeZParameter(origin, 0.6, 0.6) for origin in origins]
    return Problem(topology, constraints, [*forces, *heights])


def _angle(step: int) -> float:
    return math.pi * (0.5 + step / (STEPS - 1))


def _point(step: int, radius: float, up: float = 0.0) -> XYZ:
    """A point in the plane of a step's rib. Steps count from the top."""
    angle = _angle(step)
    return [radius * math.cos(angle) - 0.17, radius * math.sin(angle) + 1.98, 3.32 - 2.7 * step / (STEPS - 1) + up]


def _rib_plane(step: int) -> PlaneLike:
    angle = _angle(step)
    return _point(step, HUB_RADIUS), [-math.sin(angle), math.cos(angle), 0.0]


def _half_chord(points: list[XYZ], steps: range, end: XYZ, last_plane: PlaneLike, state: int) -> list[Edge]:
    """A trail from the middle of the flight to one end, with each node in the plane of its rib."""
    path = [points[step] for step in steps] + [end]
    planes = [_rib_plane(step) for step in steps[1:]] + [last_plane]
    return [
        TrailEdge(start, stop, state * math.dist(start, stop), plane)
        for start, stop, plane in zip(path, path[1:], planes)
    ]


def _growing_force(edge: Edge) -> DeviationEdgeParameter:
    """A force that may grow by 100, but not shrink."""
    line = [as_xyz(edge.u), as_xyz(edge.v)]
    if edge.attributes["force"] > 0:
        return DeviationEdgeParameter(line, bound_low=0, bound_up=100)
    return DeviationEdgeParameter(line, bound_low=100, bound_up=0)
