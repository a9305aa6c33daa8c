"""Constraints in the manner of compas-cem 0.8.6, which look their value up in dictionaries: ``reference(data)``."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.equilibrium.compile import Compiled
from compas_cem.keys import Key
from compas_cem.optimization.constraints.base import Constraint
from compas_cem.solver.formulas import ElementFunction
from compas_cem.solver.trails.views import TrailEdges
from compas_cem.solver.vectors import anp, unit
from compas_cem.solver.views import Whole

if TYPE_CHECKING:
    from typing_extensions import TypeGuard

# By node key "node_xyz" and "reaction_forces", and by edge key "trail_forces" and "trail_directions"
FormData = Mapping[str, Mapping[Key, Floats]]


class ReferenceConstraint(Constraint):
    """A constraint that can also be evaluated as 0.8.6 did it."""

    def reference(self, data: FormData) -> Floats:
        """Read the value that is to be brought to the target.

        Args:
            data: ``node_xyz`` and ``reaction_forces`` by node, and ``trail_forces`` and ``trail_directions`` by edge.

        Returns:
            A number or a (3,) vector, in the model's units.
        """
        raise NotImplementedError

    def penalty(self, data: FormData) -> Floats:
        """Work out its part of the penalty, which is twice the objective.

        Args:
            data: As for ``reference``.

        Returns:
            The weight times the squared distance from the target.
        """
        return self.weight * anp.sum(self._difference(data) ** 2)

    def _difference(self, data: FormData) -> Floats:
        reference = anp.array(self.reference(data))
        takes_reference = bool(inspect.signature(self.target).parameters)  # In 0.8.6, some did and some did not.
        return reference - anp.array(self.target(reference) if takes_reference else self.target())


class VectorConstraint(ReferenceConstraint):
    """The base that 0.8.6 has for a kind whose ``reference(data)`` is a vector.

    Args:
        key: The key of the node or edge.
        target: The vector to reach.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """


class FloatConstraint(ReferenceConstraint):
    """The base that 0.8.6 has for a kind whose ``reference(data)`` is a number.

    Args:
        key: The key of the node or edge.
        target: The number to reach.
        weight: How much it counts if not all constraints can be met; 0 or more.
        hard: Whether it must hold, whatever the others lose.
        name: A name of your own.
    """


def is_classic(constraint: Constraint) -> TypeGuard[ReferenceConstraint]:
    """Whether it is of a user's class that defines its meaning through the methods of 0.8.6."""
    return _overrides_classic_methods(type(constraint))


@cache
def _overrides_classic_methods(cls: type) -> bool:
    methods = [getattr(cls, name) for name in ("reference", "target", "penalty") if hasattr(cls, name)]
    is_users = any(not getattr(method, "__module__", "").startswith("compas_cem.") for method in methods)
    return is_users and hasattr(cls, "reference")


class _LazyLookup(Mapping[Key, Floats]):
    """Reads only what is asked for, so that the constraint's Jacobian stays sparse."""

    def __init__(self, index_of: Mapping[Any, int], read: Callable[[int], Floats]) -> None:
        self._index_of, self._read = index_of, read

    def __getitem__(self, key: Key) -> Floats:
        is_reversed = isinstance(key, tuple) and key not in self._index_of
        return self._read(self._index_of[key[::-1] if is_reversed else key])  # pyright: ignore[reportIndexIssue]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._index_of)

    def __len__(self) -> int:
        return len(self._index_of)


def classic_residual(constraint: ReferenceConstraint, compiled: Compiled) -> ElementFunction:
    """The residual of such a constraint, as a function of a view of the whole structure."""
    nodes = compiled.node_index
    node_view, edge_view = compiled.node_view, compiled.edge_view
    # In a network, any edge's force may be open, as only a trail edge's is otherwise.
    is_open = np.ones(len(compiled.edges), bool) if edge_view is not TrailEdges else compiled.structure.is_trail
    edges = {compiled.edges[index]: index for index in np.flatnonzero(is_open).tolist()}

    def of_one_copy(whole: Whole, copy: int) -> Floats:
        data = {
            "node_xyz": _LazyLookup(nodes, lambda node: whole.element(node_view, node).xyz[copy]),
            "reaction_forces": _LazyLookup(nodes, lambda node: whole.element(node_view, node).reaction[copy]),
            "trail_forces": _LazyLookup(edges, lambda edge: whole.element(edge_view, edge).force[copy]),
            "trail_directions": _LazyLookup(
                edges, lambda edge: unit(whole.element(edge_view, edge).trail_vector)[copy]
            ),
        }
        if type(constraint).penalty is ReferenceConstraint.penalty:
            return anp.ravel(constraint._difference(data))
        # A penalty of the user's own is a sum of squares already. The root has no derivative at zero itself.
        return anp.sqrt(anp.ravel(constraint.penalty(data)) / (constraint.weight or 1.0) + 1e-300)

    def residual(whole: Whole, _: Floats) -> Floats:
        return anp.array([of_one_copy(whole, copy) for copy in range(len(whole))])

    return residual
