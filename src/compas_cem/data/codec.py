"""COMPAS JSON, decoded through a fixed table of types. COMPAS's own decoder imports whatever a file names."""

from __future__ import annotations

import json
import reprlib
from functools import cache
from importlib import import_module
from typing import Any

from compas.data import Data, DataEncoder

from compas_cem.data import legacy
from compas_cem.notes import CEMError

_OUR_MODULES = ("diagrams", "elements", "loads", "supports", "optimization", "engineering", "exploration")
_GEOMETRY = ("Point", "Vector", "Line", "Plane", "Frame", "Polyline")
_DAMAGE = (AttributeError, ArithmeticError, LookupError, TypeError, ValueError)


@cache
def known_types() -> dict[str, Any]:
    classes = [getattr(import_module("compas.geometry"), name) for name in _GEOMETRY]
    for module in (import_module(f"compas_cem.{name}") for name in _OUR_MODULES):
        classes += [getattr(module, name) for name in module.__all__]
    return {cls.__clstype__(): cls for cls in classes if isinstance(cls, type) and issubclass(cls, Data)}


def dumps(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, cls=DataEncoder, indent=indent)


def loads(text: str) -> Any:
    try:
        return json.loads(text, object_hook=_decode)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise CEMError(f"This is not JSON, or is cut off ({error.msg}: {place}). Save it again.") from None
    except RecursionError:
        raise CEMError("The data is nested too deeply to be a structure. Choose a file saved by compas_cem.") from None
    except CEMError:
        raise
    except _DAMAGE as error:
        raise CEMError(f"The data is damaged ({type(error).__name__}: {str(error)[:200]}). Save it again.") from None


def _decode(item: dict[str, Any]) -> Any:
    if "dtype" not in item:
        return item
    cls = known_types().get(item["dtype"])
    if cls is None:
        raise CEMError(
            f"The data holds a {reprlib.repr(item['dtype'])}, which is not a type of compas_cem's. "
            "Use our diagrams, problems and results; a class of your own works in Python, within one process."
        )
    data = item["value"] if "value" in item else item["data"]
    if legacy.is_diagram(data) and "version" not in data:
        data = legacy.upgrade(data)
    return cls.__jsonload__(data, guid=item.get("guid"), name=item.get("name"))


def read_document(text: str, expected: Any = None) -> Any:
    """The diagram, problem or result in a JSON text, in any layout that a release has saved."""
    found = loads(text)
    if isinstance(found, dict):
        try:
            found = legacy.read_bare(found, known_types(), expected)
        except CEMError:
            raise
        except _DAMAGE as error:
            raise CEMError(f"The diagram is damaged ({type(error).__name__}: {error}). Save it again.") from None
    if not hasattr(found, "versioned"):
        raise CEMError("This is JSON, but no CEM diagram, problem or result. Choose a file saved by compas_cem.")
    if expected and not isinstance(found, expected):
        if type(found).__clstype__() in {base.__clstype__() for base in expected.__mro__ if issubclass(base, Data)}:
            return expected.__from_data__(found.__data__)
        raise CEMError(f"This is a {type(found).__name__}, not a {expected.__name__}. Open it with compas_cem.load.")
    return found
