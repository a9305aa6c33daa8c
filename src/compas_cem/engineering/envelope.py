"""The least and the greatest force in each bar, over several combinations of named load cases."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import norms
from compas_cem.codes import Code
from compas_cem.data.stored import Record, as_key
from compas_cem.diagrams import FormDiagram
from compas_cem.drawing import Drawing, draw
from compas_cem.engineering.analysis import percent, respond
from compas_cem.engineering.combinations import OWN, Combination, named_factors
from compas_cem.engineering.elastic_form import ElasticForm, Sections
from compas_cem.engineering.loading import Loads
from compas_cem.engineering.materials import Material
from compas_cem.engineering.truss import FormLike
from compas_cem.keys import EdgeKey, EdgePick
from compas_cem.notes import WARNING, CEMError, count, some


class ForceRange(NamedTuple):
    """The forces in one bar, in the model's unit. Positive is tension.

    Attributes:
        edge: Its key in the form.
        least: The greatest compression, or else the least tension.
        greatest: The greatest tension, or else the least compression.
        least_under: The combination that gives the least force.
        greatest_under: The one that gives the greatest.
    """

    edge: EdgeKey
    least: float
    greatest: float
    least_under: str
    greatest_under: str


class CombinationOutcome(NamedTuple):
    """What one combination does.

    Attributes:
        name: Its text, such as ``1.35 own + 1.5 snow``.
        share: How much of it the structure takes before it gives way; 1 if it carries all.
        largest_displacement: The farthest that any node moves, in the model's unit of length.
        slack_cables: How many cables carry nothing.
    """

    name: str
    share: float
    largest_displacement: float
    slack_cables: int


@dataclass(eq=False, repr=False)
class Envelope(Record):
    """The range of forces in a form's bars.

    Attributes:
        form: A copy of the form as it was found. Its notes say what to beware of.
        members: One range for each of ``form.bars()``, in that order.
        combinations: What each does. One under which the structure gives way counts up to that point.
    """

    form: FormDiagram
    members: list[ForceRange]
    combinations: list[CombinationOutcome]

    def __post_init__(self) -> None:
        super().__post_init__()
        self.members = [ForceRange._make(as_key(member)) for member in self.members]
        self.combinations = [CombinationOutcome._make(outcome) for outcome in self.combinations]
        if [member.edge for member in self.members] != self.form.bars() or not self.members or not self.combinations:
            text = "The data is damaged (the envelope does not fit its form). Save it again."
            raise CEMError(text, code=Code.DAMAGED_FILE)

    @property
    def carried(self) -> bool:
        """Whether the structure carries every combination."""
        return all(outcome.share == 1 for outcome in self.combinations)

    def __str__(self) -> str:
        if failed := [outcome for outcome in self.combinations if outcome.share < 1]:
            return f"The structure gives way at {some(failed, lambda each: f'{percent(each.share)} of {each.name}')}."
        return (
            f"The structure carries {count(len(self.combinations), 'combination')}. It moves by up to "
            f"{max(outcome.largest_displacement for outcome in self.combinations):.4g}, with forces from "
            f"{min(member.least for member in self.members):.4g} to "
            f"{max(member.greatest for member in self.members):.4g}."
        )

    def drawing(self, greatest: bool = True) -> Drawing:
        """Draw one side of the envelope.

        Args:
            greatest: Whether each bar has its greatest force, or its least.

        Returns:
            The bars and the supports. There are no loads, since the forces don't act together.
        """
        form = self.form.copy()
        for member in self.members:
            form.edge_attribute(member.edge, "force", member.greatest if greatest else member.least)
        drawing = draw(form, edges=form.bars())
        return Drawing(drawing.bars, dots=drawing.dots)

    def _is_of(self, form: FormDiagram) -> bool:
        """Whether that form has the same bars, in the same places and with the same forces."""
        if form.bars() != self.form.bars() or list(form.node) != list(self.form.node):
            return False
        return np.array_equal(form.nodes_array("xyz"), self.form.nodes_array("xyz")) and np.array_equal(
            form.edges_array("force"), self.form.edges_array("force")
        )


def envelope(
    form: FormLike,
    cases: Mapping[str, Loads],
    sections: Sections,
    force_unit: str,
    material: Material | str | None = None,
    *,
    combinations: Iterable[Combination] | None = None,
    cables: Iterable[EdgePick] | None = None,
    in_plane: bool = False,
) -> Envelope:
    """Find the range of forces in each bar. Each combination is analyzed by itself, since forces don't add up.

    Args:
        form: A form, or a result.
        cases: The loads of each case, by its name. The form's own loads are the case ``"own"``.
        sections: The answer of ``size_members``; or areas in mm2, one for all of ``form.bars()`` or one for each.
        force_unit: The model's unit of force: N, kN, MN, lbf or kip.
        material: A ``Material``, or a name in ``MATERIALS``. Areas need one; a sizing has its own.
        combinations: Each as a text such as ``"1.35 own + 1.5 snow"``, or as factors by name. A case that is not named
            does not act, ``"own"`` included. By default each case is added to the form's own loads.
        cables: As for ``analyze``.
        in_plane: As for ``analyze``.

    Returns:
        Each bar's least and greatest force, and what each combination does.

    Raises:
        CEMError: If a combination names no case, or for any reason that ``analyze`` has.
    """
    if not isinstance(cases, Mapping):
        raise CEMError("The load cases have no names. Give a dictionary, such as {'snow': loads}.")
    model = ElasticForm(form, sections, force_unit, material, cables, in_plane)
    factors = named_factors(combinations, cases)
    vectors = {OWN: model.own_loads, **{name: model.load_vectors(loads) for name, loads in cases.items()}}
    names = list(factors)
    states = [
        respond(model, np.sum([factor * vectors[case] for case, factor in factors[name].items()], axis=0))
        for name in names
    ]

    forces = np.array([state.forces for state in states])  # (combinations, m)
    least, greatest = forces.min(axis=0), forces.max(axis=0)
    causes = [[names[index] for index in indices] for indices in (forces.argmin(axis=0), forces.argmax(axis=0))]
    members = list(map(ForceRange, model.bars, least.tolist(), greatest.tolist(), *causes))
    outcomes = [
        CombinationOutcome(name, state.share, float(norms(state.displacements).max()), int(state.is_slack.sum()))
        for name, state in zip(names, states)
    ]

    notes = [note.reworded(f"{name}: {note}") for name, state in zip(names, states) for note in state.failure]
    notes += model.on_picks + model.overstress_notes(least, greatest)
    if slack_edges := model.bars_where(np.any([state.is_slack for state in states], axis=0)):
        text = "Some combinations leave no force in the cables at {edges}."
        notes.append(model.form.note(text, edges=slack_edges, level=WARNING, code=Code.CABLE_SLACK))
    found = Envelope(model.form.copy(), members, outcomes)
    found.form.notes[:0] = notes
    return found
