"""Stamps: bytes that change whenever a value does, however deep within it. They are compared, and never decoded."""

from __future__ import annotations

import json
import marshal
from collections.abc import Sequence
from contextlib import suppress
from itertools import compress, count, repeat
from operator import ne
from typing import Any

from compas.data import Data, DataEncoder

# Later versions depend on which objects happen to be shared. This one is five times as fast as JSON.
_MARSHAL_VERSION = 2


def _content(item: object) -> object:
    """What an object holds, without its identity."""
    if isinstance(item, Data):
        return type(item).__module__, type(item).__name__, item.__data__
    return DataEncoder().default(item)


_as_json = json.JSONEncoder(default=_content).encode


def stamp(value: Any) -> bytes:
    """The stamp of plain values and COMPAS data."""
    try:
        return marshal.dumps(value, _MARSHAL_VERSION)
    except ValueError:  # It holds an object.
        pass
    if type(value) is dict:  # Most often that is an edge with a plane.
        with suppress(ValueError):
            opened = {name: _content(item) if isinstance(item, Data) else item for name, item in value.items()}
            return marshal.dumps(opened, _MARSHAL_VERSION)
    return _as_json(value).encode()


def stamps(values: Sequence[Any]) -> list[bytes]:
    """The stamp of each value."""
    try:
        return list(map(marshal.dumps, values, repeat(_MARSHAL_VERSION)))
    except ValueError:
        return list(map(stamp, values))


def stamp_of_object(item: Data) -> bytes:
    """A stamp that is faster for an object whose attributes are plain."""
    try:
        kind = type(item)
        return marshal.dumps((kind.__module__, kind.__name__, {**vars(item), "_guid": None}), _MARSHAL_VERSION)
    except (TypeError, ValueError):
        return stamp(item)


def differing(before: Sequence[object], after: Sequence[object]) -> list[int]:
    """The indices at which two lists of one length differ."""
    return [] if before == after else list(compress(count(), map(ne, before, after)))
