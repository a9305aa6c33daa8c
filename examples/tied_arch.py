"""A tied arch on a pin and a roller, with a level deck. Units are m and kN."""

from compas_cem import Problem, optimize, save
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.loads import NodeLoad
from compas_cem.optimization import PlaneConstraint, PointConstraint
from compas_cem.supports import NodeSupport

SPAN, BAYS, RISE, DECK_LOAD = 30.0, 10, 6.0, 20.0  # the load is per metre

deck = [[SPAN * bay / BAYS, 0, 0] for bay in range(BAYS + 1)]
tops = [[x, 0, 3] for x, _, _ in deck[1:-1]]  # a rough sketch: the solver finds the arch
bars = [*Bar.from_polyline([deck[0], *tops, deck[-1]], state=-1), *Bar.from_polyline(deck, state=1)]
bars += [Bar(top, point, state=1) for top, point in zip(tops, deck[1:])]
loads = [NodeLoad(point, [0, 0, -DECK_LOAD * SPAN / BAYS]) for point in deck[1:-1]]
supports = [NodeSupport(deck[0]), NodeSupport(deck[-1], free=[[1, 0, 0]])]
topology = build_topology(bars, loads, supports)

constraints = [PointConstraint(point, point) for point in deck[1:-1]]  # a level deck
constraints += [PlaneConstraint(top, (top, [1, 0, 0])) for top in tops]  # upright hangers
constraints.append(PlaneConstraint(tops[BAYS // 2 - 1], ([0, 0, RISE], [0, 0, 1])))
result = optimize(Problem(topology, constraints))

print(result.report())
save(result, "tied_arch.png", force_diagram=True)
save(result, "tied_arch.html")
