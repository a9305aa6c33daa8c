"""Runs a tape in compiled code: forwards for a formula's values, and then backwards for its derivatives.

One kernel serves every tape, so no formula compiles anything.
"""

from __future__ import annotations

import numpy as np
from numba import njit

import compas_cem.solver.tape as tape
from compas_cem.arrays import Floats, Ints
from compas_cem.solver.tape import CONSTANT, READ, Symbol

# So many elements follow each instruction together: enough for vector instructions, and few enough for the cache.
BATCH = 64


class Playback:
    """The recorded function that gave a (k, ...) symbol, with r numbers for each element and w slots read."""

    def __init__(self, result: Symbol) -> None:
        recorded = result.tape
        self.width = result.places.size
        self._program = (
            np.array(recorded.instructions, np.int64).reshape(-1, 3),
            np.array(result.places.ravel(), np.int64),
            np.array(recorded.slots, np.int64).reshape(-1, recorded.count),
            np.array(recorded.constants, float).reshape(-1, recorded.count),
        )

    def values(self, state: Floats) -> Floats:
        """(k, r) in a flat state."""
        return _play(*self._program, state, False)

    def derivatives(self, state: Floats) -> Floats:
        """(k * r, w) of each value, with respect to each slot that its element reads."""
        return _play(*self._program, state, True)


@njit(cache=True, nogil=True, error_model="numpy")
def _play(instructions: Ints, results: Ints, slots: Ints, constants: Floats, state: Floats, derive: bool) -> Floats:
    (read_count, count), width = slots.shape, len(results)
    answer = np.zeros((count * width, read_count)) if derive else np.empty((count, width))
    # For each instruction and each element of a batch: its value, and that value's derivatives by a and by b
    values, by_a, by_b, adjoints = np.zeros((4, len(instructions), min(BATCH, count)))
    for first in range(0, count, BATCH):
        size = min(BATCH, count - first)
        for place in range(len(instructions)):
            operation, a, b = instructions[place]
            if operation == READ:
                for e in range(size):
                    values[place, e] = state[slots[a, first + e]]
            elif operation == CONSTANT:
                for e in range(size):
                    values[place, e] = constants[a, first + e]
            else:
                _operate(operation, size, values[a], values[b], values[place], by_a[place], by_b[place])
        for row in range(width):
            if derive:
                _pull_back(instructions, results[row], size, by_a, by_b, adjoints, answer[first * width + row :: width])
            else:
                for e in range(size):
                    answer[first + e, row] = values[results[row], e]
    return answer


@njit(cache=True, error_model="numpy", inline="always")
def _operate(operation: int, size: int, a: Floats, b: Floats, value: Floats, by_a: Floats, by_b: Floats) -> None:
    """One instruction, for a batch of elements. A derivative that is not set here stays zero."""
    if operation == tape.ADD:
        for e in range(size):
            value[e], by_a[e], by_b[e] = a[e] + b[e], 1.0, 1.0
    elif operation == tape.SUBTRACT:
        for e in range(size):
            value[e], by_a[e], by_b[e] = a[e] - b[e], 1.0, -1.0
    elif operation == tape.MULTIPLY:
        for e in range(size):
            value[e], by_a[e], by_b[e] = a[e] * b[e], b[e], a[e]
    elif operation == tape.DIVIDE:
        for e in range(size):
            value[e], by_a[e], by_b[e] = a[e] / b[e], 1 / b[e], -a[e] / b[e] / b[e]
    elif operation == tape.POWER:  # to a constant exponent
        for e in range(size):
            value[e], by_a[e] = a[e] ** b[e], b[e] * a[e] ** (b[e] - 1) if b[e] else 0.0
    elif operation == tape.LESS:
        for e in range(size):
            value[e] = a[e] < b[e]
    elif operation == tape.LESS_EQUAL:
        for e in range(size):
            value[e] = a[e] <= b[e]
    elif operation == tape.IF or operation == tape.UNLESS:
        for e in range(size):
            is_chosen = (b[e] != 0) == (operation == tape.IF)
            value[e], by_a[e] = a[e] if is_chosen else 0.0, is_chosen
    elif operation == tape.NEGATIVE:
        for e in range(size):
            value[e], by_a[e] = -a[e], -1.0
    elif operation == tape.ABSOLUTE:
        for e in range(size):
            value[e], by_a[e] = abs(a[e]), np.sign(a[e])
    elif operation == tape.ROOT:  # level at zero, as the norm of a zero vector is taken to be
        for e in range(size):
            root = np.sqrt(a[e])
            value[e], by_a[e] = root, 0.5 / root if root != 0 else 0.0
    elif operation == tape.LOG:
        for e in range(size):
            value[e], by_a[e] = np.log(a[e]), 1 / a[e]
    elif operation == tape.RECIPROCAL:  # zero for a size of zero
        for e in range(size):
            reciprocal = 1 / a[e] if a[e] > 0 else 0.0
            value[e], by_a[e] = reciprocal, -reciprocal * reciprocal
    else:  # HOLD
        for e in range(size):
            value[e] = a[e]


@njit(cache=True, error_model="numpy", inline="always")
def _pull_back(
    instructions: Ints, result: int, size: int, by_a: Floats, by_b: Floats, adjoints: Floats, rows: Floats
) -> None:
    """The chain rule, from one result back to what was read. It fills one of the rows for each element."""
    is_needed = np.zeros(result + 1, np.bool_)
    is_needed[result] = True
    for e in range(size):
        adjoints[result, e] = 1.0
    for place in range(result, -1, -1):
        if not is_needed[place]:
            continue
        operation, a, b = instructions[place]
        if operation == READ:
            for e in range(size):
                rows[e, a] = adjoints[place, e]
        elif operation >= tape.ADD:
            is_needed[a] = True
            for e in range(size):
                adjoints[a, e] += adjoints[place, e] * by_a[place, e]
            if operation <= tape.DIVIDE:
                is_needed[b] = True
                for e in range(size):
                    adjoints[b, e] += adjoints[place, e] * by_b[place, e]
        for e in range(size):
            adjoints[place, e] = 0.0
