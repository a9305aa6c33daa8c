"""Bars and rollers as user text."""

import pytest

from compas_cem import CEMError
from compas_cem.marks import Mark, Units, marks_of, problem_from_marks
from compas_cem.marks.writing import user_text

LINE = [[1, 2, 3], [4, 6, 3]]
NEXT = [LINE[1], [9, 9, 9]]


def topology_of(*marks, **options):
    return problem_from_marks(marks, 1e-3, Units("m", "kN"), **options).topology


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"role": "Bar"}, {"state": 0}),
        ({"role": "bar", "state": "Tension", "force": "auto"}, {"state": 1}),
        ({"density": "-2,5"}, {"state": -1, "density": -2.5}),
        ({"density": "3 N/cm"}, {"state": 1, "density": 0.3}),
        ({"role": "bar", "force": "-500 N", "length": "250 cm"}, {"state": -1, "force": -0.5, "length": 2.5}),
        ({"state": "tension", "density_range": "1 | none"}, {"state": 1, "least_density": 1}),
        ({"density_range": "none | 2 kN/mm"}, {"state": 0, "greatest_density": 2000}),
    ],
)
def test_a_bar_has_what_was_typed_and_is_written_back(values, expected):
    topology = topology_of(Mark(LINE, values))
    assert topology.edge[0][1] == pytest.approx({"type": "bar", **expected}) and not topology.has_trails()
    assert topology_of(*marks_of(topology)).edge == topology.edge


@pytest.mark.parametrize(
    ("text", "directions"),
    [("X", [1, 0, 0]), ("z, x", [1, 0, 0, 0, 0, 1]), ("3; 4; 0", [0.6, 0.8, 0]), ("0 2 0 | 0 1 1", [0, 1, 0, 0, 0, 1])],
)
def test_a_roller_is_a_support_with_free_directions(text, directions):
    topology = topology_of(Mark(LINE, {"role": "bar"}), Mark(LINE[:1], {"roller": text}))
    for read in (topology, topology_of(*marks_of(topology))):
        assert read.is_node_support(0) and sum(read.free_directions(0), []) == pytest.approx(directions)


@pytest.mark.parametrize(
    ("mark", "words"),
    [
        (Mark(NEXT, {"role": "bar", "state": "taut"}), "tension, compression or either"),
        (Mark(NEXT, {"density": "2 kN"}), "such as kN/m"),
        (Mark(NEXT, {"density": "2", "state": "compression"}), "contradicts"),
        (Mark(NEXT, {"density": "2", "force": "1"}), "one of the two"),
        (Mark(NEXT, {"role": "bar", "length": "-2"}), "positive length"),
        (Mark(NEXT, {"density_range": "2"}), "least and the greatest"),
        (Mark(NEXT, {"role": "trail", "density": "2"}), "Only a bar"),
        (Mark(NEXT, {"role": "bar", "plane": "0; 0; 1"}), "Only a trail edge"),
        (Mark(NEXT, {"role": "bar", "roller": "x"}), "belongs on a point"),
        (Mark(NEXT[:1], {"roller": "yes"}), "such as x or xy"),
        (Mark(NEXT[:1], {"roller": "xyz"}), "holds nothing"),
        (Mark(NEXT[:1], {"shift": "1"}), "no trails to shift"),
    ],
)
def test_a_bad_bar_or_roller_is_named_with_its_place(mark, words):
    with pytest.raises(CEMError, match=rf"\(4, 6, 3\).*{words}"):
        topology_of(Mark(LINE, {"role": "bar"}), mark)


def test_only_bars_and_rollers_get_version_2():
    topology = topology_of(
        Mark(LINE, {"role": "bar"}),
        Mark(NEXT, {"force": 1}),
        Mark(LINE[:1], {"support": "anchor"}),
        Mark(NEXT[1:], {"roller": "y"}),
    )
    assert [user_text(mark.values)["cem:version"] for mark in marks_of(topology)] == ["2", "1", "1", "2"]


def test_open_edges_are_bars_among_bars_or_if_asked():
    open_edge = Mark(NEXT, {"role": "auto", "state": "tension"})
    assert topology_of(Mark(LINE, {"role": "bar"}), open_edge).edge[1][2] == {"type": "bar", "state": 1}
    assert topology_of(open_edge, bars=True).edge[0][1] == {"type": "bar", "state": 1}
