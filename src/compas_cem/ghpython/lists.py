"""The lists that inputs bring, and Grasshopper's way of matching them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Optional, TypeVar

T = TypeVar("T")

# What an input with LIST access gives. A null stays in it as None, so that the other items keep their places.
Items = list[Optional[T]]

Row = tuple[Any, ...]  # one item from each of several lists, whose types differ


def without_nulls(items: Iterable[T | None]) -> list[T]:
    """The items that are not null."""
    return [item for item in items if item is not None]


def flattened(groups: Iterable[list[T] | None]) -> list[T]:
    """The members of all groups that are not null, such as the edges that some polylines pick."""
    return [member for group in without_nulls(groups) for member in group]


def _item_or_last(items: Sequence[T], index: int) -> T | None:
    return items[min(index, len(items) - 1)] if items else None


def matched(*required: Sequence[object], optional: Sequence[Sequence[object]] = ()) -> Iterator[Row]:
    """Go through lists side by side, as Grasshopper does: a shorter list repeats its last item.

    Args:
        *required: Lists in which a null leaves its row out. If one is empty, there are no rows.
        optional: Further lists, in which a null means the default. An empty one counts as all null.

    Yields:
        An item of each required list, and then one of each optional list.
    """
    lists = [*required, *optional]
    for index in range(max(map(len, lists))):
        row = tuple(_item_or_last(items, index) for items in lists)
        if all(value is not None for value in row[: len(required)]):
            yield row
