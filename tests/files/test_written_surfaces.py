"""Faces in OBJ, glTF, .3dm and DXF files, as other readers find them."""

import base64
import json
import struct

import ezdxf
import numpy as np
import pytest
import rhino3dm
from compas.files import OBJ
from helpers import arch, braced
from shells import SURVEY, area, kagome, patchwork

from compas_cem import CEMError, save, static_equilibrium
from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.files.cad.rhino_ngons import ngons_of
from compas_cem.marks import Mark, baking
from compas_cem.notes import WARNING, Note

HOSTILE = 'Zoë "\nv 9 9 9\r\\'


@pytest.fixture(scope="module")
def form():
    form = static_equilibrium(patchwork(SURVEY))
    form.name, form.attributes["units"] = HOSTILE, ["ft", "kip"]
    form.notes.append(Note(HOSTILE, WARNING, code=Code.HINT))
    return form


def corners(diagram):
    return [[diagram.node_xyz(node) for node in face] for face in diagram.faces()]


def read_obj(path):
    obj = OBJ(str(path))
    obj.read()
    return obj.reader


def test_obj_has_faces_and_lines_on_the_same_vertices_with_all_their_digits(form, tmp_path):
    save(form, tmp_path / "a.obj")
    found = read_obj(tmp_path / "a.obj")
    assert len(found.vertices) == form.number_of_nodes()
    assert [[found.vertices[index] for index in face] for face in found.faces] == corners(form)
    lines = [[found.vertices[index] for index in line] for line in found.lines]
    assert sorted(lines) == sorted([form.node_xyz(u), form.node_xyz(v)] for u, v in form.edges())


def test_obj_without_faces_has_the_bars_and_no_auxiliary_trails(tmp_path):
    form = static_equilibrium(braced())
    save(form, tmp_path / "a.obj")
    found = read_obj(tmp_path / "a.obj")
    assert form.loaded_auxiliary_edges() and "# Warning: " in (tmp_path / "a.obj").read_text()
    assert (len(found.vertices), len(found.lines), found.faces) == (len(form.real_nodes()), len(form.bars()), [])


def read_gltf(path):
    """The JSON, and for each node's name its vertices in the world, its indices and its colour."""
    content = path.read_bytes()
    if path.suffix == ".glb":
        magic, version, total, length, kind = struct.unpack_from("<4sIII4s", content)
        assert (magic, version, total, length % 4, kind) == (b"glTF", 2, len(content), 0, b"JSON")
        tree, buffer = json.loads(content[20 : 20 + length]), content[28 + length :]
    else:
        tree = json.loads(content)
        buffer = base64.b64decode(tree["buffers"][0]["uri"].partition(",")[2])

    def values(index):
        accessor = tree["accessors"][index]
        view = tree["bufferViews"][accessor["bufferView"]]
        kind = {5125: "<u4", 5126: "<f4"}[accessor["componentType"]]
        return np.frombuffer(buffer[view["byteOffset"] :][: view["byteLength"]], kind).reshape(accessor["count"], -1)

    root, parts = tree["nodes"][0], {}
    for node in (tree["nodes"][child] for child in root["children"]):
        (primitive,) = tree["meshes"][node["mesh"]]["primitives"]
        xyz = values(primitive["attributes"]["POSITION"]) + np.array(root["translation"])
        color = tree["materials"][primitive["material"]]["pbrMetallicRoughness"]["baseColorFactor"]
        parts[node["name"]] = xyz, values(primitive["indices"]) if primitive["mode"] == 4 else None, color
    return tree, parts


@pytest.mark.parametrize("name", ["a.gltf", "a.glb"])
def test_gltf_is_in_metres_with_y_up_and_keeps_survey_coordinates(form, name, tmp_path):
    save(form, tmp_path / name)
    tree, parts = read_gltf(tmp_path / name)
    assert tree["nodes"][0]["name"] == HOSTILE and parts.keys() == {"Faces", "Compression"}
    vertices, triangles, _ = parts["Faces"]
    expected = [[0.3048 * x, 0.3048 * z, -0.3048 * y] for x, y, z in map(form.node_xyz, form.nodes())]
    assert np.abs(vertices - expected).max() < 1e-6
    assert area(vertices * [1, 0, 1], triangles) == pytest.approx(4.5 * 0.3048**2, rel=1e-5)
    ends, _, color = parts["Compression"]
    assert len(ends) == 2 * form.number_of_edges() and color == pytest.approx([0.0037, 0.1878, 0.4793, 1], abs=1e-4)


def test_gltf_needs_no_faces_but_some_bars(tmp_path):
    save(static_equilibrium(arch()), tmp_path / "a.glb")
    assert read_gltf(tmp_path / "a.glb")[1].keys() == {"Compression"}
    with pytest.raises(CEMError, match="no bars"):
        save(TopologyDiagram(), tmp_path / "a.glb")


def meshes_in_3dm(path):
    """Each mesh's faces, as points, and its user text."""
    found = []
    for item in rhino3dm.File3dm.Read(str(path)).Objects:
        if isinstance(mesh := item.Geometry, rhino3dm.Mesh):
            assert mesh.IsValid  # openNURBS checks each n-gon against its triangles.
            faces = {index: list(dict.fromkeys(face)) for index, face in enumerate(mesh.Faces)}
            for outline, facets in ngons_of(mesh):
                faces = {index: face for index, face in faces.items() if index not in facets[1:]} | {facets[0]: outline}
            vertices = [[point.X, point.Y, point.Z] for point in mesh.Vertices.ToPoint3dArray()]
            polygons = [[vertices[index] for index in face] for face in faces.values()]
            found.append((polygons, dict(item.Attributes.GetUserStrings())))
    return found


def meshes_in_dxf(path):
    document = ezdxf.readfile(path)
    audit = document.audit()
    assert not audit.errors and not audit.fixes
    found = []
    for mesh in document.modelspace().query("MESH"):
        texts = [value for code, value in mesh.get_xdata("COMPAS_CEM") if code == 1000]
        polygons = [[list(mesh.vertices[index]) for index in face] for face in mesh.faces]
        found.append((polygons, dict(zip(texts[::2], texts[1::2]))))
    return found


CAD = pytest.mark.parametrize(("name", "meshes_in"), [("a.3dm", meshes_in_3dm), ("a.dxf", meshes_in_dxf)])


@CAD
def test_a_forms_faces_are_results_with_their_ngons_and_all_their_digits(form, name, meshes_in, tmp_path):
    for item in (static_equilibrium(kagome()), form):
        save(item, tmp_path / name)
        ((polygons, text),) = meshes_in(tmp_path / name)
        assert polygons == corners(item) and baking.is_replaceable(text, "CEM Results")
    assert text["warning"].split() == HOSTILE.split()


@CAD
def test_a_mark_with_faces_is_a_mesh_with_its_values(name, meshes_in, tmp_path, monkeypatch):
    topology = patchwork(SURVEY)
    ((vertices, faces),) = topology.surfaces()
    monkeypatch.setattr(baking, "marks_of", lambda item: [Mark(vertices, {"pressure": 2.5}, faces=faces)])
    save(topology, tmp_path / name)
    assert meshes_in(tmp_path / name) == [(corners(topology), {"cem:pressure": "2.5", "cem:version": "2"})]
