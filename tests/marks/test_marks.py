import pytest
from helpers import braced
from hypothesis import given
from hypothesis import strategies as st
from problems import CONSTRAINTS, KINDS, all_parameters

from compas_cem import CEMError, Problem, optimize
from compas_cem.marks import Mark, Units, marks_of, problem_from_marks
from compas_cem.marks.mark import values_in
from compas_cem.marks.values import as_text
from compas_cem.marks.writing import user_text

UNITS = Units("m", "kN")


@pytest.mark.parametrize(
    "text, number",
    [
        ("1,5", 1.5),
        ("−2.5 kN", -2.5),
        ("0,125", 0.125),
        ("1.250", 1.25),
        ("1 250,5 N", 1.2505),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1'000 KN", 1000),
        ("+1e3n", 1),
        ("2 MN", 2000),
        (",5", 0.5),
    ],
)
def test_numbers_as_people_type_them(text, number):
    assert UNITS.number(text, "force", "It") == pytest.approx(number)


@pytest.mark.parametrize(
    "text",
    ["0,0,-1.5", "0; 0; -1,5", "(0, 0, -1,5)", "0 0 -1,5 kN", "{0 N; 0 N; -1500 N}", "0,0 0,0 -1,5", "0, 0, -1500 N"],
)
def test_vectors_as_people_type_them(text):
    assert UNITS.vector(text, "force", "It") == [0, 0, -1.5]


@pytest.mark.parametrize(
    "text, words",
    [
        ("1,250", "could be 1250 or 1.250"),
        ("2 m", "unit 'm'"),
        ("5 mN", "unit"),
        ("nan", "finite"),
        ("1 2", "a number"),
    ],
)
def test_what_is_ambiguous_is_refused(text, words):
    with pytest.raises(CEMError, match=words):
        UNITS.number(text, "force", "It")


@given(st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=3))
def test_written_vectors_read_back(vector):
    assert UNITS.vector(as_text(vector), "length", "It") == pytest.approx(vector, rel=1e-11)


def test_a_problem_keeps_its_meaning_as_user_text():
    topology = braced()
    topology.shift_trail(3, 1)
    problem = Problem(
        topology, [item for item in CONSTRAINTS + KINDS[:7] + KINDS[9:-1] if item.key() != 7], all_parameters(topology)
    )
    typed = [Mark(mark.points, values_in(user_text(mark.values).items())) for mark in marks_of(problem)]
    before, after = (optimize(item, iters=0) for item in (problem, problem_from_marks(typed, 1e-3, UNITS)))
    assert after.objective == pytest.approx(before.objective) and sorted(after.gradient) == pytest.approx(
        sorted(before.gradient)
    )


@pytest.mark.parametrize(
    "values, words",
    [
        ({"role": "trail", "lenght": "2"}, "Did you mean cem:length"),
        ({"role": "beam"}, "trail, deviation or auto"),
        ({"role": "deviation"}, "no force"),
        ({"force": "1", "load": "0;0;1"}, "belongs on a point"),
        ({"force": "1", "version": "3"}, "Update"),
        ({"force": "1", "plane": "0;0;1"}, "Only a trail edge"),
        ({"force": "1", "free_force": "3"}, "fall and rise"),
    ],
)
def test_a_bad_mark_is_named_with_its_place(values, words):
    with pytest.raises(CEMError, match=rf"curve from \(1, 2, 3\): .*{words}") as caught:
        problem_from_marks([Mark([[1, 2, 3], [4, 5, 6]], values)], 1e-3, UNITS)
    assert caught.value.notes[0].lines
