"""Form-finding of a topology with bars."""

from __future__ import annotations

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium.networks.compile import compile_network
from compas_cem.equilibrium.networks.forms import network_form
from compas_cem.equilibrium.networks.messages import network_warnings, no_form, plain_obstacles
from compas_cem.notes import EquilibriumError
from compas_cem.solver.networks.form_finding import find_shape
from compas_cem.solver.networks.obstacles import total_loads


def find_network_form(topology: TopologyDiagram) -> FormDiagram:
    """The form with no constraints. Its warnings are in its notes."""
    compiled = compile_network(topology)
    if notes := plain_obstacles(compiled):
        raise EquilibriumError(*notes)
    attempt = find_shape(compiled.structure)
    if not attempt.is_balanced:
        raise no_form(compiled, attempt.shape)
    form = network_form(compiled, attempt.shape, total_loads(compiled.structure, attempt.shape))
    form.notes = network_warnings(compiled, attempt.shape)
    return form
