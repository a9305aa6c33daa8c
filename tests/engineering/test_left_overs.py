"""What a solver leaves over in a converged form changes no later check."""

import numpy as np
import pytest
from generator import random_problem
from helpers import topology_of
from hypothesis import given
from hypothesis import strategies as st
from network_generator import exact_form, problem_of
from scipy.spatial.transform import Rotation

from compas_cem import CEMError, demos, optimize, static_equilibrium
from compas_cem.diagrams import ForceDiagram, FormDiagram
from compas_cem.elements import DeviationEdge
from compas_cem.engineering import load_case, statics
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport


def counts(form, in_plane=False):
    found = statics(form, in_plane)
    return found.mechanisms, found.rigid_body_motions, found.self_stresses


def forces(form):
    return np.array([form.edge_force(edge) for edge in form.bars()])


def own_loads(form, factor):
    return [NodeLoad(node, factor * np.array(form.node_load(node))) for node in form.real_nodes()]


def closes(form):
    return "force-diagram-open" not in [note.code for note in ForceDiagram.from_form(form).notes]


def with_residue(topology, direction, share=9e-4):
    """Its form, with a share of the typical force in each auxiliary trail, which is too little to warn of."""
    residue = share * np.abs(forces(static_equilibrium(topology))).mean() * np.array(direction)
    topology = topology.copy()
    for origin, _ in topology.auxiliary_trails():
        topology.node_attributes(origin, ["qx", "qy", "qz"], (topology.node_load(origin) + residue).tolist())
    form = static_equilibrium(topology)
    assert not form.loaded_auxiliary_edges()
    return form


def warren(bays, roller):
    """A truss of deviation edges, 1/2 deep, with a unit load on each lower node. The forces are a beam's."""

    def moment(x):
        return np.interp(x, range(bays + 1), [i * (bays - i) / 2 for i in range(bays + 1)])

    nodes = [(step / 2, 0, step % 2 / 2) for step in range(2 * bays + 1)]
    chords = [(i, i + 2, (-2 if i % 2 else 2) * moment((i + 1) / 2)) for i in range(2 * bays - 1)]
    diagonals = [(i, i + 1, (1 if i % 2 else -1) * 2**0.5 * ((bays - 1) / 2 - i // 2)) for i in range(2 * bays)]
    topology = topology_of(nodes, [], chords + diagonals, [], dict.fromkeys(range(2, 2 * bays, 2), (0, 0, -1)), True)
    topology.add_support(NodeSupport(0))
    topology.add_support(NodeSupport(2 * bays, free=[[1, 0, 0]] * roller))
    return topology


@pytest.mark.parametrize("bays, roller", [(8, True), (100, False), (100, True), (300, True)])
@pytest.mark.parametrize("direction", [(0, 0, -1), (0, 1, 0), (0.6, 0, 0.8)])
def test_a_residue_does_not_make_a_truss_a_mechanism(bays, roller, direction):
    form = with_residue(warren(bays, roller), direction)
    assert counts(form, in_plane=True) == (0, 0, 1 - roller) and closes(form)
    case = load_case(form, [NodeLoad(bays)], prestress=False)
    assert case.carried and case.form.edge_force((bays - 1, bays + 1)) == pytest.approx(-bays / 2)
    assert load_case(form, [], added=True).carried and load_case(form, own_loads(form, 10)).carried
    assert not load_case(form, [NodeLoad(bays, [0, 1, 0])]).carried


@pytest.mark.parametrize("direction", [(1, 0, 0), (0, 0, 1)])
def test_a_residue_does_not_undo_a_self_stress(direction):
    form = with_residue(optimize(demos.wheel()).topology, direction)
    assert counts(form, in_plane=True) == (6, 3, 1)
    case = load_case(form, [], added=True)
    assert case.carried and not case.changed_edges and forces(case.form) == pytest.approx(forces(form), abs=5e-3)


def test_a_residue_excuses_no_other_load():
    topology = topology_of([(0, 0, 0), (1, 0, -1), (2, 0, -1), (3, 0, 0)], build=False)
    for edge, force in {(0, 1): 2**0.5, (1, 2): 1, (2, 3): 2**0.5}.items():
        topology.add_edge(DeviationEdge(*edge, force))
    topology.build_trails(auxiliary_trails=True)
    for support, node in ((0, 1), (3, 2)):
        topology.add_support(NodeSupport(support))
        topology.add_load(NodeLoad(node))
    cable = with_residue(topology, (1, 0, 0))
    assert load_case(cable, own_loads(cable, 1000)).carried
    assert not load_case(cable, [NodeLoad(1, [0, 0, -0.05])], added=True).carried
    assert not load_case(cable, [NodeLoad(1, [0, 0, -1e-6])]).carried


def drawn(points, bars, supports, force=0.0):
    form = FormDiagram()
    for key, (x, y, z) in enumerate(np.asarray(points, float).tolist()):
        form.add_node(key, x=x, y=y, z=z, type="support" if key in supports else None)
    for u, v in bars:
        form.add_edge(u, v, force=force)
    return form


@given(st.integers(0, 10**6), st.sampled_from([1e-9, 1e-6, 1e-3]), st.sampled_from([1e-3, 1, 1e3]))
def test_a_braced_frame_that_is_nearly_flat_is_flat(seed, offset, unit):
    rng = np.random.default_rng(seed)
    turn = unit * Rotation.from_rotvec(rng.normal(size=3)).as_matrix()
    flat = np.array([(x, 0, z) for z in range(4) for x in range(2)], float)
    bars = [(u, v) for v in range(2, 8) for u in range(v // 2 * 2 - 2, v)]
    warped = flat + [0, offset, 0] * rng.uniform(-1, 1, (8, 1))
    exact, found = (drawn((points + 7) @ turn, bars, [0, 1]) for points in (flat, warped))
    assert counts(found, in_plane=True) == (0, 0, 3) and counts(found) == (5, 1, 3)
    wind = [NodeLoad(7, [1, 0, 0] @ turn)]
    case = load_case(found, wind)
    assert case.carried and forces(case.form) == pytest.approx(forces(load_case(exact, wind).form), abs=1e-4 * unit)
    assert load_case(found, [NodeLoad(7, [0, 1, 0] @ turn)]).uncarried_share > 0.99


def test_a_warped_frame_is_not_flat():
    with pytest.raises(CEMError, match="not flat"):
        statics(drawn([(0, 0, 0), (1, 0, 0), (1, 0.05, 1), (0, 0, 1)], [(0, 3), (3, 2), (2, 1)], [0, 1]), True)


@pytest.mark.parametrize("offset", [1e-8, 1e-4])
def test_taut_cables_that_are_nearly_straight_are_straight(offset):
    points = [(0, 0, 0), (1, offset, 0), (2, 0, 0), (0, 1, 1), (0, 2, 2 + offset), (0, 3, 3)]
    cables = drawn(points, [(0, 1), (1, 2), (3, 4), (4, 5)], [0, 2, 3, 5], force=10.0)
    assert counts(cables) == (4, 0, 2) and not load_case(cables, [NodeLoad(1, [0, 1, 0])]).carried
    case = load_case(cables, [NodeLoad(1, [4, 0, 0])])
    assert case.carried and forces(case.form) == pytest.approx([12, 8, 10, 10], abs=1e-2)


def test_a_sag_that_carries_the_load_is_kept_however_small():
    sag = 1e-4
    cable = drawn([(0, 0, 0), (1, 0, -sag), (2, 0, 0)], [(0, 1), (1, 2)], [0, 2], force=np.hypot(1, sag) / (2 * sag))
    cable.node_attribute(1, "qz", -1.0)
    case = load_case(cable, own_loads(cable, 2))
    assert counts(cable, in_plane=True) == (0, 0, 0) and forces(case.form) == pytest.approx([1 / sag] * 2)


def assert_passes_the_checks(result):
    form = result.form
    case = load_case(form, [], added=True)
    assert result.converged and case.carried and not case.changed_edges
    assert forces(case.form) == pytest.approx(forces(form), abs=5e-3 * np.abs(forces(form)).max())
    assert load_case(form, own_loads(form, -1.35)).carried and closes(form)


@pytest.mark.parametrize("name", demos.DEMOS)
def test_the_demos_pass(name):
    assert_passes_the_checks(optimize(demos.DEMOS[name]()))


@pytest.mark.parametrize("seed", range(7))
def test_random_problems_pass(seed):
    assert_passes_the_checks(optimize(random_problem(seed)))
    assert_passes_the_checks(optimize(problem_of(exact_form(seed), seed).problem))
