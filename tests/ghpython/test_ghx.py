"""The committed examples: their own scripts, wires and geometry, on the host's Python, against the real service."""

import json
import math
import sys
from itertools import combinations

import pytest
from grasshopper import Definition
from helpers import ROOT, run_python

EXAMPLES = ROOT / "examples/grasshopper"
RED, BLUE = [227, 6, 75], [12, 120, 184]
SOLVE = """if True:
    import json, sys
    from grasshopper import Definition, xyz
    from helpers import unbalanced
    definition, answers = Definition(sys.argv[1]), []
    for changes in json.loads(sys.argv[2]):
        solved = definition.solve(**changes)
        solver, outputs = solved.get("Optimize") or solved["Form-Find"]
        results = solved["Form Results"][1]
        answers.append({
            "forces": results.forces,
            "points": list(map(xyz, results.points)),
            "densities": results.densities,
            "supports": list(map(xyz, results.supports)),
            "reactions": list(map(xyz, results.reactions)),
            "bars": [(bar.force, bar.color, bar.width) for bar in solver.preview()[0].bars],
            "unbalanced": unbalanced(outputs.form),
            "warnings": solver.said("warning"),
            "report": definition.panels.get("report"),
            "baked": len(solved["Bake"][0].baked.get("CEM Bake", [])),
        })
    assert "numba" not in sys.modules
    print(json.dumps(answers))
"""


@pytest.fixture
def solve(host_python):
    def solve(name, *changes):
        printed = run_python(
            host_python, SOLVE, EXAMPLES / f"{name}.ghx", json.dumps(changes), COMPAS_CEM_PYTHON=sys.executable
        )
        for answer in (answers := json.loads(printed)):
            assert answer["unbalanced"] < 1e-6 and not answer["warnings"]
            assert answer["report"] is None or answer["report"][0].startswith("The constraints are met")
            largest = max(abs(force) for force in answer["forces"])
            for force, color, width in answer["bars"]:
                assert width == pytest.approx(abs(force) / largest)
                assert width < 1e-9 or color == (RED if force > 0 else BLUE)
            assert len(answer["bars"]) == len(answer["forces"])  # no auxiliary trail is left
        return answers

    return solve


def test_the_arch(solve):
    for answer, thrust in zip(solve("arch", {}, {"thrust": -6, "bake": True}), (3, 6)):
        slopes = [math.atan2(loads, thrust) for loads in range(1, 6)]
        foot = [0.5 + sum(map(math.cos, slopes)), 0, 4 - sum(map(math.sin, slopes))]
        assert answer["supports"][1] == pytest.approx(foot) and answer["reactions"][1] == [-thrust, 0, 5]
        assert answer["baked"] == (0 if thrust == 3 else 11 + 10 + 2 + 2)


def test_the_vault(solve):
    for answer, height in zip(solve("vault", {}, {"crown_height": 4.5}, {"crown_height": 1.5}), (3, 4.5, 1.5)):
        crown, *others = sorted(answer["points"], key=lambda point: -point[2])
        assert crown == pytest.approx([0, 0, height], abs=5e-3) and max(answer["forces"]) < 0
        assert others[0][2] > 0.9 * height  # no spike
        assert {z for _, _, z in answer["supports"]} == {0}
        assert sum(reaction[2] for reaction in answer["reactions"]) == pytest.approx(7 * 9 + 2 * (7 + 9))


def test_the_sail(solve):
    middles = []
    for answer, density in zip(solve("sail", {}, {"edge_density": 40}), (10, 40)):
        assert sorted(answer["densities"]) == pytest.approx([1] * 112 + [density] * 32)
        assert sorted(answer["supports"]) == [[-4, -4, 4], [-4, 4, 0], [4, -4, 0], [4, 4, 4]]
        middles.append(max(x for x, y, _ in answer["points"] if abs(y) < 1e-6))
    assert 2 < middles[0] < middles[1] < 4  # The edges curve inwards, and less so as they pull harder.


def test_the_wheel(solve):
    for answer, rim in zip(solve("wheel", {}, {"rim_force": 7.5}), (2, 7.5)):
        assert sorted(answer["forces"]) == pytest.approx([-2 * rim * math.sin(math.pi / 16)] * 8 + [rim] * 16, abs=1e-3)


def test_the_bridge(solve):
    for answer, load in zip(solve("bridge", {}, {"load": -1.2}), (0.9, 1.2)):
        assert [sum(parts) for parts in zip(*answer["reactions"])] == pytest.approx([0, 0, 12 * load], abs=5e-3)
        assert [value for x, y, _ in answer["supports"] for value in (x, abs(y))] == pytest.approx(
            [-1.8, 5] * 4, abs=2e-3
        )


def test_the_staircase(solve):
    for answer, pull in zip(solve("staircase", {}, {"anchor_force": 40}), (35, 40)):
        assert answer["supports"][0] == pytest.approx([0, 4, 3.4], abs=2e-3)
        assert math.hypot(*answer["reactions"][0]) == pytest.approx(pull, abs=2e-3)
        assert sum(reaction[2] for reaction in answer["reactions"]) == pytest.approx(18, abs=1e-2)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ghx")), ids=lambda path: path.stem)
def test_nothing_on_the_canvas_overlaps(path):
    bounds = [body.find("chunks/chunk/items/item[@name='Bounds']") for _, body in Definition(path).objects]
    boxes = [[float(part.text) for part in item] for item in bounds if item is not None]
    assert len(boxes) > 10
    for (x, y, width, height), (u, v, other_width, other_height) in combinations(boxes, 2):
        assert x + width <= u or u + other_width <= x or y + height <= v or v + other_height <= y
