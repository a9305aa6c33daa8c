"""The built files."""

import io
import json
import os
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from grasshopper import decode
from helpers import DATA, ROOT
from matplotlib.image import imread

import build_plugins
from compas_cem.ghpython.declaration import COMPONENTS
from compas_cem.install.plugin_files.examples import examples
from compas_cem.install.plugin_files.userobjects import user_objects
from compas_cem.install.plugin_files.wiring import wiring


def test_the_committed_files_are_not_stale():
    built = build_plugins.built_files()
    stale = [
        name for name, content in built.items() if not (ROOT / name).exists() or (ROOT / name).read_bytes() != content
    ]
    assert stale + build_plugins.leftovers(built) == [], "Run: python build_plugins.py"


def test_released_components_keep_their_inputs_and_outputs():
    """Placed components call by these names. The file only ever grows."""
    released = json.loads((DATA / "components.json").read_text())
    for key, names in released.items():
        inputs = (*COMPONENTS[key].inputs, *COMPONENTS[key].former_inputs)
        assert set(names["inputs"]) <= {port.name for port in inputs}
        assert set(names["outputs"]) <= {port.name for port in COMPONENTS[key].outputs}
        assert not [port for port in COMPONENTS[key].inputs if port.is_required and port.name not in names["inputs"]]
    assert released.keys() == COMPONENTS.keys()


NO_INPUTS = "/UserObject/UserObject/ParameterData", (("InputCount", 3), ("OutputCount", 3), ("OutputId", 9))


def shape(chunk, path=""):
    """Each kind of chunk with the names and types of its items, in their order."""
    name, items, chunks = chunk
    found = {(f"{path}/{name}", tuple(dict.fromkeys((key, code) for (key, _), (code, _) in items.items())))}
    inner = [decode(items["Object", -1][1])] if ("Object", -1) in items else []
    return found.union(*(shape(child, f"{path}/{name}") for child in chunks + inner))


@pytest.mark.skipif("CEM_TEST_GHUSER" not in os.environ, reason="CI names a folder with the compas_fab package")
def test_our_user_objects_have_the_structure_of_those_that_rhino_loads():
    theirs = [
        decode(path.read_bytes()) for path in Path(os.environ["CEM_TEST_GHUSER"]).rglob("components_cpython/*/*.ghuser")
    ]
    assert len(theirs) > 30
    known = set().union(*map(shape, theirs))
    for content in user_objects().values():
        assert shape(decode(content)) <= known | {NO_INPUTS}
        assert decode(content)[1]["BaseID", -1] == theirs[0][1]["BaseID", -1]


# Rhino reads two forms of script component. This is the componentizer's, as in compas_fab's user objects.
PORT = {"Description", "InstanceGuid", "Name", "NickName", "Optional", "ReverseData", "SimplifyData", "SourceCount"}
COMPONENTIZER = {
    "component": {"Description", "IconDisplay", "IconOverride", "MarshalGuids", "Name", "NickName"}
    | {"UsingLibraryInputParam", "UsingScriptInputParam", "UsingStandardOutputParam"},
    "InputParam": PORT
    | {"AllowTreeAccess", "ScriptParamAccess", "ShowTypeHints", "ToolTip", "TypeHintID", "WireDisplay"},
    "OutputParam": PORT | {"ToolTip"},
    "Script": {"Text", "Title"},
}
# The other is the one that Rhino saves. Each such component in McNeel's test files has all of these, so one of ours
# must have all or none.
VERSION_3 = {
    "component": {"ScriptComponentVersion", "GraftStandardOutputLines", "Tooltip", "UsingScriptOutputParam"},
    "InputParam": {"ScriptParameterVersion"},
    "OutputParam": {"ScriptParameterVersion", "ScriptParamAccess", "TypeHintID"},
    "Script": {"MarshGuids", "MarshInputs", "MarshOutputs"},
}


def keys_in_user_objects():
    for content in user_objects().values():
        _, items, (parameters, script) = decode(decode(content)[1]["Object", -1][1])
        for kind, values, _ in (("component", items, None), script, *parameters[2]):
            yield kind, {name for name, _ in values}


def keys_in_examples():
    """Without those that any object has for its place in a definition."""
    for content in examples().values():
        for body in ElementTree.fromstring(content).iterfind(".//chunk[@name='Script']/../.."):
            yield "component", {item.get("name") for item in body.find("items")} - {"Hidden", "InstanceGuid"}
            for chunk in body.iter("chunk"):
                if chunk.get("name") in COMPONENTIZER:
                    yield chunk.get("name"), {item.get("name") for item in chunk.find("items")} - {"Source"}


@pytest.mark.parametrize("keys_in", [keys_in_user_objects, keys_in_examples])
def test_script_components_have_one_form_whole(keys_in):
    found = list(keys_in())
    assert {kind for kind, _ in found} == COMPONENTIZER.keys()
    for kind, keys in found:
        assert keys.isdisjoint(VERSION_3[kind]) and keys == COMPONENTIZER[kind]


def test_each_component_has_its_own_icon_and_ids():
    decoded = [decode(content)[1] for content in user_objects().values()]
    for item in ("Icon", "InstanceGuid", "Name"):
        assert len({items[item, -1] for items in decoded}) == len(COMPONENTS)
    for items in decoded:
        icon = imread(io.BytesIO(items["Icon", -1][1]))
        assert icon.shape == (24, 24, 4) and 0.1 < icon[..., 3].mean() < 0.7


def test_the_yak_package_has_its_manifest_and_every_component():
    (path,) = (ROOT / "ghuser").glob("*.yak")
    with zipfile.ZipFile(path) as archive:
        assert set(archive.namelist()) == {"manifest.yml", "icon.png", *user_objects()}
        fields = {line.partition(":")[0] for line in archive.read("manifest.yml").decode().splitlines()}
    assert {"name", "version", "authors", "description"} <= fields


@pytest.mark.parametrize("name", examples())
def test_a_wiring_diagram_has_each_wire_between_the_right_boxes(name):
    """The wires are read off the picture, by where they begin and end, and held against those of the definition."""
    ghx = examples()[name]
    owners, expected = {}, []
    for container in ElementTree.fromstring(ghx).iterfind(".//chunk[@name='Container']"):
        label = container.findtext("items/item[@name='NickName']")
        owners |= {item.text: label for item in container.iterfind(".//item[@name='InstanceGuid']")}
        expected += [(owners[item.text], label) for item in container.iterfind(".//item[@name='Source']")]

    svg = ElementTree.fromstring(wiring(name, ghx))
    *_, wires, sheet = svg
    boxes = [
        (
            [float(shape.get(key)) for key in ("x", "y", "width", "height")],
            next(t.text for t in sheet[at:] if t.tag.endswith("text")),
        )
        for at, shape in enumerate(sheet)
        if shape.tag.endswith("rect")
    ]

    def label_at(point):
        px, py = map(float, point.removeprefix("M").split(","))
        (label,) = [label for (x, y, width, height), label in boxes if px in (x, x + width) and y < py < y + height]
        return label

    drawn = [(label_at(path[0]), label_at(path[-1])) for path in (wire.get("d").split() for wire in wires)]
    assert len(drawn) > 10 and sorted(drawn) == sorted(expected)
    assert "not a screenshot" in sheet[0].text
