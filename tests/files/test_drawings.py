""".3dm and DXF, as people save them. The drawings are made with rhino3dm and ezdxf directly."""

import codecs

import pytest
import rhino3dm as rh
from drawings import FORCES, MARKED, PLAIN, POINTS, dxf_file, rhino_file
from helpers import DATA, ROOT, braced, positions, unbalanced
from problems import PARABOLA, moves

from compas_cem import CEMError, demos, load, optimize, save, static_equilibrium
from compas_cem.cli import main
from compas_cem.hosts import transfer
from compas_cem.loads import SelfWeight


def assert_is_the_arch(topology):
    form = static_equilibrium(topology)
    assert max(moves(form, PARABOLA)) < 1e-6 and not topology.warnings
    assert sorted(map(form.edge_force, form.bars())) == pytest.approx(FORCES)


def said(topology):
    return " ".join(note.text for note in topology.notes)


@pytest.mark.parametrize("objects", [PLAIN, MARKED, [*MARKED[:1], (PARABOLA[2:], "Default", {}), *POINTS]])
def test_plain_marked_and_partly_marked_drawings(drawn, objects):
    assert_is_the_arch(load(drawn(objects)))


def test_a_careless_drawing_gives_the_same_model(drawn):
    careless = [
        (PARABOLA[:2:-1], "TRAIL_EDGES", {}),
        (PARABOLA[2::-1], "Default", {" CEM:Role": "Trail"}),
        (PARABOLA[3:1:-1], "deviations", {"cem:force": "\u22122000,0 N"}),
        (PARABOLA[3:5], "TRAIL_EDGES", {}),
        ([[20, 0, 0], [30, 0, 0]], "Title", {}),
        *((points, layer.upper(), text) for points, layer, text in POINTS + POINTS[:1]),
    ]
    clean, found = load(drawn(MARKED)), transfer.load(drawn(careless))
    assert_is_the_arch(found)
    assert positions(found).tolist() == positions(clean).tolist() and found.attributes["units"] == ["m", "kN"]
    assert all(text in said(found) for text in ("1 x duplicate line", "1 x duplicate point", "on layer 'Title'"))


@pytest.mark.parametrize(
    ("extra", "cause"),
    [
        ((PARABOLA[2:4], "Deviations -3", {}), "twice"),
        ((PARABOLA[::5], "Trails and deviations", {}), "both deviation and trail"),
        ((PARABOLA[::5], "Default", {"cem:force": "1,500"}), "1500 or 1.500"),
        ((PARABOLA[::5], "Default", {"cem:force": "1", "cem:version": "3"}), "format version 3"),
        ((PARABOLA[::5], "Loads", {}), "either way"),
        ((PARABOLA[:1], "Loads 5 kN", {}), "which way"),
    ],
)
def test_what_is_ambiguous_is_named(drawn, extra, cause):
    with pytest.raises(CEMError, match=cause):
        load(drawn([*MARKED, extra]))


def test_plain_lines_between_marked_trails_are_bars_and_a_ground_line_is_not(drawn):
    crown, ground = (PARABOLA[2:4], "Default", {}), (PARABOLA[::5], "Default", {})
    assert_is_the_arch(load(drawn([*MARKED[:2], crown, *POINTS])))
    assert_is_the_arch(load(drawn([*MARKED, ground])))
    in_rhino = [(points, layer, {"cem:version": "1", "cem:role": "trail"}) for points, layer, _ in MARKED[:2]]
    assert "1 unmarked curve between nodes" in load(drawn([*in_rhino, crown, *POINTS])).warnings[0]


def test_a_load_that_is_drawn_twice_counts_once_with_a_warning(drawn):
    topology = load(drawn([*MARKED, POINTS[2]]))
    assert topology.node_load(topology.find_node(PARABOLA[1])) == [0, 0, -1]
    assert "twice at (-3, 0, 2)" in topology.warnings[0]


def test_dxf_text_in_any_encoding(tmp_path):
    dxf_file(MARKED).saveas(path := tmp_path / "arch.dxf")
    text = path.read_text("utf-8")
    for content in (
        codecs.BOM_UTF8 + text.encode(),
        text.encode("utf-16"),
        text.replace("\n", " \n").encode(),
        text.replace("\n", "\r\n").encode("utf-16-be"),
    ):
        path.write_bytes(content)
        assert_is_the_arch(load(path))
    dxf_file(MARKED).saveas(path, fmt="bin")
    assert_is_the_arch(load(path))


def test_dxf_blocks_symbols_and_what_is_skipped(tmp_path):
    document = dxf_file([*MARKED[2:3], *POINTS[2:]])
    space, half, outer, symbol = document.modelspace(), *map(document.blocks.new, ("half", "outer", "symbol"))
    half.add_lwpolyline([(x, z) for x, _, z in PARABOLA[3:]], dxfattribs={"extrusion": (0, -1, 0)})
    outer.add_blockref("half", (0, 0, -7))
    symbol.add_circle((0, 0), 1)
    for turn in (0, 180):
        space.add_blockref("outer", (0, 0, 7), {"rotation": turn, "layer": "Trails"})
    space.add_blockref("symbol", PARABOLA[0], {"layer": "Supports"})
    space.add_circle(PARABOLA[5], 0.2, {"layer": "Supports"})
    space.add_text("Arch")
    document.saveas(path := tmp_path / "blocks.dxf")
    assert_is_the_arch(load(path))
    assert "Skipped: 1 x text on layer '0'" in said(load(path))
    half.add_blockref("outer", (0, 0))
    document.saveas(path)
    with pytest.raises(CEMError, match="nested too deeply"):
        load(path)


def test_a_block_that_expands_without_end_is_refused(tmp_path):
    document = dxf_file(PLAIN)
    document.blocks.new("dot").add_point((0, 0))
    document.modelspace().add_blockref("dot", (0, 0)).grid((30000, 30000), (1, 1))
    document.saveas(path := tmp_path / "grid.dxf")
    with pytest.raises(CEMError, match="more than the limit"):
        load(path)


def test_rhino_blocks_units_and_curved_lines(tmp_path):
    file = rhino_file([(PARABOLA[2:4], "Deviations -2", {}), *POINTS])
    attributes = rh.ObjectAttributes()
    attributes.LayerIndex = file.Layers.AddLayer("Trails", (0, 0, 0, 255))
    half = rh.PolylineCurve([rh.Point3d(x, y, z - 0.1) for x, y, z in PARABOLA[3:]])
    index = file.InstanceDefinitions.Add("half", "", "", "", rh.Point3d(0, 0, 0), (half,), (attributes,))
    for side in (1, -1):
        placement = rh.Transform.Translation(0, 0, 0.1)
        placement.M00 = side
        file.Objects.AddInstanceObject(rh.InstanceReference(file.InstanceDefinitions[index].Id, placement), attributes)
    file.Write(str(path := tmp_path / "blocks.3dm"))
    assert_is_the_arch(load(path))
    file.Objects.AddCircle(rh.Circle(1), attributes)
    file.Write(str(path))
    with pytest.raises(CEMError, match="A trail runs in a loop"):
        load(path)

    file = rhino_file([([[0, 0, 0], [0, 0, 1]], "Trails", {"cem:length": "-2 m"}), ([[0, 0, 0]], "Supports", {})])
    file.Settings.ModelUnitSystem = rh.UnitSystem.Millimeters
    file.Write(str(path))
    assert load(path).edges_attribute("length") == [-2000]


@pytest.mark.parametrize("suffix", [".3dm", ".dxf"])
def test_a_problem_and_its_form_go_out_and_come_back(tmp_path, suffix):
    save(demos.bridge(4), path := tmp_path / f"bridge{suffix}")
    result = optimize(load(path), eps=1e-16)
    assert result.converged and result.form.load_path() == pytest.approx(
        optimize(demos.bridge(4), eps=1e-16).form.load_path(), rel=1e-4
    )
    save(result, path)
    form = static_equilibrium(load(path))
    assert max(moves(form, positions(result.form))) < 1e-4 and unbalanced(form) < 1e-5


def test_solving_an_unmarked_drawing_from_the_command_line(drawn, tmp_path, capsys):
    rough = [[x, y, z + 0.3 * (x == 1)] for x, y, z in PARABOLA]
    path = drawn([(rough, "0", {}), *POINTS[:2], *(([point], "Loads -1", {}) for point in rough[1:5])])
    outputs = [tmp_path / name for name in ("form.json", "members.csv", "nodes.csv")]
    assert main(["solve", str(path), "--trails", *(f"-o{output}" for output in outputs)]) == 0
    assert "Chosen automatically: 4 trail edges" in capsys.readouterr().out
    assert 0.05 < max(moves(load(outputs[0]), rough)) < 0.3 and max(moves(load(outputs[0]), rough[::5])) < 1e-6
    assert "force kN" in outputs[1].read_text("utf-8") and "reaction z kN" in outputs[2].read_text("utf-8")


def test_broken_files_are_refused_and_the_output_is_kept(drawn, tmp_path, capsys):
    path, output = drawn(PLAIN), tmp_path / "kept.dxf"
    output.write_text("mine")
    whole = path.read_bytes()
    for content in (b"", whole[:40], whole[: len(whole) // 2], whole[:-30], b"\x89PNG\r\n" * 99, b'{"a": 1}'):
        path.write_bytes(content)
        assert main(["solve", str(path), "-o", str(output)]) == 1
        assert path.name in capsys.readouterr().err and output.read_text() == "mine"


def test_the_example_sketch_becomes_a_funicular(tmp_path):
    assert main(["solve", str(ROOT / "examples/sketch.dxf"), "-o", str(path := tmp_path / "form.json")]) == 0
    assert unbalanced(load(path)) < 1e-6 and not load(path).warnings


@pytest.mark.parametrize("suffix", [".3dm", ".dxf"])
def test_what_belongs_to_the_whole_model_is_kept(tmp_path, suffix):
    topology = braced()
    topology.add_load(SelfWeight(per_length=0.1))
    topology.attributes.update(units=["ft", "kip"], starts_as_drawn=True)
    save(topology, path := tmp_path / f"model{suffix}")
    found = load(path)
    assert found.attributes["units"] == ["ft", "kip"] and found.attributes["starts_as_drawn"]
    assert static_equilibrium(found).load_path() == pytest.approx(static_equilibrium(topology).load_path(), rel=1e-5)


@pytest.mark.parametrize("name", ["drawing_v1.3dm", "drawing_v1.dxf"])
def test_drawings_of_format_version_1_open(name):
    result = optimize(load(DATA / name), eps=1e-12)
    assert sorted(result.form.edges_attribute("force")) == pytest.approx([-(5**0.5), -(5**0.5), -2], abs=1e-4)


def test_a_mesh_in_a_file_counts_as_its_edges(tmp_path):
    grid = [(x, y, float(x == y == 1)) for x in range(3) for y in range(3)]
    faces = [(first, first + 3, first + 4, first + 1) for first in (0, 1, 3, 4)]
    points = [([corner], "Loads -4" if corner[2] else "Supports", {}) for corner in grid]
    file, document, mesh = rhino_file(points), dxf_file(points), rh.Mesh()
    for corner in grid:
        mesh.Vertices.Add(*corner)
    for face in faces:
        mesh.Faces.AddFace(*face)
    attributes = rh.ObjectAttributes()
    attributes.LayerIndex = file.Layers.AddLayer("Net", (0, 0, 0, 255))
    file.Objects.AddMesh(mesh, attributes)
    file.Write(str(tmp_path / "net.3dm"))
    with document.modelspace().add_mesh().edit_data() as data:
        data.vertices, data.faces = grid, faces
    document.saveas(tmp_path / "net.dxf")
    for name in ("net.3dm", "net.dxf"):
        form = static_equilibrium(load(tmp_path / name))
        legs = form.connected_edges(form.find_node(grid[4]))
        assert max(moves(form, grid)) < 1e-6 and list(map(form.edge_force, legs)) == pytest.approx([-(2**0.5)] * 4)


def test_what_is_said_of_a_drawing_has_codes(tmp_path):
    loads = [([point], "Loads", {}) for point in PARABOLA[1:5]]
    title = ([[20, 0, 0], [30, 0, 0]], "Title", {})
    document = dxf_file([*MARKED[:2], (PARABOLA[2:4], "Deviations", {}), *POINTS[:2], *loads, loads[0], title])
    document.header.custom_vars.append("cem:iters", "5")
    document.saveas(path := tmp_path / "arch.dxf")
    expected = {"units", "objects-skipped", "load-without-value", "load-doubled", "forces-proposed", "settings-unused"}
    assert {note.code for note in load(path).notes} >= expected


def test_an_error_about_a_mark_keeps_its_code(drawn):
    with pytest.raises(CEMError) as caught:
        load(drawn([*MARKED, (PARABOLA[::5], "Default", {"cem:force": "1", "cem:version": "3"})]))
    assert [note.code for note in caught.value.notes] == ["newer-format"]
