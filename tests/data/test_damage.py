"""Damaged data is refused with an error of ours, and a fault of ours is never blamed on the data."""

import json
import random
import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
from compas.geometry import Frame, Line, Plane, Point, Polyline, Vector
from helpers import DATA, arch, braced, positions
from problems import CONSTRAINTS, KINDS, PARAMETER_KINDS, reach

from compas_cem import CEMError, Code, Problem, optimize, static_equilibrium
from compas_cem import optimization as opt
from compas_cem.data import codec
from compas_cem.data.layouts import layout_of
from compas_cem.diagrams import Diagram, ForceDiagram, TopologyDiagram
from compas_cem.elements import Bar, DeviationEdge, Edge, Node, TrailEdge
from compas_cem.engineering import analyze, envelope, load_case, size_members, stability, statics
from compas_cem.exploration import explore
from compas_cem.exploration.study import Failure
from compas_cem.loads import AreaLoad, NodeLoad, PressureLoad, SelfWeight, WindLoad
from compas_cem.supports import NodeSupport

# Every dtype that a release has written. None may ever be dropped.
RELEASED = (DATA / "dtypes_v1.txt").read_text().split()
LEGACY = ["topology_0.8.6.json", "topology_0.8.6_wrapped.json", "form_0.8.6.json"]

DELETED = object()
POINT = {"dtype": "compas.geometry/Point", "data": [1, 2, 3]}
REPLACEMENTS = [DELETED, None, "text", "1", -1, 0.5, 1e300, 10**400, float("inf"), [], [0, 0, 0], {}, {"a": 1}, POINT]
MOST_PLACES = 150  # in one sample; a seed picks them where there are more


@cache
def samples():
    """The JSON of one object of each stored type, under its dtype."""
    triangle = [[0, 0, 0], [1, 0, 0], 4], [[0, 1, 2]]
    topology = braced()
    topology.tolerance = 1e-4
    topology.add_load(SelfWeight(0.1))
    form = static_equilibrium(arch())
    with ThreadPoolExecutor(1) as executor:
        study = explore(reach(), 1, [opt.DeviationEdgeParameter((0, 2), 0.1, 0.1)], executor=executor)
    study.failures.append(Failure(1, [0.5], "It was cancelled."))
    plane = Plane([0, 0, 1], [0, 1, 1])
    items = [
        *(Point(1, 2, 3), Vector(1, 2, 3), Line([0, 0, 0], [1, 2, 3]), Polyline([[0, 0, 0], [1, 2, 3]])),
        *(plane, Frame([0, 0, 1], [1, 0, 0], [0, 1, 0])),
        *(Node(1, [1, 2, 3]), Edge(0, 1, {"state": 1}), TrailEdge(0, [1, 2, 3], -1, plane), DeviationEdge(0, 1, 2)),
        *(NodeSupport(1), NodeLoad([1, 2, 3]), SelfWeight(1, 2, 3), WindLoad([1, 0, 0])),
        *(
            AreaLoad(triangle, [0, 0, -1], True),
            PressureLoad(triangle, 2),
            opt.FlatFaces(triangle, 2, 0.1),
            opt.Smoothness(),
        ),
        *(topology, static_equilibrium(topology), arch().copy(Diagram), ForceDiagram.from_form(form)),
        *(reach(), optimize(reach()), study),
        *(statics(form), size_members(form, "S235", "m", "kN"), load_case(form, [NodeLoad(0, [0, 1, 1])])),
        *(
            stability(form, 9, "N", "S235"),
            analyze(form, [], 9, "N", "S235"),
            envelope(form, {"a": []}, 9, "N", "S235"),
        ),
        Bar(0, [1, 2, 3], -1, force=-2.0, length=1.5, density_range=(0.1, 10)),
        *CONSTRAINTS,
        *KINDS,
        *(kind(1, 0.5) for kind in (opt.NodeConstraint, opt.FloatConstraint, opt.VectorConstraint, opt.Constraint)),
        opt.EdgeConstraint((0, 1), 0.5),
        *(kind((0, 1), 1, 2) for kind in (opt.Parameter, opt.EdgeParameter)),
        *(kind(1, 1, 2) for kind in (opt.NodeParameter, *PARAMETER_KINDS)),
        opt.LinkedParameter([opt.TrailEdgeParameter((0, 1))], [2]),
    ]
    return {item.__dtype__: codec.dumps(item) for item in items}


def places(value):
    """Each list or dictionary in decoded JSON, with each of its indices or keys."""
    if isinstance(value, (dict, list)):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            # An object inside another is a sample by itself.
            if not (isinstance(value[key], dict) and value[key].get("dtype") in RELEASED):
                yield from places(value[key])


def damaged_copies(text):
    document = json.loads(text)
    found = list(places(document))
    for container, key in random.Random(0).sample(found, min(len(found), MOST_PLACES)):
        whole = container.copy()
        for replacement in REPLACEMENTS:
            if replacement is DELETED:
                del container[key]
            else:
                container[key] = replacement
            yield json.dumps(document)
            container.clear()
            (container.update if isinstance(container, dict) else container.extend)(whole)


def assert_loaded_or_refused(read, text):
    refused = 0
    for damaged in damaged_copies(text):
        try:
            read(damaged)
        except CEMError:
            refused += 1
    assert refused


@pytest.mark.parametrize("dtype", RELEASED)
def test_each_released_type_still_decodes(dtype):
    assert codec.loads(samples()[dtype]).__dtype__ == dtype


def test_each_stored_type_has_a_layout_and_a_sample():
    assert all(map(layout_of, codec.known_types().values()))
    assert samples().keys() == codec.known_types().keys()


@pytest.mark.parametrize("dtype", codec.known_types())
def test_damage_to_any_stored_type_is_loaded_or_refused(dtype):
    assert_loaded_or_refused(codec.loads, samples()[dtype])


@pytest.mark.parametrize("name", LEGACY)
def test_damage_to_a_legacy_file_is_loaded_or_refused(name):
    assert_loaded_or_refused(codec.read_document, (DATA / name).read_text())


@pytest.mark.parametrize(
    "old, new, words",
    [
        ('"edge":', '"edges":', "TopologyDiagram.edge is missing"),
        ('"_k": 1', '"_k": "one"', "TopologyDiagram.node.1._k is 'one', not a whole number"),
        ('"3": {"x"', '"three": {"x"', "node.three is 'three', not a node's key"),
        ('"weight":', '"wait":', "PointConstraint.wait is not one of its fields"),
        ('"guid": "', '"guid": "no', "guid is .* not a GUID"),
    ],
)
def test_the_error_names_the_field(old, new, words):
    with pytest.raises(CEMError, match=f"damaged .*{words}") as caught:
        Problem.from_jsonstring(reach().to_jsonstring().replace(old, new))
    assert caught.value.notes[0].code == Code.DAMAGED_FILE


def test_a_diagram_whose_numbers_are_quoted_opens():
    quoted = re.sub(r"(?<=[ \[])(-?[0-9][0-9.e-]*)(?=[,\]}])", r'"\1"', braced().to_jsonstring())
    assert '"_k": "1"' in quoted
    assert (positions(TopologyDiagram.from_jsonstring(quoted)) == positions(braced())).all()


def test_a_frame_needs_two_axes():
    data = {"point": [0, 0, 0], "xaxis": [1, 2, 3], "yaxis": [2, 4, 6]}
    with pytest.raises(CEMError, match="damaged"):
        codec.loads(json.dumps({"dtype": "compas.geometry/Frame", "data": data}))


@pytest.mark.parametrize(
    "text",
    [None, b"\xff\xff\xff", '{"dtype": "compas.geometry/Point", "data": [%s, 0]}' % ("9" * 5000)],
    ids=["none", "bytes", "digits"],
)
def test_what_the_parser_cannot_take_is_damaged(text):
    with pytest.raises(CEMError, match="damaged"):
        codec.loads(text)


def test_a_newer_format_is_not_called_damaged():
    text = json.dumps({"dtype": "compas_cem.optimization/Result", "data": {"version": 99, "new": 1}})
    with pytest.raises(CEMError, match="Update") as caught:
        codec.loads(text)
    assert caught.value.notes[0].code == Code.NEWER_FORMAT


@pytest.mark.parametrize("kind", [AttributeError, TypeError, KeyError, ValueError, ZeroDivisionError])
@pytest.mark.parametrize("name", ["problem_v1.json", *LEGACY])
def test_a_fault_of_ours_is_not_called_damage(monkeypatch, name, kind):
    def faulty(*args, **kwargs):
        raise kind("our fault")

    monkeypatch.setattr(Diagram, "_new_node", faulty)
    with pytest.raises(kind, match="our fault") as caught:
        codec.read_document((DATA / name).read_text())
    assert not isinstance(caught.value, CEMError)


def test_a_missing_method_of_compas_is_not_called_damage(monkeypatch):
    text = arch().to_jsonstring()
    monkeypatch.setattr(codec, "known_types", codec.known_types.__wrapped__)
    monkeypatch.delattr(codec.Data, "__clstype__")
    with pytest.raises(AttributeError, match="__clstype__"):
        TopologyDiagram.from_jsonstring(text)
