"""What ``plot`` shows, judged by its pixels where that can be done."""

import numpy as np
import pytest
from compas.datastructures import Mesh
from helpers import arch
from matplotlib.image import imread
from matplotlib.text import Text

from compas_cem import COLORS, CEMError, Code, demos, optimize, save, static_equilibrium
from compas_cem.cli import main
from compas_cem.diagrams import ForceDiagram, FormDiagram, build_topology
from compas_cem.drawing import LAYERS, draw
from compas_cem.elements import Bar
from compas_cem.loads import AreaLoad, NodeLoad
from compas_cem.notes import Note
from compas_cem.plotters import plot
from compas_cem.supports import NodeSupport


def tripod(size=(4, 4, 3), origin=(0, 0, 0)):
    *feet, top = (np.multiply([(0, 0, 0), (1, 0, 0), (0.3, 1, 0), (0.4, 0.4, 1)], size) + origin).tolist()
    bars, supports = [Bar(foot, top, -1) for foot in feet], [NodeSupport(foot) for foot in feet]
    return static_equilibrium(build_topology(bars, [NodeLoad(top, [0, 0, -1])], supports))


def image_of(figure):
    figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba())[:, :, :3].astype(int)


def painted(image, color):
    return np.abs(image - color).max(axis=2) < 40


def titles_of(figure):
    return [" ".join(text.get_text().split()) for text in figure.texts]


def legend_of(figure):
    return [text.get_text() for legend in figure.legends for text in legend.get_texts()]


SHAPES = {
    "tall": ((1, 1, 60), (0, 0, 0)),
    "long": ((80, 1, 1), (0, 0, 0)),
    "flat": ((10, 10, 0.05), (0, 0, 0)),
    "tiny": ((0.04, 0.04, 0.03), (0, 0, 0)),
    "huge": ((4e5, 4e5, 3e5), (0, 0, 0)),
    "surveyed": ((4, 4, 3), (2_683_000, 1_248_000, 400)),
}


@pytest.mark.parametrize("view", [None, "front"])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_structure_fills_its_panel_and_nothing_is_cut_off(shape, view):
    title = "A title that is a good deal wider than a slender mast"
    figure = plot(tripod(*SHAPES[shape]), view=view, titles=[title], node_labels="keyxyz")
    figure.set_dpi(60)
    (axes,), (legend,) = figure.axes, figure.legends
    image = image_of(figure)
    assert (image[[0, 1, -2, -1]] == 255).all() and (image[:, [0, 1, -2, -1]] == 255).all()
    boxes = [legend.get_window_extent(), axes.get_tightbbox(), figure.texts[0].get_window_extent()]
    assert boxes[0].y0 > 0 and boxes[0].y1 < boxes[1].y0 and boxes[1].y1 < boxes[2].y0
    assert all(box.x0 > 0 and box.x1 < figure.bbox.x1 for box in boxes)
    ticks = [label.get_window_extent() for label in axes.get_xticklabels()] if axes.axison else []
    assert not any(first.overlaps(second) for first, second in zip(ticks, ticks[1:]))

    rows, columns = np.nonzero(painted(image[: -int(axes.bbox.y0)], COLORS["compression"]))
    assert max(np.ptp(columns) / axes.bbox.width, np.ptp(rows) / axes.bbox.height) > 0.5


@pytest.mark.parametrize("shape", ["tall", "long", "flat"])
def test_the_axes_clip_no_arrowhead(shape):
    figure = plot(tripod(*SHAPES[shape]), hide="ground")
    clipped = image_of(figure)
    for artist in (*figure.axes[0].collections, *figure.axes[0].lines):
        artist.set_clip_on(False)
    assert np.abs(image_of(figure) - clipped).max() < 40


@pytest.mark.parametrize("view, near", [("front", "tension"), ((90, 0), "compression"), ((-80, 5), "tension")])
def test_the_nearer_of_two_crossing_bars_covers_the_other(view, near):
    bars = [Bar([-9, -0.1, 0], [9, -0.1, 0], 1), Bar([0, 0.1, -9], [0, 0.1, 9], -1)]
    figure = plot(build_topology(bars), view=view, legend=False, hide="ground")
    image = image_of(figure)
    row = painted(image, COLORS["tension"]).sum(axis=1).argmax()
    pixels = image[row - 40 : row + 40]
    gaps = ~painted(pixels, COLORS["tension"]).any(axis=0)
    middle = int(figure.axes[0].bbox.intervalx.mean())
    assert gaps[middle - 40 : middle + 40].any() == (near == "compression")


@pytest.mark.parametrize(
    "up, view, labels, signs",
    [
        ("z", "top", "xy", (1, 1)),
        ("z", "front", "xz", (1, 1)),
        ("z", "right", "yz", (1, 1)),
        ("y", "top", "xz", (1, -1)),
        ("y", "front", "xy", (1, 1)),
        ("y", "right", "zy", (-1, 1)),
    ],
)
def test_a_named_view_is_never_mirrored(up, view, labels, signs):
    form = tripod()
    form.attributes["up"] = up
    (axes,) = plot(form, view=view).axes
    assert axes.get_xlabel() + axes.get_ylabel() == labels
    ticks = [[float(text.get_text()) for text in axis.get_ticklabels()] for axis in (axes.xaxis, axes.yaxis)]
    assert tuple(np.sign(numbers[1] - numbers[0]) for numbers in ticks) == signs


def test_each_structure_gets_its_own_view_and_a_force_diagram_that_of_its_form():
    form = static_equilibrium(arch())
    figure = plot(tripod((4, 4, 3)), demos.tree(), demos.wheel())
    assert [axes.axison for axes in figure.axes] == [False, False, True]
    assert [axes.get_ylabel() for axes in plot(form, ForceDiagram.from_form(form)).axes] == ["z", "Fz"]


def test_loads_reactions_and_supports_differ_in_shape_and_colour():
    (legend,) = plot(tripod()).legends
    lines = {text.get_text(): line for text, line in zip(legend.get_texts(), legend.get_lines())}
    load, reaction, support = (lines[name] for name in ("Loads", "Reactions", "Supports"))
    shafts = [line.get_marker().vertices[0, 1] / line.get_marker().vertices[3, 0] for line in (load, reaction)]
    assert shafts[1] > 2 * shafts[0] and support.get_marker() == "^"
    assert sum(load.get_color()) > 1.5 * sum(reaction.get_color())


def test_a_load_along_a_bar_stands_clear_of_it():
    figure = plot(static_equilibrium(demos.strut().topology), legend=False, hide="supports, reactions")
    image = image_of(figure)
    load, bar = (np.nonzero(painted(image, COLORS[name]))[1] for name in ("load", "compression"))
    assert load.min() < bar.min() - 30


def test_arrows_do_not_bury_a_dense_net():
    mesh = Mesh.from_meshgrid(dx=30, nx=30)
    loads = [NodeLoad(mesh.vertex_coordinates(key), [0, 0, -1]) for key in mesh.vertices()]
    supports = [NodeSupport(mesh.vertex_coordinates(key)) for key in mesh.vertices_on_boundary()]
    form = static_equilibrium(build_topology(Bar.from_mesh(mesh, density=-8), loads, supports))
    image = image_of(plot(form, hide="faces, supports", legend=False))
    bars, loads, reactions = (painted(image, LAYERS[name]).sum() for name in ("Compression", "Loads", "Reactions"))
    assert bars > 2 * (loads + reactions) and loads > 500


def test_a_topology_shows_the_loads_on_its_faces_beside_those_on_its_nodes():
    mesh = Mesh.from_meshgrid(dx=2, nx=2)
    loads = [AreaLoad(mesh, [0, 0, -4]), NodeLoad([1, 1, 0], [0, 0, -1])]
    topology = build_topology(Bar.from_mesh(mesh, state=-1), loads, [NodeSupport([0, 0, 0])])
    (arrows,) = [part for part in plot(topology, view="front", force_scale=1).axes[0].collections if hasattr(part, "V")]
    assert sorted(arrows.V) == pytest.approx([-5] + [-2] * 4 + [-1] * 4)
    assert topology.node_load(topology.find_node([1, 1, 0])) == [0, 0, -1]


def test_layers_are_hidden_by_name():
    form = tripod()
    assert draw(form, hide="loads").layers() == ["Compression", "Reactions", "Supports"]
    assert draw(form, hide=["Supports", "REACTIONS"]).layers() == ["Compression", "Loads"]
    assert legend_of(plot(form, hide="loads, reactions,supports")) == ["Compression"]
    forces = ForceDiagram.from_form(static_equilibrium(arch()))
    assert len(draw(forces, edge_labels="force", hide="loads, reactions").labels) == len(draw(forces).bars)


def test_a_bare_picture_has_the_bars_alone():
    hide = ["loads", "reactions", "supports", "ground", "scale", "axes"]
    for view in ("3d", "top"):
        image = image_of(plot(tripod(), view=view, hide=hide, titles=[""], legend=False))
        ink = image[image.min(axis=2) < 248]
        assert len(ink) > 1000 and (ink[:, 2] > ink[:, 0]).all()


def test_the_scale_bar_is_as_long_as_it_says():
    form = tripod((40, 40, 30))
    form.attributes["units"] = ["m", "kN"]
    (axes,) = plot(form, view="front", hide="axes").axes
    (text,) = [child for child in axes.get_children() if isinstance(child, Text) and child.get_text()]
    length, unit = text.get_text().split()
    ends = axes.transData.inverted().transform(axes.lines[-1].get_transform().transform(axes.lines[-1].get_xydata()))
    assert unit == "m" and np.ptp(ends[:, 0]) == pytest.approx(float(length))


def test_a_title_counts_the_warnings_of_a_result_that_is_met():
    result = optimize(demos.strut())
    assert titles_of(plot(result, titles="Strut")) == ["Strut"]
    result.form.notes.append(Note("A bar is slack.", "warning", code=Code.BAR_SLACK))
    assert titles_of(plot(result, result, titles=["Strut", None])) == [
        "Strut: 1 warning",
        "Constrained form: constraints met, 1 warning",
    ]


def test_the_picture_of_a_network_has_no_second_panel_that_repeats_it(tmp_path):
    for name, problem in {"trails": demos.strut(), "bars": demos.sail(4)}.items():
        save(optimize(problem), tmp_path / f"{name}.svg")
    assert [(tmp_path / f"{name}.svg").read_text().count('id="axes_') for name in ("trails", "bars")] == [2, 1]


def test_save_hides_layers(tmp_path):
    counts = []
    for hide in ((), "reactions"):
        save(tripod(), tmp_path / "tripod.png", hide=hide)
        counts.append(painted(255 * imread(tmp_path / "tripod.png")[..., :3], LAYERS["Reactions"]).sum())
    assert counts[0] > 10 * counts[1]


def test_the_command_hides_layers_and_refuses_others_before_it_solves(tmp_path, capsys):
    save(arch(), source := tmp_path / "arch.json")
    command = ["solve", str(source), "-o", str(picture := tmp_path / "arch.svg")]
    assert main([*command, "--hide", "loads,axes", "--hide", "reactions"]) == 0
    assert [name in picture.read_text() for name in ("Supports", "Loads", "Reactions")] == [True, False, False]
    for words, code in (["--hide", "lods"], 2), (["--h"], 0):
        with pytest.raises(SystemExit) as stop:
            main(command + words)
        assert stop.value.code == code
    assert "Choose from tension" in capsys.readouterr().err


def test_an_empty_diagram_gives_an_empty_panel():
    for view in (None, "3d"):
        figure = plot(FormDiagram(), view=view)
        assert titles_of(figure) == ["Form"] and not figure.legends and image_of(figure).min() < 255


@pytest.mark.parametrize(
    "options, message",
    [
        ({"hide": "lods"}, "no layer .*lods.* loads, reactions.* ground, scale, axes"),
        ({"view": "under"}, "no view .*under.* top, front, right"),
        ({"view": (1, 2, 3)}, "an azimuth and an elevation"),
        ({"view": (0, np.nan)}, "an azimuth and an elevation"),
        ({"titles": ["a", "b"]}, "1 panel and 2 titles"),
    ],
)
def test_bad_options_are_refused_with_the_choices(options, message):
    with pytest.raises(CEMError, match=message):
        plot(arch(), **options)


def test_view_init_turns_a_panel_as_it_turns_3d_axes():
    form = static_equilibrium(demos.sail().topology)
    turned, direct = plot(form, view=(-20, 35)), plot(form, view=(-110, 35))
    turned.axes[0].view_init(azim=-110)

    def lines(figure):
        return np.vstack(
            [line for lines in figure.axes[0].collections for line in getattr(lines, "get_segments", list)()]
        )

    assert lines(turned) == pytest.approx(lines(direct))
    lowest, highest = np.transpose([turned.axes[0].get_xlim(), turned.axes[0].get_ylim()])
    assert (lowest < lines(turned)).all() and (lines(turned) < highest).all()


def test_labels_may_be_a_list():
    form = static_equilibrium(demos.strut().topology)
    listed, joined = (plot(form, edge_labels=tags).axes[0].texts for tags in (["force", "length"], "forcelength"))
    assert [text.get_text() for text in listed] == [text.get_text() for text in joined] != []


def test_a_scripts_own_attribute_is_not_taken_for_the_units():
    form = static_equilibrium(arch())
    form.attributes["units"] = "feet"
    assert plot(form).axes[0].get_xlabel() == "x"
