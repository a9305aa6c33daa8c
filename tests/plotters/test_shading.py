"""Faces in drawings and pictures, and the legend."""

import numpy as np
import pytest
from compas.geometry import Rotation, Translation
from matplotlib.backends.backend_agg import FigureCanvasAgg
from networks import chain
from shells import SURVEY, area, patchwork, vault

from compas_cem import COLORS, static_equilibrium
from compas_cem.diagrams import build_topology
from compas_cem.drawing import Drawing, draw, facets_of, triangles_of
from compas_cem.elements import Bar, DeviationEdge
from compas_cem.loads import NodeLoad
from compas_cem.plotters import Plotter, plot
from compas_cem.plotters.occlusion import behind_and_before
from compas_cem.supports import NodeSupport

OUTLINES = {
    "dart": [(0, 0), (2, 1), (4, 0), (2, 3)],
    "comb": [(0, 0), (5, 0), (5, 3), (4, 3), (4, 1), (3, 1), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)],
    "corners on straight sides": [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1)],
    "dent on a diagonal": [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)],
}


@pytest.mark.parametrize("name", OUTLINES)
def test_triangles_cover_a_face_exactly_wherever_it_starts(name):
    x, y = np.transpose(OUTLINES[name])
    shoelace = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    turn = np.array(Rotation.from_axis_and_angle([1, 2, 3], 2.0).matrix)[:3, :3]
    vertices = np.c_[x, y, 0 * x] @ turn.T
    for start in range(len(x)):
        for way in (1, -1):
            triangles = triangles_of(vertices, [np.roll(range(len(x)), start)[::way].tolist()])
            a, b, c = vertices[triangles.T]
            assert (way * np.cross(b - a, c - a) @ turn[:, 2] > 1e-6).all()
            assert area(vertices, triangles) == pytest.approx(shoelace)


def test_a_face_that_crosses_itself_or_has_no_area_is_still_cut():
    star = [[np.cos(angle), np.sin(angle), 0] for angle in np.radians(range(0, 720, 144))]
    for vertices in (star, [[x, 0, 0] for x in range(5)], [[0, 0, 0]] * 5):
        assert triangles_of(vertices, [range(5)]).shape == (3, 3)


def test_only_faces_beyond_quads_become_ngons():
    ((vertices, faces),) = patchwork(SURVEY).surfaces()
    facets, ((outline, covering),) = facets_of(vertices, faces[::-1])
    assert facets[:2] == faces[:0:-1] and outline == faces[0] and list(covering) == [2, 3, 4, 5]
    assert area(vertices, facets[2:]) == pytest.approx(3)


def test_faces_move_with_a_drawing_and_stay_out_of_one_of_picked_edges():
    form = static_equilibrium(vault(2))
    drawing = Drawing() + draw(form).transformed(Translation.from_vector([0, 0, 5]).matrix)
    assert drawing.layers()[-1] == "Faces" and len(drawing.surfaces[0].faces) == 4
    assert np.allclose(drawing.surfaces[0].vertices, form.nodes_array("xyz") + [0, 0, 5])
    assert not draw(form, edges=form.bars()[:1]).surfaces


def test_all_reactions_of_a_vault_stay_outside_it():
    tails = np.array([arrow.start for arrow in draw(static_equilibrium(vault(4))).arrows if arrow.layer == "Reactions"])
    assert len(tails) == 16 and (np.abs(tails[:, :2] - 2).max(axis=1) > 2.01).all()


def test_a_vault_covers_its_loads_from_above_and_its_far_half_from_the_side():
    drawing = draw(static_equilibrium(vault(8)))
    behind, _ = behind_and_before(drawing, [0.0, 0.0, 1.0])
    assert not behind.bars and sum(arrow.layer == "Loads" for arrow in behind.arrows) == 49
    behind, before = behind_and_before(drawing, [0.0, -1.0, 0.0])

    def ys(part):
        """Of the bars that cross the middle, away from the outline."""
        return {round(bar.start[1]) for bar in part.bars if np.isclose(bar.start[0] + bar.end[0], 7)}

    assert {5, 6, 7} <= ys(behind) and {1, 2, 3, 4} <= ys(before)


def image_of(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[:, :, :3].astype(int)


def test_a_plan_shades_inside_a_concave_face_and_leaves_the_bars_their_colour():
    topology = patchwork()
    topology.delete_node(topology.find_node([2, 2, 0]))  # and with it the square in the L's notch
    plotter = Plotter()
    plotter.add(topology, edgewidth=4)
    plotter.zoom_extents()
    for figure in (plot(topology, view="top"), plotter.figure):
        image = image_of(figure)
        x, y = figure.axes[0].transData.transform([(0.5, 0.5), (1.3, 1.3), (1.5, 1.0)]).astype(int).T
        inside, notch, bar = image[-1 - y, x].tolist()
        assert 240 > inside[0] > inside[2] > 150 and notch == [255] * 3 and bar == list(COLORS["compression"])


def test_a_vault_is_shaded_in_3d_and_its_far_bars_are_pale_but_blue():
    pixels = image_of(plot(static_equilibrium(vault(6))))[:-150].reshape(-1, 3)
    red, _, blue = pixels.T
    assert (red > blue + 8).mean() > 0.05 and (pixels == COLORS["compression"]).all(axis=1).sum() > 5000
    assert (np.abs(pixels - [125, 170, 188]).max(axis=1) <= 1).sum() > 1000


def mast():
    """Slender, and with many kinds of things in its legend."""
    a, b, c, d = [0, 0, 0], [1, 0, 0], [0, 0, 30], [1, 0, 30]
    edges = [Bar(a, c, -1), Bar(b, d, 1), Bar(c, d), DeviationEdge(a, d, 1)]
    topology = build_topology(edges, [NodeLoad(c)], [NodeSupport(a), NodeSupport(b, [[1, 0, 0]])])
    topology.add_mesh(([a, b, d, c], [[0, 1, 2, 3]]))
    return topology


@pytest.mark.parametrize("items", [[mast()], [mast()] * 2, [chain(bays=40)]], ids=["tall", "two tall", "low"])
def test_the_legend_is_inside_the_picture_and_clear_of_the_axes(items):
    figure = plot(*items)
    image_of(figure)
    (legend,) = figure.legends
    box = legend.get_window_extent()
    assert 0 < box.x0 < box.x1 < figure.bbox.x1 and 0 < box.y0 < box.y1 < figure.axes[0].get_tightbbox().y0
