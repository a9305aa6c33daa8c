"""What a form of n real nodes and m bars does under other loads, with its real stiffness and large displacements."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Bools, Floats, norms
from compas_cem.codes import Code
from compas_cem.data.stored import Record, as_key
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.attributes import LOAD, REACTION
from compas_cem.drawing import Drawing
from compas_cem.engineering.elastic_form import ElasticForm, Sections
from compas_cem.engineering.loading import Loads
from compas_cem.engineering.materials import Material
from compas_cem.engineering.motions import as_mode, check_motions, draw_motion
from compas_cem.engineering.truss import FormLike
from compas_cem.geometry import XYZ
from compas_cem.keys import EdgeKey, EdgePick
from compas_cem.notes import WARNING, Note, count

_SLACK = 1e-8  # of the largest force


@dataclass(eq=False, repr=False)
class Analysis(Record):
    """What other loads do to a form. If it gives way, all of this is of its last stable state.

    Attributes:
        form: The displaced form, with its loads, forces and reactions. Its notes say what to beware of.
        displacements: (n, 3) of each of ``form.real_nodes()`` from the form as found, in the model's unit of length.
        slack_edges: The cables that carry nothing.
        share: How much of the way from the form's own loads to the new ones it takes, from 0 to 1.
        mode: (n, 3) how it gives way, with the longest vector of length 1. It is empty if the loads are carried.
    """

    form: FormDiagram
    displacements: list[XYZ]
    slack_edges: list[EdgeKey]
    share: float
    mode: list[XYZ]

    def __post_init__(self) -> None:
        super().__post_init__()
        self.slack_edges = [as_key(edge) for edge in self.slack_edges]
        check_motions(self.form, [self.displacements, self.displacements if self.carried else self.mode], 2)

    @property
    def carried(self) -> bool:
        """Whether the structure carries all of the loads."""
        return self.share == 1

    @property
    def largest_displacement(self) -> float:
        """The farthest that any node moves, in the model's unit of length."""
        return float(norms(np.array(self.displacements)).max())

    def __str__(self) -> str:
        if not self.carried:
            return f"The structure gives way at {percent(self.share)} of the load."
        forces = [self.form.edge_force(edge) for edge in self.form.bars()]
        return (
            f"The structure carries the load. It moves by up to {self.largest_displacement:.4g}, with forces from "
            f"{min(forces):.4g} to {max(forces):.4g} and {count(len(self.slack_edges), 'slack cable')}."
        )

    def drawing(self) -> Drawing:
        """Draw the displaced form, to scale. The dashed shape is the form as it was found, or else how it gives way."""
        if self.carried:
            return draw_motion(self.form, self.displacements, -1.0, arrows=False)
        return draw_motion(self.form, self.mode, None)


def analyze(
    form: FormLike,
    loads: Loads,
    sections: Sections,
    force_unit: str,
    material: Material | str | None = None,
    *,
    added: bool = False,
    cables: Iterable[EdgePick] | None = None,
    in_plane: bool = False,
) -> Analysis:
    """Find what other loads do to a form, with elastic and geometric stiffness, large displacements and slack cables.

    It starts from the form, with its forces as prestress under its own loads, and changes the loads step by step.

    Args:
        form: A form, or a result.
        loads: Loads on its nodes, bars or faces, in the model's units. They keep their size and direction as it moves.
        sections: The answer of ``size_members``; or areas in mm2, one for all of ``form.bars()`` or one for each.
        force_unit: The model's unit of force: N, kN, MN, lbf or kip.
        material: A ``Material``, or a name in ``MATERIALS``. Areas need one; a sizing has its own.
        added: Whether the loads act together with the form's own, or in their place.
        cables: The edges that go slack in place of pushing, as keys or lines. By default they are those that were
            marked as tension.
        in_plane: Whether a flat form is braced sideways, so that it moves only within its plane.

    Returns:
        The displaced form and its slack cables, or the share of the load at which the structure gives way.

    Raises:
        CEMError: If a load is on no node, the sections don't fit the form, or a cable is in compression in the form.
        EquilibriumError: If the solver finds neither an equilibrium nor an instability.
    """
    model = ElasticForm(form, sections, force_unit, material, cables, in_plane)
    state = respond(model, model.load_vectors(loads) + (model.own_loads if added else 0.0))
    displaced = _displaced_form(model, state)
    slack_edges = model.bars_where(state.is_slack)
    notes = [*model.on_picks, *state.failure, *model.overstress_notes(state.forces, state.forces)]
    if slack_edges:
        text = "Under this load, {edges} go slack." if slack_edges[1:] else "Under this load, {edges} goes slack."
        notes.append(model.form.note(text, edges=slack_edges, level=WARNING, code=Code.CABLE_SLACK))
    displaced.notes[:0] = notes
    return Analysis(displaced, state.displacements.tolist(), slack_edges, state.share, state.mode)


class LoadedState(NamedTuple):
    """The last stable state on the way to some loads."""

    share: float
    displacements: Floats  # (n, 3)
    loads: Floats  # (n, 3)
    reactions: Floats  # (n, 3)
    forces: Floats  # (m,)
    is_slack: Bools  # (m,)
    mode: list[XYZ]  # how it gives way, if it does
    failure: list[Note]  # and the one note on that


def respond(model: ElasticForm, target: Floats) -> LoadedState:
    """Take a form from its own loads towards the (n, 3) ``target``."""
    from compas_cem.solver.elastic import path

    frame = model.frame(target)
    share, state, cause, motion = path.follow(frame, target)
    displacements = frame.truss.to_nodes(state.motion)
    loads = target if share == 1 else model.own_loads + share * (target - model.own_loads)
    reactions = -frame.truss.held(loads + replace(frame.truss, xyz=model.xyz + displacements).pulls(state.forces))

    mode, failure = [], []
    if motion is not None:
        reasons = {
            path.UNSTABLE_FORM: "It is not stable even under its own loads, most at {nodes}. Brace it there.",
            path.UNSUPPORTED: "No support stops it from moving as a whole. Add supports, or balance the loads.",
            path.INSTABILITY: "It buckles or snaps through, most at {nodes}. Brace it there, or give larger sections.",
            path.JUMP: "It has no stiffness left against the load at {nodes}. Brace it there, or prestress it.",
        }
        mode = as_mode(frame.truss.to_nodes(motion))
        text = f"The structure gives way at {percent(share)} of the load. {reasons[cause]}"
        text += model.hint_at_plane(np.array(mode))
        failure = [model.form.note(text, model.moving_most(np.array(mode)), level=WARNING, code=Code.GIVES_WAY)]
    largest = max(np.abs(model.forces).max(), np.abs(state.forces).max())
    is_slack = model.is_cable & ~model.is_between_pins() & (state.forces <= _SLACK * largest)
    return LoadedState(share, displacements, loads, reactions, state.forces, is_slack, mode, failure)


def percent(share: float) -> str:
    """A share in words. One below 1 is never rounded up to 100%."""
    return f"{100 * (min(share, 0.999) if share < 1 else share):.3g}%"


def _displaced_form(model: ElasticForm, state: LoadedState) -> FormDiagram:
    """A copy of the form in that state. Its auxiliary trails move with their nodes, and carry nothing."""
    form = model.form.copy()
    form._remember_drawn()
    moves = dict(zip(model.nodes, state.displacements))
    for origin, foot in form.attributes["_auxiliary_trails"].values():
        form.edge_attribute((origin, foot), "force", 0.0)
        form.node_attributes(foot, REACTION, [0.0, 0.0, 0.0])
        form.update_node_xyz(foot, form.node_xyz(foot) + moves[origin])

    xyz = model.xyz + state.displacements
    for node, point, load, reaction in zip(model.nodes, xyz.tolist(), state.loads.tolist(), state.reactions.tolist()):
        form.node_attributes(node, ("x", "y", "z", *LOAD), point + load)
        if form.is_node_support(node):
            form.node_attributes(node, REACTION, reaction)
    lengths = norms(xyz[model.truss.heads] - xyz[model.truss.tails])
    for (u, v), force, length in zip(model.bars, state.forces.tolist(), lengths.tolist()):
        row = form.edge[u][v]
        row.update(force=force, length=-length if force < 0 else length)
        if row.get("density") is not None:
            row["density"] = force / length
    return form
