"""The symbolic phase: in which order to eliminate, and where the factors have entries.

Unknowns come in groups, such as those of one node, and a group is eliminated as a whole. So both questions are put to
the much smaller graph of the groups, and qdldl answers them: it orders by approximate minimum degree.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numba
import numpy as np
import qdldl
from scipy import sparse

from compas_cem.arrays import Ints

Index = Any  # an integer out of an array
WIDEST = 48  # columns. A wider supernode is cut up, so that most of its work is done by BLAS.


class Supernodes(NamedTuple):
    """S runs of columns of L that have the same rows. Each is stored as a dense panel, one column after another."""

    columns: Ints  # (S + 1,) where each run begins
    row_starts: Ints  # (S + 1,) where its rows begin in ``rows``
    rows: Ints  # ascending for each, and its own columns first
    panel_starts: Ints  # (S + 1,) where its panel begins among the factors' values
    owners: Ints  # (n,) the supernode of each column


class Analysis(NamedTuple):
    """All that is known of the factors of an (n, n) matrix from its pattern alone."""

    order: Ints  # (n,) the unknowns, as they are eliminated
    supernodes: Supernodes
    cells: Ints  # for each stored entry of the matrix, its place among the factors' values
    places: Ints  # for each update of one supernode by another, in turn, the rows of the former that it changes


def analyse(upper: sparse.csc_matrix, groups: Ints) -> Analysis:
    """``groups`` is (n,): the same number for unknowns that are coupled to much the same others, or -1 for none."""
    return _analysis_of(*(np.asarray(each, np.int32).tobytes() for each in (upper.indptr, upper.indices, groups)))


# A slider changes values, and no pattern. One solve has up to five patterns.
@lru_cache(maxsize=6)
def _analysis_of(*pattern: bytes) -> Analysis:
    pointers, rows, groups = (np.frombuffer(each, np.int32) for each in pattern)
    size = len(groups)
    columns = np.repeat(np.arange(size), np.diff(pointers))
    groups = np.unique(np.where(groups < 0, -1 - np.arange(size), groups), return_inverse=True)[1]
    filled, group_order = _eliminated(groups[rows], groups[columns], int(groups.max()) + 1)

    ranks = _inverse(group_order)[groups]
    order = np.argsort(ranks, kind="stable")
    supernodes = _supernodes(filled, np.bincount(ranks))
    place = _inverse(order)
    return Analysis(order, supernodes, _cells(supernodes, place[rows], place[columns]), _places(supernodes))


def forget_analyses() -> None:
    """So that a benchmark can time a first solve again."""
    _analysis_of.cache_clear()


def _inverse(permutation: Ints) -> Ints:
    inverse = np.empty(len(permutation), np.int64)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def _eliminated(first: Ints, second: Ints, size: int) -> tuple[sparse.csc_matrix, Ints]:
    """The strict lower triangle of a graph's factor, and its order of elimination, from the ends of its links."""
    is_link, own = first != second, np.arange(size)
    low, high = np.minimum(first, second)[is_link], np.maximum(first, second)[is_link]
    # A Laplacian with a little more on its diagonal is definite, and none of its fill cancels.
    degrees = np.bincount(low, minlength=size) + np.bincount(high, minlength=size)
    entries = np.concatenate([-np.ones(len(low)), degrees + 1e-3])
    matrix = sparse.csc_matrix((entries, (np.concatenate([low, own]), np.concatenate([high, own]))), (size, size))
    lower, _, order = qdldl.Solver(matrix, upper=True).factors()
    return lower, order


def _supernodes(filled: sparse.csc_matrix, sizes: Ints) -> Supernodes:
    """From the factor of g groups, and the (g,) number of unknowns in each."""
    counts, firsts = np.diff(filled.indptr), np.concatenate([[0], np.cumsum(sizes)])
    parents = np.where(counts > 0, np.append(filled.indices, -1)[filled.indptr[:-1]], -1)
    # A group goes on with the next if that is its parent, and has all of its other rows.
    goes_on = np.append((parents[:-1] == np.arange(1, len(sizes))) & (counts[:-1] == counts[1:] + 1), False)
    chain_starts = np.maximum.accumulate(np.where(np.roll(goes_on, 1), 0, firsts[:-1]))
    pieces = (firsts[:-1] - chain_starts) // WIDEST
    leaders = np.flatnonzero(~np.roll(goes_on, 1) | (pieces != np.roll(pieces, 1)))

    # A supernode's rows are those of its first group: that itself, and what is below it.
    below = filled.indices[_ranges(filled.indptr[leaders], counts[leaders])]
    group_starts = np.concatenate([[0], np.cumsum(counts[leaders])])
    row_groups = np.insert(below, group_starts[:-1], leaders)
    row_starts = np.concatenate([[0], np.cumsum(sizes[row_groups])])[group_starts + np.arange(len(group_starts))]
    columns = np.append(firsts[leaders], firsts[-1])
    widths = np.diff(columns)
    return Supernodes(
        columns,
        row_starts,
        _ranges(firsts[row_groups], sizes[row_groups]).astype(np.uint32),
        np.concatenate([[0], np.cumsum(widths * np.diff(row_starts))]),
        np.repeat(np.arange(len(widths)), widths),
    )


def _ranges(starts: Ints, lengths: Ints) -> Ints:
    """Several ranges of integers, one after another."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


@numba.njit(cache=True, nogil=True, inline="always")
def _place_of(row: Index, rows: Ints, first: Index, last: Index) -> Index:
    """Bisects ``rows[first:last]``."""
    while first < last:
        middle = (first + last) // 2
        if rows[middle] < row:
            first = middle + 1
        else:
            last = middle
    return first


@numba.njit(cache=True, nogil=True)
def _cells(supernodes: Supernodes, first: Ints, second: Ints) -> Ints:
    columns, row_starts, rows, panel_starts, owners = supernodes
    cells = np.empty(len(first), np.int64)
    for entry in range(len(first)):
        column, row = min(first[entry], second[entry]), max(first[entry], second[entry])
        owner = owners[column]
        top, bottom = row_starts[owner], row_starts[owner + 1]
        place = _place_of(row, rows, top, bottom) - top
        cells[entry] = panel_starts[owner] + (column - columns[owner]) * (bottom - top) + place
    return cells


@numba.njit(cache=True, nogil=True)
def _places(supernodes: Supernodes) -> Ints:
    columns, row_starts, rows, _, owners = supernodes
    places = np.empty(0, np.uint32)
    for is_filling in (False, True):  # The first pass only counts.
        count = 0
        for source in range(len(columns) - 1):
            end, target = row_starts[source + 1], -1
            for first in range(row_starts[source] + columns[source + 1] - columns[source], end):
                if owners[rows[first]] == target:
                    continue
                target = owners[rows[first]]
                top = place = row_starts[target]
                for entry in range(first, end if is_filling else first):
                    if rows[place] != rows[entry]:
                        place = _place_of(rows[entry], rows, place, row_starts[target + 1])
                    places[count + entry - first] = place - top
                    place += 1
                count += end - first
        if not is_filling:
            places = np.empty(count, np.uint32)
    return places
