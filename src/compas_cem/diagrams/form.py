"""The form diagram: a structure in equilibrium."""

from __future__ import annotations

from typing import Any

import numpy as np

from compas_cem.diagrams.diagram import REACTION, Diagram
from compas_cem.keys import EdgeKey

# An auxiliary trail counts as loaded above this share of the typical force in a bar.
AUXILIARY_SHARE = 1e-3


def carries_force(forces: np.ndarray, is_auxiliary: np.ndarray) -> np.ndarray:
    """For each edge, whether it is an auxiliary trail that holds the structure up."""
    sizes = np.abs(forces)
    typical = sizes[~is_auxiliary].sum() / max(1, np.count_nonzero(sizes[~is_auxiliary]))
    return is_auxiliary & (sizes > AUXILIARY_SHARE * typical)


class FormDiagram(Diagram):
    """Node positions, loads and reactions, and each edge's signed force and length.

    ``notes`` says what the user should know before relying on it.
    """

    @classmethod
    def from_topology_diagram(cls, topology: Diagram) -> FormDiagram:
        """A form with the topology's nodes and edges as drawn, not yet in equilibrium."""
        form: Any = topology.copy(cls)
        return form._without_trails()

    def _without_trails(self) -> FormDiagram:
        for name in ("_trails", "_aux_length", "_aux_vector"):
            self.attributes.pop(name, None)
        self.notes = []
        return self

    @classmethod
    def from_equilibrium_state(cls, eq_state: Any, structure: Diagram) -> FormDiagram:
        """A form from a diagram and a state with ``xyz``, ``reactions``, ``forces`` and ``lengths`` in its order."""
        form = cls.from_topology_diagram(structure)
        for key, xyz, reaction in zip(form.node, eq_state.xyz, eq_state.reactions):
            form.update_node_xyz(key, xyz)
            form.node_attributes(key, REACTION, [float(value) for value in reaction])
        for edge, force, length in zip(form.edge_keys(), eq_state.forces, eq_state.lengths):
            form.edge_attributes(edge, ("force", "length"), (float(force), float(length)))
        return form

    def loaded_auxiliary_edges(self) -> list[EdgeKey]:
        """The auxiliary trails that carry force. The form is a real structure only if there are none."""
        edges = self.edge_keys()
        is_auxiliary = np.array(list(map(self.is_auxiliary_trail_edge, edges)), bool)
        return [edges[index] for index in np.flatnonzero(carries_force(self.edges_array("force"), is_auxiliary))]

    def edge_load_path(self, edge: Any) -> float:
        return abs(self.edge_force(edge) * self.edge_length_2(edge))

    def load_path(self) -> float:
        """Force times length, summed over the bars: a measure of the material needed. Auxiliary trails don't count."""
        return sum(map(self.edge_load_path, self.bars()))
