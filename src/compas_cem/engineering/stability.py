"""The stability of a form as a whole, under its own loads and prestress."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.data.stored import Record
from compas_cem.diagrams import FormDiagram
from compas_cem.drawing import Drawing
from compas_cem.engineering.elastic_form import ElasticForm, Sections
from compas_cem.engineering.materials import Material
from compas_cem.engineering.motions import as_mode, check_motions, draw_motion
from compas_cem.engineering.truss import FormLike
from compas_cem.geometry import XYZ
from compas_cem.keys import EdgePick
from compas_cem.notes import REMARK, WARNING, CEMError, count

MOST_MODES = 24


@dataclass(eq=False, repr=False)
class Stability(Record):
    """Whether a form is stable as a whole, and how it buckles.

    Attributes:
        form: A copy of the form that was checked. Its notes say where it is not stable.
        factors: The lowest factors on all its forces at which it buckles, the lowest first. 0 is a mechanism that the
            forces don't stiffen. It is empty if there is no factor below a million, as in a net that is all in tension.
        modes: (k, n, 3) for each factor, a vector for each of ``form.real_nodes()``, the longest of length 1.
    """

    form: FormDiagram
    factors: list[float]
    modes: list[list[XYZ]]

    def __post_init__(self) -> None:
        super().__post_init__()
        check_motions(self.form, self.modes, len(self.factors))

    @property
    def stable(self) -> bool:
        """Whether it resists every small disturbance under its own loads: no factor is 1 or less."""
        return all(factor > 1 for factor in self.factors)

    def __str__(self) -> str:
        verdict = f"The form is {'stable' if self.stable else 'NOT stable'} under its own loads."
        if not self.factors:
            return f"{verdict} It does not buckle as a whole."
        if not any(self.factors):
            return f"{verdict} Its buckling factor is 0."
        listed = ", ".join(f"{factor:.4g}" for factor in self.factors)
        return f"{verdict} Its lowest buckling {'factors are' if self.factors[1:] else 'factor is'} {listed}."

    def drawing(self, index: int = 0, amplitude: float | None = None) -> Drawing:
        """Draw one buckling mode.

        Args:
            index: Which of ``modes``, from 0.
            amplitude: The largest move of a node, in the model's unit of length. By default a tenth of the form's size.

        Returns:
            The form, with the mode as arrows and as a dashed, displaced shape.

        Raises:
            CEMError: If there is no such mode.
        """
        if not 0 <= index < len(self.modes):
            raise CEMError(f"There is no buckling mode {index} to show. Choose one from 0, below {len(self.modes)}.")
        return draw_motion(self.form, self.modes[index], amplitude)


def stability(
    form: FormLike,
    sections: Sections,
    force_unit: str,
    material: Material | str | None = None,
    *,
    cables: Iterable[EdgePick] | None = None,
    in_plane: bool = False,
    modes: int = 3,
) -> Stability:
    """Check a form's stability under its own loads, by linear buckling with its elastic and geometric stiffness.

    Args:
        form: A form, or a result.
        sections: The answer of ``size_members``; or areas in mm2, one for all of ``form.bars()`` or one for each.
        force_unit: The model's unit of force: N, kN, MN, lbf or kip.
        material: A ``Material``, or a name in ``MATERIALS``. Areas need one; a sizing has its own.
        cables: The edges that cannot push, as keys or lines; by default those that were marked as tension. One with no
            force gives no stiffness.
        in_plane: Whether a flat form is braced sideways, so that it moves only within its plane.
        modes: How many buckling modes to look for, from 1 to 24.

    Returns:
        The verdict, and the lowest buckling factors with their modes.

    Raises:
        CEMError: If the sections don't fit the form, or if ``in_plane`` is asked of one that is not flat.
    """
    if not isinstance(modes, (int, np.integer)) or not 1 <= modes <= MOST_MODES:
        raise CEMError(f"The number of modes is {modes!r}. Give a whole number from 1 to {MOST_MODES}.")
    model = ElasticForm(form, sections, force_unit, material, cables, in_plane)
    found = _buckling_of(model, int(modes))
    checked = Stability(model.form.copy(), found.factors, [as_mode(mode) for mode in found.modes])
    notes = checked.form.notes
    if not checked.stable:
        text = f"The form is not stable under its own loads: {found.cause}. Brace it there, or prestress it."
        text += model.hint_at_plane(found.modes[0])
        notes.insert(0, model.form.note(text, model.moving_most(found.modes[0]), (), WARNING, Code.NOT_STABLE))
    if found.rigid_motions:
        text = f"The supports leave {count(found.rigid_motions, 'rigid-body motion')} free, which the check leaves out."
        notes.append(model.form.note(text, level=REMARK, code=Code.FREE_TO_MOVE))
    notes += model.on_picks + model.overstress_notes(model.forces, model.forces)
    return checked


def as_sized(model: ElasticForm, safety: float) -> str:
    """What is wrong with the stability of a sized form; empty if nothing is."""
    found = _buckling_of(model, 1)
    if not found.factors or (found.factors[0] > 1 and found.factors[0] >= safety):
        return ""
    verdict = "is not stable as sized" if found.factors[0] <= 1 else f"is not stable at the safety factor of {safety:g}"
    text = f"The form {verdict}: {found.cause}."
    if ((model.areas <= 1e-9 * model.areas.max()) & ~model.is_between_pins()).any():
        text += " Bars with no force got no section: give a least diameter."
    return model.form.note(text, model.moving_most(found.modes[0])).text


class _Found(NamedTuple):
    factors: list[float]
    modes: list[Floats]  # each (n, 3)
    cause: str  # of the first, for a note
    rigid_motions: int


def _buckling_of(model: ElasticForm, modes: int) -> _Found:
    from compas_cem.solver.elastic.buckling import buckling
    from compas_cem.solver.elastic.rigid import rigid_motions

    frame = model.frame(model.own_loads)
    rigid = rigid_motions(frame)
    state = frame.at_rest._replace(is_slack=frame.is_cable & frame.at_rest.is_force_free)
    factors, motions, is_neutral = buckling(frame, rigid, state, modes)
    if is_neutral:
        cause = "it has a mechanism that nothing stiffens, at {nodes}"
    elif factors.any():
        cause = f"it buckles as a whole at {factors[0]:.3g} times its forces, most at {{nodes}}"
    else:
        cause = "its compression drives a mechanism, most at {nodes}"
    return _Found(factors.tolist(), [frame.truss.to_nodes(motion) for motion in motions], cause, len(rigid.held))
