"""Curves, arrays and meshes as CAD programs save them, against their own closed forms and ezdxf's geometry."""

import math

import ezdxf
import numpy as np
import pytest
import rhino3dm as rh
from ezdxf.path import make_path
from hypothesis import given, settings
from hypothesis import strategies as st

from compas_cem import CEMError, load, save
from compas_cem.drawing import Ngon
from compas_cem.files.cad import dxf, entities, rhino
from compas_cem.files.cad.curves import Curve, Division, divide
from compas_cem.files.cad.rhino_ngons import with_ngons

BARS, LOADS = {"layer": "Bars"}, {"layer": "Loads -5"}
UPRIGHT = {**BARS, "extrusion": (0, -1, 0)}  # x stays x, and y is z


@pytest.fixture
def sheet(tmp_path):
    """A DXF model space, with ``found`` for its entities and ``model`` for its topology."""
    document, path = ezdxf.new(units=6), tmp_path / "a.dxf"
    space = document.modelspace()
    space.found = lambda *division: document.saveas(path) or dxf.content(path, Division(*division)).entities
    space.model = lambda: document.saveas(path) or load(path, bars=True)
    return space


def rhino_entities(tmp_path, *geometry, division=()):
    file = rh.File3dm()
    for item in geometry:
        file.Objects.Add(item, rh.ObjectAttributes())
    file.Write(str(tmp_path / "a.3dm"))
    return rhino.content(tmp_path / "a.3dm", Division(*division)).entities


def lengths(points):
    return list(map(math.dist, points, points[1:]))


def has(points, point):
    return min(math.dist(point, other) for other in points) < 1e-6


def test_an_arc_by_default_by_count_and_by_length(sheet):
    sheet.add_arc((0, 0), 5, 0, 180, dxfattribs=UPRIGHT)
    for division, bars in [((), 12), ((5,), 5), ((0, 2.0), 8)]:
        assert lengths(sheet.found(*division)[0].points) == pytest.approx([10 * math.sin(math.pi / 2 / bars)] * bars)
    assert has(sheet.found()[0].points, (0, 0, 5))
    sheet.doc.header.custom_vars.append("cem:divisions", "3")
    assert len(sheet.found()[0].points) == 4
    with pytest.raises(CEMError, match="fewer or longer"):
        sheet.found(0, 1e-9)


def test_hangers_and_loads_on_an_arc_join_it(sheet, tmp_path):
    sheet.add_arc((0, 0), 5, 0, 180, dxfattribs=UPRIGHT)
    for x, z in [(-4, 3), (-1.4, 4.8), (3, 4)]:
        sheet.add_line((x, 0, z), (x, 0, 0), BARS)
        sheet.add_point((x, 0, 0), LOADS)
    sheet.add_point((0, 0, 5), LOADS)
    for x in (-5, 5):
        sheet.add_point((x, 0, 0), {"layer": "Supports"})
    topology = sheet.model()
    assert [topology.degree(topology.find_node(point)) for point in [(-4, 0, 3), (3, 0, 4), (0, 0, 5)]] == [3, 3, 2]
    assert len(topology.bars()) == 8 and not topology.warnings
    (note,) = dxf.content(tmp_path / "a.dxf", Division()).notes_on_curves(topology)
    assert "1 curve into 5" in note.text
    save(topology, tmp_path / "b.3dm")
    assert len(load(tmp_path / "b.3dm").bars()) == 8


def test_every_kind_of_dxf_curve_keeps_its_shape(sheet):
    block = sheet.doc.blocks.new("B")
    block.add_lwpolyline(
        [(0, 0, 0), (0, 3, -0.7), (4, 3, 0.2), (4, 0, 0)], "xyb", dxfattribs={"elevation": 2, **UPRIGHT}
    )
    block.add_polyline2d([(10, 0, 1), (14, 0, 1)], "xyb", close=True)
    block.add_ellipse((20, 0, 1), (3, 1, 0), 0.5, 5, 2)
    block.add_spline([(30, 0, 0), (32, 0, 3), (35, 1, 2), (38, 0, 0)])
    reference = sheet.add_blockref("B", (5, 6, 7), {"rotation": 30, "xscale": -2, "yscale": 2, "zscale": 2})
    found = sheet.found()
    for entity, drawn in zip(found, block):
        path = make_path(drawn).transform(reference.matrix44())
        outline = np.array([point.xyz for point in path.flattening(0.001, 400)])
        if drawn.dxftype() == "SPLINE":  # The path of ezdxf 1.4.0 misses a spline's own fit points.
            outline = np.array(
                list(reference.matrix44().transform_vertices(drawn.construction_tool().approximate(1200)))
            )
        assert len(entity.points) > 10 and has(entity.points, path.start.xyz) and has(entity.points, path.end.xyz)
        assert max(np.linalg.norm(outline - point, axis=1).min() for point in entity.points) < 0.03
    assert lengths(found[0].points)[0] == pytest.approx(6)  # The straight leg stays whole.


def test_rhino_curves_keep_their_kinks_and_a_ring_starts_at_a_joint(tmp_path):
    pointed = rh.PolyCurve()
    for points in ([(0, 0, 0), (1, 0, 3), (3, 0, 5)], [(3, 0, 5), (6, 0, 3), (7, 0, 0)]):
        pointed.Append(rh.Arc(*(rh.Point3d(*point) for point in points)))
    feet = [rh.Point3d(9 * math.cos(angle), 9 * math.sin(angle), 0) for angle in np.arange(5) * math.tau / 5 + 0.1]
    straight = rh.Curve.CreateControlPointCurve([rh.Point3d(x, 20, 0) for x in (0, 1, 5, 6)], 3)
    found = rhino_entities(tmp_path, pointed, rh.Circle(9).ToNurbsCurve(), straight, *map(rh.Point, feet))
    assert has(found[0].points, (3, 0, 5)) and len(found[2].points) == 2
    assert lengths(found[1].points) == pytest.approx([18 * math.sin(math.pi / 5)] * 5)


def test_curves_that_cross_get_a_corner_when_asked(sheet):
    sheet.add_arc((0, 0), 5, 0, 180, dxfattribs=UPRIGHT)
    sheet.add_circle((0, 0, 4), 3, {**BARS})
    rib, ring = sheet.found(7, 0, True)
    for crossing in [(3, 0, 4), (-3, 0, 4)]:
        assert all(min(math.dist(crossing, point) for point in curve.points) < 1e-3 for curve in (rib, ring))
    assert min(math.dist((3, 0, 4), point) for point in sheet.found(7)[0].points) > 0.1


@settings(max_examples=20, deadline=None, derandomize=True, database=None)
@given(st.sets(st.integers(1, 39), max_size=8), st.floats(0.1, 3), st.integers(0, 30), st.sampled_from([0, 2.6e6]))
def test_points_on_a_parabola_become_corners(steps, rise, count, offset):
    def parabola(x):
        return np.column_stack([10 * x + offset, 0 * x, 40 * rise * x * (1 - x)])

    points = parabola(np.array(sorted(steps)) / 40).tolist()
    (divided,) = divide([Curve(parabola, [0, 1])], [[point] for point in points], Division(count), 1e-3)
    assert all(has(divided.points, point) for point in points)
    assert sorted(divided.points) == divided.points and min(lengths(divided.points)) > 0.01


def test_arrays_of_symbols(sheet):
    symbol = sheet.doc.blocks.new("Arrow")
    symbol.add_line((0, 0), (0, 1))
    array = sheet.doc.blocks.new_anonymous_block("U")
    for x in range(3):
        array.add_blockref("Arrow", (x, 0))
    sheet.add_blockref(array.name, (0, 0, 9), LOADS)
    sheet.add_blockref("Arrow", (5, 0, 0), {**LOADS, "rotation": 90}).grid((1, 2), (1, 4))
    expected = [[0, 0, 9], [1, 0, 9], [2, 0, 9], [5, 0, 0], [5, 4, 0]]
    assert np.array([entity.points[0] for entity in sheet.found()]) == pytest.approx(np.array(expected))


def test_a_rhino_block_of_points_is_an_array(tmp_path):
    file, attributes = rh.File3dm(), rh.ObjectAttributes()
    attributes.LayerIndex = file.Layers.AddLayer("Supports", (0, 0, 0, 255))
    points = tuple(rh.Point(rh.Point3d(x, 0, 0)) for x in (1, 2))
    index = file.InstanceDefinitions.Add("Feet", "", "", "", rh.Point3d(0, 0, 0), points, (attributes, attributes))
    placed = rh.InstanceReference(file.InstanceDefinitions[index].Id, rh.Transform.Translation(0, 0, 3))
    file.Objects.AddInstanceObject(placed, attributes)
    file.Write(str(tmp_path / "a.3dm"))
    found = rhino.content(tmp_path / "a.3dm", Division()).entities
    assert [entity.points for entity in found] == [[[1, 0, 3]], [[2, 0, 3]]]


def euler_counts(found):
    (mesh,) = [entity for entity in found if entity.kind == entities.MESH]
    return len(mesh.points), len(found) - 1, len(mesh.faces)


@pytest.mark.parametrize(("closed", "counts"), [((0, 0), (12, 17, 6)), ((1, 0), (12, 20, 8)), ((1, 1), (12, 24, 12))])
def test_closed_polygon_meshes(sheet, closed, counts):
    mesh = sheet.add_polymesh((4, 3))
    for place in np.ndindex(4, 3):
        mesh.set_mesh_vertex(place, (*place, place[0] ** 2 + place[1] ** 2))
    mesh.close(*closed)
    assert euler_counts(sheet.found()) == counts


def test_single_faces_are_one_mesh_and_hidden_ones_another(sheet):
    sheet.add_3dface([(0, 0), (1, 0), (1, 1), (0, 1)])
    sheet.add_3dface([(1.0001, 0), (2, 0), (1, 1)])
    assert euler_counts(sheet.found()) == (5, 6, 2)
    sheet.add_3dface([(1, 0), (2, 0), (1, -1)], {"invisible": 1})
    assert euler_counts([entity for entity in sheet.found() if entity.is_hidden]) == (3, 3, 1)


def test_rhino_meshes_keep_their_doubles_and_their_ngons(tmp_path):
    mesh = rh.Mesh()
    mesh.Vertices.UseDoublePrecisionVertices = True
    corners = [[2683000.123 + x, y, 0.0] for x, y in [(0, 0), (2, 0), (3, 1), (2, 2), (0, 2)]]
    for corner in corners:
        mesh.Vertices.AddPoint3d(*corner)
    for corner in (1, 2, 3):
        mesh.Faces.AddFace(0, corner, corner + 1)
    found = rhino_entities(tmp_path, with_ngons(mesh, [Ngon(range(5), range(3))]))
    assert euler_counts(found) == (5, 5, 1) and found[-1].points == corners


def test_oversized_files_are_refused_before_they_are_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(entities, "MOST_OBJECTS", 5)
    monkeypatch.setattr(rhino, "rh", None)
    monkeypatch.setattr("compas_cem.files.cad.dxf_parsing.filemanagement", None)
    for form in ("asc", "bin"):
        ezdxf.new().saveas(tmp_path / "a.dxf", fmt=form)
        with pytest.raises(CEMError, match="more than the limit"):
            load(tmp_path / "a.dxf")
    with pytest.raises(CEMError, match="more than the limit"):
        rhino_entities(tmp_path, *[rh.Point(rh.Point3d(0, 0, 0))] * 6)
