"""What client and service agree on: errors, limits, and arrays as text."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np

from compas_cem.loads import BarLoad
from compas_cem.notes import CEMError
from compas_cem.solver.trails.structure import Equilibrium, Structure

LARGEST_REQUEST = 64 * 2**20
# The line with which a service tells whoever started it that it is ready. Its port follows.
READY = "compas_cem is listening on 127.0.0.1:"

# name: (type, shape of one row)
_STRUCTURE = {
    "xyz": ("<f8", (3,)),
    "loads": ("<f8", (3,)),
    "sequence": ("<i4", ()),
    "tails": ("<i4", ()),
    "heads": ("<i4", ()),
    "values": ("<f8", ()),
    "is_trail": ("?", ()),
    "is_auxiliary": ("?", ()),
    "planar": ("<i4", ()),
    "planes": ("<f8", (2, 3)),
}


class ServiceError(CEMError):
    """The service could not be started or reached, or failed."""


def pack(array: np.ndarray, dtype: str = "<f8") -> str:
    return base64.b64encode(np.ascontiguousarray(array, dtype).tobytes()).decode()


def unpack(text: str, dtype: str = "<f8", row: tuple[int, ...] = ()) -> np.ndarray:
    return np.frombuffer(base64.b64decode(text), dtype).reshape(-1, *row).astype(np.int64 if dtype == "<i4" else dtype)


def pack_equilibrium(structure: Structure, equilibrium: Equilibrium) -> dict[str, Any]:
    """Only what was found: the rest of the state is as it was sent."""
    state = equilibrium.state
    found = np.concatenate([state.flat[: 2 * state.xyz.size], state.values[structure.planar]])
    return {"found": pack(found), "settled": equilibrium.settled}


def unpack_equilibrium(structure: Structure, data: dict[str, Any]) -> Equilibrium:
    state, size = structure.state(structure.start.flat.copy()), 2 * structure.xyz.size
    state.flat[:size], state.values[structure.planar] = np.split(unpack(data["found"]), [size])
    return Equilibrium(state, data["settled"])


def pack_structure(structure: Structure) -> dict[str, Any]:
    """Ten times faster to send than a diagram."""
    arrays = {name: pack(getattr(structure, name), dtype) for name, (dtype, _) in _STRUCTURE.items()}
    return {**arrays, "bar_loads": structure.bar_loads, "starts_as_drawn": structure.starts_as_drawn}


def unpack_structure(data: dict[str, Any]) -> Structure:
    """The compiled sweep trusts its indices, so they are checked here."""
    arrays = {name: unpack(data[name], *layout) for name, layout in _STRUCTURE.items()}
    structure = Structure(
        **arrays, bar_loads=tuple(data["bar_loads"]), starts_as_drawn=bool(data.get("starts_as_drawn"))
    )
    nodes, edges = len(structure.xyz), len(structure.tails)
    lengths = [len(array) for array in arrays.values()]
    ranges = (structure.tails, nodes), (structure.heads, nodes), (structure.planar, edges)
    if (
        lengths != [nodes] * 3 + [edges] * 5 + [len(structure.planar)] * 2
        or not all(((indices >= 0) & (indices < size)).all() for indices, size in ranges)
        or not all(isinstance(load, BarLoad) for load in structure.bar_loads)
    ):
        raise CEMError("The arrays of the structure don't fit together. Send a topology to static_equilibrium instead.")
    return structure
