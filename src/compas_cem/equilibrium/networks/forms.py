"""From the shape of a network back to diagrams."""

from __future__ import annotations

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.attributes import BAR, FOUND_DENSITY
from compas_cem.equilibrium.compile import Compiled
from compas_cem.equilibrium.forms import filled_form
from compas_cem.solver.networks.network import Network, Shape


def network_form(compiled: Compiled[Network], shape: Shape, loads: Floats) -> FormDiagram:
    """The form of a shape under its (n, 3) loads, with no notes yet. Each edge also gets its ``"density"``."""
    network = compiled.structure
    reactions = -(loads + network.pulls(shape))
    lengths = norms(network.edge_vectors(shape.xyz))
    signed_lengths = np.where(shape.densities < 0, -lengths, lengths)
    of_edges = {"force": shape.densities * lengths, "length": signed_lengths}
    if not np.array_equal(shape.densities, network.densities):  # Otherwise the copy has them already.
        of_edges["density"] = shape.densities
    form = filled_form(compiled, shape.xyz, loads, reactions, network.is_support, **of_edges)
    if not np.isnan(network.found_densities).all():
        for row in form.edge_rows():
            row.pop(FOUND_DENSITY, None)
    return form


def write_shape(topology: TopologyDiagram, compiled: Compiled[Network], shape: Shape) -> None:
    """Make a copy of a network's topology one whose form is this shape: it is drawn so, and has its force densities."""
    compiled.remember_drawn(topology)
    for node, x, y, z in zip(topology.node.values(), *shape.xyz.T.tolist()):
        node["x"], node["y"], node["z"] = x, y, z
    # An edge with a length, force or plane of its own needs its force density open, to keep that under other loads.
    for row, density in zip(topology.edge_rows(), shape.densities.tolist()):
        row.pop(FOUND_DENSITY, None)
        is_plain = row["type"] == BAR and row.get("force") is None and row.get("length") is None
        row["density" if is_plain or row.get("density") is not None else FOUND_DENSITY] = density
