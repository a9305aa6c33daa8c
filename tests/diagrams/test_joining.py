"""How the builder joins lines, against the same structures drawn bar by bar, and against statics."""

import math
import random

import pytest
from compas.datastructures import Mesh
from hypothesis import given, settings
from hypothesis import strategies as st

from compas_cem import CEMError, Problem, load, optimize, save, static_equilibrium
from compas_cem.diagrams import build_topology
from compas_cem.diagrams.builder import would_be_joined
from compas_cem.elements import Bar, DeviationEdge, TrailEdge
from compas_cem.loads import AreaLoad, NodeLoad
from compas_cem.marks import Mark, Units, problem_from_marks
from compas_cem.notes import coordinates
from compas_cem.optimization import EdgeForceConstraint
from compas_cem.supports import NodeSupport

LOWER = [(4.0 * step, 0.0, 0.0) for step in range(4)]
UPPER = [(4.0 * step + 2, 0.0, 3.0) for step in range(3)]
WEB = [(LOWER[step + side], top) for step, top in enumerate(UPPER) for side in (0, 1)] + list(zip(UPPER, UPPER[1:]))
CHORD = list(zip(LOWER, LOWER[1:]))
ARCH = [(0, 0, 0), (2, 0, 3), (4, 0, 4), (6, 0, 3), (8, 0, 0)]
FLAT = [(x, 0, 0) for x in range(5)]


def truss(lines, *edges, **options):
    supports = [NodeSupport(LOWER[0]), NodeSupport(LOWER[3], [[1, 0, 0]])]
    loads = [NodeLoad(point, [0, 0, -10]) for point in UPPER]
    return build_topology([*(Bar(*line) for line in lines), *edges], loads, supports, **options)


def arch(lines, loaded=ARCH[1:4]):
    return build_topology([Bar(*line) for line in lines], map(NodeLoad, loaded), map(NodeSupport, ARCH[::4]))


def shape(topology):
    return sorted(sorted(tuple(round(x, 6) for x in topology.node_xyz(n)) for n in edge) for edge in topology.bars())


def said(topology, code):
    (note,) = [note for note in topology.notes if note.code == code]
    return note


def test_diagonals_join_a_chord_that_is_one_line():
    topology = truss([*WEB, LOWER[::3]])
    form = static_equilibrium(topology)
    pieces = form.find_edges(LOWER[::3])
    # Moments about the upper nodes, over a depth of 3
    assert [form.edge_force(edge) for edge in pieces] == pytest.approx([30 / 3, 50 / 3, 30 / 3])
    assert "(4, 0, 0)" in said(topology, "lines-joined").text and not topology.warnings
    assert not truss(WEB + CHORD).notes and len(truss([*WEB, LOWER[::3]], joins=False).bars()) == len(WEB) + 1
    with pytest.raises(CEMError, match="split into 3"):
        optimize(Problem(topology, [EdgeForceConstraint(LOWER[::3], 5)]))


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 10**6), st.sampled_from([1.0, 1000.0]), st.sampled_from([0.0, 2.683e6]))
def test_any_way_of_drawing_a_truss_gives_the_same_bars(seed, scale, offset):
    chance = random.Random(seed)

    def placed(point, slip=0.0):
        return [offset + scale * (value + chance.uniform(-slip, slip)) for value in point]

    overlapping = [(LOWER[0], LOWER[2]), (LOWER[1], LOWER[3])]
    chord = chance.choice([[LOWER[::3]], overlapping, [LOWER[::3], CHORD[1]], [LOWER[::3], *CHORD]])
    lines = [chance.sample(line, 2) for line in (*WEB, *chord)]
    chance.shuffle(lines)
    bars = [Bar(*(placed(end, 5e-4) for end in line)) for line in lines]
    topology = build_topology(bars, [NodeLoad(placed(p)) for p in UPPER], [NodeSupport(placed(p)) for p in LOWER[::3]])
    drawn = {min(LOWER + UPPER, key=lambda p: math.dist(placed(p), topology.node_xyz(n))): n for n in topology.node}
    assert len(drawn) == len(topology.node) and not topology.warnings and not would_be_joined(topology)
    assert set(map(frozenset, topology.bars())) == {frozenset((drawn[u], drawn[v])) for u, v in WEB + CHORD}


def test_pieces_act_as_the_whole_did():
    loads, ends = [NodeLoad((1, 0, 0))], [(0, 0, 0), (4, 0, 0)]
    bar = build_topology([Bar(*ends, density=2, length=8, density_range=(1, 3))], loads, map(NodeSupport, ends))
    rows = [bar.edge_attributes(edge) for edge in bar.find_edges(ends)]
    assert [(row["length"], row["density"] * row["length"]) for row in rows] == [(2, 16), (6, 16)]
    assert rows[0]["least_density"] == 4
    trail = build_topology([TrailEdge(*ends, -1, [ends[1], (1, 0, 0)])], loads, [NodeSupport(ends[1])])
    first, last = trail.find_edges(ends)
    assert trail.edge_plane(first) is None and trail.edge_length_2(first) == -1 and trail.edge_plane(last)


def test_lines_that_cross_are_joined_when_asked():
    corners = [(0, 0, 0), (2, 0, 0), (2, 0, 2), (0, 0, 2)]
    bars = [*Bar.from_polyline([*corners, corners[0]]), Bar(*corners[::2]), Bar(*corners[1::2])]
    assert len(build_topology(bars).node) == 4
    for topology in (build_topology(bars, crossings=True), build_topology(bars, [NodeLoad((1, 0, 1))])):
        assert topology.degree(topology.find_node((1, 0, 1))) == 4 and len(topology.bars()) == 8


@pytest.mark.parametrize("states", [(-1, 1), (0, 1), (0, 0)])
def test_a_tie_behind_a_flat_arch_stays_whole(states, tmp_path):
    bars = [*Bar.from_polyline(FLAT, states[0]), Bar(FLAT[0], FLAT[4], states[1])]
    topology = build_topology(bars, map(NodeLoad, FLAT[1:4]), [NodeSupport(FLAT[0]), NodeSupport(FLAT[4], [1, 0, 0])])
    assert len(topology.bars()) == 5 and "Not joined" in said(topology, "lines-joined").text
    save(topology, tmp_path / "a.dxf")
    assert shape(load(tmp_path / "a.dxf")) == shape(topology)


def test_a_tie_across_a_flat_plan_stays_whole():
    bars = Bar.from_mesh(Mesh.from_meshgrid(2, 2), -1)
    assert len(build_topology([*bars, Bar((0, 0, 0), (2, 2, 0), 1)]).bars()) == 13
    assert len(build_topology([*bars, Bar((0, 0, 0), (2, 2, 0), -1)]).bars()) == 14


def test_valid_trails_stay_as_drawn_and_a_hanger_joins_one():
    columns = [TrailEdge((x, 0, 1), (x, 0, 0), -1) for x in range(3)]
    rest = [NodeLoad((x, 0, 1)) for x in range(3)], [NodeSupport((x, 0, 0)) for x in range(3)]
    assert len(build_topology([*columns, DeviationEdge((0, 0, 1), (2, 0, 1), 1)], *rest).bars()) == 4
    stayed = build_topology([*columns, DeviationEdge((0, 0, 1), (1, 0, 0.25), 1)], *rest)
    assert sorted(map(len, stayed.trails())) == [2, 2, 3]


def test_overlaps_that_contradict_each_other_are_refused():
    with pytest.raises(CEMError, match="different values overlap"):
        build_topology([Bar(FLAT[0], FLAT[3], 1), Bar(FLAT[1], FLAT[4], -1)])


@pytest.mark.parametrize(("gap", "code"), [(0.002, "gap-closed"), (0.02, "gap-closed"), (0.2, "loose-end")])
def test_a_gap_is_closed_or_named(gap, code):
    lines = list(zip(ARCH, ARCH[1:]))
    lines[1] = ARCH[1], (4, gap, 4)
    topology = arch(lines)
    note = said(topology, code)
    assert f"{gap:g}" in note.text and note.points and (note.level == "remark") == (code == "gap-closed")
    if code == "gap-closed":
        assert shape(topology) == shape(arch(zip(ARCH, ARCH[1:]))) and topology.find_edge(lines[1])


def test_points_and_corners_that_miss_a_line():
    assert said(arch(zip(ARCH, ARCH[1:]), [(2, 0.002, 3)]), "gap-closed").points == [[2, 0, 3]]
    for gap in (0.02, 0.1):
        raised = [[(4, 0, gap) if end == LOWER[1] else end for end in line] for line in WEB]
        assert f"by {gap}" in said(truss([*raised, LOWER[::3]]), "near-miss").text
    halves = [ARCH[:2], (ARCH[1], (3.92, 0, 4)), ARCH[2:4], ARCH[3:]]
    assert "by 0.08" in said(arch(halves, [*ARCH[1:4], (3.92, 0, 4)]), "near-miss").text
    loads = [NodeLoad(FLAT[1]), NodeLoad((1.005, 0, 0))]
    with pytest.raises(CEMError, match=r"by 0\.005"):
        build_topology([TrailEdge(FLAT[0], FLAT[1], 1), TrailEdge((1.005, 0, 0), FLAT[2], 1)], loads)


@pytest.mark.parametrize("name", ["a.dxf", "a.3dm"])
def test_a_model_that_was_left_unjoined_is_loaded_so(name, tmp_path):
    topology = truss([*WEB, LOWER[::3]], joins=False)
    save(topology, tmp_path / name)
    assert shape(load(tmp_path / name)) == shape(topology)


def test_a_force_target_on_a_split_line_holds_for_each_piece():
    marks = [Mark(line, {"role": "bar"}) for line in WEB] + [Mark(LOWER[::3], {"role": "bar", "target_force": 5})]
    assert len(problem_from_marks(marks, 1e-3, Units()).constraints) == 3


def test_a_detached_piece_is_named():
    note = said(truss([*WEB, *CHORD, ((20, 0, 0), (21, 0, 0))]), "detached-piece")
    assert note.level == "warning" and note.lines == [[[20, 0, 0], [21, 0, 0]]]


def test_faces_follow_a_split_side_and_a_closed_gap():
    vertices = [(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (3, 0, 0), (3, 1, 0), (2, 1, 0), (2.0005, 0, 0)]
    mesh = Mesh.from_vertices_and_faces(vertices, [[0, 1, 2, 3], [7, 4, 5, 6]])
    topology = build_topology(Bar.from_mesh(mesh), [AreaLoad(mesh, [0, 0, -1])], tolerance=1e-4)
    assert sorted(map(len, topology.faces())) == [4, 5] and len(topology.bars()) == 8
    assert topology.meshes()[0].area() == pytest.approx(5, abs=0.01)


def test_survey_coordinates_keep_their_digits():
    assert coordinates([2683002.5, 1247000.0004, -0.0]) == "(2683002.5, 1247000, 0)"
    assert coordinates([1 / 3, 1e30, math.nan]) == "(0.333333, 1e+30, nan)"


def test_coordinates_leave_out_what_a_solver_leaves_of_a_zero():
    assert coordinates([6, 4.4e-16, -9.3e-8]) == "(6, 0, 0)"
    assert coordinates([2683002.5, 1247000, 0.05]) == "(2683002.5, 1247000, 0.05)"
    assert coordinates([3e-7, 0, 4e-7]) == "(3e-07, 0, 4e-07)"
