"""The shape of each stored type's data. The codec checks it before any constructor sees the data.

So a constructor that fails with anything but a ``CEMError`` has a fault of its own, which is never blamed on the file.
A class has the layout of its nearest base class that is listed: a new kind of constraint or parameter needs no entry,
as long as it keeps the stored fields of its base and refuses a bad target with a ``CEMError``.
"""

from __future__ import annotations

import math
import re
from functools import cache
from uuid import UUID

from compas.geometry import Point, Vector, cross_vectors

from compas_cem.data.schema import (
    Json,
    Layout,
    all_of,
    dict_of,
    fields,
    instance_of,
    is_instance,
    is_number,
    list_of,
    nullable,
    row,
    value_that,
)
from compas_cem.geometry import LARGEST, as_direction, is_finite

GEOMETRY_TYPES = ("Point", "Vector", "Line", "Plane", "Frame", "Polyline")
_USUAL_GUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def _parses_as(kind: type, text: Json) -> bool:
    if not isinstance(text, str):
        return False
    try:
        kind(text)
    except ValueError:
        return False
    return True


def _is_whole(value: Json) -> bool:
    return type(value) is int or (type(value) is float and value.is_integer())


def _is_numeric(value: Json) -> bool:
    return is_number(value) or _parses_as(float, value)


def _is_point(value: Json) -> bool:
    if isinstance(value, list):
        return len(value) in (2, 3) and all(map(_is_numeric, value))  # COMPAS lets z default to 0.
    return isinstance(value, (Point, Vector))


def _can_be_unitized(vector: Json) -> bool:
    components = list(map(float, vector))
    return is_finite(components) and math.hypot(*components) > 1 / LARGEST


def _has_two_axes(frame: Json) -> bool:
    xaxis = as_direction(Vector(*(frame.get("xaxis") or (1, 0, 0))))
    yaxis = as_direction(Vector(*(frame.get("yaxis") or (0, 1, 0))))
    return math.hypot(*cross_vectors(xaxis, yaxis)) > 1e-14


def _is_guid(value: Json) -> bool:
    # Every object has one, and the usual spelling is quicker to match than to parse.
    return (isinstance(value, str) and bool(_USUAL_GUID.fullmatch(value))) or _parses_as(UUID, value)


def _is_pick(value: Json) -> bool:
    return isinstance(value, (int, list)) or is_instance(value, *GEOMETRY_TYPES)


# Values. ANY is for what is never looked into, or what its owner checks with a message of its own.

ANY = value_that(lambda value: True, "anything")
SCALAR = value_that(lambda value: isinstance(value, (int, float, str)), "a number")  # Its owner checks the rest.
NUMBER = value_that(is_number, "a number")
WHOLE = value_that(_is_whole, "a whole number")
FLAG = value_that(lambda value: isinstance(value, int), "true or false")
TEXT = value_that(lambda value: isinstance(value, str), "a text")
GUID = value_that(_is_guid, "a GUID")
LIST = list_of(ANY)
DICTIONARY = fields(extras=True)
NUMBERS = list_of(NUMBER)

POINT = value_that(_is_point, "x, y and z")
# COMPAS converts quoted coordinates, except those of the end of a line.
UNQUOTED_POINT = all_of(POINT, value_that(lambda point: all(map(is_number, point)), "x, y and z"))
DIRECTION = all_of(POINT, value_that(_can_be_unitized, "a direction"))
NODE_KEY = value_that(lambda value: _parses_as(int, value), "a node's key")  # as a key in JSON, which is a text
EDGE_KEY = row(WHOLE, WHOLE)
PICK = nullable(value_that(_is_pick, "a key or some geometry"))
FORM = instance_of("FormDiagram")

# What stands around the data of any object. COMPAS 1 has "value" for "data".

ENVELOPE = fields({"data": ANY}, {"guid": nullable(GUID)}, extras=True)
COMPAS_1_ENVELOPE = fields({"value": ANY}, {"guid": nullable(GUID)}, extras=True)

# Diagrams

# Diagrams are edited with other tools, some of which quote numbers. Reading converts those.
_INTEGER = value_that(lambda value: _is_whole(value) or _parses_as(int, value), "a whole number")
_NODE_ATTRIBUTES = fields(optional={"_k": nullable(_INTEGER)}, extras=True)
_NOTE = row(TEXT, TEXT, list_of(POINT), list_of(list_of(POINT)), optional=3)
_DIAGRAM_ATTRIBUTES = fields(
    optional={
        "_trails": dict_of(ANY, list_of(_INTEGER)),
        "_auxiliary_trails": dict_of(ANY, row(_INTEGER, _INTEGER)),
        "_aux_length": value_that(_is_numeric, "a number"),
        "_aux_vector": POINT,
        "_drawn": all_of(NUMBERS, value_that(lambda numbers: len(numbers) % 3 == 0, "three numbers for each node")),
        "_former_feet": list_of(row(WHOLE, WHOLE, row(NUMBER, NUMBER, NUMBER), NUMBER)),
        "bar_loads": LIST,
        "face_loads": LIST,
        "_meshes": list_of(list_of(list_of(WHOLE))),
    },
    extras=True,
)


def _diagram(edge_attributes: Layout) -> Layout:
    return fields(
        {"node": dict_of(NODE_KEY, _NODE_ATTRIBUTES), "edge": dict_of(NODE_KEY, dict_of(NODE_KEY, edge_attributes))},
        {
            "attributes": nullable(_DIAGRAM_ATTRIBUTES),
            "default_node_attributes": nullable(_NODE_ATTRIBUTES),
            "default_edge_attributes": nullable(DICTIONARY),
            "max_node": _INTEGER,
            "notes": list_of(_NOTE),
            "note_codes": list_of(TEXT),
        },
        extras=True,
    )


# As much of a diagram of the authors' compas-cem as upgrading it reads. The outcome is then checked as any diagram is.
_TYPED = fields(optional={"type": nullable(TEXT)}, extras=True)
_DECIMALS = value_that(lambda value: re.fullmatch(r"-?[0-9]{1,2}f?", str(value)), "a number of decimals")
LEGACY_DIAGRAM = fields(
    {"node": dict_of(ANY, _TYPED), "edge": dict_of(ANY, dict_of(ANY, _TYPED))},
    {
        "attributes": nullable(fields(optional={"tol": _DECIMALS}, extras=True)),
        "default_node_attributes": nullable(_TYPED),
        "dna": nullable(_TYPED),
        "node_attributes": nullable(_TYPED),
        "max_node": nullable(_INTEGER),
        "max_int_key": nullable(_INTEGER),
    },
    extras=True,
)

# Constraints and records


def _constraint(target: Layout) -> Layout:
    return fields(optional={"key": PICK, "target": nullable(target), "weight": ANY, "hard": ANY})


def _record(**layouts: Layout) -> Layout:
    return fields(layouts, {"version": ANY})


_RANGE_CONSTRAINT = _constraint(row(nullable(SCALAR), nullable(SCALAR)))
_MOTION = list_of(row(NUMBER, NUMBER, NUMBER))

_LAYOUTS: dict[str, Layout] = {
    # COMPAS geometry
    "Point": POINT,
    "Vector": POINT,
    "Line": fields({"start": POINT, "end": UNQUOTED_POINT}),
    "Polyline": fields({"points": list_of(POINT)}),
    "Plane": fields({"point": POINT, "normal": DIRECTION}),
    "Frame": all_of(
        fields({"point": POINT}, {"xaxis": nullable(DIRECTION), "yaxis": nullable(DIRECTION)}),
        value_that(_has_two_axes, "a frame with two different axes"),
    ),
    # Elements. A diagram checks their keys and points when it is given them.
    "Node": fields(optional={"key": ANY, "xyz": ANY}),
    "Edge": fields({"u": ANY, "v": ANY, "attrs": DICTIONARY}),
    "NodeSupport": fields({"node": ANY}, {"free": ANY}),
    "NodeLoad": fields({"node": ANY}, {"vector": ANY}),
    "SelfWeight": fields(optional={"per_length": ANY, "unit_weight": ANY, "strength": ANY}),
    "WindLoad": fields({"vector": ANY}),
    "AreaLoad": fields({"mesh": ANY, "vector": ANY}, {"projected": FLAG}),
    "PressureLoad": fields({"mesh": ANY, "pressure": ANY}),
    # Diagrams
    "Diagram": _diagram(_TYPED),
    "ForceDiagram": _diagram(fields({"form_edge": nullable(EDGE_KEY)}, {"type": nullable(TEXT)}, extras=True)),
    # Problems
    "Constraint": _constraint(ANY),
    "EdgeForceRangeConstraint": _RANGE_CONSTRAINT,
    "EdgeLengthRangeConstraint": _RANGE_CONSTRAINT,
    "ReactionRangeConstraint": _RANGE_CONSTRAINT,
    "MeshConstraint": _constraint(row(list_of(POINT), list_of(list_of(WHOLE)))),
    "MeshAim": fields(
        {"target": row(nullable(list_of(list_of(WHOLE))), nullable(SCALAR))}, {"key": PICK, "weight": ANY, "hard": ANY}
    ),
    "Parameter": fields(optional={"key": PICK, "bound_low": nullable(SCALAR), "bound_up": nullable(SCALAR)}),
    "LinkedParameter": fields({"parameters": LIST}, {"factors": nullable(LIST)}),
    "Problem": fields({"topology": ANY, "constraints": LIST, "parameters": LIST}, extras=True),
    # Records. Their rows are named tuples, in the order of their fields.
    "Result": _record(
        form=FORM,
        topology=instance_of("TopologyDiagram"),
        status=TEXT,
        message=TEXT,
        objective=NUMBER,
        errors=list_of(row(TEXT, ANY, NUMBER, TEXT, NUMBER, FLAG, FLAG, FLAG, optional=2)),
        parameters=list_of(row(TEXT, ANY, NUMBER, NUMBER, TEXT)),
        changed_edges=list_of(EDGE_KEY),
        history=NUMBERS,
        gradient=NUMBERS,
        gradient_norm=NUMBER,
        duration=NUMBER,
    ),
    "Study": _record(
        variants=list_of(row(WHOLE, NUMBERS, NUMBER, instance_of("Result"))),
        failures=list_of(row(WHOLE, NUMBERS, TEXT)),
        varied=list_of(TEXT),
        measure=TEXT,
        seed=WHOLE,
        duplicates=WHOLE,
        cancelled=WHOLE,
    ),
    "LoadCase": _record(
        form=FORM,
        changed_edges=list_of(EDGE_KEY),
        uncarried=list_of(row(WHOLE, POINT)),
        uncarried_share=NUMBER,
    ),
    "Sizing": _record(
        members=list_of(row(EDGE_KEY, NUMBER, NUMBER, NUMBER, NUMBER, NUMBER, NUMBER, NUMBER, TEXT)),
        material=row(ANY, NUMBER, NUMBER, NUMBER),
        safety=NUMBER,
        warnings=list_of(TEXT),
    ),
    "Analysis": _record(
        form=FORM,
        displacements=_MOTION,
        slack_edges=list_of(EDGE_KEY),
        share=NUMBER,
        mode=_MOTION,
    ),
    "Envelope": _record(
        form=FORM,
        members=list_of(row(EDGE_KEY, NUMBER, NUMBER, TEXT, TEXT)),
        combinations=list_of(row(TEXT, NUMBER, NUMBER, WHOLE)),
    ),
    "Stability": _record(form=FORM, factors=NUMBERS, modes=list_of(_MOTION)),
    "Statics": _record(
        form=FORM,
        mechanisms=WHOLE,
        rigid_body_motions=WHOLE,
        self_stresses=WHOLE,
        motions=list_of(list_of(POINT)),
    ),
}


@cache
def layout_of(cls: type) -> Layout:
    """The layout of a stored class's data: its own, or that of its nearest base class."""
    for base in cls.__mro__:
        if base.__name__ in _LAYOUTS:
            return _LAYOUTS[base.__name__]
    raise NotImplementedError(f"{cls.__name__} is a stored type, so it needs a layout in {__name__}.")
