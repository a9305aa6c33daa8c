"""A small function of some nodes or edges, with its sparse Jacobian by automatic differentiation."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Callable, NamedTuple, Protocol

import numpy as np
from autograd import make_vjp

from compas_cem.arrays import Bools, Floats, Ints
from compas_cem.solver.tape import Symbol, Tape
from compas_cem.solver.views import View

if TYPE_CHECKING:
    from compas_cem.solver.playback import Playback

# Takes a view of k elements, and any further arrays of k rows. Returns shape (k,) or (k, r).
ElementFunction = Callable[..., Floats]

_make_vjp: Any = make_vjp  # Autograd's decorators hide its signature.
_tracing = threading.Lock()  # Autograd numbers its traces through one global counter.


class HasState(Protocol):
    """A structure whose numbers, given or found, make up one flat vector."""

    @cached_property
    def given(self) -> Floats:
        """(size,) that vector before anything is solved."""
        ...


class _Copies(NamedTuple):
    """Each element r times, so that each copy yields one row of the element's Jacobian."""

    picks: Ints  # (k * r,)
    slots: dict[Hashable, Ints]  # (k * r, ...) for each quantity that the function reads
    data: list[Floats]  # each (k * r, ...)
    seeds: Floats  # (k * r, r) the identity matrix, once for each element


class Formula:
    """A function of k elements that gives r numbers for each, in which no element depends on another.

    Its Jacobian is therefore k small blocks. If a tape can record the function, compiled code gives its values and
    those blocks. Otherwise NumPy gives the values, and one reverse pass of autograd over r copies gives the blocks.
    """

    def __init__(
        self,
        structure: HasState,
        view: type[View],
        picks: Ints,
        function: ElementFunction,
        *data: Floats,
        is_fixed: Bools | None = None,
        is_compiled: bool = True,
    ) -> None:
        """The (size,) mask marks what stays as given in every state. A quantity that does then needs no columns.

        A host has no compiled code, so what it evaluates must not ask for any.
        """
        self._structure = structure
        self._view = view
        self._picks = picks
        self._function = function
        self._data = data
        self._slots: dict[Hashable, Ints] = {}
        # Recording, or else one trial, finds out what the function reads, and how many numbers it gives.
        with np.errstate(all="ignore"):
            self._playback = self._recorded(is_fixed) if is_compiled else None
            self.width: int = self._playback.width if self._playback else self(structure.given).shape[1]

    def _recorded(self, is_fixed: Bools | None) -> Playback | None:
        """None if the function does something that a tape cannot hold."""
        from compas_cem.solver.playback import Playback

        tape = Tape(len(self._picks))
        symbols: dict[Hashable, Any] = {}

        def read(name: Hashable) -> Floats:
            if name not in symbols:
                slots = self._view.locate(self._structure, self._picks, name)
                if is_fixed is not None and is_fixed.take(slots).all():
                    symbols[name] = self._structure.given.take(slots)
                else:
                    symbols[name], self._slots[name] = tape.read(slots), slots
            return symbols[name]

        try:
            result = self._function(self._view(self._structure, self._picks, read), *self._data)
            if not isinstance(result, Symbol):
                result = tape.constant(np.reshape(result, (len(self._picks), -1)))
        except Exception:  # If the fault is the function's own, the trial with plain arrays raises it again.
            return None
        return Playback(result)

    def _locate(self, name: Hashable) -> Ints:
        if name not in self._slots:
            self._slots[name] = self._view.locate(self._structure, self._picks, name)
        return self._slots[name]

    def __call__(self, state: Floats) -> Floats:
        """(k, r) the function's values in a flat state."""
        if self._playback:
            return self._playback.values(state)
        view = self._view(self._structure, self._picks, lambda name: state.take(self._locate(name)))
        return np.reshape(self._function(view, *self._data), (len(self._picks), -1))

    @cached_property
    def columns(self) -> Ints:
        """(k * r, w) the w slots of the flat state that each of the values depends on."""
        count = len(self._picks)
        blocks = [np.empty((count, 0), int), *(slots.reshape(count, -1) for slots in self._slots.values())]
        return np.concatenate(blocks, axis=1).repeat(self.width, axis=0)

    def derivatives(self, state: Floats) -> Floats:
        """(k * r, w) each value's derivative with respect to each of its ``columns``."""
        return self._playback.derivatives(state) if self._playback else self._by_autograd(state)

    @cached_property
    def _copies(self) -> _Copies:
        return _Copies(
            np.repeat(self._picks, self.width, axis=0),
            {name: np.repeat(slots, self.width, axis=0) for name, slots in self._slots.items()},
            [np.repeat(values, self.width, axis=0) for values in self._data],
            np.tile(np.eye(self.width), (len(self._picks), 1)),
        )

    def _by_autograd(self, state: Floats) -> Floats:
        picks, slots, data, seeds = self._copies
        names = list(slots)

        def traced(inputs: tuple[Floats, ...]) -> Floats:
            return self._function(self._view(self._structure, picks, lambda name: inputs[names.index(name)]), *data)

        with _tracing:
            pull_back, values = _make_vjp(traced)(tuple(state.take(places) for places in slots.values()))
            blocks = pull_back(seeds.reshape(values.shape))
        return np.hstack([np.empty((len(picks), 0)), *(block.reshape(len(picks), -1) for block in blocks)])
