"""What the service and its client remember from one call to the next."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from typing import Generic, TypeVar

from compas_cem.rpc.wire import MEGABYTE

MOST_ITEMS = 32
MOST_BYTES = 32 * MEGABYTE  # as stamps. In memory, a problem takes about ten times as much.

Item = TypeVar("Item")


class Kept(Generic[Item]):
    """A bounded store that forgets its oldest items. Taking one removes it, so no two threads ever share an item."""

    def __init__(self) -> None:
        self._items: dict[Hashable, tuple[Item, int]] = {}
        self._lock = threading.Lock()

    def take(self, name: Hashable) -> Item | None:
        """The item under a name, if it is still there."""
        with self._lock:
            return self._items.pop(name, (None, 0))[0]

    def put(self, name: Hashable, item: Item, size: int) -> None:
        """Keep an item of so many bytes, unless it is too large by itself."""
        if size > MOST_BYTES:
            return
        with self._lock:
            self._items.pop(name, None)
            self._items[name] = item, size
            while len(self._items) > MOST_ITEMS or sum(size for _, size in self._items.values()) > MOST_BYTES:
                del self._items[next(iter(self._items))]
