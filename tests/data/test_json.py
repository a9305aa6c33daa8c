import json
import sys

import compas
import pytest
from helpers import DATA, braced, positions
from problems import CONSTRAINTS, all_parameters

from compas_cem import CEMError, Problem, Result, load, optimize, save, static_equilibrium
from compas_cem.data import FORMAT_VERSION
from compas_cem.diagrams import FormDiagram, TopologyDiagram


def everything():
    topology = braced()
    topology.shift_trail(3, 1)
    return Problem(topology, CONSTRAINTS, all_parameters(topology))


@pytest.mark.parametrize("read", [load, Problem.from_json, compas.json_load])
def test_a_problem_keeps_its_meaning(tmp_path, read):
    problem = everything()
    save(problem, tmp_path / "problem.json")
    assert json.loads((tmp_path / "problem.json").read_text())["data"]["version"] == FORMAT_VERSION
    again = read(tmp_path / "problem.json")
    assert optimize(again, iters=2).parameters == optimize(problem, iters=2).parameters
    assert again.topology.trail(3) == (3, 4, 5) and again.topology.node_sequence(5) == 3
    again.topology.shift_trail(3, 0)
    assert again.topology.node_sequence(5) == 2


def test_a_result_comes_back_whole(tmp_path):
    result = optimize(everything(), iters=2)
    result.to_json(tmp_path / "result.json", pretty=True)
    again = Result.from_json(tmp_path / "result.json")
    assert (again.report(), again.errors, again.parameters) == (result.report(), result.errors, result.parameters)
    assert (positions(again.form) == positions(result.form)).all()
    assert again.notes[0].lines == result.notes[0].lines and result.copy().report() == result.report()


def test_files_of_format_version_1_open():
    problem, result = load(DATA / "problem_v1.json"), load(DATA / "result_v1.json")
    assert optimize(problem, iters=0).objective == pytest.approx(result.history[0])
    assert positions(static_equilibrium(result.topology, eta=1e-10)) == pytest.approx(positions(result.form))


def as_2020(data):
    text = json.dumps(data).replace('"_k"', '"_w"').replace('"_origin"', '"root"')
    return json.loads(text.replace('"dna"', '"node_attributes"').replace('"max_node"', '"max_int_key"'))


def as_compas_1_7(data):
    return {"data": data, "datatype": "compas_cem.diagrams/TopologyDiagram", "compas": "1.7.1"}


@pytest.mark.parametrize("read", [load, TopologyDiagram.from_json])
@pytest.mark.parametrize("name, layout", [("", dict), ("_wrapped", dict), ("", as_2020), ("", as_compas_1_7)])
def test_files_of_the_authors_releases_give_their_form(tmp_path, read, name, layout):
    path = tmp_path / "old.json"
    path.write_text(json.dumps(layout(json.loads((DATA / f"topology_0.8.6{name}.json").read_text()))))
    topology, theirs = read(path), load(DATA / "form_0.8.6.json")
    assert isinstance(theirs, FormDiagram) and topology.node_sequence(3) == 1
    assert list(topology.auxiliary_trails()) == [(5, 6)]
    ours = static_equilibrium(topology, eta=1e-12)
    assert ours.nodes_array("xyz") == pytest.approx(theirs.nodes_array("xyz"))
    assert ours.edges_array("force") == pytest.approx(theirs.edges_array("force"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding(tmp_path, encoding):
    path = tmp_path / "Brücke 1.JSON"
    path.write_bytes(braced().to_jsonstring(pretty=True).replace("\n", "\r\n").encode(encoding))
    assert load(path).trail(0) == (0, 1, 2)


@pytest.mark.parametrize(
    "spoil, words",
    [
        (lambda text: "", "empty"),
        (lambda text: text[:500], "cut off"),
        (lambda text: "[" * 200_000, "nested|cut off"),
        (lambda text: "[1, 2]", "no CEM diagram"),
        (lambda text: '{"vertex": {}, "face": {}}', "mesh"),
        (lambda text: text.replace(f'"version": {FORMAT_VERSION}', '"version": 99'), "version 99.*Update"),
        (lambda text: text.replace('"node"', '"nodes"'), "damaged"),
        (lambda text: text.replace('"x": 2.0', '"x": NaN'), "'x' of node 3"),
        (lambda text: text.replace('"force": -0.4', '"force": "a lot"'), r"Edge \(0, 3\)"),
        (lambda text: text.replace("compas.geometry/Plane", "this/s"), "not a type"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, spoil, words):
    path = tmp_path / "bad.json"
    path.write_text(spoil(braced().to_jsonstring()))
    with pytest.raises(CEMError, match=f"bad.json: .*({words})"):
        load(path)
    assert "this" not in sys.modules


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path, topology = tmp_path / "model.json", braced()
    path.write_text("precious")
    topology.attributes["odd"] = object()
    with pytest.raises(TypeError):
        save(topology, path)
    assert path.read_text() == "precious" and list(tmp_path.iterdir()) == [path]
