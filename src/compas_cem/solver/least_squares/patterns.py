"""Compiled loops that work out the pattern of a sparse Jacobian, and fill it."""

from __future__ import annotations

import numba
import numpy as np

from compas_cem.arrays import Bools, Floats, Ints


@numba.njit(cache=True, nogil=True)
def compressed(rows: Ints, columns: Ints, height: int, width: int) -> tuple[Ints, Ints, Ints]:
    """The entry that each of some places has in compressed rows; and those rows' columns and pointers."""
    order = _sorted_by(rows, height, _sorted_by(columns, width, np.arange(len(rows))))
    entry_of, indices = np.empty(len(rows), np.int64), np.empty(len(rows), np.int32)
    pointers, count, last = np.zeros(height + 1, np.int32), 0, -1
    for place in order:
        if last < 0 or rows[place] != rows[last] or columns[place] != columns[last]:
            indices[count] = columns[place]
            count += 1
        entry_of[place], pointers[rows[place] + 1], last = count - 1, count, place
    for row in range(height):
        pointers[row + 1] = max(pointers[row], pointers[row + 1])
    return entry_of, indices[:count].copy(), pointers


@numba.njit(cache=True, nogil=True)
def _sorted_by(keys: Ints, limit: int, order: Ints) -> Ints:
    """An order of some places, sorted stably by their keys below a limit. Counting is faster here than comparing."""
    starts = np.zeros(limit + 1, np.int64)
    for key in keys:
        starts[key + 1] += 1
    for key in range(limit):
        starts[key + 1] += starts[key]
    result = np.empty_like(order)
    for place in order:
        result[starts[keys[place]]] = place
        starts[keys[place]] += 1
    return result


@numba.njit(cache=True, nogil=True)
def scattered(derivatives: Floats, kept: Ints, factors: Floats, entry_of: Ints, size: int) -> Floats:
    """(size,) the sums of the kept derivatives, each times its factor. One that is not finite counts as zero."""
    entries = np.zeros(size)
    for index in range(len(kept)):
        value = derivatives[kept[index]] * factors[index]
        if np.isfinite(value):
            entries[entry_of[index]] += value
    return entries


@numba.njit(cache=True, nogil=True)
def reached(starts: Ints, sources: Ints, targets: Ints, size: int) -> Bools:
    """(size,) whether a vertex can be reached from some starts, along links from sources to targets."""
    last_link, link_before = np.full(size, -1), np.empty(len(sources), np.int64)  # a list for each source
    for link, source in enumerate(sources):
        link_before[link], last_link[source] = last_link[source], link
    is_reached, pending = np.zeros(size, np.bool_), list(starts)
    while pending:
        vertex = pending.pop()
        link = -1 if is_reached[vertex] else last_link[vertex]
        is_reached[vertex] = True
        while link >= 0:
            pending.append(targets[link])
            link = link_before[link]
    return is_reached
