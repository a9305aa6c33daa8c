"""From plain lines to a topology: the trails are chosen, and the values are read from the drawing."""

from compas_cem.proposal.api import nearest_equilibrium, propose_topology

__all__ = ["nearest_equilibrium", "propose_topology"]
