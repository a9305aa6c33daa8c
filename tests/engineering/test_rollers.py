"""Under the checks, a roller rolls. The answers are from the method of joints."""

import math

import numpy as np
import pytest
from helpers import unbalanced

from compas_cem.diagrams import FormDiagram, build_topology
from compas_cem.elements import Bar
from compas_cem.engineering import load_case, statics
from compas_cem.loads import NodeLoad
from compas_cem.supports import NodeSupport

A, B, C, D, E = [0, 0, 0], [4, 0, 0], [8, 0, 0], [2, 0, 2], [6, 0, 2]
WARREN = [(A, B), (B, C), (A, D), (D, B), (B, E), (E, C), (D, E)]
ALONG_X = [[1, 0, 0]]


def as_drawn(lines, free_at_a=(), free_at_c=ALONG_X):
    supports = [NodeSupport(A, free_at_a), NodeSupport(C, free_at_c)]
    return FormDiagram.from_topology_diagram(build_topology([Bar(*line) for line in lines], [], supports))


def counts(form):
    found = statics(form, in_plane=True)
    return found.mechanisms, found.rigid_body_motions, found.self_stresses


def test_a_truss_on_a_pin_and_a_roller_is_determinate():
    assert counts(as_drawn(WARREN)) == (0, 0, 0)
    assert counts(as_drawn(WARREN, free_at_c=())) == (0, 0, 1)
    assert counts(as_drawn(WARREN, free_at_a=ALONG_X)) == (0, 1, 0)
    # Only the part of a roller's freedom that lies in the plane counts there.
    assert counts(as_drawn(WARREN, free_at_c=[[1, 1, 0], [1, -1, 0]])) == (0, 0, 0)
    assert counts(as_drawn(WARREN, free_at_c=[[1, 1, 0]])) == (0, 0, 1)


def test_it_carries_a_load_case_as_the_method_of_joints_says():
    case = load_case(as_drawn(WARREN), [NodeLoad(B, [0, 0, -10]), NodeLoad(C, [3, 0, 0])])
    form, diagonal = case.form, 5 * math.sqrt(2)
    forces = [form.edge_force(form.find_edge(line)) for line in WARREN]
    assert case.carried and forces == pytest.approx([8, 8, -diagonal, diagonal, diagonal, -diagonal, -10])
    assert form.reaction_force(form.find_node(A)) == pytest.approx([-3, 0, 5])
    assert form.reaction_force(form.find_node(C)) == pytest.approx([0, 0, 5])


def test_a_sloping_roller_pushes_square_to_its_track():
    form = load_case(as_drawn(WARREN, free_at_c=[[1, 0, 1]]), [NodeLoad(B, [0, 0, -10])]).form
    assert form.reaction_force(form.find_node(C)) == pytest.approx([-5, 0, 5]) and unbalanced(form) < 1e-9


def test_an_arch_on_a_roller_needs_its_tie():
    crown = [4, 0, 2]
    arch, load = [(A, crown), (crown, C)], [NodeLoad(crown, [0, 0, -3])]
    tied = load_case(as_drawn([*arch, (A, C)]), load)
    assert tied.carried and tied.form.edge_force(tied.form.find_edge((A, C))) == pytest.approx(3 * 8 / (4 * 2))

    untied = as_drawn(arch)
    assert not load_case(untied, load).carried and counts(untied) == (1, 0, 0)
    (motion,) = statics(untied, in_plane=True).motions
    assert np.abs(motion[untied.find_node(C)]) == pytest.approx([2 / 5**0.5, 0, 0])
