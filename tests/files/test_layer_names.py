"""What layers' names mean, which layers count, and the options that speak for them."""

import pytest
from drawings import FORCES, MARKED, PLAIN, POINTS, dxf_file
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import PARABOLA

from compas_cem import CEMError, load, static_equilibrium
from compas_cem.files.cad.layers import meaning_of
from compas_cem.marks import Units

BARS, SUPPORTS, TOPS = (PARABOLA, "Bars", {}), POINTS[:2], PARABOLA[1:5]
UNITS = Units("m", "kN")


def on(layer, points):
    return [([point], layer, {}) for point in points]


def load_of(layer):
    meaning = meaning_of(layer)
    assert not meaning.fault and not meaning.doubt
    return UNITS.vector(meaning.on_point({}, "z")["load"], "force", layer)


def forces(topology):
    form = static_equilibrium(topology)
    return sorted(map(form.edge_force, form.bars()))


def said(topology, code, level="remark"):
    return " ".join(note.text for note in topology.notes if (note.code, note.level) == (code, level))


@pytest.mark.parametrize(
    ("vector", "layers"),
    [
        ([0, 0, -4], ["-4 kN Loads", "Loads (-4kN) old", "Loads \u20134", "Loads 01 -4", "Loads -4 (3)", "Loads z-4"]),
        ([0, 0, -4], ["Loads -4 000 N", "Loads -4::Level -2", "Dead loads 4 kN", "Loads::Snow -4", "Loads -4 in plan"]),
        ([0, 0, -4], ["Loads -4 rev 1.2", "Floor +7.20::Loads -4 2024-03-01", "Loads 3 x -4 kN", "Load case 2 -4"]),
        ([0, 0, -2.5], ["Loads -2,5 kN", "Loads_-2.5_copy"]),
        ([0, 0, -1], ["Level -2::Loads", "Loads level +3.50", "Loads +3.50 m", "Loads 02", "S-LOADS-3", "Loads v2.1"]),
        ([3, 0, 0], ["Loads x 3", "Wind loads +X 3 kN", "Loads 3 kN x", "Loads Fx=3"]),
        ([0, -3, 0], ["Loads -y 3", "Loads y -3", "Loads -3::Y"]),
        ([1, 0, -4], ["Loads 1 0 -4", "Loads 1,0,-4", "Loads (1000, 0, -4000) N", "Loads Fx=1 Fz=-4 kN"]),
    ],
)
def test_the_load_in_a_name(vector, layers):
    assert {layer: load_of(layer) for layer in layers} == dict.fromkeys(layers, pytest.approx(vector))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.integers(1, 999),
    st.sampled_from(["-", "\u2212", "\u2013"]),
    st.sampled_from(["Loads {}", "{} Loads", "Loads [{}]", "LOADS_{}", "Loads::{}"]),
    st.sampled_from(["", "Level +3.50::", "Option 2.1::", "03 ", "site$0$"]),
    st.sampled_from(["", " dead", " (2)", " copy 3", "::Storey -1", " rev 1.2"]),
)
def test_no_other_word_or_number_changes_a_force(tenths, minus, pattern, before, after):
    layer = before + pattern.format(f"{minus}{tenths / 10} kN") + after
    assert load_of(layer) == pytest.approx([0, 0, -tenths / 10])


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([*"-+:()., _x3/", "Loads", "Trails", "Rollers", "kN", "m2", "::", "0.5", "area"])))
def test_any_name_has_a_meaning(pieces):
    meaning = meaning_of("".join(pieces))
    if not meaning.fault:
        meaning.on_point({}, "z"), meaning.on_curve({}), meaning.on_faces("z")


def test_only_a_length_is_a_trails_length():
    lengths = {"Trails -1.5": "-1.5", "Trails 2 m compression": "-2 m", "Span 30 m::Trails": "auto"}
    lengths |= dict.fromkeys(["Option 2.1::Trails", "Trails option 2.1", "2.1 Trails", "Trails -2 kN"], "auto")
    assert {layer: meaning_of(layer).on_curve({})["length"] for layer in lengths} == lengths


def test_each_layer_is_listed_and_a_guess_warns(drawn):
    topology = load(drawn([BARS, *SUPPORTS, *on("Loads$Deck -2", TOPS)], ".dxf"))
    listed = said(topology, "layers-read")
    assert "'Bars' as bars (5 lines)" in listed and "'Loads$Deck -2' as loads of (0, 0, -2) (4 points)" in listed
    assert "-2 in the layer 'Loads$Deck -2' is taken" in topology.warnings[0]


def test_unrelated_layers_neither_join_nor_refuse(tmp_path):
    frame = [[20, 0, 0], [30, 0, 0], [30, 0, 5]]
    others = [(PARABOLA[1:5:3], "Dimensions", {}), (frame, "Scale bar", {}), (frame, "Notes on loads and supports", {})]
    arrow = ([PARABOLA[1], [-3, 0, 3]], "Loads -1 kN", {})
    axis = ([[-9, 0, 2], [9, 0, 2]], "Axes", {})
    document = dxf_file([BARS, *POINTS, *others, arrow, axis])
    document.modelspace().add_text("see sheet 2", dxfattribs={"layer": "Loads and supports"})
    document.saveas(path := tmp_path / "arch.dxf")
    topology = load(path)
    assert forces(topology) == pytest.approx(FORCES) and not topology.warnings
    assert all(layer in said(topology, "objects-skipped") for _, layer, _ in [*others, arrow, axis])


def test_what_is_detached_or_unnamed_is_told_of(drawn):
    topology = load(drawn([BARS, *POINTS, ([[20, 0, 0], [30, 0, 0]], "Road edge", {})], ".dxf"))
    assert forces(topology) == pytest.approx(FORCES)
    assert "'Road edge', as from (20, 0, 0)" in said(topology, "detached-piece", "warning")
    path = drawn([BARS, *POINTS, (PARABOLA[1:5:3], "Ceiling", {})], ".dxf")
    assert "'Ceiling' join the model" in load(path).warnings[0]
    assert forces(load(path, ignore="ceiling")) == pytest.approx(FORCES)


def test_a_plain_line_counts_that_touches_only_the_middle_of_others(drawn):
    legs = [([[-2, 0, 0], [0, 0, 2], [2, 0, 0]], "Bars", {}), ([[-1, 0, 1], [1, 0, 1]], "0", {})]
    points = [*on("Supports", [[-2, 0, 0], [2, 0, 0]]), *on("Loads -1", [[0, 0, 2]])]
    assert load(drawn([*legs, *points], ".dxf")).number_of_edges() == 5


@pytest.mark.parametrize(("hidden", "total", "word"), [("Loads -7", -4, "left out"), ("Loads -1 kN", -4, "part of")])
def test_a_frozen_layer_counts_only_if_nothing_stands_in_for_it(tmp_path, hidden, total, word):
    document = dxf_file([*PLAIN, *on(hidden, TOPS if hidden == "Loads -7" else [])])
    document.layers.add(hidden).freeze()
    document.saveas(path := tmp_path / "arch.dxf")
    topology = load(path)
    assert sum(topology.nodes_attribute("qz")) == total and f"'{hidden}' is {word}" in topology.warnings[0]
    assert not load(path, loads=hidden).warnings


def test_options_name_a_colleagues_layers(tmp_path):
    document = dxf_file([(PARABOLA, "Bogen", {}), *on("Lasten", TOPS)])
    document.blocks.new("pin").add_lwpolyline([(0, 0), (-1, -1), (1, -1)], close=True)
    for point in PARABOLA[::5]:
        document.modelspace().add_blockref("pin", point, {"layer": "Auflager"})
    document.saveas(path := tmp_path / "bogen.dxf")
    for options, code, text in [
        ({}, "no-supports", "No supports were found"),
        ({"supports": "Auflager"}, "no-loads", '--loads "Lasten=-5"'),
        ({"supports": "Lager"}, "bad-input", "Its layers are 'Bogen'; 'Lasten'; 'Auflager'"),
        ({"layers": {"Bogen": "Arch"}}, "bad-input", "has no role"),
    ]:
        with pytest.raises(CEMError) as caught:
            load(path, **options)
        assert caught.value.notes[0].code == code and text in str(caught.value)
    topology = load(path, supports="aufl*", loads={"Lasten": -1}, layers="Bogen=Compression")
    assert forces(topology) == pytest.approx(FORCES) and set(topology.edges_attribute("state")) == {-1}


def test_naming_the_points_of_a_layer_keeps_its_curves(drawn):
    path = drawn([*MARKED[:3], *on("Trails", PARABOLA[::5]), *on("Lasten -1 kN", TOPS)], ".dxf")
    with pytest.raises(CEMError, match='No supports were found. Name their layer, as in --supports "Trails"'):
        load(path)
    topology = load(path, supports="Trails", loads="Lasten*")
    assert topology.number_of_trails() == 2 and forces(topology) == pytest.approx(FORCES)


@pytest.mark.parametrize(
    ("layer", "vector", "projected"),
    [("Loads -2 kN_m2", -2, False), ("Snow loads 500 Pa", -0.5, True), ("Area loads -3", -3, False)],
)
def test_a_layer_of_area_loads(drawn, layer, vector, projected):
    square = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 0]]
    (found,) = load(drawn([(square, "Bars", {}), (square, layer, {}), *on("Supports", square[:4])], ".dxf")).face_loads
    assert found.vector == pytest.approx([0, 0, vector]) and found.projected == projected
