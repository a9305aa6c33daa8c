"""OBJ, PLY and COMPAS's JSON, as other programs write them, and cut off, damaged or too large."""

import codecs
import json
import struct

import numpy as np
import pytest
from compas.datastructures import Graph, Mesh
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from compas_cem import CEMError, load, static_equilibrium
from compas_cem.files.cad import entities

OPTIONS = {"supports": "lowest", "node_load": 1}
VERTICES = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [1, 1, 1.5]]
FACES = [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 2, 1, 0]]
PYRAMID = Mesh.from_vertices_and_faces(VERTICES, FACES)
POINTS = "".join(f"v {x} {y} {z}\n" for x, y, z in VERTICES)
OBJ = POINTS + "f 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 3 2 1\n"


def ply(layout):
    header = (
        f"ply\nformat {layout} 1.0\ncomment by hand\nelement vertex 5\nproperty uchar red\nproperty double x\n"
        "property double y\nproperty float z\nelement face 4\nproperty list uint8 int32 vertex_indices\nend_header\n"
    )
    rows = [("Bddf", [9, *vertex]) for vertex in VERTICES] + [(f"B{len(face)}i", [len(face), *face]) for face in FACES]
    if layout == "ascii":
        return (header + "".join(" ".join(map(str, row)) + "\n" for _, row in rows)).encode()
    return header.encode() + b"".join(struct.pack("<>"["big" in layout] + kinds, *row) for kinds, row in rows)


def assert_is_the_pyramid(path):
    topology = load(path, **OPTIONS)
    edges = {frozenset(map(tuple, map(topology.node_xyz, edge))) for edge in topology.edge_keys()}
    assert edges == {frozenset(map(tuple, PYRAMID.edge_coordinates(edge))) for edge in PYRAMID.edges()}
    assert sorted(map(len, topology.faces())) == [3, 3, 3, 4] and not topology.warnings


def test_what_compas_writes(tmp_path):
    PYRAMID.to_obj(tmp_path / "a.obj")
    PYRAMID.to_obj(tmp_path / "unwelded.obj", unweld=True)
    PYRAMID.to_ply(tmp_path / "a.ply", precision="3f")
    PYRAMID.to_json(tmp_path / "a.json")
    data = PYRAMID.__data__
    old = {"dva": {"z": 0.0}, "vertex": data["vertex"], "face": data["face"]}
    for name, document in {"bare": old, "one": {"dtype": "os/system", "value": old}, "in": {"shell": old}}.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(document))
    for path in tmp_path.iterdir():
        assert_is_the_pyramid(path)


def test_obj_as_it_is_saved(tmp_path):
    coloured = POINTS.replace("\n", " 0.5 0.5 0.5\n")
    odd = f"# a\nmtllib none.mtl\no Cube\n{coloured}vt 0 0\n"
    odd += "f -5/1 -4/1 -1/1 # b\nf 2//1 \\\n3//1 5//1\n\tf 3 4 5 5\nf 4 3 2 1"
    for content in (
        odd.encode(),
        codecs.BOM_UTF8 + odd.replace("\n", "\r\n").encode(),
        odd.replace("\n", "\r").encode(),
        odd.encode("utf-16"),
        ("g Br\u00fccke\n" + OBJ.replace("1.5", "1,5")).encode("cp1252"),
    ):
        (path := tmp_path / "a.obj").write_bytes(content)
        assert_is_the_pyramid(path)


def test_ply_as_it_is_saved(tmp_path):
    text = ply("ascii").decode()
    resaved = text.replace("\n", "\r\n").encode("utf-8-sig"), text.encode("utf-16")
    for content in (*map(ply, ("ascii", "binary_little_endian", "binary_big_endian")), *resaved):
        (path := tmp_path / "a.ply").write_bytes(content)
        assert_is_the_pyramid(path)
    lines = text.replace("end_header", "element edge 1\nproperty int vertex1\nproperty int vertex2\nend_header")
    path.write_text(lines + "0 2\n")
    assert load(path, **OPTIONS).number_of_edges() == 9


def test_groups_are_layers_and_curves_are_lines(tmp_path):
    (path := tmp_path / "arch.obj").write_text(
        "g Compression\nv -2 0 0\nv 0 0 1\nv 2 0 0\nl 1 2\ncstype bspline\ndeg 1\ncurv 0 1 2 3\nparm u 0 0 1 1\nend\n"
        "g Loads -2\np 2\ng\no Supports\nv -2 0 0\nv 2 0 0\n"
    )
    assert static_equilibrium(load(path)).edges_attribute("force") == pytest.approx([-(5**0.5)] * 2)


def test_an_obj_spline_is_divided(tmp_path):
    (path := tmp_path / "arc.obj").write_text(
        f"v 1 0 0\nv 1 0 1 {0.5**0.5}\nv 0 0 1\ncstype rat bspline\ndeg 2\ncurv 0 1 1 2 3\nparm u 0 0 0 1 1 1\nend\n"
    )
    topology = load(path, supports="boundary", node_load=1, divisions=5)
    assert np.linalg.norm(topology.nodes_array("xyz"), axis=1) == pytest.approx([1] * 6)


def test_a_network_of_jax_fdm_gives_the_form_of_its_force_densities(tmp_path):
    graph = Graph(default_node_attributes={"pz": -1.0, "is_support": False}, default_edge_attributes={"q": -2.0})
    for key in range(5):
        graph.add_node(key, x=key, y=0, z=0, is_support=key in (0, 4))
    for key in range(4):
        graph.add_edge(key, key + 1)
    (path := tmp_path / "arch.json").write_text(json.dumps({"dtype": "jax_fdm/FDNetwork", "data": graph.__data__}))
    form = static_equilibrium(load(path))
    assert sorted(form.nodes_array("xyz").tolist()) == [pytest.approx([x, 0, x * (4 - x) / 4]) for x in range(5)]


def test_a_mesh_has_its_anchors_and_its_values(tmp_path):
    mesh = PYRAMID.copy()
    mesh.vertices_attribute("is_anchor", True, range(4))
    mesh.update_default_edge_attributes(q=1.0)
    mesh.edge_attribute((4, 0), "q", 3.0)
    mesh.face_attribute(0, "pz", -2.0)
    mesh.to_json(path := tmp_path / "net.json")
    topology = load(path)
    assert topology.number_of_support_nodes() == 4 and sorted(topology.edges_attribute("density")) == [1] * 7 + [3]
    assert [(found.vector, len(found.faces)) for found in topology.face_loads] == [([0, 0, -2], 1)]
    mesh.update_default_edge_attributes(hmin=0.0)  # In compas_tna, a positive q pushes.
    mesh.to_json(path)
    assert set(load(path, node_load=1).edges_attribute("density")) == {None}


SAMPLES = {"a.obj": OBJ.encode(), "a.ply": ply("ascii"), "b.ply": ply("binary_little_endian")}
SAMPLES["a.json"] = json.dumps(PYRAMID.__data__).encode()


@pytest.mark.parametrize("name", ["a.ply", "b.ply", "a.json"])
def test_a_cut_file_is_refused(tmp_path, name):
    for end in range(0, len(SAMPLES[name]) - 2, 7):
        (path := tmp_path / name).write_bytes(SAMPLES[name][:end])
        with pytest.raises(CEMError, match="cut off|empty"):
            load(path, **OPTIONS)


def test_a_cut_obj_is_refused_or_warns(tmp_path):
    (path := tmp_path / "a.obj").write_text(POINTS + "f 1 2 5\nf 2 3")
    with pytest.raises(CEMError, match="line 7 is 'f 2 3'"):
        load(path, **OPTIONS)
    path.write_text(POINTS + "f 1 2 5\nf 2 3 5\n")
    assert "cut off" in load(path, **OPTIONS).warnings[0]


@settings(max_examples=150, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(sorted(SAMPLES)), st.floats(0, 1), st.sampled_from([*b'-09 \n\\/e[{"\xff']))
def test_a_changed_byte_gives_a_model_or_a_message(tmp_path, name, share, byte):
    content = bytearray(SAMPLES[name])
    content[int(share * (len(content) - 1))] = byte
    (path := tmp_path / name).write_bytes(content)
    try:
        assert load(path, **OPTIONS).has_bars()
    except CEMError as error:
        assert name in str(error)


def test_too_much_is_refused_before_it_is_read(tmp_path, monkeypatch):
    (path := tmp_path / "a.ply").write_bytes(ply("binary_big_endian").replace(b"vertex 5", b"vertex 5000000000"))
    with pytest.raises(CEMError, match="more than the limit"):
        load(path)
    monkeypatch.setattr(entities, "MOST_OBJECTS", 3)
    for name, content in SAMPLES.items():
        (path := tmp_path / name).write_bytes(content)
        with pytest.raises(CEMError, match="more than the limit"):
            load(path)
