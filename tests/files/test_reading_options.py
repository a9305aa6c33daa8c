"""The options of ``load`` and their flags: supports by place, loads, the rise, and the vertical axis."""

import json
import math

import numpy as np
import pytest
from compas.datastructures import Mesh
from compas.geometry import Rotation
from drawings import FORCES, PLAIN, POINTS, dxf_file
from helpers import positions
from problems import PARABOLA, moves

from compas_cem import CEMError, load, optimize, save, static_equilibrium
from compas_cem.cli import main
from compas_cem.cli.arguments import parser
from compas_cem.diagrams import TopologyDiagram, build_topology
from compas_cem.diagrams.elevation import flat_elevation
from compas_cem.elements import Bar, DeviationEdge, Node, TrailEdge
from compas_cem.files.flags import keywords_in
from compas_cem.files.options import KEYWORDS
from compas_cem.loads import NodeLoad
from compas_cem.plotters import plot
from compas_cem.supports import NodeSupport

ELEVATION = [[x, z, 0] for x, _, z in PARABOLA]


def write_obj(path, vertices, faces=(), lines=()):
    rows = [f"v {x} {y} {z}" for x, y, z in vertices]
    for keyword, elements in (("f", faces), ("l", lines)):
        rows += [f"{keyword} {' '.join(str(index + 1) for index in element)}" for element in elements]
    path.write_text("\n".join(rows))
    return path


@pytest.fixture
def plan(tmp_path):
    return write_obj(tmp_path / "plan.obj", *Mesh.from_meshgrid(8, 4).to_vertices_and_faces())


def supports_of(topology):
    return sorted(tuple(topology.node_xyz(node)[:2]) for node in topology.support_nodes())


def forces(form):
    return sorted(map(form.edge_force, form.bars()))


def test_the_command_and_a_script_give_one_vault(plan, tmp_path):
    flags = "--supports boundary --state compression --area-load 2 --rise 4 --units m kN"
    assert main(["solve", str(plan), *flags.split(), "-o", str(tmp_path / "vault.json")]) == 0
    stored, form = load(tmp_path / "vault.json").form, optimize(load(plan, **keywords_in(flags))).form
    assert positions(form) == pytest.approx(positions(stored)) and form.notes == stored.notes
    assert positions(form)[:, 2].max() == pytest.approx(4, abs=1e-3) and forces(form)[-1] <= 0
    (mesh,) = form.meshes()
    assert sum(form.node_load(node)[2] for node in form.real_nodes()) == pytest.approx(-2 * mesh.area(), rel=1e-3)
    with pytest.raises(CEMError, match="Give it to optimize"):
        static_equilibrium(load(plan, supports="boundary", node_load=1, rise=4))


def test_the_command_and_a_script_say_the_same_of_a_drawing(drawn, tmp_path):
    path = drawn(PLAIN, ".dxf")
    assert main(["solve", str(path), "-o", str(tmp_path / "form.json")]) == 0
    stored, as_bars, on_trails = load(tmp_path / "form.json"), load(path, bars=True), load(path)
    assert [note.text for note in static_equilibrium(as_bars).notes] == [note.text for note in stored.notes] != []
    form = static_equilibrium(on_trails)
    assert positions(form) == pytest.approx(positions(stored)) and forces(form) == pytest.approx(forces(stored))
    assert {note.text for note in stored.notes} < {note.text for note in form.notes}


def test_a_stored_topology_gets_the_auxiliary_trails_that_it_needs(tmp_path):
    topology = TopologyDiagram()
    for key, x in enumerate((0, 1, 2)):
        topology.add_node(Node(key, [x, 0, 0]))
    topology.add_edge(TrailEdge(0, 1, length=1))
    topology.add_edge(DeviationEdge(1, 2, force=2))
    topology.add_support(NodeSupport(0))
    save(topology, path := tmp_path / "unbuilt.json")
    assert main(["check", str(path)]) == 0 and forces(static_equilibrium(load(path))) == pytest.approx([2, 2])
    with pytest.raises(CEMError, match="Leave out --supports"):
        load(path, supports="boundary")


def test_a_hanging_net_sags_by_its_rise(plan):
    result = optimize(load(plan, supports="corners", state="tension", node_load=1, rise=1.5))
    assert result.converged and positions(result.form)[:, 2].min() == pytest.approx(-1.5, abs=1e-3)


@pytest.mark.parametrize("as_lines", [False, True])
def test_the_boundary_and_the_corners_of_an_l(tmp_path, as_lines):
    mesh = Mesh.from_meshgrid(4, 4)
    for face in [face for face in mesh.faces() if min(mesh.face_centroid(face)[:2]) > 2]:
        mesh.delete_face(face)
    mesh.remove_unused_vertices()
    mesh.quads_to_triangles()
    mesh = Mesh.from_vertices_and_faces(*mesh.to_vertices_and_faces())
    vertices, faces = mesh.to_vertices_and_faces()
    path = write_obj(tmp_path / "l.obj", vertices, *(((), mesh.edges()) if as_lines else (faces,)))
    rim = sorted({tuple(vertices[vertex][:2]) for vertex in mesh.vertices_on_boundary()})
    assert supports_of(load(path, supports="boundary", node_load=1)) == rim
    assert supports_of(load(path, supports="corners", node_load=1)) == [(0, 0), (0, 4), (2, 4), (4, 0), (4, 2)]


def test_a_tied_arch_from_bare_lines(tmp_path):
    path = write_obj(tmp_path / "tied.obj", [[-2, 0, 0], [0, 0, 1], [2, 0, 0]], lines=[(0, 1, 2, 0)])
    topology = load(path, supports="lowest", rollers="(2, 0, 0)=x", loads={"highest": "-1000 N"})
    assert forces(static_equilibrium(topology)) == pytest.approx([-(5**0.5) / 2, -(5**0.5) / 2, 1])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "No supports were found(.|\n)*No loads were found"),
        ({"node_load": 1}, "No supports were found"),
        ({"supports": "boundary", "state": "compression", "rise": 2}, "No loads were found"),
        ({"supports": "lowest"}, "is level"),
        ({"supports": "corners", "area_load": -2}, "is a weight"),
        ({"supports": "corners", "snow": "2 kN/m2"}, "states no unit"),
        ({"supports": "corners", "loads": "boundary"}, "with its sign"),
        ({"suports": "corners"}, "Did you mean supports"),
        ({"rise": -1}, "positive"),
        ({"up": "x"}, "Give y or z"),
        ({"units": ("m", "t")}, "a force"),
        ({"divisions": 3, "bar_length": 1}, "one of them"),
    ],
)
def test_what_cannot_be_meant_is_named(plan, options, cause):
    with pytest.raises(CEMError, match=cause):
        load(plan, **options)


def test_prestress_needs_no_loads_but_a_bare_plan_does(plan, tmp_path):
    square = [[0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0]]
    braced = write_obj(tmp_path / "braced.obj", square, lines=[(0, 1, 2, 3, 0, 2), (1, 3)])
    form = static_equilibrium(load(braced))
    assert forces(form)[0] / forces(form)[-1] in (pytest.approx(-(2**0.5)), pytest.approx(-(0.5**0.5)))
    vertices, faces = Mesh.from_meshgrid(4, 4).to_vertices_and_faces()
    sail = write_obj(tmp_path / "sail.obj", [[x, y, (x - 2) * (y - 2) / 4] for x, y, _ in vertices], faces)
    assert not form.warnings and main(["check", str(sail), "--supports", "corners"]) == 0
    assert main(["check", str(plan), "--supports", "boundary"]) == 3


@pytest.mark.parametrize(("layer", "text"), [("Loads -1", {}), ("Loads 0 0 -1", {}), ("0", {"cem:load": "0; 0; -1"})])
def test_an_elevation_in_xy(drawn, layer, text):
    points = [([point], layer, text) for point in ELEVATION[1:5]]
    path = drawn([(ELEVATION, "Bars", {}), *POINTS[:2], *points], ".dxf")
    for trails in (False, True):
        with pytest.raises(CEMError, match="flat in the XY plane.*--up y"):
            load(path, trails=trails)
    form = static_equilibrium(load(path, up="y"))
    assert max(moves(form, ELEVATION)) < 1e-6 and forces(form) == pytest.approx(FORCES) and not form.warnings


def test_a_self_weight_does_not_turn(tmp_path):
    document = dxf_file([(ELEVATION, "Bars", {}), *POINTS[:2]])
    document.header.custom_vars.append("cem:weight_per_length", "1")
    document.saveas(path := tmp_path / "heavy.dxf")
    with pytest.raises(CEMError, match="acts along -z whatever"):
        load(path, up="y")


def test_a_plan_with_y_up(tmp_path):
    vertices, faces = Mesh.from_meshgrid(8, 4).to_vertices_and_faces()
    path = write_obj(tmp_path / "plan.obj", [[x, 0, -y] for x, y, _ in vertices], faces)
    assert "--up y" in load(path, supports="boundary", node_load=1).warnings[0]
    assert not load(path, supports="lowest", node_load=1).warnings  # a wall
    form = optimize(load(path, supports="boundary", node_load=1, rise=3, up="y")).form
    assert positions(form)[:, 1].max() == pytest.approx(3, abs=1e-3) and not form.warnings


def bars_on(lines, supports):
    points = {tuple(point) for line in lines for point in line} - set(map(tuple, supports))
    edges = [bar for line in lines for bar in Bar.from_polyline(line)]
    return build_topology(edges, map(NodeLoad, map(list, points)), map(NodeSupport, supports))


def test_which_flat_drawings_are_elevations():
    rows = [[[x, y, 0] for x in range(4)] for y in range(4)]
    grid, corners = [*rows, *zip(*rows)], [rows[i][j] for i in (0, 3) for j in (0, 3)]
    rim = [[math.cos(angle), math.sin(angle), 0] for angle in np.arange(12) * math.pi / 6]
    wheel = [[*rim, rim[0]], *([[0, 0, 0], point] for point in rim)]
    for lines, supports in [
        (grid, corners),
        (grid, corners[:3] + rows[3][1:]),
        (rows[:1], corners[:2]),
        (wheel, rim[::4]),
    ]:
        assert flat_elevation(bars_on(lines, supports)) is None
    frame = [[[0, 0, 0], [0, 4, 0], [4, 5, 0], [8, 4, 0], [8, 0, 0]], [[4, -1, 0], [4, 5, 0]]]
    assert flat_elevation(bars_on(frame, [[0, 0, 0], [8, 0, 0], [4, -1, 0]])).level == "warning"
    try:
        notes = static_equilibrium(bars_on([ELEVATION], ELEVATION[::5])).notes
    except CEMError as error:
        notes = error.notes
    assert notes[0].code == "flat-elevation"


def test_every_keyword_is_a_flag_and_released_abbreviations_hold():
    parse = parser().parse_args
    assert all(set(KEYWORDS) <= vars(parse([name, "a"])).keys() for name in ("solve", "check", "explore", "analyze"))
    options = parse(["explore", "a", "--a", "gn", "--i=7", "--n", "--d", "here", "--state", "trails"])
    assert (options.algorithm, options.iters, options.nearest, options.dask) == ("GN", 7, True, "here")
    assert (options.states, options.state, parse(["explore", "a", "--state", "tension"]).state) == (
        "trails",
        None,
        "tension",
    )
    with pytest.raises(CEMError, match="--area-load"):
        keywords_in("--weight 2")


def test_analyze_takes_layers_and_tables_as_loads(drawn, tmp_path, capsys):
    path = drawn([*PLAIN[:3], *(([point], "Lasten", {}) for point in PARABOLA[1:5])], ".dxf")
    (table := tmp_path / "cases.csv").write_text("case,node,fx,fy,fz\nsnow,all,0,0,-1\n")
    assert main(["analyze", str(path), "--loads", "Lasten=-1", "--loads", str(table), "--area", "900"]) in (0, 3)
    assert "own + snow" in capsys.readouterr().out


def test_a_model_with_y_up_stands_upright_in_pictures_and_in_gltf(tmp_path):
    Mesh.from_meshgrid(dx=8, nx=4).transformed(Rotation.from_axis_and_angle([1, 0, 0], math.pi / 2)).to_obj(
        str(tmp_path / "plan.obj")
    )
    form = static_equilibrium(load(tmp_path / "plan.obj", supports="boundary", area_load=1, up="y"))
    assert max(plot(form, hide="scale").axes[0].texts, key=lambda text: text.get_position()[1]).get_text() == "y"
    save(form, tmp_path / "vault.gltf")
    boxes = [box for box in json.loads((tmp_path / "vault.gltf").read_text())["accessors"] if box["type"] == "VEC3"]
    assert np.subtract(boxes[0]["max"], boxes[0]["min"]) == pytest.approx(np.ptp(positions(form), axis=0), abs=1e-4)


def test_a_grid_of_whole_lines_is_told_to_join_its_crossings(tmp_path):
    ends = [(0, 1), (3, 1), (0, 2), (3, 2), (1, 0), (1, 3), (2, 0), (2, 3)]
    path = tmp_path / "grid.obj"
    path.write_text("".join(f"v {x} {y} 0\n" for x, y in ends) + "l 1 2\nl 3 4\nl 5 6\nl 7 8\n")
    assert "--join-crossings" in " ".join(load(path, supports="boundary", node_load=1).warnings)
    assert len(load(path, supports="boundary", node_load=1, join_crossings=True).bars()) == 12
