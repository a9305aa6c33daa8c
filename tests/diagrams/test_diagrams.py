import math

import pytest
from compas.datastructures import Graph
from compas.geometry import Line, Polyline, Translation
from helpers import arch, bar, braced, snapshot, topology_of
from hypothesis import given
from hypothesis import strategies as st

from compas_cem import CEMError, CEMWarning, static_equilibrium
from compas_cem.diagrams import TopologyDiagram, build_topology
from compas_cem.elements import DeviationEdge, Node, TrailEdge
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]


def test_trails_sequences_and_roles():
    topology = braced()
    assert isinstance(topology, Graph)
    assert dict(topology.trails(keys=True)) == {0: (0, 1, 2), 3: (3, 4, 5), 6: (6, 7)}
    assert list(topology.sequences()) == [(0, 3, 6), (1, 4, 7), (2, 5)]
    assert set(topology.direct_deviation_edges()) == {(0, 3), (1, 4), (6, 0)}
    assert topology.number_of_indirect_deviation_edges() == 4
    assert list(topology.auxiliary_trail_edges()) == [(6, 7)]
    topology.shift_trail(3, 1)
    assert topology.trail_sequences(3) == {1: 3, 2: 4, 3: 5}
    assert topology.is_direct_deviation_edge((1, 3))


def test_an_edge_is_the_same_in_either_direction():
    topology = braced()
    assert topology.has_edge((1, 2)) and topology.is_trail_edge((1, 2))
    assert topology.edge_length_2((1, 2)) == topology.edge_length_2((2, 1)) == -2
    topology.edge_attribute((1, 2), "length", -3.0)
    assert static_equilibrium(topology).edge_length((1, 2)) == pytest.approx(3)
    assert topology.find_edge(Line((0, 0, 2), (0, 0, 0))) == (2, 1)


@pytest.mark.parametrize(
    "edge, words",
    [
        (DeviationEdge(1, 0, 1.0), r"Edge \(1, 0\).*twice"),
        (DeviationEdge(1, 1, 1.0), r"Edge \(1, 1\).*itself"),
        (DeviationEdge((5, 5, 5), (5, 5, 5), 1.0), r"\(5, 5, 5\).*itself"),
        (DeviationEdge(0, (5, 5, 5), math.nan), r"\(5, 5, 5\).*force is nan"),
        (TrailEdge(0, (5, 5, 5), math.inf), r"\(5, 5, 5\).*length is inf"),
        (TrailEdge(0, (5, math.nan, 5), 1.0), r"\(5, nan, 5\).*not finite"),
        (TrailEdge(0, (5, 5, 5), 1.0, ((0, 0, 0), (0, 0, 0))), "normal has no length"),
        (TrailEdge(0, 9, 1.0), "node 9"),
    ],
)
def test_a_bad_edge_is_named_and_changes_nothing(edge, words):
    topology = bar()
    before = snapshot(topology)
    with pytest.raises(CEMError, match=words):
        topology.add_edge(edge)
    assert snapshot(topology) == before


@pytest.mark.parametrize(
    "trails, supports, words",
    [
        ([(0, 1), (1, 2), (1, 3)], [0], r"branches at node 1 at \(1, 0, 0\).*deviation"),
        ([(0, 1), (1, 2), (2, 3), (3, 0)], [0], r"loop through node 0 at \(0, 0, 0\).*deviation"),
        ([(0, 1), (1, 2), (2, 3)], [], r"no support. Add one.*\(0, 0, 0\).*\(0, 1, 0\)"),
        ([(0, 1), (1, 2), (2, 3)], [0, 3], r"2 supports.*\(0, 0, 0\).*\(0, 1, 0\).*deviation"),
        ([(0, 1), (1, 2), (2, 3)], [1], r"middle of a trail, on node 1 at \(1, 0, 0\)"),
        ([(0, 1), (1, 2)], [0, 3], r"support on node 3 at \(0, 1, 0\) has no trail edge. Draw"),
        ([(0, 1), (1, 2)], [0], r"No trail passes through node 3 at \(0, 1, 0\).*auxiliary"),
    ],
)
def test_a_broken_trail_is_named_with_its_remedy(trails, supports, words):
    with pytest.raises(CEMError, match=words) as caught:
        topology_of(SQUARE, [(u, v, 1.0) for u, v in trails], [], supports)
    assert caught.value.notes[0].points


def test_building_trails_twice_is_building_them_once():
    topology = braced()
    topology.shift_trail(3, 2)
    before = snapshot(topology)
    topology.build_trails(auxiliary_trails=True)
    assert snapshot(topology) == before


def test_an_auxiliary_trail_gives_way_to_a_real_one():
    topology = braced()
    topology.add_edge(TrailEdge(6, (1, 1, 0), -3.5))
    topology.add_support(NodeSupport((1, 1, 0)))
    topology.build_trails(auxiliary_trails=True)
    assert topology.number_of_auxiliary_trails() == 0 and topology.trail(6) == (6, 8) and 7 not in topology.node


def test_supporting_its_node_replaces_an_auxiliary_trail():
    topology = braced()
    topology.add_support(NodeSupport(6))
    assert topology.number_of_auxiliary_trails() == 0 and topology.trail(6) == (6,)


def test_a_second_load_replaces_the_first_with_a_warning():
    topology = bar()
    with pytest.warns(CEMWarning, match="replaces"):
        topology.add_load(NodeLoad(0, [0, 0, -5]))
    assert topology.node_load(0) == [0, 0, -5]


def test_points_follow_a_node_that_has_moved():
    topology = arch()
    assert topology.node_key([-1, 0, 1]) == 0
    topology.node_attribute(0, "x", -7.0)
    moved = topology.transformed(Translation.from_vector([0, 5, 0]))
    assert (topology.node_key([-1, 0, 1]), topology.node_key([-7, 0, 1]), moved.node_key([-7, 5, 1])) == (None, 0, 0)


def test_a_copy_shares_nothing():
    topology = braced()
    before, copy = snapshot(topology), topology.copy()
    copy.edge_plane((0, 1)).point.z = 9
    copy.shift_trail(0, 4)
    copy.add_support(NodeSupport(6))
    copy.add_node(Node(xyz=[9, 9, 9]))
    assert snapshot(topology) == before


def test_the_builder_welds_by_distance_and_sums_loads():
    edges = [TrailEdge((0, 0, 0), (1.00049, 0, 0), 1), TrailEdge((1.00051, 0, 0), (2, 0, 0), 1)]
    loads = [NodeLoad((0, 0, 0), (0, 0, -1)), NodeLoad((0, 0.0004, 0), (1, 0, -2))]
    topology = build_topology(edges, loads, [NodeSupport((2, 0, 0))], tolerance=0.001)
    assert list(topology.trails()) == [(0, 1, 2)]
    assert topology.node_load(0) == [1, 0, -3]
    assert [note.level for note in topology.notes] == ["remark"]


@given(st.lists(st.floats(-1e4, 1e4), min_size=3, max_size=3), st.floats(0, 6.3), st.sampled_from([0.98, 1.02]))
def test_welding_depends_on_distance_alone(point, angle, share):
    other = [point[0] + share * 1e-3 * math.cos(angle), point[1] + share * 1e-3 * math.sin(angle), point[2]]
    edges = [DeviationEdge((2e4, 0, 0), point, 1), DeviationEdge(other, (0, 2e4, 0), 1)]
    assert len(build_topology(edges, auxiliary_trails=True, joins=False).real_nodes()) == (3 if share < 1 else 4)


def test_the_builder_reports_everything_at_once():
    edges = TrailEdge.from_polyline(Polyline(SQUARE)) + [DeviationEdge(SQUARE[1], SQUARE[0], 1)]
    with pytest.raises(CEMError) as caught:
        build_topology(edges, [NodeLoad((0, 0, 0.25))], [NodeSupport((3, 0, 0))])
    twice, support, load, trail = caught.value.notes
    assert "twice" in twice.text and twice.lines == [[[1, 0, 0], [0, 0, 0]]]
    assert "is 2 away" in support.text and support.points == [[3, 0, 0]]
    assert "is 0.25 away" in load.text and "no support" in trail.text


def test_nothing_drawn_is_an_error():
    with pytest.raises(CEMError, match="no edges"):
        build_topology([])
    with pytest.raises(CEMError, match="empty"):
        static_equilibrium(TopologyDiagram())
