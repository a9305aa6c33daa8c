"""Other loads on a found form, which has n real nodes and m bars."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compas_cem.arrays import Bools, Floats, norms
from compas_cem.codes import Code
from compas_cem.data.stored import Record, as_key
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.attributes import LOAD, REACTION
from compas_cem.engineering.loading import Loads, load_vectors
from compas_cem.engineering.truss import FormLike, FormTruss
from compas_cem.geometry import XYZ, as_number
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.notes import WARNING, CEMError, collecting, count
from compas_cem.solver.statics.forces import ElasticTruss

# Less than this share of the load counts as carried: an optimized form is no more exact.
NEGLIGIBLE = 1e-4
_MARGIN = 3  # on the estimates of what a solver has left over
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
    loads: Loads,
    added: bool = False,
    areas: Sequence[float] | None = None,
    prestress: bool = True,
) -> LoadCase:
    """Find the forces in a form's bars under other loads, by linear statics. A roller rolls.

    Args:
        form: A form, or a result.
        loads: Loads on the form's nodes, bars or faces, in the model's units.
        added: Whether they act together with the form's own loads, or in their place.
        areas: The cross-section of each of ``form.bars()``, in any one unit. Where statics leaves a choice, bars share
            load by their stiffness. By default all are equal.
        prestress: Whether the self-stress that is locked into the form stays.

    Returns:
        The loaded form, the bars that change their sign, and any part of the loads that the bars cannot carry.

    Raises:
        CEMError: If a load is on no node, or the form is too large for the memory.
    """
    model = FormTruss(form)
    truss = model.truss
    with collecting() as on_picks:
        applied = load_vectors(model.form, loads)
    if added:
        applied += model.loads
    elastic = ElasticTruss(model.spectrum, _checked_areas(model, areas) / truss.lengths)

    on_bars = truss.to_freedoms(applied)
    forces = elastic.forces(elastic.carried(on_bars))
    uncarried = truss.to_nodes(on_bars - truss.balanced_by(forces))
    if _is_negligible(model, elastic, uncarried, applied, forces):
        uncarried = np.zeros_like(uncarried)
    if prestress:
        forces += model.forces - elastic.forces(elastic.carried(truss.balanced_by(model.forces)))
    reactions = 0.0 - truss.held(applied + truss.pulls(forces))
    share = float(np.linalg.norm(uncarried) / (np.linalg.norm(applied) or 1.0))

    has_changed = _is_stressed(model, forces) & _is_stressed(model, model.forces) & (forces * model.forces < 0)
    case = LoadCase(
        form=_loaded_form(model, forces, applied - uncarried, reactions),
        changed_edges=[model.bars[index] for index in np.flatnonzero(has_changed)],
        uncarried=_largest_first(model, uncarried),
        uncarried_share=share,
    )
    case.form.notes += on_picks
    _add_warnings(case)
    return case


def _checked_areas(model: FormTruss, areas: Sequence[float] | None) -> Floats:
    """(m,)"""
    if areas is None:
        return np.ones(len(model.bars))
    checked = np.array([as_number(area, "An area") for area in areas])
    if len(checked) != len(model.bars) or checked.min() <= 0:
        raise CEMError(f"Give a positive area for each of the {len(model.bars)} bars.")
    return checked


def _is_negligible(model: FormTruss, elastic: ElasticTruss, uncarried: Floats, loads: Floats, forces: Floats) -> bool:
    """Whether the ``uncarried`` part (n, 3) of ``loads`` (n, 3) that cause ``forces`` (m,) is the solver's doing."""
    least = (NEGLIGIBLE + _MARGIN * model.inaccuracy) * np.linalg.norm(loads)
    if np.linalg.norm(uncarried) > least and model.left_over and not model.form.loaded_auxiliary_edges():
        # The form's own loads leave a little uncarried too. Some multiple of that is excused, as far as this
        # case is a multiple of those loads.
        own_loads = model.truss.to_freedoms(model.loads)
        carried = elastic.carried(own_loads)
        left_over = model.truss.to_nodes(own_loads - carried)
        growth = np.linalg.norm(forces) / (np.linalg.norm(elastic.forces(carried)) or np.inf)
        most = _MARGIN * max(growth, min(1.0, np.linalg.norm(loads) / (np.linalg.norm(own_loads) or np.inf)))
        factor = np.vdot(uncarried, left_over) / (np.vdot(left_over, left_over) or 1.0)
        uncarried = uncarried - np.clip(factor, -most, most) * left_over
    return bool(np.linalg.norm(uncarried) <= least)


def _is_stressed(model: FormTruss, forces: Floats) -> Bools:
    """(m,) whether each of the ``forces`` (m,) is more than rounding, and than what the solver has left over."""
    largest = max(np.abs(forces).max(), np.abs(model.forces).max())
    return np.abs(forces) > max(_LEAST_FORCE * largest, _MARGIN * model.left_over)


def _largest_first(model: FormTruss, vectors: Floats) -> list[tuple[NodeKey, XYZ]]:
    """Those of the ``vectors`` (n, 3) that are worth listing, each with its node."""
    sizes = norms(vectors)
    least = _LEAST_LISTED * sizes.max()
    order = np.argsort(-sizes, kind="stable")
    return [(model.nodes[index], vectors[index].tolist()) for index in order if sizes[index] > least]


def _loaded_form(model: FormTruss, forces: Floats, loads: Floats, reactions: Floats) -> FormDiagram:
    """A copy of the form with other ``forces`` (m,), ``loads`` (n, 3) and ``reactions`` (n, 3)."""
    form = model.form.copy()
    xyz = form.nodes_array("xyz", model.nodes)
    lengths = norms(xyz[model.truss.heads] - xyz[model.truss.tails])
    for edge, force, length in zip(model.bars, forces.tolist(), lengths.tolist()):
        form.edge_attributes(edge, ("force", "length"), (force, -length if force < 0 else length))
        if form.edge_attribute(edge, "density") is not None:
            form.edge_attribute(edge, "density", force / length)
    for node, load, reaction in zip(model.nodes, loads.tolist(), reactions.tolist()):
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
