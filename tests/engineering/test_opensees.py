"""Against OpenSees's corotational truss, which the extra ``opensees`` installs."""

import json
import os
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from elastic import STEEL, bar_forces, free_nodes
from helpers import run_python
from networks import grid, prism

from compas_cem import demos, optimize, static_equilibrium
from compas_cem.engineering import analyze
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

pytestmark = pytest.mark.skipif(not find_spec("openseespy"), reason="openseespy is not installed")

# It runs in a process of its own: on Linux it needs a search path to find the libraries that it brings along.
SCRIPT = """
import json, sys
import openseespy.opensees as ops

nodes, bars = json.load(open(sys.argv[1]))
ops.model("basic", "-ndm", 3, "-ndf", 3)
for tag, (xyz, is_pinned, _, _) in enumerate(nodes):
    ops.node(tag, *xyz)
    ops.fix(tag, *[int(is_pinned)] * 3)
for tag, (u, v, force, rigidity) in enumerate(bars):
    ops.uniaxialMaterial("Elastic", 2 * tag, rigidity, 0.0, 0.0 if force > 0 else rigidity)
    ops.uniaxialMaterial("InitStrainMaterial", 2 * tag + 1, 2 * tag, force / rigidity)
    ops.element("corotTruss", tag, u, v, 1.0, 2 * tag + 1)
for pattern, series in enumerate(["Constant", "Linear"]):
    ops.timeSeries(series, pattern)
    ops.pattern("Plain", pattern, pattern)
    for tag, node in enumerate(nodes):
        ops.load(tag, *node[2 + pattern])
ops.system("UmfPack")
ops.numberer("RCM")
ops.constraints("Plain")
ops.test("NormUnbalance", 1e-9, 100)
ops.algorithm("Newton")
ops.integrator("LoadControl", 1 / 200)
ops.analysis("Static")
assert ops.analyze(200) == 0
ops.reactions()
answer = [[ops.nodeDisp(tag), ops.nodeReaction(tag)] for tag in range(len(nodes))]
json.dump([answer, [ops.basicForce(tag)[0] for tag in range(len(bars))]], open(sys.argv[1], "w"))
"""


def opensees(form, added, rigidities, path):
    """Displacements, reactions and forces. The nodes' keys count from 0, and each bar that pulls is a cable."""
    nodes = [
        [form.node_xyz(node), form.is_node_support(node), form.node_load(node), added.get(node, [0.0] * 3)]
        for node in form.nodes()
    ]
    bars = [[*edge, form.edge_force(edge), rigidity] for edge, rigidity in zip(form.bars(), rigidities.tolist())]
    path.write_text(json.dumps([nodes, bars]))
    site = Path(find_spec("openseespy").origin).parent.parent
    libraries = os.pathsep.join([str(site / "openseespylinux/lib"), os.environ.get("LD_LIBRARY_PATH", "")])
    run_python(sys.executable, SCRIPT, path, path=site, LD_LIBRARY_PATH=libraries)
    at_nodes, forces = json.loads(path.read_text())
    return *np.transpose(at_nodes, (1, 0, 2)), np.array(forces)


def saddle():
    return static_equilibrium(grid(1, 6, lambda i, j: ((i - 3) ** 2 - (j - 3) ** 2) / 4, load=0, density=1.0)[0])


def tensegrity():
    topology = prism(150)
    for node in [node for node in topology.nodes() if topology.node_xyz(node)[2] == 0]:
        topology.add_support(NodeSupport(node))
    return static_equilibrium(topology)


@pytest.mark.parametrize(
    "find, size, has_slack",
    [
        (lambda: optimize(demos.sail()).form, 0.5, False),
        (lambda: static_equilibrium(grid(1, 6)[0]), 0.3, False),
        (saddle, 2.0, True),
        (tensegrity, 0.5, False),
    ],
)
def test_displacements_forces_and_reactions_agree(find, size, has_slack, tmp_path):
    form = find()
    random = np.random.default_rng(1)
    added = {node: (size * random.normal([0, 0, -1], 0 if has_slack else 1)).tolist() for node in free_nodes(form)}
    areas = random.uniform(20, 60, len(form.bars()))
    analysis = analyze(form, [NodeLoad(*item) for item in added.items()], areas, "kN", STEEL, added=True)
    displacements, reactions, forces = opensees(form, added, 200 * areas, tmp_path / "model.json")
    assert analysis.carried and analysis.largest_displacement > 1e-3 and bool(analysis.slack_edges) == has_slack
    assert analysis.displacements == pytest.approx(displacements, abs=1e-7)
    assert bar_forces(analysis.form) == pytest.approx(forces, abs=1e-6)
    assert list(map(analysis.form.reaction_force, form.nodes())) == pytest.approx(reactions, abs=1e-6)
