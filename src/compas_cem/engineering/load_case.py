"""Other loads on a found form, which has n real nodes and m bars."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from compas_cem.arrays import Bools, Floats, norms
from compas_cem.codes import Code
from compas_cem.data.stored import Record, as_key
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.attributes import LOAD, REACTION
from compas_cem.engineering.truss import FormLike, Truss
from compas_cem.geometry import XYZ, as_number, as_point
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.loads import NodeLoad
from compas_cem.notes import WARNING, CEMError, Faults, count

# Less than this share of the load counts as carried: an optimized form is no more exact.
NEGLIGIBLE = 1e-4
_LEAST_FORCE = 1e-9  # of the largest. A bar with less is in neither tension nor compression.
_LEAST_LISTED = 1e-6  # of the largest force that is not carried


@dataclass(eq=False, repr=False)
class LoadCase(Record):
    """What other loads do to a form.

    Attributes:
        form: The same shape, with the part of the loads that is carried, and with its forces and reactions.
        changed_edges: The bars that have changed between tension and compression.
        uncarried: The part of the loads that sets a mechanism moving, as pairs of node and force, the largest first.
        uncarried_share: That part's size as a share of all the loads, from 0 to 1.
    """

    form: FormDiagram
    changed_edges: list[EdgeKey]
    uncarried: list[tuple[NodeKey, XYZ]]
    uncarried_share: float

    def __post_init__(self) -> None:
        super().__post_init__()
        # Format version 1 could list the short bar of an anchor, which is gone.
        self.changed_edges = [as_key(edge) for edge in self.changed_edges if not self.form._former_short_bar(edge)]
        self.uncarried = [(node, force) for node, force in self.uncarried]

    @property
    def carried(self) -> bool:
        """Whether the bars carry all the loads. If not, the forces are those of the rest of the loads alone."""
        return not self.uncarried

    def __str__(self) -> str:
        if self.carried:
            return f"The bars carry this load case. The sign changes in {count(len(self.changed_edges), 'member')}."
        return f"The bars alone cannot carry {100 * self.uncarried_share:.3g}% of this load case: it moves a mechanism."


def load_case(
    form: FormLike,
    loads: Iterable[NodeLoad],
    added: bool = False,
    areas: Sequence[float] | None = None,
    prestress: bool = True,
) -> LoadCase:
    """Find the forces in a form's bars under other loads, by linear statics. A roller rolls.

    Args:
        form: A form, or a result.
        loads: Loads on the form's nodes, in the model's unit of force.
        added: Whether they act together with the form's own loads, or in their place.
        areas: The cross-section of each of ``form.bars()``, in any one unit. Where statics leaves a choice, bars share
            load by their stiffness. By default all are equal.
        prestress: Whether the self-stress that is locked into the form stays.

    Returns:
        The loaded form, the bars that change their sign, and any part of the loads that the bars cannot carry.

    Raises:
        CEMError: If a load is on no node, or the form is too large.
    """
    truss = Truss(form)
    applied = _load_vectors(truss, loads)
    if added:
        applied += truss.loads()
    forces = _elastic_forces(truss, applied, _checked_areas(truss, areas), prestress)

    unbalanced = truss.unbalanced(forces, applied)
    held = truss.held(unbalanced)
    reactions, uncarried = 0.0 - held, unbalanced - held
    share = float(np.linalg.norm(uncarried) / (np.linalg.norm(applied) or 1.0))
    if share <= NEGLIGIBLE:
        uncarried = np.zeros_like(uncarried)
        share = 0.0

    has_changed = _is_stressed(forces) & _is_stressed(truss.forces) & (forces * truss.forces < 0)
    case = LoadCase(
        form=_loaded_form(truss, forces, applied - uncarried, reactions),
        changed_edges=[truss.bars[index] for index in np.flatnonzero(has_changed)],
        uncarried=_largest_first(truss, uncarried),
        uncarried_share=share,
    )
    _add_warnings(case)
    return case


def _load_vectors(truss: Truss, loads: Iterable[NodeLoad]) -> Floats:
    """(n, 3) the sum of the loads on each node."""
    index_of = {node: index for index, node in enumerate(truss.nodes)}
    vectors = np.zeros_like(truss.xyz)
    faults = Faults()
    for load in loads:
        with faults.gather():
            node = truss.form.find_node(load.node, "The load") if isinstance(load, NodeLoad) else None
            if node is None or node not in index_of:
                raise CEMError(f"A load case takes loads on the form's own nodes, and got {load!r}. Give those.")
            vectors[index_of[node]] += as_point(load.vector, f"The load on node {node}")
    faults.raise_any()
    return vectors


def _checked_areas(truss: Truss, areas: Sequence[float] | None) -> Floats:
    """(m,)"""
    if areas is None:
        return np.ones(len(truss.bars))
    checked = np.array([as_number(area, "An area") for area in areas])
    if len(checked) != len(truss.bars) or checked.min() <= 0:
        raise CEMError(f"Give a positive area for each of the {len(truss.bars)} bars.")
    return checked


def _elastic_forces(truss: Truss, loads: Floats, areas: Floats, prestress: bool) -> Floats:
    """(m,) the forces under ``loads`` (n, 3) in bars of some ``areas`` (m,), by the force method."""
    # Equilibrium: the least forces that balance as much of the loads as can be, by the pseudoinverse.
    rank = truss.rank
    amplitudes = truss.motions[:, :rank].T @ truss.to_freedoms(loads) / truss.singular_values[:rank]
    forces = -truss.stresses[:rank].T @ amplitudes

    # Compatibility: add the self-stress that gives the least strain energy, counted from the forces locked in.
    self_stresses = truss.stresses[rank:].T
    flexibilities = truss.lengths / areas
    locked_in = truss.forces if prestress else np.zeros_like(forces)
    misfits = self_stresses.T @ (flexibilities * (locked_in - forces))
    flexibility_matrix = self_stresses.T @ (flexibilities[:, None] * self_stresses)
    return forces + self_stresses @ np.linalg.solve(flexibility_matrix, misfits)


def _is_stressed(forces: Floats) -> Bools:
    """(m,) whether each of the ``forces`` (m,) is more than rounding."""
    return np.abs(forces) > _LEAST_FORCE * np.abs(forces).max()


def _largest_first(truss: Truss, vectors: Floats) -> list[tuple[NodeKey, XYZ]]:
    """Those of the ``vectors`` (n, 3) that are worth listing, each with its node."""
    sizes = norms(vectors)
    least = _LEAST_LISTED * sizes.max()
    order = np.argsort(-sizes, kind="stable")
    return [(truss.nodes[index], vectors[index].tolist()) for index in order if sizes[index] > least]


def _loaded_form(truss: Truss, forces: Floats, loads: Floats, reactions: Floats) -> FormDiagram:
    """A copy of the form with other ``forces`` (m,), ``loads`` (n, 3) and ``reactions`` (n, 3)."""
    form = truss.form.copy()
    for edge, force, length in zip(truss.bars, forces.tolist(), truss.lengths.tolist()):
        form.edge_attributes(edge, ("force", "length"), (force, -length if force < 0 else length))
        if form.edge_attribute(edge, "density") is not None:
            form.edge_attribute(edge, "density", force / length)
    for node, load, reaction in zip(truss.nodes, loads.tolist(), reactions.tolist()):
        form.node_attributes(node, LOAD + REACTION, load + reaction)
    for origin, foot in list(form.auxiliary_trail_edges()):
        form.edge_attribute((origin, foot), "force", 0.0)
        form.node_attributes(foot, REACTION, [0.0, 0.0, 0.0])
    return form


def _add_warnings(case: LoadCase) -> None:
    form = case.form
    if not case.carried:
        nodes = [node for node, _ in case.uncarried]
        text = f"{case} The largest part is at {{nodes}}. The forces are those of the rest alone. Brace it there."
        form.notes.insert(0, form.note(text, nodes, level=WARNING, code=Code.LOAD_NOT_CARRIED))
    if case.changed_edges:
        text = "Under this load case, the sign changes in {edges}."
        form.notes.append(form.note(text, edges=case.changed_edges, level=WARNING, code=Code.STATE_CHANGED))
