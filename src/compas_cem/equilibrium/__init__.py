"""Form-finding.

``structure`` turns a topology into arrays, ``sweep`` is the paper's algorithm, ``equations`` states the same
equilibrium for differentiation, and ``forms`` turns the answer into a form diagram.
Importing this package does not import numba: hosts use its arrays, and leave the solving to the service.
"""

from __future__ import annotations

from typing import Callable

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium.forms import find_form
from compas_cem.notes import warn

__all__ = ["static_equilibrium", "static_equilibrium_numpy"]


def static_equilibrium(
    topology: TopologyDiagram,
    kmax: int | None = None,
    tmax: int = 100,
    eta: float = 1e-6,
    verbose: bool = False,
    callback: Callable[[], object] | None = None,
) -> FormDiagram:
    """Find the form in which a topology is in equilibrium. The topology is not changed.

    ``kmax`` stops after that sequence. Sweeps repeat, at most ``tmax`` times, until the nodes move no more than
    ``eta`` in sum. ``callback`` is called after each sweep. Raises ``EquilibriumError`` if no equilibrium is found.
    """
    from compas_cem.solver.trails.form_finding import equilibrate

    form = find_form(topology, kmax, lambda structure: equilibrate(structure, None, tmax, eta, callback))
    if verbose:
        print(f"Found the equilibrium of a {form}.")
    warn(form.notes)
    return form


def static_equilibrium_numpy(
    topology: TopologyDiagram,
    tmax: int = 100,
    eta: float = 1e-6,
    verbose: bool = False,
    callback: Callable[[], object] | None = None,
) -> FormDiagram:
    """The same solver, under the second name that compas-cem 0.8.6 had for it."""
    return static_equilibrium(topology, None, tmax, eta, verbose, callback)
