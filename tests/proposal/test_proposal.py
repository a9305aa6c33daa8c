"""Automatic trails. The outcome is judged by form-finding, and by force balance worked out again."""

import math

import numpy as np
import pytest
from compas.datastructures import Mesh
from generator import random_topology
from helpers import positions, snapshot, unbalanced
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import PARABOLA, moves
from scipy.optimize import minimize

from compas_cem import CEMError, demos, optimize, static_equilibrium
from compas_cem.diagrams import TopologyDiagram
from compas_cem.elements import DeviationEdge, TrailEdge
from compas_cem.loads import NodeLoad, SelfWeight
from compas_cem.proposal import nearest_equilibrium, propose_topology


def unlabelled(diagram):
    """Lines, loads and supports. What an auxiliary trail carries becomes a load."""
    loads = {node: np.array(diagram.node_load(node)) for node in diagram.real_nodes()}
    for origin, foot in diagram.attributes["_auxiliary_trails"].values():
        loads[origin] = loads[origin] + diagram.reaction_force(foot)
    return (
        [list(map(diagram.node_xyz, edge)) for edge in diagram.bars()],
        [NodeLoad(diagram.node_xyz(node), load) for node, load in loads.items() if np.abs(load).max() > 1e-7],
        [diagram.node_xyz(node) for node in diagram.real_nodes() if diagram.is_node_support(node)],
    )


def cost(topology):
    return 3 * topology.number_of_auxiliary_trails() + topology.number_of_indirect_deviation_edges()


def chain(points, **options):
    return propose_topology([points], [NodeLoad(point) for point in points[1:-1]], [points[0], points[-1]], **options)


@pytest.mark.parametrize("side", [1, -1])
def test_a_funicular_comes_back_with_its_forces_and_signs(side):
    points = [[x, y, side * z] for x, y, z in PARABOLA]
    topology = chain(points)
    form = static_equilibrium(topology)
    assert max(moves(form, points)) < 1e-9 and not topology.warnings
    assert [form.edge_force(edge) for edge in form.bars()] == pytest.approx(
        [-side * math.hypot(2, k) for k in range(-2, 3)]
    )
    assert "4 trail edges and 1 deviation edge, which makes 2 trails, 0 auxiliary trails" in topology.notes[0].text


@pytest.mark.parametrize("name", ["strut", "wheel", "tree", "bridge", "staircase"])
def test_the_papers_structures_without_their_labels(name):
    problem = demos.DEMOS[name]()
    solved = optimize(problem, eps=1e-20).form
    topology = propose_topology(*unlabelled(solved))
    form = static_equilibrium(topology)
    assert max(moves(form, positions(solved))) < 1e-4 and not topology.warnings and not form.loaded_auxiliary_edges()
    assert topology.number_of_auxiliary_trails() <= problem.topology.number_of_auxiliary_trails()
    assert cost(topology) <= cost(problem.topology)

    drawn = unlabelled(problem.topology)
    near = static_equilibrium(propose_topology(*drawn, nearest=True))
    assert (
        unbalanced(near) < 1e-5 and not near.loaded_auxiliary_edges() and max(moves(near, drawn[2]), default=0) < 1e-3
    )


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.booleans())
def test_random_equilibria_come_back_and_marked_edges_keep_their_role(seed, is_marked):
    rng = np.random.default_rng(seed)
    source = static_equilibrium(random_topology(rng))
    lines, loads, supports = unlabelled(source)
    marked = [edge for edge in source.bars() if is_marked and rng.random() < 0.3]
    for edge in marked:
        ends, place = map(source.node_xyz, edge), source.bars().index(edge)
        is_trail = source.is_trail_edge(edge)
        lines[place] = (
            TrailEdge(*ends, source.edge_length_2(edge)) if is_trail else DeviationEdge(*ends, source.edge_force(edge))
        )
    topology = propose_topology(lines, loads, supports)
    form = static_equilibrium(topology)
    is_as_drawn = max(moves(form, positions(source))) < 5e-3
    # Marks can force a trail so winding that rounding ruins it. That must then be said.
    assert (is_as_drawn or is_marked) and is_as_drawn == (not topology.warnings) and unbalanced(form) < 1e-4
    for edge in marked:
        assert topology.is_trail_edge(topology.find_edge(list(map(source.node_xyz, edge)))) == source.is_trail_edge(
            edge
        )


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_any_graph_gets_a_valid_topology(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 10, (rng.integers(4, 25), 3)).tolist()
    pairs = {(int(rng.integers(v)), v) for v in range(1, len(points)) for _ in range(3)}
    supports = points[: rng.integers(1, 4)]
    topology = propose_topology([[points[u], points[v]] for u, v in pairs], [NodeLoad(points[-1])], supports)
    on_trails = sorted(node for trail in topology.trails() for node in trail)
    assert on_trails == sorted(topology.nodes()) and all(
        topology.is_node_support(trail[-1]) for trail in topology.trails()
    )
    assert all(topology.has_edge((topology.find_node(points[u]), topology.find_node(points[v]))) for u, v in pairs)


def test_the_nearest_equilibrium_is_that_of_an_independent_search():
    drawn = np.array(PARABOLA) + [[0, 0, 0], [0.2, 0, 0.3], [0, 0, -0.2], [0.1, 0, 0.1], [0, 0, -0.3], [0, 0, 0]]
    rough = chain(drawn.tolist())
    assert "not in equilibrium" in rough.warnings[0]

    def distance(values):
        """A funicular is a beam's moment diagram over its thrust."""
        x = values[:4]
        moments = [sum((min(a, b) + 5) * (5 - max(a, b)) / 10 for b in x) for a in x]
        return ((x - drawn[1:5, 0]) ** 2 + (np.array(moments) / values[4] - drawn[1:5, 2]) ** 2).sum()

    least, before = minimize(distance, [-3, -1, 1, 3, 2]).fun, snapshot(rough)
    for topology in (chain(drawn.tolist(), nearest=True), nearest_equilibrium(rough)):
        form = static_equilibrium(topology)
        assert np.square(moves(form, drawn)).sum() == pytest.approx(least, rel=2e-2)  # Even forces count a little too.
        assert unbalanced(form) < 1e-9 and not topology.warnings
    assert snapshot(rough) == before


def test_self_weight_and_a_tripod():
    feet = [[math.cos(turn), math.sin(turn), 0] for turn in (0, 2 * math.pi / 3, 4 * math.pi / 3)]
    topology = propose_topology([[foot, [0, 0, 1]] for foot in feet], [SelfWeight(per_length=1)], feet)
    form = static_equilibrium(topology)
    assert max(moves(form, [*feet, [0, 0, 1]])) < 1e-6 and not form.loaded_auxiliary_edges()
    assert [form.edge_force(form.find_edge([foot, [0, 0, 1]])) for foot in feet] == pytest.approx([-1, -1, -1])
    assert max(moves(static_equilibrium(nearest_equilibrium(topology)), [*feet, [0, 0, 1]])) < 1e-6


def test_what_cannot_be_done_is_named():
    with pytest.raises(CEMError, match=r"marked trail at node \d at \(-?1, 0, 3\)"):
        propose_topology([PARABOLA[:3], TrailEdge(*PARABOLA[2:4], -1), PARABOLA[3:]], [NodeLoad(PARABOLA[2])])
    with pytest.raises(CEMError, match=r"add up to \(0, 0, -1\), and no support"):
        propose_topology([PARABOLA], [NodeLoad(PARABOLA[2])], nearest=True)


def test_quad_meshes():
    mesh = Mesh.from_meshgrid(5, 5, 3, 3)
    ends = [vertex for vertex in mesh.vertices() if mesh.vertex_attribute(vertex, "x") in (0, 5)]
    topology = TopologyDiagram.from_dualquadmesh(mesh, ends, trail_length=2, trail_state=1, deviation_force=0.5)
    assert sorted(trail[-1] for trail in topology.trails()) == ends and set(map(len, topology.trails())) == {3}
    assert {topology.edge_length_2(edge) for edge in topology.trail_edges()} == {2}
    assert {topology.edge_force(edge) for edge in topology.deviation_edges()} == {-0.5}
    assert not topology.number_of_indirect_deviation_edges() and not topology.number_of_auxiliary_trails()

    loads = [NodeLoad(mesh.vertex_coordinates(vertex)) for vertex in mesh.vertices() if vertex not in ends]
    vault = static_equilibrium(propose_topology(mesh, loads, list(map(mesh.vertex_coordinates, ends)), nearest=True))
    assert unbalanced(vault) < 1e-6 and 0.5 < positions(vault)[:, 2].max() < 4 and not vault.warnings
