"""A file is called damaged only for what is in it. A fault of ours stays the exception that it is."""

import random
import sys

import ezdxf
import pytest
from ezdxf.entities import Polyline
from helpers import DATA

from compas_cem import CEMError, Code, Problem, load
from compas_cem.diagrams import TopologyDiagram
from compas_cem.files import loading
from compas_cem.files.cad import dxf, rhino
from compas_cem.files.cad.entities import Entity

BAD_VALUES = ["", "0", "-1", "1", "2", "16", "64", "99999", "1e308", "nan", "inf", "x", "VERTEX", "SEQEND", "INSERT"]
BAD_CODES = ["0", "2", "8", "10", "30", "41", "66", "70", "71", "90", "93", "100", "210", "1000", "1002", "x"]


@pytest.fixture
def sample(tmp_path):
    """A strut, and on a hidden layer one of each other kind of object that is read."""
    document = ezdxf.new(units=6)
    document.appids.add("Rhino")
    document.layers.add("Hidden").off()
    document.blocks.new("block").add_line((0, 0), (1, 0))
    space = document.modelspace()
    strut = space.add_line((0, 0, 0), (0, 0, 1), {"layer": "Trails"})
    strut.set_xdata("Rhino", [(1002, "{"), (1000, "cem:length"), (1000, "-1"), (1002, "}")])
    space.add_circle((0, 0, 0), 0.1, {"layer": "Supports", "extrusion": (0, 0, -1)})
    space.add_blockref("block", (0, 0, 1), {"layer": "Loads"}).add_attrib("cem:load", "0; 0; -1")

    hidden = {"layer": "Hidden"}
    tilted = {**hidden, "extrusion": (0, -1, 0)}
    triangle = [(0, 0, 0), (1, 0, 0), (1, 1, 0)]
    space.add_point((1, 1, 1), hidden)
    space.add_polyline2d(triangle, dxfattribs={**tilted, "elevation": (0, 0, 1)})
    space.add_lwpolyline(triangle, close=True, dxfattribs=tilted)
    space.add_open_spline(triangle, degree=1, dxfattribs=hidden)
    space.add_blockref("block", (1, 1, 1), tilted).grid((2, 2), (1, 1))
    space.add_lwpolyline([(0, 0, 1), (1, 0, 0)], "xyb", dxfattribs=tilted)
    space.add_arc((0, 0), 1, 0, 90, dxfattribs=hidden)
    space.add_open_spline(triangle, degree=2, dxfattribs=hidden)
    space.add_3dface(triangle, hidden)
    space.add_polyface(hidden).append_face(triangle)
    space.add_polymesh((2, 2), hidden)
    with space.add_mesh(hidden).edit_data() as mesh:
        mesh.vertices, mesh.faces = triangle, [(0, 1, 2)]
    document.saveas(path := tmp_path / "sample.dxf")
    return path


def spoilt(lines, seed):
    """With a few of the objects' values or group codes replaced, or lines dropped."""
    chance = random.Random(seed)
    lines = list(lines)
    for _ in range(chance.choice([1, 2, 4])):
        code = chance.randrange(lines.index("ENTITIES") + 1, lines.index("OBJECTS") - 12, 2)
        harm = chance.choice(["value", "value", "code", "tags", "tags", "line"])
        if harm == "value":
            lines[code + 1] = chance.choice(BAD_VALUES)
        elif harm == "code":
            lines[code] = chance.choice(BAD_CODES)
        elif harm == "tags":
            del lines[code : code + chance.choice([2, 6])]
        else:
            del lines[code]
            break
    return "\n".join(lines)


def test_a_spoilt_dxf_ends_in_a_model_or_a_message(sample):
    assert load(sample).number_of_edges() == 1
    lines = sample.read_text("utf-8").splitlines()
    outcomes = set()
    for seed in range(200):
        sample.write_text(spoilt(lines, seed), "utf-8")
        try:
            assert isinstance(load(sample), (TopologyDiagram, Problem))
            outcomes.add("model")
        except CEMError as error:
            outcomes.add(error.notes[0].code)
    assert outcomes >= {"model", Code.DAMAGED_FILE}


@pytest.mark.parametrize(
    "old, new",
    [
        (b"210\n0.0\n220\n-1.0", b"210\n0.0\n220\n0.0"),
        (b"AcDbMInsertBlock\n  2\nblock\n", b"AcDbMInsertBlock\n"),
        (b"ANSI_1252", b"ANSI_999\xff"),
        (b"EOF", b""),
    ],
    ids=["no normal", "no block's name", "no such code page", "cut off"],
)
def test_bad_content_is_damage(sample, old, new):
    sample.write_bytes(sample.read_bytes().replace(b"\r\n", b"\n").replace(old, new))
    with pytest.raises(CEMError) as caught:
        load(sample)
    assert caught.value.notes[0].code == Code.DAMAGED_FILE


def test_a_rhino_file_that_is_cut_off_is_damaged(tmp_path):
    (tmp_path / "cut.3dm").write_bytes((DATA / "drawing_v1.3dm").read_bytes()[:-100])
    with pytest.raises(CEMError) as caught:
        load(tmp_path / "cut.3dm")
    assert caught.value.notes[0].code == Code.DAMAGED_FILE


@pytest.mark.parametrize("fault", [AttributeError, IndexError, TypeError, ValueError, ZeroDivisionError])
@pytest.mark.parametrize("owner, name", [(dxf, "_user_text"), (dxf, "shape_of"), (Entity, "inside")])
def test_a_fault_in_our_dxf_reader_is_not_called_damage(sample, monkeypatch, owner, name, fault):
    def fail(*_):
        raise fault("ours")

    monkeypatch.setattr(owner, name, fail)
    with pytest.raises(fault, match="^ours$"):
        load(sample)


def test_a_method_that_ezdxf_lacks_is_not_called_damage(sample, monkeypatch):
    monkeypatch.delattr(Polyline, "is_2d_polyline")
    with pytest.raises(AttributeError, match="is_2d_polyline"):
        load(sample)


@pytest.mark.parametrize(
    "module, name, fault",
    [(rhino, "_shapes", TypeError()), (loading, "model_in", UnicodeDecodeError("", b"", 0, 0, ""))],
)
def test_a_fault_in_our_rhino_reader_is_not_called_damage(monkeypatch, module, name, fault):
    def fail(*_):
        raise fault

    monkeypatch.setattr(module, name, fail)
    with pytest.raises(type(fault)):
        load(DATA / "drawing_v1.3dm")


def test_only_a_missing_package_is_called_one(monkeypatch):
    monkeypatch.setitem(loading.READERS, ".new", "misspelt")
    with pytest.raises(ModuleNotFoundError, match="misspelt"):
        load("model.new")
    monkeypatch.delitem(sys.modules, "compas_cem.files.cad.rhino")
    monkeypatch.setitem(sys.modules, "rhino3dm", None)
    with pytest.raises(CEMError, match="need the package rhino3dm"):
        load("model.3dm")
