"""A shallow copy of COMPAS data."""

from __future__ import annotations

from typing import TypeVar

Item = TypeVar("Item")


def shallow_copy(item: Item) -> Item:
    """As ``copy.copy``, which would have the item serialize itself first."""
    other = object.__new__(type(item))
    vars(other).update(vars(item))
    return other
