"""A study stays within the problem's bounds."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import arch, bar
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import chain

from compas_cem import Problem
from compas_cem import optimization as opt
from compas_cem.exploration import explore

LEFT, RIGHT, PROP = (0, 1), (2, 3), (0, 2)
ROOM = st.floats(0.01, 0.9)


def results(problem, *arguments, **options):
    with ThreadPoolExecutor(1) as executor:
        study = explore(problem, 8, *arguments, **options, executor=executor)
    assert not study.failures
    return [variant.result for variant in study.variants]


@settings(max_examples=10)
@given(ROOM, ROOM, st.sampled_from([-2, -1, 0.5]), st.booleans(), st.booleans())
def test_a_wider_range_is_cut_to_the_bounds(below, above, factor, free_linked, vary_linked):
    def lengths(linked, *bounds):
        members = [opt.TrailEdgeParameter(edge, *bounds) for edge in (LEFT, RIGHT)]
        return [opt.LinkedParameter(members, [1, factor])] if linked else members

    problem = Problem(arch(), [opt.EdgeLengthRangeConstraint(LEFT, None, 5)], lengths(free_linked, below, above))
    found = results(problem, lengths(vary_linked, 5, 5))
    values = [result.form.edge_length_2(edge) for result in found for edge in (LEFT, RIGHT)]
    assert len(found) > 1 and -1 - below < min(values) and max(values) < -1 + above


def test_of_two_parameters_on_one_number_the_later_one_bounds_the_study():
    problem = Problem(bar(), [], [opt.TrailEdgeParameter(LEFT, 5, 0.9), opt.TrailEdgeParameter(LEFT, 0.1, None)])
    lengths = [result.form.edge_length_2(LEFT) for result in results(problem)]
    assert len(lengths) > 1 and min(lengths) >= -1.1


@pytest.mark.parametrize("target", [0.1, 9])
def test_a_flipped_force_keeps_bounds_that_have_room_for_it(target):
    problem = Problem(arch(), [opt.EdgeForceConstraint(PROP, target)], [opt.DeviationEdgeParameter(PROP, 4, 1.5)])
    found = results(problem, states=[[PROP]])
    assert max(result.form.edge_force(PROP) for result in found) == pytest.approx(min(target, 0.5), abs=1e-2)
    assert "bounds-mirrored" not in [note.code for result in found for note in result.notes]


def test_bounds_that_flip_with_a_state_are_warned_of():
    linked = opt.LinkedParameter([opt.TrailEdgeParameter(edge, 0.5, 0.1) for edge in (LEFT, RIGHT)])
    found = results(Problem(arch(), [opt.EdgeLengthRangeConstraint(LEFT, 9, None)], [linked]), states=[[LEFT]])
    warned = {
        round(result.form.edge_length_2(LEFT), 6): "bounds-mirrored" in [note.code for note in result.notes]
        for result in found
    }
    assert warned == {-1.5: False, 1.5: True}


def test_drawn_force_densities_stay_within_their_range():
    for result in results(chain(density_range=(3, 4))):
        sizes = [-result.form.edge_force(edge) / result.form.edge_length(edge) for edge in result.form.bars()]
        assert min(sizes) > 3 - 1e-6 and max(sizes) < 4 + 1e-6
