import sys

import numpy as np
import pytest
from elastic import STEEL, braced_post, form_of, taut_cable
from helpers import topology_of
from hypothesis import given
from hypothesis import strategies as st
from networks import chain, grid, prism, sail

from compas_cem import CEMError, load, save, static_equilibrium
from compas_cem.engineering import size_members, stability


def column(pieces, braces=False):
    """It is 10 high, and carries 100. With braces, a bar of length 1 holds each joint, and the top is a roller."""
    points = [(0, 0, 10 * index / pieces) for index in range(pieces + 1)]
    bars = [(index, index + 1, -100) for index in range(pieces)]
    if not braces:
        return form_of(points, bars, [0], {pieces: (0, 0, -100)})
    bars += [(index, pieces + index, 0) for index in range(1, pieces)]
    points += [(1, 0, z) for _, _, z in points[1:-1]]
    return form_of(points, bars, [0, *range(pieces, 2 * pieces)], {pieces: (0, 0, -100)}, {pieces: [[0.0, 0.0, 1.0]]})


@given(st.floats(-3, 5))
def test_a_braced_post_buckles_at_its_braces_stiffness_times_its_height(log_factor):
    factor = 10**log_factor
    found = stability(braced_post(load=200 / 8 * 2 / factor), [1e3, 1, 1], "kN", STEEL)
    assert found.factors == pytest.approx([factor, 2 * factor], rel=1e-6)
    assert np.abs([mode[1] for mode in found.modes]) == pytest.approx(np.array([[0, 1, 0], [1, 0, 0]]), abs=1e-6)
    assert found.stable == (factor > 1 + 1e-6) or factor == pytest.approx(1)


@pytest.mark.parametrize("pieces", [4, 120])
def test_a_chain_of_struts_on_springs_has_its_closed_form(pieces):
    found = stability(column(pieces, braces=True), 10, "kN", STEEL, in_plane=True)
    waves = np.arange(pieces - 1, pieces - 4, -1)
    expected = 2000 * (10 / pieces) / (4 * np.sin(waves * np.pi / (2 * pieces)) ** 2) / 100
    assert found.factors == pytest.approx(expected, rel=1e-6) and found.stable == (expected[0] > 1)


@pytest.mark.parametrize("find", [lambda: chain(-1), lambda: grid(-1, 12)[0]])
def test_compression_drives_the_mechanisms_of_an_arch_and_a_vault(find):
    form = static_equilibrium(find())
    found = stability(form, 1000, "kN", STEEL)
    assert not found.stable and found.factors == [0, 0, 0] and "NOT stable" in str(found) and not form.notes
    assert found.form.notes[0].code == "not-stable" and found.form.notes[0].points
    index_of = {node: index for index, node in enumerate(form.real_nodes())}
    for mode in np.array(found.modes):
        moves = np.array([mode[index_of[v]] - mode[index_of[u]] for u, v in form.bars()])
        stretches = (moves * [form.edge_direction(edge) for edge in form.bars()]).sum(axis=1)
        assert np.abs(stretches).max() < 1e-3 * np.abs(moves).max()


@given(st.floats(0, 9))
def test_no_stiffness_of_its_bars_makes_an_arch_stable(log_area):
    assert not any(stability(static_equilibrium(chain(-1)), 10**log_area, "kN", STEEL).factors or [1])


@pytest.mark.parametrize("find", [lambda: chain(1), lambda: grid(1, 12)[0], lambda: sail()[0]])
def test_tension_stiffens_them(find):
    found = stability(static_equilibrium(find()), 1000, "kN", STEEL)
    assert found.stable and found.factors == [] and not found.form.notes


def test_a_tensegrity_is_stable_and_its_inverse_is_not():
    form = static_equilibrium(prism())
    found = stability(form, 100, "kN", STEEL)
    assert found.stable and "6 rigid-body motions" in found.form.notes[0].text
    for edge in form.bars():
        form.edge_attribute(edge, "force", -form.edge_force(edge))
    assert stability(form, 100, "kN", STEEL).factors == [0]


def test_a_mechanism_that_nothing_stiffens_is_not_stable():
    loose = form_of([(0, 0, 0), (1, 0, 0), (2, 0, 0), (1, 0, 1)], [(0, 1, 0), (1, 2, 0)], [0, 2, 3])
    found = stability(loose, 1, "kN", STEEL)
    assert found.factors == [0, 0] and "nothing stiffens" in found.form.warnings[0]
    assert not stability(braced_post(), 100, "kN", STEEL, cables=[(1, 2)]).stable


def test_a_form_with_no_freedom_is_stable():
    assert stability(form_of([(0, 0, 0), (1, 0, 0)], [(0, 1, -1)], [0, 1]), 1, "kN", STEEL).stable


@given(st.integers(1, 30))
def test_sizing_warns_of_a_column_in_any_number_of_pieces(pieces):
    points = [(0, 0, 10 - 10 * index / pieces) for index in range(pieces + 1)]
    trail = [(index, index + 1, -10 / pieces) for index in range(pieces)]
    form = static_equilibrium(topology_of(points, trail, [], [pieces], {0: (0, 0, -100)}))
    sizing = size_members(form, "S355", "m", "kN")
    (warning,) = sizing.warnings
    assert "not stable as sized" in warning and f"Warning: {warning}" in str(sizing) and not form.notes


def test_sizing_warns_of_braces_that_are_too_thin_or_missing():
    def warnings(diameter):
        return " ".join(size_members(braced_post(100), STEEL, "m", "kN", 2, least_diameter=diameter).warnings)

    enough = np.sqrt(4 / np.pi * 100 * 8 / 2 / 200)
    assert "give a least diameter" in warnings(0) and "not stable as sized" in warnings(0.99 * enough)
    assert "not stable at the safety factor of 2" in warnings(1.2 * enough) and not warnings(1.5 * enough)


def test_sizing_says_if_a_flat_form_only_needs_holding_sideways():
    form = static_equilibrium(chain(-1, bays=2))
    assert "brace it sideways" in str(size_members(form, "S355", "m", "kN"))
    assert not size_members(form, "S355", "m", "kN", in_plane=True).warnings
    assert "sideways" not in str(size_members(static_equilibrium(chain(-1)), "S355", "m", "kN"))
    with pytest.raises(CEMError, match="not flat"):
        size_members(braced_post(), "S355", "m", "kN", in_plane=True)


def test_sizing_says_if_it_could_not_check(monkeypatch):
    monkeypatch.setitem(sys.modules, "compas_cem.solver.elastic.buckling", None)
    assert "was not checked" in str(size_members(taut_cable(), "S355", "m", "kN"))


def test_it_is_stored_and_drawn(tmp_path):
    found = stability(column(10), 100, "kN", STEEL, modes=2)
    save(found, tmp_path / "stability.json")
    again = load(tmp_path / "stability.json")
    assert (again.factors, again.modes) == (found.factors, found.modes) and len(again.drawing(1).bars) == 20
    with pytest.raises(CEMError, match="no buckling mode 2"):
        found.drawing(2)
