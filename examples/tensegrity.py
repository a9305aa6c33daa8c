"""A tensegrity mast, whose struts touch each other nowhere. Units are m and kN."""

from functools import partial
from math import cos, dist, radians, sin

from compas_cem import save, static_equilibrium
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar

STAGES, STRUT_LENGTH, STRUT_FORCE = 3, 3.0, -10.0


def triangle(turn, z):
    return [[1.2 * cos(angle), 1.2 * sin(angle), z] for angle in map(radians, (turn, turn + 120, turn + 240))]


def cables(starts, ends, count):
    """From each start to the ends that are nearest to it."""
    return [Bar(start, end, state=1) for start in starts for end in sorted(ends, key=partial(dist, start))[:count]]


# Each stage is a twisted prism of three struts. It twists the other way than the stage below, and reaches into it.
bars, stages, turn = [], [], 0
for stage in range(STAGES):
    twist = 150 * (-1) ** stage
    feet, tops = triangle(turn, 1.4 * stage), triangle(turn + twist, 1.4 * stage + 2)
    bars += [Bar(foot, top, force=STRUT_FORCE, length=STRUT_LENGTH) for foot, top in zip(feet, tops)]
    bars += cables(feet, tops, 1)
    stages.append((feet, tops))
    turn += twist + 60
for (lower_feet, lower_tops), (feet, tops) in zip(stages, stages[1:]):
    bars += cables(feet, lower_tops, 2) + cables(feet, lower_feet, 1) + cables(lower_tops, tops, 1)
for end in (stages[0][0], stages[-1][1]):
    bars += Bar.from_polyline([*end, end[0]], state=1)

form = static_equilibrium(build_topology(bars))

print(f"The cables pull with up to {max(map(form.edge_force, form.bars())):.2f} kN.")
save(form, "tensegrity.png")
save(form, "tensegrity.html")
