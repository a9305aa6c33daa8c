"""Other loads on a found form."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from compas_cem.arrays import norms
from compas_cem.data.stored import Record, as_key
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.diagram import LOAD, REACTION
from compas_cem.engineering.truss import Truss
from compas_cem.geometry import as_number, as_point
from compas_cem.loads import NodeLoad
from compas_cem.notes import WARNING, CEMError, Faults, count

# Less than this share of the load counts as carried: an optimized form is no more exact.
NEGLIGIBLE = 1e-4


@dataclass(eq=False, repr=False)
class LoadCase(Record):
    form: FormDiagram  # the same shape, with the part of the loads that is carried, and its forces and reactions
    changed_edges: list[tuple[int, int]]  # between tension and compression
    uncarried: list[tuple[int, list[float]]]  # node and force: the part that sets a mechanism moving
    uncarried_share: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self.changed_edges = list(map(as_key, self.changed_edges))
        self.uncarried = [(node, force) for node, force in self.uncarried]

    @property
    def carried(self) -> bool:
        """If not, the forces are those of the rest of the load alone."""
        return not self.uncarried

    def __str__(self) -> str:
        if self.carried:
            return f"The bars carry this load case. The sign changes in {count(len(self.changed_edges), 'member')}."
        return f"The bars alone cannot carry {100 * self.uncarried_share:.3g}% of this load case: it moves a mechanism."


def _loads_on(truss: Truss, loads: Iterable[NodeLoad]) -> np.ndarray:
    place, vectors, faults = {node: index for index, node in enumerate(truss.nodes)}, np.zeros_like(truss.xyz), Faults()
    for load in loads:
        with faults.gather():
            if not isinstance(load, NodeLoad) or (node := truss.form.find_node(load.node, "The load")) not in place:
                raise CEMError(f"A load case takes loads on the form's own nodes, and got {load!r}. Give those.")
            vectors[place[node]] += as_point(load.vector, f"The load on node {node}")
    faults.raise_any()
    return vectors


def load_case(
    form: FormDiagram,
    loads: Iterable[NodeLoad],
    added: bool = False,
    areas: Sequence[float] | None = None,
    prestress: bool = True,
) -> LoadCase:
    """The forces under ``loads``, in place of the form's own or ``added`` to them.

    Where statics leaves a choice, bars share load by their stiffness: ``areas`` has one for each of ``form.bars()``, by
    default all equal. With ``prestress``, the self-stress that is locked into the form stays.
    """
    truss = Truss(form)
    applied = _loads_on(truss, loads) + added * truss.loads()
    sections = np.ones(len(truss.bars)) if areas is None else np.array([as_number(area, "An area") for area in areas])
    if len(sections) != len(truss.bars) or sections.min() <= 0:
        raise CEMError(f"Give a positive area for each of the {len(truss.bars)} bars.")

    rank, column = truss.rank, truss.gathered(applied)
    forces = -truss.stresses[:rank].T @ (truss.motions[:, :rank].T @ column / truss.values[:rank])
    # Compatibility: of all forces that balance the load, those with the least strain energy.
    stresses, flexibility = truss.stresses[rank:].T, truss.lengths / sections
    misfit = stresses.T @ (flexibility * (prestress * truss.forces - forces))
    forces += stresses @ np.linalg.solve(stresses.T @ (flexibility[:, None] * stresses), misfit)

    left = truss.left_over(forces, applied)
    uncarried = left * truss.is_free[:, None]
    share = float(np.linalg.norm(uncarried) / (np.linalg.norm(applied) or 1.0))
    if share <= NEGLIGIBLE:
        uncarried, share = np.zeros_like(uncarried), 0.0
    is_loaded = (np.abs(forces) > 1e-9 * np.abs(forces).max()) & (
        np.abs(truss.forces) > 1e-9 * np.abs(truss.forces).max()
    )
    changed = [truss.bars[index] for index in np.flatnonzero(is_loaded & (forces * truss.forces < 0))]
    sizes = norms(uncarried)
    worst = [index for index in np.argsort(-sizes, kind="stable") if sizes[index] > 1e-6 * sizes.max()]
    loaded = _loaded_form(truss, forces, applied - uncarried, -left * ~truss.is_free[:, None])
    case = LoadCase(loaded, changed, [(truss.nodes[index], uncarried[index].tolist()) for index in worst], share)
    if not case.carried:
        text = f"{case} The largest part is at {{nodes}}. The forces are those of the rest alone. Brace it there."
        loaded.notes.insert(0, truss.form.note(text, [node for node, _ in case.uncarried], level=WARNING))
    if changed:
        loaded.notes.append(
            truss.form.note("Under this load case, the sign changes in {edges}.", edges=changed, level=WARNING)
        )
    return case


def _loaded_form(truss: Truss, forces: np.ndarray, loads: np.ndarray, reactions: np.ndarray) -> FormDiagram:
    form = truss.form.copy()
    for edge, force, length in zip(truss.bars, forces.tolist(), truss.lengths.tolist()):
        form.edge_attributes(edge, ("force", "length"), (force, -length if force < 0 else length))
    for node, load, reaction in zip(truss.nodes, loads.tolist(), reactions.tolist()):
        form.node_attributes(node, LOAD + REACTION, load + reaction)
    for edge in list(form.auxiliary_trail_edges()):
        form.edge_attribute(edge, "force", 0.0)
        form.node_attributes(edge[1], REACTION, [0.0] * 3)
    return form
