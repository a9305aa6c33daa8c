"""Form-finding in this process."""

from __future__ import annotations

from typing import Callable

from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium.compile import is_network
from compas_cem.equilibrium.forms import find_form
from compas_cem.notes import REMARK, CEMError, warn


def static_equilibrium(
    topology: TopologyDiagram,
    kmax: int | None = None,
    tmax: int = 100,
    eta: float = 1e-6,
    verbose: bool = False,
    callback: Callable[[], object] | None = None,
) -> FormDiagram:
    """Find the form in which a topology is in equilibrium.

    A topology with a ``Bar`` is solved all at once, so ``kmax``, ``tmax``, ``eta`` and ``callback`` don't apply to it.

    Args:
        topology: The structure. It is not changed; its trails are built on a copy if they are not yet.
        kmax: The last sequence to solve, from 0, to watch the form grow. By default all are solved.
        tmax: The most sweeps. One is enough unless deviation edges are indirect or loads follow the form.
        eta: Sweeps stop when the nodes move no more than this in sum, in the model's unit of length.
        verbose: Whether to print a line when the form is found.
        callback: Is called after each sweep, with no arguments.

    Returns:
        The form, with each edge's force and length, positive in tension. Its ``notes`` say what to know before relying
        on it, and the warnings among them are also issued as ``CEMWarning``.

    Raises:
        CEMError: If the topology breaks a rule, or as ``EquilibriumError`` if no equilibrium is found.
    """
    if hasattr(topology, "constraints"):
        raise CEMError("static_equilibrium got a problem, which has constraints. Give it to optimize.")
    if is_network(topology):
        from compas_cem.equilibrium.networks.api import form_of_bars

        form = form_of_bars(topology)
    else:
        from compas_cem.solver.trails.form_finding import equilibrate

        form = find_form(topology, kmax, lambda structure: equilibrate(structure, tmax, eta, callback))
    if verbose:
        print(f"Found the equilibrium of a {form}.")
    warn(form.notes)
    return with_remarks(form, topology)


def with_remarks(form: FormDiagram, topology: TopologyDiagram) -> FormDiagram:
    """Add to a new form the remarks on a topology that was read from a drawing: nobody has seen how it was read."""
    if "units" in topology.attributes and any(note.code == Code.UNITS for note in topology.notes):
        form.notes += [note for note in topology.notes if note.level == REMARK and note not in form.notes]
    return form


def static_equilibrium_numpy(
    topology: TopologyDiagram,
    tmax: int = 100,
    eta: float = 1e-6,
    verbose: bool = False,
    callback: Callable[[], object] | None = None,
) -> FormDiagram:
    """``static_equilibrium``, under the second name that compas-cem 0.8.6 had for it.

    Args:
        topology: The structure. It is not changed.
        tmax: The most sweeps.
        eta: Sweeps stop when the nodes move no more than this in sum, in the model's unit of length.
        verbose: Whether to print a line when the form is found.
        callback: Is called after each sweep, with no arguments.

    Returns:
        The form in equilibrium.
    """
    return static_equilibrium(topology, None, tmax, eta, verbose, callback)
