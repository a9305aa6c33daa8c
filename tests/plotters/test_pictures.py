import numpy as np
import pytest
from helpers import arch, bar, braced
from matplotlib.image import imread

from compas_cem import demos, optimize, save, static_equilibrium
from compas_cem.drawing import draw
from compas_cem.plotters import plot


def test_a_form_is_drawn_by_force():
    drawing = draw(static_equilibrium(arch(2.0)), edge_labels="force", force_scale=0.5)
    bars = {bar.edge: bar for bar in drawing.bars}
    assert (bars[0, 2].color, bars[0, 1].color) == ((227, 6, 75), (12, 120, 184))
    assert (bars[0, 2].width, bars[0, 1].width) == pytest.approx((2 / 5**0.5, 1))
    assert [arrow.layer for arrow in drawing.arrows] == ["Loads"] * 2 + ["Reactions"] * 2
    for arrow in drawing.arrows:
        assert np.subtract(arrow.end, arrow.start) == pytest.approx(0.5 * np.array(arrow.force))
    assert sorted(label.text for label in drawing.labels) == ["-2.236", "-2.236", "2"]


def test_a_topology_dashes_its_deviation_edges():
    drawing = draw(braced())
    assert {bar.edge for bar in drawing.bars if bar.dashed} == set(braced().deviation_edges())
    assert [bar.color for bar in drawing.bars if bar.edge == (6, 7)] == [(255, 155, 15)]
    assert {dot.color for dot in drawing.dots} == {(153, 150, 255), (0, 150, 80)}


def test_auxiliary_trails_show_only_while_they_carry_force():
    problem = demos.wheel()
    assert "Auxiliary trails" in draw(static_equilibrium(problem.topology)).layers()
    assert draw(optimize(problem).form).layers() == ["Tension", "Compression"]


def test_axes_are_equal_in_two_and_three_dimensions():
    (flat,), (solid,) = plot(static_equilibrium(arch())).axes, plot(demos.tree()).axes
    assert flat.get_ylabel() == "z" and flat.axison and not solid.axison
    for axes in (flat, solid):
        across, up = axes.get_position(original=True).size * axes.figure.get_size_inches() / axes.viewLim.size
        assert across == pytest.approx(up)


def test_an_unsolved_result_says_so_under_any_title():
    result = optimize(demos.bridge(), iters=1)
    figure = plot(result, result, result, result.form, titles=[None, "Bridge", "", None])
    verdict = "constraints NOT met (out of iterations), 1 warning"
    assert [" ".join(text.get_text().split()) for text in figure.texts] == [
        f"Constrained form: {verdict}",
        f"Bridge: {verdict}",
        verdict,
        "Form, NOT solved to its constraints, 1 warning",
    ]
    assert {"Tension", "Compression"} < {text.get_text() for text in figure.legends[0].get_texts()}


def test_a_form_without_forces_still_gives_a_picture(tmp_path):
    save(static_equilibrium(bar(load=(0, 0, 0))), tmp_path / "idle.png")
    assert (np.abs(imread(tmp_path / "idle.png")[..., :3] * 255 - 150) < 1).all(axis=2).sum() > 100


@pytest.mark.parametrize("name, mark", [("a.svg", b"#e3064b"), ("a.PDF", b"%PDF"), ("a.png", b"PNG")])
def test_picture_formats(tmp_path, name, mark):
    save(optimize(demos.wheel()), tmp_path / name)
    assert mark in (tmp_path / name).read_bytes()
