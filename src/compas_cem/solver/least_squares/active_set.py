"""Which of a step's b bounded entries are on their bounds. An active set is (b,): one of three marks for each."""

from __future__ import annotations

import numba
import numpy as np

from compas_cem.arrays import Bools, Floats, Ints

ON_LOWER, FREE, ON_UPPER = -1, 0, 1


@numba.njit(cache=True, nogil=True)
def still_active(active: Ints, lower: Floats, upper: Floats) -> Ints:
    """The last step's active set, without the entries that are not on their bounds now."""
    kept = active.copy()
    for entry, side in enumerate(active):
        if (side == ON_LOWER and lower[entry] <= -1e-9) or (side == ON_UPPER and upper[entry] >= 1e-9):
            kept[entry] = FREE
    return kept


@numba.njit(cache=True, nogil=True)
def held_by(active: Ints, lower: Floats, upper: Floats, width: int) -> tuple[Bools, Floats]:
    """(width,) whether each entry of a whole step is free, and (b,) the values of those that are not."""
    is_free, on_bounds = np.ones(width, np.bool_), np.zeros(len(active))
    for entry, side in enumerate(active):
        if side != FREE:
            is_free[entry], on_bounds[entry] = False, lower[entry] if side == ON_LOWER else upper[entry]
    return is_free, on_bounds


@numba.njit(cache=True, nogil=True)
def exchanged(active: Ints, step: Floats, gradient: Floats, lower: Floats, upper: Floats) -> tuple[Ints, int]:
    """Entries beyond their bounds join, and those whose multiplier has the wrong sign leave. Also how many do."""
    wanted, exchanges = active.copy(), 0
    for entry, side in enumerate(active):
        if side == FREE and step[entry] < lower[entry]:
            wanted[entry] = ON_LOWER
        elif side == FREE and step[entry] > upper[entry]:
            wanted[entry] = ON_UPPER
        elif side * gradient[entry] > 0 and lower[entry] < upper[entry]:
            wanted[entry] = FREE
        exchanges += wanted[entry] != side
    return wanted, exchanges


def grown(active: Ints, wanted: Ints) -> Ints:
    """Exchanging all at once can cycle, and a set that only grows cannot. If none is to join, the last one leaves."""
    exchanges = np.flatnonzero(wanted != active)
    joining = exchanges[active[exchanges] == FREE]
    chosen, changed = joining if len(joining) else exchanges[-1:], active.copy()
    changed[chosen] = wanted[chosen]
    return changed
