"""How nodes and edges are named: a diagram has keys for them, and a user may also pick them by their geometry."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Union

from compas_cem.geometry import LineLike, PointLike

if TYPE_CHECKING:
    from typing_extensions import TypeIs

NodeKey = int
EdgeKey = tuple[int, int]
Key = Union[NodeKey, EdgeKey]

NodePick = Union[NodeKey, PointLike]  # a key, or the point at which the node is
EdgePick = Union[Sequence[NodeKey], LineLike]  # two keys in any order, or the line along which the edge runs
Pick = Union[NodePick, EdgePick]


def is_key(value: object) -> TypeIs[int]:
    """Whether a value is a whole number, of Python's or of NumPy's."""
    # Asking an abstract class is slow, so the keys of nodes and edges go around it.
    return type(value) is int or (type(value) is not tuple and isinstance(value, Integral))
