"""What client and service agree on: limits, errors, and arrays as text."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from typing import Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from compas_cem.codes import Code
from compas_cem.loads import BarLoad, FaceLoad
from compas_cem.notes import CEMError, EquilibriumError, Note
from compas_cem.solver.trails.structure import Equilibrium, Structure

# What crosses the wire, as the codec decodes it. Its type depends on the call, whose name is only known at run time.
Payload = Any

MEGABYTE = 2**20
LARGEST_REQUEST = 64 * MEGABYTE
IDLE_TIMEOUT = 30  # seconds of silence after which the service closes a connection
# The line with which a service tells whoever started it that it is ready. Its port follows.
READY = "compas_cem is listening on 127.0.0.1:"


# Errors


class ServiceError(CEMError):
    """The service could not be started or reached, or failed.

    Args:
        *notes: What happened, as notes or as plain sentences.
        code: The code of those that are plain sentences; by default ``"service-failed"``.
    """

    default_code = Code.SERVICE_FAILED


_ERROR_CLASSES: dict[str, type[CEMError]] = {cls.__name__: cls for cls in (EquilibriumError, ServiceError)}


def pack_error(error: CEMError) -> dict[str, object]:
    """The keys of an answer that describe an error. A stock proxy reads ``error`` alone."""
    return {
        "error": str(error),
        "kind": type(error).__name__,
        # The codes stand apart, because earlier clients take each note as a row of exactly four fields.
        "notes": error.notes,
        "codes": [note.code.value for note in error.notes],
    }


def unpack_error(answer: Mapping[str, Payload]) -> CEMError:
    """The error in an answer. An earlier service sends no codes, so its notes get that of the error's class."""
    error_class = _ERROR_CLASSES.get(answer["kind"], CEMError)
    rows = answer["notes"]
    codes = answer.get("codes") or [error_class.default_code] * len(rows)
    return error_class(*(Note(*row, code=code) for row, code in zip(rows, codes)))


# Arrays

_FLOAT = "<f8"
INDEX = "<i4"
_FLAG = "?"


class _Layout(NamedTuple):
    dtype: str
    rows: str  # what it has one row for
    row_shape: tuple[int, ...] = ()


_STRUCTURE = {
    "xyz": _Layout(_FLOAT, "nodes", (3,)),
    "loads": _Layout(_FLOAT, "nodes", (3,)),
    "sequence": _Layout(INDEX, "nodes"),
    "tails": _Layout(INDEX, "edges"),
    "heads": _Layout(INDEX, "edges"),
    "values": _Layout(_FLOAT, "edges"),
    "is_trail": _Layout(_FLAG, "edges"),
    "is_auxiliary": _Layout(_FLAG, "edges"),
    "planar": _Layout(INDEX, "planes"),
    "planes": _Layout(_FLOAT, "planes", (2, 3)),
}


class PackedEquilibrium(TypedDict):
    """The answer to ``sweep``."""

    found: str
    settled: bool


def pack(array: ArrayLike, dtype: str = _FLOAT) -> str:
    """The bytes of an array of any shape, in Base64."""
    return base64.b64encode(np.ascontiguousarray(array, dtype).tobytes()).decode()


def unpack(text: str, dtype: str = _FLOAT, row: tuple[int, ...] = ()) -> NDArray[Any]:
    """The inverse of ``pack``: a new array of shape (n, *row). Indices get the 64 bits that the solver expects."""
    array = np.frombuffer(base64.b64decode(text), dtype).reshape(-1, *row)
    return array.astype(np.int64 if dtype == INDEX else dtype)


def pack_equilibrium(structure: Structure, equilibrium: Equilibrium) -> PackedEquilibrium:
    """Only what was found: two vectors for each node, and the length of each edge that ends on a plane."""
    state = equilibrium.state
    found = np.concatenate([state.flat[: 2 * state.xyz.size], state.values[structure.planar]])
    return {"found": pack(found), "settled": equilibrium.settled}


def unpack_equilibrium(structure: Structure, data: PackedEquilibrium) -> Equilibrium:
    """The inverse of ``pack_equilibrium``. The rest of the state is as it was sent."""
    state = structure.state(structure.start.flat.copy())
    found = unpack(data["found"])
    of_nodes = 2 * structure.xyz.size
    state.flat[:of_nodes] = found[:of_nodes]
    state.values[structure.planar] = found[of_nodes:]
    return Equilibrium(state, data["settled"])


def pack_structure(structure: Structure) -> dict[str, object]:
    """A structure's arrays, which are ten times faster to send than its diagram."""
    arrays = {name: pack(getattr(structure, name), layout.dtype) for name, layout in _STRUCTURE.items()}
    return {**arrays, "bar_loads": structure.follower_loads, "starts_as_drawn": structure.starts_as_drawn}


def unpack_structure(data: Mapping[str, Payload]) -> Structure:
    """The inverse of ``pack_structure``. The compiled sweep trusts its indices, so they are checked here."""
    arrays = {name: unpack(data[name], layout.dtype, layout.row_shape) for name, layout in _STRUCTURE.items()}
    structure = Structure(
        **arrays, follower_loads=tuple(data["bar_loads"]), starts_as_drawn=bool(data.get("starts_as_drawn"))
    )
    if not _fits_together(structure):
        raise CEMError("The arrays of the structure don't fit together. Send a topology to static_equilibrium instead.")
    return structure


def _fits_together(structure: Structure) -> bool:
    counts = {"nodes": len(structure.xyz), "edges": len(structure.tails), "planes": len(structure.planar)}
    indices_and_limits = [
        (structure.tails, counts["nodes"]),
        (structure.heads, counts["nodes"]),
        (structure.planar, counts["edges"]),
    ]
    return (
        all(len(getattr(structure, name)) == counts[layout.rows] for name, layout in _STRUCTURE.items())
        and all(((indices >= 0) & (indices < limit)).all() for indices, limit in indices_and_limits)
        and all(_fits(load, counts["nodes"]) for load in structure.follower_loads)
    )


def _fits(load: object, nodes: int) -> bool:
    return len(load.vertices) == nodes if isinstance(load, FaceLoad) else isinstance(load, BarLoad)
