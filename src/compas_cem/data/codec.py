"""COMPAS JSON, decoded through a fixed table of types. COMPAS's own decoder imports whatever a file names.

Data is called damaged only where a check here, or its layout, says so. Any other exception passes through as it is.
"""

from __future__ import annotations

import json
import reprlib
from functools import cache
from importlib import import_module

import compas.geometry
from compas.data import Data, DataEncoder

from compas_cem.codes import Code
from compas_cem.data.layouts import COMPAS_1_ENVELOPE, ENVELOPE, GEOMETRY_TYPES, LEGACY_DIAGRAM, layout_of
from compas_cem.data.legacy import has_roles, is_diagram, is_form, is_mesh, upgrade
from compas_cem.data.schema import Json, is_instance, require, value_that
from compas_cem.data.versions import check_version
from compas_cem.notes import CEMError

# The one exception to the layers: the modules whose exported classes can be decoded are imported by name.
_OUR_MODULES = ("diagrams", "elements", "loads", "supports", "optimization", "engineering", "exploration")

_JSON_TEXT = value_that(lambda text: isinstance(text, (str, bytes, bytearray)), "a text")


@cache
def known_types() -> dict[str, type[Data]]:
    """Each class that can be decoded, under its ``dtype``."""
    exported = [getattr(compas.geometry, name) for name in GEOMETRY_TYPES]
    for module_name in _OUR_MODULES:
        module = import_module(f"compas_cem.{module_name}")
        exported += [getattr(module, name) for name in module.__all__]
    return {cls.__clstype__(): cls for cls in exported if isinstance(cls, type) and issubclass(cls, Data)}


def dumps(value: object, indent: int | None = None) -> str:
    """JSON for plain values, NumPy's arrays and COMPAS data."""
    return json.dumps(value, cls=DataEncoder, indent=indent)


def loads(text: str) -> Json:
    """The value in a JSON text, with each object of a known type decoded."""
    require(_JSON_TEXT, text, "the JSON")
    try:
        return json.loads(text, object_hook=_decode)
    except CEMError:
        raise
    except RecursionError:
        message = "The data is nested too deeply to be a structure. Choose a file saved by compas_cem."
        raise CEMError(message, code=Code.DAMAGED_FILE) from None
    except ValueError:
        _check_syntax(text)
        raise


def _check_syntax(text: str) -> None:
    """Parse a text with none of our code taking part, so that whatever fails is the text's fault."""
    try:
        json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        message = f"This is not JSON, or is cut off ({error.msg}: {place}). Save it again."
        raise CEMError(message, code=Code.DAMAGED_FILE) from None
    except ValueError as error:  # bytes that are no Unicode, or a number with thousands of digits
        message = f"The data is damaged ({type(error).__name__}: {error}). Save it again."
        raise CEMError(message, code=Code.DAMAGED_FILE) from None


def _decode(item: dict[str, Json]) -> Json:
    """The object that a dictionary stands for, or the dictionary itself. Its parts have been decoded already."""
    if "dtype" not in item:
        return item
    dtype = item["dtype"]
    cls = known_types().get(dtype) if isinstance(dtype, str) else None
    if cls is None:
        raise CEMError(
            f"The data holds a {reprlib.repr(dtype)}, which is not a type of compas_cem's. "
            "Use our diagrams, problems and results; a class of your own works in Python, within one process."
        )
    is_compas_1 = "value" in item
    require(COMPAS_1_ENVELOPE if is_compas_1 else ENVELOPE, item, cls.__name__)
    data = _checked_data(cls, item["value"] if is_compas_1 else item["data"])
    return cls.__jsonload__(data, guid=item.get("guid"), name=item.get("name"))


def _checked_data(cls: type[Data], data: Json, subject: str = "The data") -> Json:
    """An object's data in today's layout, which its class can rely on."""
    if isinstance(data, dict) and "version" in data:
        check_version(data)  # first, because a newer format may well have another layout
    elif is_diagram(data):
        require(LEGACY_DIAGRAM, data, cls.__name__, subject)
        data = upgrade(data)
    require(layout_of(cls), data, cls.__name__, subject)
    return data


def read_document(text: str, expected: type[Data] | None = None) -> Json:
    """The diagram, problem or result in a JSON text, in any layout that a release has saved.

    If a class is ``expected``, the answer is of that class, or there is an error.
    """
    found = loads(text)
    if isinstance(found, dict):
        found = _read_bare_diagram(found.get("data", found), expected)
    if not is_instance(found, "Stored"):
        raise CEMError("This is JSON, but no CEM diagram, problem or result. Choose a file saved by compas_cem.")
    if expected is None or isinstance(found, expected):
        return found
    # A user's subclass reads the files of its base class.
    if found.__clstype__() in {base.__clstype__() for base in expected.__mro__ if issubclass(base, Data)}:
        return expected.__from_data__(found.__data__)
    raise CEMError(f"This is a {type(found).__name__}, not a {expected.__name__}. Open it with compas_cem.load.")


def _read_bare_diagram(data: Json, expected: type[Data] | None) -> Json:
    """The diagram in data that has no ``dtype``, or None. It becomes the expected class, if that is a diagram's."""
    if is_mesh(data):
        raise CEMError("This is a COMPAS mesh, not a CEM diagram. Open it with compas_cem.load.")
    if not is_diagram(data):
        return None
    check_version(data)
    require(LEGACY_DIAGRAM, data, "Diagram", "The diagram")
    if expected is None and not has_roles(data):
        raise CEMError("This graph has no trail or deviation edges, so it is no CEM diagram. Mark its edges.")

    topology_class = known_types()["compas_cem.diagrams/TopologyDiagram"]
    form_class = known_types()["compas_cem.diagrams/FormDiagram"]
    if expected is not None and issubclass(expected, (topology_class, form_class)):
        cls = expected
    else:
        cls = form_class if is_form(data) else topology_class
    return cls.__from_data__(_checked_data(cls, data, "The diagram"))
