"""The command's flags, given to Grasshopper's Load and to Rhino's CEMImport."""

import pytest
from compas.datastructures import Mesh
from drawings import PLAIN
from grasshopper import Placed
from rhino_session import Session

from compas_cem import load
from compas_cem.ghpython.components import COMPONENTS
from compas_cem.install.plugin_files.userobjects import user_object


def run(key, **wires):
    placed = Placed.from_user_object(user_object(COMPONENTS[key]))
    outputs = placed.settle(**wires)
    assert not placed.said("error"), placed.messages
    return outputs


@pytest.fixture
def plan(tmp_path):
    Mesh.from_meshgrid(4, 2).to_json(path := tmp_path / "my plan.json")
    return path


def test_the_load_component(plan, drawn):
    loaded = run("load", path=str(plan), options=["--supports boundary", "--node-load '2 kN' --rise 1"])
    assert loaded.topology.number_of_support_nodes() == 8 and len(loaded.constraints) == 1
    path = str(drawn(PLAIN, ".dxf"))
    assert run("load", path=path).topology.has_trails() and run("load", path=path, bars=True).topology.has_bars()


def test_the_import_command(plan, tmp_path):
    session = Session()
    session.do("CEMImport", f'{plan}" --supports corners --area-load 2 --loads "(2, 2, 0)=-3')
    session.do("CEMExport", tmp_path / "model.json", What="Model")
    model = load(tmp_path / "model.json")
    model = getattr(model, "topology", model)
    assert model.number_of_support_nodes() == 4 and sum(model.nodes_attribute("qz")) == -3
    assert [found.vector for found in model.face_loads] == [[0, 0, -2]]
