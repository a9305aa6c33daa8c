"""The sparse statics, against dense linear algebra and closed forms."""

import sys
from itertools import combinations, product

import numpy as np
import pytest
from helpers import run_python
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import null_space
from scipy.spatial.transform import Rotation

from compas_cem import CEMError
from compas_cem.diagrams import FormDiagram, build_topology
from compas_cem.elements import Bar
from compas_cem.engineering import load_case, statics
from compas_cem.engineering.truss import FormTruss
from compas_cem.loads import NodeLoad
from compas_cem.solver.statics.factors import count_above
from compas_cem.supports import NodeSupport


def as_drawn(lines, supports):
    return FormDiagram.from_topology_diagram(build_topology([Bar(*line) for line in lines], [], supports))


def lattice(rng):
    """Some bars between neighbours on a turned grid, so that many are in line or in a plane, on pins and rollers."""
    places = np.array(list(product(*map(range, rng.integers([3, 2, 1], [8, 6, 4])))))
    turn = 10.0 ** rng.integers(-1, 4) * Rotation.from_rotvec(rng.normal(size=3)).as_matrix()
    pairs = [(u, v) for u, v in combinations(places, 2) if ((u - v) ** 2).sum() <= 2]
    lines = np.array(pairs)[rng.permutation(len(pairs))[: int(rng.uniform(0.3, 1) * len(pairs))]] @ turn
    ends = rng.permutation(np.unique(lines.reshape(-1, 3).round(9), axis=0))[: rng.integers(0, 5)]
    return as_drawn(lines, [NodeSupport(end, free=rng.permutation(turn)[: rng.integers(0, 3)]) for end in ends])


def dense(form):
    """(3n, d) the directions of the degrees of freedom, and (m, d) the compatibility matrix."""
    xyz = form.nodes_array("xyz")
    moves = [
        np.kron(np.eye(len(xyz))[node], direction)
        for node in form.nodes()
        for direction in (form.free_directions(node) if form.is_node_support(node) else np.eye(3))
    ]
    rows = np.zeros((len(form.bars()), *xyz.shape))
    for row, (u, v) in zip(rows, form.bars()):
        row[v] = (xyz[v] - xyz[u]) / np.linalg.norm(xyz[v] - xyz[u])
        row[u] = -row[v]
    return np.transpose(moves), rows.reshape(len(rows), -1) @ np.transpose(moves)


@given(st.integers(0, 10**6))
def test_counts_and_mechanisms_are_those_of_a_dense_decomposition(seed):
    form = lattice(np.random.default_rng(seed))
    moves, matrix = dense(form)
    found, rank = statics(form), np.linalg.matrix_rank(matrix, 1e-9)
    assert found.self_stresses == len(matrix) - rank
    assert found.mechanisms + found.rigid_body_motions == matrix.shape[1] - rank
    motions = np.reshape(found.motions, (-1, len(moves))) @ moves
    assert len(motions) == min(found.mechanisms, 24) and np.abs(matrix @ motions.T).max(initial=0) < 1e-8
    products = motions @ motions.T
    assert products == pytest.approx(np.diag(products.diagonal()), abs=1e-8)


@given(st.integers(0, 10**6), st.sampled_from([1e-9, 1e-3, 0.11, 0.77, 1.9]))
def test_singular_values_are_counted_at_any_tolerance(seed, tolerance):
    form = lattice(np.random.default_rng(seed))
    model = FormTruss(form)
    expected = np.linalg.matrix_rank(dense(form)[1], tolerance)
    assert count_above(model.spectrum.fronts, model.truss.compatibility, tolerance) == expected


@given(st.integers(0, 10**6), st.sampled_from([0, 1, 6]))
def test_a_load_case_is_that_of_the_dense_force_method(seed, decades):
    rng = np.random.default_rng(seed)
    form = lattice(rng)
    moves, matrix = dense(form)
    loads, areas = rng.normal(size=len(moves)), 10 ** rng.uniform(0, decades, len(matrix))
    case = load_case(form, map(NodeLoad, form.nodes(), loads.reshape(-1, 3)), areas=areas)

    forces = np.linalg.lstsq(matrix.T, loads @ moves, rcond=1e-10)[0]
    stresses = null_space(matrix.T, 1e-10)
    flexible = stresses.T * [form.edge_length(edge) / area for edge, area in zip(form.bars(), areas)]
    forces -= stresses @ np.linalg.solve(flexible @ stresses, flexible @ forces)
    assert case.form.edges_array("force") == pytest.approx(forces, abs=1e-6 * np.abs(forces).max())
    uncarried = np.linalg.norm(loads @ moves - forces @ matrix) / np.linalg.norm(loads)
    assert case.uncarried_share == pytest.approx(uncarried, abs=1e-8)


def test_a_flat_net_moves_like_a_drum():
    side = 20
    places = list(product(range(side + 1), repeat=2))
    lines = [([x, y, 0], [x + dx, y + dy, 0]) for x, y in places for dx, dy in ((1, 0), (0, 1))]
    lines = [line for line in lines if max(line[1]) <= side]
    form = as_drawn(lines, [NodeSupport([x, y, 0]) for x, y in places if {x, y} & {0, side}])
    found = statics(form)
    assert (found.mechanisms, found.self_stresses) == ((side - 1) ** 2, 2 * (side - 1) + 4 * side)
    x, y, _ = np.sin(np.pi / side * form.nodes_array("xyz").T)
    assert np.abs(found.motions[0]) == pytest.approx(np.outer(x * y, [0, 0, 1]), abs=1e-6)


def test_a_truss_of_four_thousand_nodes_carries_a_beam_s_moment():
    bays = 2000
    points = [[step / 2, 0, step % 2] for step in range(2 * bays + 1)]
    lines = [line for reach in (1, 2) for line in zip(points, points[reach:])]
    form = as_drawn(lines, [NodeSupport(points[0]), NodeSupport(points[-1], free=[[1, 0, 0]])])
    found = statics(form, in_plane=True)
    assert (found.mechanisms, found.rigid_body_motions, found.self_stresses) == (0, 0, 0)
    case = load_case(form, [NodeLoad(points[bays])])
    assert case.carried
    assert case.form.edge_force(form.find_edge(points[bays - 1 : bays + 2 : 2])) == pytest.approx(-bays / 4)


def test_a_hub_shares_its_load_among_many_spokes():
    rim = [[50 * np.cos(angle), 50 * np.sin(angle), 0] for angle in np.linspace(0, 2 * np.pi, 300, endpoint=False)]
    form = as_drawn([([0, 0, 50], point) for point in rim], [NodeSupport(point, free=[point]) for point in rim[::2]])
    assert statics(form).self_stresses == 0
    form = as_drawn([([0, 0, 50], point) for point in rim], list(map(NodeSupport, rim)))
    assert load_case(form, [NodeLoad([0, 0, 50])]).form.edges_array("force") == pytest.approx([-(2**0.5) / 300] * 300)


def test_the_limit_is_on_memory_and_not_on_nodes(monkeypatch):
    monkeypatch.setattr("compas_cem.engineering.truss._MOST_ENTRIES", 10**6)
    rng = np.random.default_rng(0)
    points, ends = rng.uniform(0, 1000, (400, 3)), np.unique(np.sort(rng.integers(400, size=(1500, 2))), axis=0)
    assert statics(as_drawn(zip(points, points[1:]), [])).self_stresses == 0
    with pytest.raises(CEMError) as refusal:
        statics(as_drawn(points[ends[ends[:, 0] != ends[:, 1]]], []))
    assert refusal.value.notes[0].code == "too-large"


def test_the_checks_need_nothing_that_a_host_lacks():
    code = """
import sys
from compas_cem.diagrams import FormDiagram, build_topology
from compas_cem.elements import Bar
sys.modules.update(dict.fromkeys(["numba", "qdldl", "scipy", *(name for name in sys.modules if "scipy" in name)]))
from compas_cem.engineering import load_case, statics
form = FormDiagram.from_topology_diagram(build_topology(Bar.from_polyline([[x, x % 2, 0] for x in range(50)])))
print(statics(form).mechanisms, load_case(form, []).carried)
"""
    assert run_python(sys.executable, code).split() == [str(3 * 50 - 49 - 6), "True"]
