"""What users wire into the inputs, and results that match it. The geometry is rhino3dm's: this is no test in Rhino."""

import math
import uuid

import numpy as np
import pytest
import rhino3dm as rh
from grasshopper import Placed, curve, point, xyz
from helpers import DATA, braced
from test_bar_components import grid, place, refusal, run

from compas_cem import CEMError, Code, Problem, demos, optimize
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar
from compas_cem.ghpython.components import COMPONENTS
from compas_cem.ghpython.readers import READERS
from compas_cem.loads import NodeLoad
from compas_cem.proposal import propose_topology
from compas_cem.supports import NodeSupport

TILTED = rh.Plane(point([1, 2, 3]), rh.Vector3d(0, 0.6, 0.8))
SLOPE = [(0, 0, 0), (2, 0, 0), (2, 1, 1), (0, 1, 1), (0, 0, 0)]


class CommonPolyline(list):
    """As RhinoCommon's, whose ``X`` is a list of coordinates."""

    X = Y = Z = ()

    def ToNurbsCurve(self):
        return rh.PolylineCurve(self)


def circle():
    shape = rh.Circle(2)
    shape.Plane = TILTED
    return shape


def ruled(*rails):
    return rh.NurbsSurface.CreateRuledSurface(*(curve(*rail) for rail in rails))


def read(kind, value):
    return READERS[kind](value, "It")


def test_a_plane_is_read_from_a_point_a_circle_or_anything_flat():
    assert read("plane", point([1, 2, 3])) == read("plane", "1, 2, 3") == [[1, 2, 3], [0, 0, 1]]
    for shape in (TILTED, circle(), circle().ToNurbsCurve()):
        origin, normal = read("plane", shape)
        assert normal == pytest.approx([0, 0.6, 0.8]) and np.dot(origin, normal) == pytest.approx(3.6)
    for shape in (curve(*SLOPE), CommonPolyline(map(point, SLOPE)), ruled(SLOPE[:2], SLOPE[3:1:-1])):
        origin, normal = read("plane", shape)
        assert normal == pytest.approx([0, -(0.5**0.5), 0.5**0.5]) and np.dot(origin, normal) == pytest.approx(0)
    for shape in (curve(*SLOPE[:2]), curve(*SLOPE[:4], (0, 0, 5)), grid(1)):
        with pytest.raises(CEMError, match="gives no one plane"):
            read("plane", shape)


def test_a_point_is_read_from_a_plane_or_a_circle_and_a_vector_from_a_plane():
    assert read("point", TILTED) == read("node", circle()) == read("points", TILTED)[0] == [1, 2, 3]
    assert read("support", TILTED).node == [1, 2, 3] and read("vector", TILTED) == pytest.approx([0, 0.6, 0.8])


def test_a_bare_polyline_is_no_point():
    polyline, corners = CommonPolyline(map(point, SLOPE[:3])), [list(corner) for corner in SLOPE[:3]]
    assert read("target", polyline) == ("polyline", corners) and read("points", polyline) == corners
    assert read("edge", polyline) == [corners[:2], corners[1:]]


def test_a_surface_stands_within_a_thousandth_of_its_mesh():
    _, (vertices, quads) = read("target", rh.Sphere(point([0, 0, 0]), 5).ToBrep())
    assert np.linalg.norm(np.array(vertices)[quads].mean(axis=1), axis=1) == pytest.approx(5, rel=1e-3)
    _, (vertices, quads) = read("target", ruled([(0, 0, 0), (1, 0, 0)], [(0, 1, 0), (1, 1, 1)]))
    x, y, z = np.array(vertices)[np.array(quads)[:, ::2]].mean(axis=1).T
    assert z == pytest.approx(x * y, abs=1e-4)


def test_trimmed_parts_of_a_face_are_no_target():
    surface = ruled([(0, 0, 0), (1, 0, 0)], [(0, 1, 0), (1, 1, 0)])

    class Face:
        IsSurface, ToNurbsSurface, Domain, PointAt = False, None, surface.Domain, surface.PointAt
        IsPointOnFace = staticmethod(lambda u, v: surface.PointAt(u, v).X < 0.5)

    _, (vertices, quads) = read("target", Face())
    assert np.array(vertices)[quads][..., 0].max() == pytest.approx(0.5, abs=0.01)


def test_a_node_is_steered_onto_a_surface():
    roof = rh.Brep.CreateFromSurface(ruled([(-9, -9, 1), (9, -9, 4)], [(-9, 9, 1), (9, 9, 4)]))
    constraints = run("node_target", nodes=point([0, 0, 1]), target=roof).constraints
    corners = [[-2, 0, 0], [0, 0, 1], [2, 0, 0]]
    topology = build_topology(Bar.from_polyline(corners), [NodeLoad(corners[1])], map(NodeSupport, corners[::2]))
    x, _, z = optimize(Problem(topology, constraints)).form.node_xyz(1)
    assert z == pytest.approx(2.5 + x / 6, abs=3e-3)


def anything():
    box = rh.Box(rh.BoundingBox(0, 0, 0, 1, 1, 1))
    return [
        *(point([1, 2, 3]), rh.Vector3d(0, 0, 1), TILTED, circle(), circle().ToNurbsCurve(), rh.Interval(0, 1), box),
        *(rh.Line(*map(point, SLOPE[:2])), curve(*SLOPE), rh.Polyline(list(map(point, SLOPE))), grid(1), rh.Mesh()),
        *(rh.Brep.CreateFromBox(box), rh.Extrusion.CreateBoxExtrusion(box, True), ruled(SLOPE[:2], SLOPE[3:1:-1])),
        *(rh.Transform.Identity(), rh.TextDot("a", point([0, 0, 0])), uuid.uuid4(), object(), [object()], "", 2.5),
        *(NodeLoad(0), Bar(0, 1), demos.strut().topology),
    ]


@pytest.mark.parametrize("kind", READERS)
def test_whatever_is_wired_is_read_or_named_in_words(kind):
    for value in anything():
        try:
            assert "0x" not in str(read(kind, value)) or kind != "text"
        except CEMError as error:
            assert not [word for word in ("0x", "<", "rhino3dm", "3d") if word in str(error)], str(error)


def test_a_wrong_type_is_named():
    assert "'topology' got a circle. Connect the topology from Assemble" in refusal("form_find", topology=circle())
    assert "is a mesh. Give three numbers" in refusal("loads", points=point([0, 0, 0]), vector=grid(1))


def test_results_follow_each_drawn_curve_in_its_direction():
    arc = rh.Arc(point([8, 0, 0]), point([4, 0, 3]), point([0, 0, 0])).ToNurbsCurve()
    tie, hanger = curve((0, 0, 0), (8, 0, 0)), curve((4, 0, 0), (4, 0, 3))
    edges = run("bars", curves=[arc, tie, hanger], state=[-1, 1, 1], divisions=4).edges
    supports = [point([0, 0, 0]), NodeSupport([8, 0, 0], [[1, 0, 0]])]
    topology = run("assemble", edges=edges, loads=[NodeLoad([4, 0, 0], [0, 0, -6])], supports=supports).topology
    form = run("form_find", topology=topology).form

    of_arc, of_tie, of_hanger = (run("curve_results", form=form, curves=drawn) for drawn in (arc, tie, hanger))
    assert len(of_arc.lines) == 4 and max(of_arc.forces) < 0 and of_arc.force == min(of_arc.forces)
    assert [xyz(line.To) for line in of_arc.lines[:-1]] == [xyz(line.From) for line in of_arc.lines[1:]]
    assert xyz(of_arc.curves.PointAtEnd) == pytest.approx([0, 0, 0]) and of_arc.curves.PointCount == 5
    assert len(of_tie.forces) == 2 and xyz(of_tie.lines[0].From) == pytest.approx([0, 0, 0])
    lifts = [force * (line.To.Z - line.From.Z) / line.Length for force, line in zip(of_tie.forces, of_tie.lines)]
    assert of_hanger.force == pytest.approx(6 + lifts[0] - lifts[1])
    assert of_hanger.lengths == [math.dist(xyz(of_hanger.curves.PointAtStart), xyz(of_hanger.curves.PointAtEnd))]
    assert "on no edge" in refusal("curve_results", form=form, curves=curve((0, 0, 0), (4, 0, 3)))
    # Grasshopper keeps an input's paths only for an input that takes one item at a time.
    assert place("curve_results").inputs["curves"][0] == 0


def test_tolerances_come_from_solver_settings_and_placed_components_keep_their_own():
    topology = braced()
    assert "tmax" not in place("form_find").inputs and place("form_find").solve(topology=topology).form
    assert "tmax" in refusal("form_find", topology=topology, settings=run("solver_settings", tmax=1).settings)

    placed = Placed.from_user_object((DATA / "form_find_v1.ghuser").read_bytes())
    assert placed.solve(topology=topology).form and not placed.said("error")
    assert placed.solve(topology=topology, tmax=1).form is None and "tmax" in placed.said("error")


def test_no_two_components_have_names_that_differ_by_a_plural():
    names = [component.name.lower().removesuffix("s") for component in COMPONENTS.values()]
    assert len(set(names)) == len(names)


def test_an_elevation_in_plan_is_named_by_optimize_and_by_auto_trails():
    corners = [[0, 0, 0], [2, 3, 0], [4, 4, 0], [6, 3, 0], [8, 0, 0]]
    bars, loads = Bar.from_polyline(corners), [NodeLoad(corner) for corner in corners[1:-1]]
    for solve in (
        lambda: optimize(Problem(build_topology(bars, loads, map(NodeSupport, corners[::4])))),
        lambda: propose_topology(bars, loads, corners[::4], nearest=True),
    ):
        try:
            notes = solve().notes
        except CEMError as error:
            notes = error.notes
        assert notes[0].code == Code.FLAT_ELEVATION
