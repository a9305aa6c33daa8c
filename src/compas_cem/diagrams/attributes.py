"""The attributes of nodes and edges: their names, and how they are checked and copied."""

from __future__ import annotations

from copy import deepcopy

from compas.geometry import Plane

from compas_cem.elements import Attributes
from compas_cem.geometry import LARGEST, as_number, as_plane

# A node's vectors. Its sequence is under "_k".
LOAD = ("qx", "qy", "qz")
REACTION = ("rx", "ry", "rz")

# The "type" of a node
SUPPORT = "support"
ORIGIN = "_origin"

# The "type" of an edge, which is its role
TRAIL = "trail"
DEVIATION = "deviation"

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


def copied_attributes(attributes: Attributes) -> Attributes:
    """A deep copy. ``deepcopy`` is slow, so the usual values go around it."""
    if _IMMUTABLE.issuperset(map(type, attributes.values())):
        return attributes.copy()
    return {
        name: Plane(value.point, value.normal) if type(value) is Plane else deepcopy(value)
        for name, value in attributes.items()
    }
