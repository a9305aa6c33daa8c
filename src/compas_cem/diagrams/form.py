"""The form diagram: a structure in equilibrium."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np

from compas_cem.arrays import Bools, Floats
from compas_cem.diagrams.attributes import REACTION, copied_attributes
from compas_cem.diagrams.diagram import Diagram
from compas_cem.diagrams.transformation import Motion
from compas_cem.geometry import PointLike
from compas_cem.keys import EdgeKey, NodeKey

# An auxiliary trail counts as loaded above this share of the typical force in a bar.
AUXILIARY_SHARE = 1e-3


class EquilibriumState(Protocol):
    """An equilibrium of n nodes and m edges, as compas-cem 0.8.6 hands it over. Positive is tension."""

    @property
    def xyz(self) -> Iterable[PointLike]: ...  # (n, 3)
    @property
    def reactions(self) -> Iterable[Iterable[float]]: ...  # (n, 3)
    @property
    def forces(self) -> Iterable[float]: ...  # (m,)
    @property
    def lengths(self) -> Iterable[float]: ...  # (m,)


def carries_force(forces: Floats, is_auxiliary: Bools) -> Bools:
    """For each edge, whether it is an auxiliary trail that holds the structure up. All three arrays are (m,)."""
    sizes = np.abs(forces)
    bar_sizes = sizes[~is_auxiliary]
    typical = bar_sizes.sum() / max(1, np.count_nonzero(bar_sizes))
    return is_auxiliary & (sizes > AUXILIARY_SHARE * typical)


class FormDiagram(Diagram):
    """The outcome of form-finding: node positions, loads and reactions, and each edge's signed force and length.

    Its ``notes`` say what the user should know before relying on it.

    Args:
        *args: As for a COMPAS graph: the default attributes of nodes, those of edges, and a name.
        **kwargs: The same by name. Any other keyword becomes an attribute of the diagram.
    """

    @classmethod
    def from_topology_diagram(cls, topology: Diagram) -> FormDiagram:
        """Copy a topology into a form, without solving it.

        Args:
            topology: The diagram to copy.

        Returns:
            A form with its nodes and edges as drawn, not yet in equilibrium.
        """
        return topology._rebuilt(cls, copied_attributes)._without_trails()

    def _without_trails(self) -> FormDiagram:
        """Drop, in place, what a copy of a topology has and a form has not."""
        for name in ("_trails", "_aux_length", "_aux_vector"):
            self.attributes.pop(name, None)
        self.notes = []
        return self

    @classmethod
    def from_equilibrium_state(cls, eq_state: EquilibriumState, structure: Diagram) -> FormDiagram:
        """Make a form of an equilibrium that was found elsewhere.

        Args:
            eq_state: Its ``xyz`` (n, 3), ``reactions`` (n, 3), and signed ``forces`` (m,) and ``lengths`` (m,).
            structure: The diagram whose n nodes and m edges those belong to, in its order.

        Returns:
            The form. It is not checked for equilibrium.
        """
        form = cls.from_topology_diagram(structure)
        for key, xyz, reaction in zip(form.node, eq_state.xyz, eq_state.reactions):
            form.update_node_xyz(key, xyz)
            form.node_attributes(key, REACTION, [float(value) for value in reaction])
        for edge, force, length in zip(form.edge_keys(), eq_state.forces, eq_state.lengths):
            form.edge_attributes(edge, ("force", "length"), (float(force), float(length)))
        return form

    def _move(self, motion: Motion) -> None:
        super()._move(motion)
        motion.keep_equilibrium()

    def loaded_auxiliary_edges(self) -> list[EdgeKey]:
        """The auxiliary trails that carry force. The form is a real structure only if there are none."""
        edges = self.edge_keys()
        is_auxiliary = np.array([self.is_auxiliary_trail_edge(edge) for edge in edges], bool)
        is_loaded = carries_force(self.edges_array("force"), is_auxiliary)
        return [edges[index] for index in np.flatnonzero(is_loaded)]

    def edge_load_path(self, edge: Sequence[NodeKey]) -> float:
        """Get an edge's load path.

        Args:
            edge: The keys of its two ends, in any order.

        Returns:
            Its force times its length, in the model's units. It is never negative.
        """
        return abs(self.edge_force(edge) * self.edge_length_2(edge))

    def load_path(self) -> float:
        """Force times length, summed over the bars: a measure of the material needed. Auxiliary trails don't count."""
        return sum(map(self.edge_load_path, self.bars()))
