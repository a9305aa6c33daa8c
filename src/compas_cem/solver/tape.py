"""Records a function of k elements once, as a list of operations on single numbers.

The function runs on ``Symbol`` arrays, which note down what NumPy is asked to do with them. Whatever depends on plain
arrays alone is worked out there and then. Anything that a tape cannot hold raises a ``TypeError``, such as a branch on
a value, or one element reading another.
"""

from __future__ import annotations

from functools import reduce
from typing import Any, Callable, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from compas_cem.arrays import Floats, Ints

Operand = Any  # a symbol, a number or a plain array

# An instruction is (operation, a, b), where a and b are earlier instructions. But for READ, a is a row of the tape's
# slots, and for CONSTANT, a row of its constants. ``playback.py`` has each one's meaning and derivative.
READ, CONSTANT, LESS, LESS_EQUAL, HOLD = range(5)  # with no derivative
ADD, SUBTRACT, MULTIPLY, DIVIDE = range(5, 9)  # with derivatives by a and by b
POWER, IF, UNLESS, NEGATIVE, ABSOLUTE, ROOT, LOG, RECIPROCAL = range(9, 17)  # with a derivative by a

_OPERATIONS = {
    np.add: ADD,
    np.subtract: SUBTRACT,
    np.multiply: MULTIPLY,
    np.divide: DIVIDE,
    np.power: POWER,
    np.less: LESS,
    np.less_equal: LESS_EQUAL,
    np.negative: NEGATIVE,
    np.absolute: ABSOLUTE,
    np.sqrt: ROOT,
    np.log: LOG,
}
_MIRRORED = {np.greater: LESS, np.greater_equal: LESS_EQUAL}


class Tape:
    """The instructions that each of k elements follows."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.instructions: list[int] = []  # three numbers for each
        self.slots: list[Ints] = []  # each (k,)
        self.constants: list[Floats] = []  # each (k,)

    def read(self, slots: Ints) -> Symbol:
        """Whatever a flat state will have at (k, ...) slots."""
        return Symbol(self, self._load(READ, self.slots, slots))

    def constant(self, values: Floats) -> Symbol:
        """A copy of (k, ...) numbers."""
        return Symbol(self, self._load(CONSTANT, self.constants, values.astype(float, casting="safe")))

    def apply(self, operation: int, first: Operand, second: Operand = None) -> Symbol:
        """An operation on each number of one operand, or of two that broadcast."""
        if second is None:
            a = b = first.places
        else:
            a, b = self._places(first, second), self._places(second, first)
        pairs, start = np.broadcast(a, b), len(self.instructions) // 3
        for pair in pairs:
            self.instructions += (operation, *pair)
        return Symbol(self, np.arange(start, start + pairs.size).reshape(pairs.shape))

    def _places(self, operand: Operand, other: Operand) -> Ints:
        """The instructions that give an operand. Broadcasting must keep the elements on the first axis."""
        if isinstance(operand, Symbol):
            if operand.ndim < (other.ndim if isinstance(other, Symbol) else np.ndim(other)):
                _refuse()
            return operand.places
        values = np.asarray(operand)
        shape = (1,) * (other.ndim - values.ndim) + values.shape
        if shape[0] != self.count or values.ndim < other.ndim:
            values = np.full((self.count, *shape[1:]), values)
        return self.constant(values).places

    def _load(self, operation: int, rows: list[Any], values: Floats | Ints) -> Ints:
        start = len(self.instructions) // 3
        for row in values.reshape(self.count, -1).T:
            self.instructions += (operation, len(rows), 0)
            rows.append(row)
        return np.arange(start, len(self.instructions) // 3).reshape(1, *values.shape[1:])


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("A tape cannot record this.")


class Symbol(NDArrayOperatorsMixin):
    """Stands for a (k, ...) array while a function is recorded."""

    def __init__(self, tape: Tape, places: Ints) -> None:
        self.tape = tape
        self.places = places  # (1, ...) the instruction that gives each of an element's numbers
        self.ndim = places.ndim

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the array that it stands for."""
        return (self.tape.count, *self.places.shape[1:])

    def __len__(self) -> int:
        return self.tape.count

    __bool__ = __array__ = __iter__ = _refuse

    def __getitem__(self, index: Any) -> Symbol:
        first, *others = index if isinstance(index, tuple) else (index,)
        is_plain = all(part is None or type(part) in (int, slice) for part in others)
        if first is Ellipsis:
            keeps_elements = sum(part is not None for part in others) < self.ndim
        else:
            keeps_elements = isinstance(first, slice) and first == slice(None)
        return Symbol(self.tape, self.places[index]) if is_plain and keeps_elements else _refuse()

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Operand, **options: Any) -> Symbol:
        if method != "__call__" or options or (ufunc is np.power and isinstance(operands[1], Symbol)):
            _refuse()
        if ufunc is np.add and all(map(_is_condition, operands)):  # NumPy takes that sum to mean "or".
            _refuse()
        if ufunc in _MIRRORED:
            return self.tape.apply(_MIRRORED[ufunc], *operands[::-1])
        return self.tape.apply(_OPERATIONS[ufunc], *operands) if ufunc in _OPERATIONS else _refuse()

    def __array_function__(self, function: Callable[..., Any], _: Any, arguments: Any, options: Any) -> Symbol:
        return _FUNCTIONS.get(function, _refuse)(*arguments, **options)


def _is_condition(operand: Operand) -> bool:
    """Whether it is the outcome of a comparison."""
    if isinstance(operand, Symbol):
        return operand.tape.instructions[3 * operand.places.flat[0]] in (LESS, LESS_EQUAL)
    return np.asarray(operand).dtype == bool


def _inner_axis(symbol: Symbol, axis: int) -> int:
    """The axis, counted from the front. It must not be that of the elements."""
    return range(symbol.ndim)[axis] or _refuse()


def _sum(symbol: Symbol, axis: int, keepdims: bool = False) -> Symbol:
    tape, axis = symbol.tape, _inner_axis(symbol, axis)
    parts = (
        Symbol(tape, symbol.places[(slice(None),) * axis + (index,)]) for index in range(symbol.places.shape[axis])
    )
    total = reduce(lambda total, part: tape.apply(ADD, total, part), parts)
    return _expand_dims(total, axis) if keepdims else total


def _mean(symbol: Symbol, axis: int, keepdims: bool = False) -> Symbol:
    return symbol.tape.apply(DIVIDE, _sum(symbol, axis, keepdims), symbol.shape[axis])


def _expand_dims(symbol: Symbol, axis: int) -> Symbol:
    expanded = Symbol(symbol.tape, np.expand_dims(symbol.places, axis))
    _inner_axis(expanded, axis)
    return expanded


def _roll(symbol: Symbol, shift: int, axis: int) -> Symbol:
    return Symbol(symbol.tape, np.roll(symbol.places, shift, _inner_axis(symbol, axis)))


def _cross(first: Operand, second: Operand) -> Symbol:
    if first.shape[-1] != 3 or second.shape[-1] != 3:
        _refuse()
    return np.roll(first * np.roll(second, -1, -1) - np.roll(first, -1, -1) * second, -1, -1)  # pyright: ignore[reportReturnType]


def _dot(symbol: Symbol, vector: Operand) -> Symbol:
    return _sum(symbol * vector, -1) if isinstance(vector, np.ndarray) and vector.ndim == 1 else _refuse()


def _einsum(subscripts: str, first: Operand, second: Operand) -> Symbol:
    if subscripts == "kij,kj->ki":
        return _sum(first * second[:, None], -1)
    return _sum(first * second, -1) if subscripts == "...i,...i->..." else _refuse()


def _where(condition: Operand, chosen: Operand, otherwise: Operand) -> Symbol:
    def part(operation: int, values: Operand) -> Operand:
        for operand in (condition, values):
            if isinstance(operand, Symbol):
                return operand.tape.apply(operation, values, condition)
        return np.where(condition, values, 0.0) if operation == IF else np.where(condition, 0.0, values)

    return part(IF, chosen) + part(UNLESS, otherwise)


_FUNCTIONS: dict[Callable[..., Any], Callable[..., Symbol]] = {
    np.sum: _sum,
    np.mean: _mean,
    np.expand_dims: _expand_dims,
    np.roll: _roll,
    np.cross: _cross,
    np.dot: _dot,
    np.einsum: _einsum,
    np.where: _where,
}
