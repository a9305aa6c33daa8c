"""The attributes of nodes and edges: their names, and how they are checked and copied."""

from __future__ import annotations

import math
from copy import deepcopy

import numpy as np
from compas.geometry import Plane

from compas_cem.elements import Attributes
from compas_cem.geometry import LARGEST, as_number, as_plane
from compas_cem.notes import CEMError
from compas_cem.supports import free_directions

# A node's vectors. Its sequence is under "_k", and a roller's directions are under "_free".
LOAD = ("qx", "qy", "qz")
REACTION = ("rx", "ry", "rz")

# The "type" of a node
SUPPORT = "support"
ORIGIN = "_origin"

# True on a support that is a trail by itself
ANCHOR = "_anchor"

# The "type" of an edge, which is its role
TRAIL = "trail"
DEVIATION = "deviation"
BAR = "bar"

# What a bar may be given, besides its "state". It has only those that are.
BAR_VALUES = ("density", "force", "length", "least_density", "greatest_density")

# An open force density to start from: in a result's topology, or in a study's variant
FOUND_DENSITY = "_density"

_NODE_NUMBERS = frozenset(("x", "y", "z", *LOAD, *REACTION))
_IMMUTABLE = {float, int, str, bool, type(None)}


def checked_node_attributes(attributes: Attributes, owner: str) -> Attributes:
    """A copy in which the position, load and reaction are finite floats. ``owner`` names the node in an error."""
    checked = dict(attributes)
    for name in _NODE_NUMBERS.intersection(checked):
        value = checked[name]
        # Nearly all values are fine, and wording an error for each would slow down reading.
        if type(value) is not float or not abs(value) < LARGEST:
            checked[name] = as_number(value, f"'{name}' of {owner}")
    if checked.get("_k") is not None:
        checked["_k"] = int(checked["_k"])
    if checked.get("_free") is not None:
        checked["_free"] = free_directions(checked["_free"], owner.capitalize())
    return checked


def checked_edge_attributes(attributes: Attributes) -> Attributes:
    """A copy in which the length and force are finite floats, and the plane is one of COMPAS's."""
    checked = dict(attributes)
    for name in ("length", "force"):
        if name in checked:
            checked[name] = as_number(checked[name], f"Its {name}")
    if checked.get("plane") is not None:
        checked["plane"] = Plane(*as_plane(checked["plane"], "Its plane"))
    return checked


def checked_bar(attributes: Attributes) -> Attributes:
    """A copy of a topology's bar whose values are floats that agree with each other, with the state that they imply."""
    state = attributes.get("state") or 0
    if not isinstance(state, (int, float, np.integer, np.floating)) or state not in (-1, 0, 1):
        raise CEMError(f"Its state is {state!r}. Give 1 for tension, -1 for compression or 0 for either.")
    names = [name for name in BAR_VALUES if attributes.get(name) is not None]
    given = {name: as_number(attributes[name], f"Its {name}") for name in names}
    if "density" in given and "force" in given:
        raise CEMError("It has both a force density and a force. Give one of the two, with a length if you like.")
    if given.get("length", 1.0) <= 0:
        raise CEMError(f"Its length is {given['length']:g}. Give a positive length; the state says whether it pulls.")

    signed = given.get("density", given.get("force", 0.0))
    if state * signed < 0:
        raise CEMError("Its state contradicts the sign of its density or force. Positive is tension.")
    if signed:
        state = 1 if signed > 0 else -1

    least, greatest = given.get("least_density", 0.0), given.get("greatest_density", math.inf)
    if not 0 <= least <= greatest or greatest == 0:
        raise CEMError("Its density_range limits the size of the force density. Give positive sizes, the least first.")
    if least and not state:
        raise CEMError("It has a least force density, but no state. Mark it as tension or compression.")
    if not least * (1 - 1e-9) <= abs(given.get("density", least)) <= greatest * (1 + 1e-9):
        raise CEMError("Its force density is outside its density_range. Change one of the two.")
    others = {name: value for name, value in attributes.items() if name not in BAR_VALUES}
    return {**others, **given, "state": int(state)}


def copied_attributes(attributes: Attributes) -> Attributes:
    """A deep copy. ``deepcopy`` is slow, so the usual values go around it."""
    if _IMMUTABLE.issuperset(map(type, attributes.values())):
        return attributes.copy()
    return {
        name: Plane(value.point, value.normal) if type(value) is Plane else deepcopy(value)
        for name, value in attributes.items()
    }
