"""Form-finding of a topology with bars."""

from __future__ import annotations

import numpy as np

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.elevation import first_among, naming_an_elevation
from compas_cem.equilibrium.compile import Compiled
from compas_cem.equilibrium.networks.compile import compile_network
from compas_cem.equilibrium.networks.forms import network_form
from compas_cem.equilibrium.networks.messages import network_warnings, no_form, plain_obstacles
from compas_cem.notes import EquilibriumError
from compas_cem.solver.networks.form_finding import find_shape
from compas_cem.solver.networks.network import Network
from compas_cem.solver.networks.obstacles import total_loads


def form_of_bars(topology: TopologyDiagram) -> FormDiagram:
    """As ``find_network_form``, but an elevation in XY is named as the cause of whatever comes of it."""
    compiled = compile_network(topology)
    if (np.abs(compiled.structure.densities) > 0).all():  # It then does not matter how the nodes are drawn.
        return _form_of(compiled)
    with naming_an_elevation(topology) as warnings:
        form = _form_of(compiled)
    form.notes = first_among(form.notes, warnings)
    return form


def find_network_form(topology: TopologyDiagram) -> FormDiagram:
    """The form with no constraints. Its warnings are in its notes."""
    return _form_of(compile_network(topology))


def _form_of(compiled: Compiled[Network]) -> FormDiagram:
    if notes := plain_obstacles(compiled):
        raise EquilibriumError(*notes)
    attempt = find_shape(compiled.structure)
    if not attempt.is_balanced:
        raise no_form(compiled, attempt.shape)
    form = network_form(compiled, attempt.shape, total_loads(compiled.structure, attempt.shape))
    form.notes = network_warnings(compiled, attempt.shape)
    return form
