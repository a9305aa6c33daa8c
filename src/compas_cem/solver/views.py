"""Some nodes or edges of a state, as arrays to write formulas with, and those formulas' derivatives by autograd."""

from __future__ import annotations

import threading
from functools import cached_property
from typing import Any, Callable

import numpy as np
from autograd import make_vjp

from compas_cem.solver.trails.structure import Structure
from compas_cem.solver.vectors import anp, dot, norm, scaled, unit  # noqa: F401

differentiate: Any = make_vjp
# Autograd numbers its traces through one global counter.
_tracing = threading.Lock()


class View:
    """k picked elements. ``read`` returns a named quantity for all of them."""

    def __init__(self, structure: Structure, picks: np.ndarray, read: Callable[[str], Any]) -> None:
        self._structure, self._picks, self._read = structure, picks, read

    @staticmethod
    def locate(structure: Structure, picks: np.ndarray, name: str) -> np.ndarray:
        """Where in the flat state a named quantity is."""
        raise NotImplementedError


class Nodes(View):
    @staticmethod
    def locate(structure: Structure, picks: np.ndarray, name: str) -> np.ndarray:
        return getattr(structure.slots, name)[picks]

    @property
    def xyz(self) -> Any:
        """(k, 3)"""
        return self._read("xyz")

    @property
    def load(self) -> Any:
        """(k, 3)"""
        return self._read("loads")

    @property
    def reaction(self) -> Any:
        """(k, 3), zero where there is no support."""
        return self._read("trail_vectors") * self._structure.is_trail_end[self._picks][..., None]


class Edges(View):
    @staticmethod
    def locate(structure: Structure, picks: np.ndarray, name: str) -> np.ndarray:
        slots = structure.slots
        if name == "value":
            return slots.values[picks]
        nodes = (structure.heads if name == "end" else structure.tails)[picks]
        return (slots.trail_vectors if name == "trail_vector" else slots.xyz)[nodes]

    @property
    def start(self) -> Any:
        """(k, 3); of a trail edge, the end nearer to its origin."""
        return self._read("start")

    @property
    def end(self) -> Any:
        """(k, 3)"""
        return self._read("end")

    @cached_property
    def vector(self) -> Any:
        """(k, 3) from start to end."""
        return self.end - self.start

    @property
    def value(self) -> Any:
        """(k,) the signed length of a trail edge, the signed force of a deviation edge."""
        return self._read("value")

    @property
    def trail_vector(self) -> Any:
        """(k, 3) t at the start node."""
        return self._read("trail_vector")

    @cached_property
    def length(self) -> Any:
        """(k,) never negative."""
        return self._by_role(lambda: anp.abs(self.value), lambda: norm(self.vector))

    @cached_property
    def force(self) -> Any:
        """(k,) positive in tension."""
        return self._by_role(lambda: np.where(self.value < 0, -1.0, 1.0) * norm(self.trail_vector), lambda: self.value)

    def _by_role(self, of_trails: Callable[[], Any], of_deviations: Callable[[], Any]) -> Any:
        is_trail = self._structure.is_trail[self._picks]
        if is_trail.all():
            return of_trails()
        return anp.where(is_trail, of_trails(), of_deviations()) if is_trail.any() else of_deviations()


class Formula:
    """A function of k nodes or edges with r numbers for each, in which one element does not depend on another.

    Its Jacobian is therefore k small blocks, and one reverse pass over r copies of the elements gives them all.
    """

    def __init__(
        self, structure: Structure, view: type[View], picks: np.ndarray, function: Callable[..., Any], *data: np.ndarray
    ) -> None:
        self._structure, self._view, self._picks, self._function, self._data = structure, view, picks, function, data
        self._slots: dict[str, np.ndarray] = {}
        # One trial finds out what the function reads.
        with np.errstate(all="ignore"):
            self.shape: tuple[int, int] = self(structure.start.flat).shape

    def __call__(self, flat: np.ndarray) -> np.ndarray:
        """(k, r)"""

        def read(name: str) -> np.ndarray:
            if name not in self._slots:
                self._slots[name] = self._view.locate(self._structure, self._picks, name)
            return flat.take(self._slots[name])

        values = self._function(self._view(self._structure, self._picks, read), *self._data)
        return np.reshape(values, (len(self._picks), -1))

    @cached_property
    def _copies(self) -> tuple[np.ndarray, dict[str, np.ndarray], list[np.ndarray], np.ndarray]:
        count, width = self.shape
        slots = {name: np.repeat(places, width, axis=0) for name, places in self._slots.items()}
        data = [np.repeat(values, width, axis=0) for values in self._data]
        return np.repeat(self._picks, width, axis=0), slots, data, np.tile(np.eye(width), (count, 1))

    @cached_property
    def columns(self) -> np.ndarray:
        """(k * r, w) the places in the flat state that each of the numbers depends on."""
        picks, slots, _, _ = self._copies
        return np.hstack(
            [np.empty((len(picks), 0), int), *(places.reshape(len(picks), -1) for places in slots.values())]
        )

    def derivatives(self, flat: np.ndarray) -> np.ndarray:
        """(k * r, w) the derivative with respect to each of ``columns``."""
        picks, slots, data, seeds = self._copies
        names = list(slots)

        def traced(inputs: Any) -> Any:
            return self._function(self._view(self._structure, picks, lambda name: inputs[names.index(name)]), *data)

        with _tracing:
            pull_back, values = differentiate(traced)(tuple(flat.take(places) for places in slots.values()))
            blocks = pull_back(seeds.reshape(values.shape))
        return np.hstack([np.empty((len(picks), 0)), *(block.reshape(len(picks), -1) for block in blocks)])
