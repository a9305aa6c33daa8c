"""Constraints in the manner of compas-cem 0.8.6, which look their value up in dictionaries: ``reference(data)``."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, Callable

import numpy as np

from compas_cem.equilibrium.compile import Compiled
from compas_cem.optimization.constraints.base import Constraint
from compas_cem.solver.trails.structure import Structure
from compas_cem.solver.vectors import anp, unit
from compas_cem.solver.views import Edges, Formula, Nodes, View


class ReferenceConstraint(Constraint):
    def reference(self, data: Mapping[str, Any]) -> Any:
        """The value to bring to the target, from ``node_xyz``, ``reaction_forces`` or ``trail_forces`` in ``data``."""
        raise NotImplementedError

    def penalty(self, data: Mapping[str, Any]) -> Any:
        """The weight times the squared distance from the target."""
        return self.weight * anp.sum(self._difference(data) ** 2)

    def _difference(self, data: Mapping[str, Any]) -> Any:
        reference = anp.array(self.reference(data))
        return reference - anp.array(self.target(*[reference][: len(inspect.signature(self.target).parameters)]))


class VectorConstraint(ReferenceConstraint):
    pass


class FloatConstraint(ReferenceConstraint):
    pass


@cache
def is_classic(cls: type) -> bool:
    """Whether a user's class defines its meaning through the methods of 0.8.6."""
    methods = [getattr(cls, name) for name in ("reference", "target", "penalty") if hasattr(cls, name)]
    is_theirs = any(not getattr(method, "__module__", "").startswith("compas_cem.") for method in methods)
    return is_theirs and hasattr(cls, "reference")


class _Lookup(Mapping):
    def __init__(self, places: dict[Any, int], read: Callable[[int], Any]) -> None:
        self._places, self._read = places, read

    def __getitem__(self, key: Any) -> Any:
        return self._read(self._places[key if key in self._places or not isinstance(key, tuple) else key[::-1]])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)


class _Anything(View):
    """Reads any one node or edge, named with the quantity."""

    _read: Any

    @staticmethod
    def locate(structure: Structure, picks: np.ndarray, name: Any) -> np.ndarray:
        view, index, quantity = name
        return view.locate(structure, np.array([index]), quantity)

    def one(self, view: Any, index: int) -> Any:
        return view(self._structure, np.full(len(self._picks), index), lambda name: self._read((view, index, name)))


def classic_formula(constraint: Any, compiled: Compiled) -> Formula:
    nodes = {key: index for index, key in enumerate(compiled.nodes)}
    edges = {compiled.edges[index]: index for index in compiled.structure.trail_edges}

    def difference(state: _Anything, copy: int) -> Any:
        data = {
            "node_xyz": _Lookup(nodes, lambda index: state.one(Nodes, index).xyz[copy]),
            "reaction_forces": _Lookup(nodes, lambda index: state.one(Nodes, index).reaction[copy]),
            "trail_forces": _Lookup(edges, lambda index: state.one(Edges, index).force[copy]),
            "trail_directions": _Lookup(edges, lambda index: unit(state.one(Edges, index).trail_vector)[copy]),
        }
        if type(constraint).penalty is ReferenceConstraint.penalty:
            return anp.ravel(constraint._difference(data))
        return anp.sqrt(anp.ravel(constraint.penalty(data)) / (constraint.weight or 1.0) + 1e-300)

    def residual(state: _Anything) -> Any:
        return anp.array([difference(state, copy) for copy in range(len(state._picks))])

    return Formula(compiled.structure, _Anything, np.zeros(1, int), residual)
