"""Some nodes or edges of a structure, as the arrays that constraints and loads are written with."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import Any, Callable, Generic, TypeVar

import numpy as np

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.vectors import dot

Model = TypeVar("Model")
ViewType = TypeVar("ViewType", bound="View")
QuantityName = Any  # hashable; each kind of view has its own names


class View(Generic[Model]):
    """k picked elements of a structure, whose state is one flat vector.

    A view reads that vector only through ``read``, by the name of a quantity. A ``Formula`` thereby learns what a
    function depends on, and can hand it autograd's traced arrays in place of plain ones.
    """

    def __init__(self, structure: Model, picks: Ints, read: Callable[[Hashable], Floats]) -> None:
        self._structure = structure
        self._picks = picks  # (k,), or (k, j) if each element is a group of j
        self._read = read

    def __len__(self) -> int:
        return len(self._picks)

    @staticmethod
    def locate(structure: Model, picks: Ints, name: QuantityName) -> Ints:
        """The slots of the flat state that hold a quantity: (k,) for a number, (k, 3) for a vector."""
        raise NotImplementedError


class Nodes(View[Model]):
    """What a formula can know of k nodes."""

    @property
    def xyz(self) -> Floats:
        """(k, 3) the positions."""
        return self._read("xyz")

    @property
    def load(self) -> Floats:
        """(k, 3) the loads, without those that follow the form."""
        return self._read("loads")

    @property
    def reaction(self) -> Floats:
        """(k, 3) the force of each support on the structure; zero where there is none."""
        raise NotImplementedError


def reaction_along(node: Nodes, direction: Floats) -> Floats:
    """(k,) each node's reaction along a (k, 3) unit vector. A roller's is zero where it is free."""
    return dot(node.reaction, direction)


class Edges(View[Model]):
    """What a formula can know of k edges."""

    @property
    def start(self) -> Floats:
        """(k, 3) one end; of a trail edge, the one nearer to its origin."""
        return self._read("start")

    @property
    def end(self) -> Floats:
        """(k, 3) the other end."""
        return self._read("end")

    @cached_property
    def vector(self) -> Floats:
        """(k, 3) from start to end."""
        return self.end - self.start

    @cached_property
    def length(self) -> Floats:
        """(k,) never negative."""
        raise NotImplementedError

    @cached_property
    def force(self) -> Floats:
        """(k,) positive in tension."""
        raise NotImplementedError


class Whole(View[Model]):
    """k copies of the whole structure, for a formula that chooses by itself which nodes and edges it reads."""

    @staticmethod
    def locate(structure: Model, picks: Ints, name: QuantityName) -> Ints:
        view, index, quantity = name
        return view.locate(structure, np.array([index]), quantity)

    def element(self, view: type[ViewType], index: int) -> ViewType:
        """One node or edge, as each of the k copies has it."""
        return view(self._structure, np.full(len(self), index), lambda quantity: self._read((view, index, quantity)))
