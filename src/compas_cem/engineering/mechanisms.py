"""Mechanisms and states of self-stress (Pellegrino and Calladine, 1986).

The form has n real nodes.
"""

from __future__ import annotations

from dataclasses import dataclass

from compas_cem.arrays import norms
from compas_cem.data.stored import Record, StoredData
from compas_cem.diagrams import FormDiagram
from compas_cem.diagrams.anchors import former_feet
from compas_cem.drawing import Drawing
from compas_cem.engineering.motions import draw_motion
from compas_cem.engineering.truss import FormLike, FormTruss
from compas_cem.geometry import XYZ
from compas_cem.notes import CEMError, count
from compas_cem.solver.statics.mechanisms import rigid_body_motions, smoothest_mechanisms

MOST_KEPT = 24  # mechanisms whose motions are stored


@dataclass(eq=False, repr=False)
class Statics(Record):
    """How a form can move, and how it can be stressed with no load.

    Attributes:
        form: The form that was checked.
        mechanisms: The number of ways to move that stretch no bar, apart from moving as a whole.
        rigid_body_motions: The number of ways to move as a whole that the supports leave free.
        self_stresses: The number of independent states of self-stress.
        motions: (k, n, 3) the first k mechanisms, at most 24, the smoothest first. Each has a vector for each of
            ``form.real_nodes()``, the longest of length 1.
    """

    form: FormDiagram
    mechanisms: int
    rigid_body_motions: int
    self_stresses: int
    motions: list[list[XYZ]]

    def __str__(self) -> str:
        text = f"{count(self.mechanisms, 'mechanism')} and {count(self.self_stresses, 'state')} of self-stress."
        if self.rigid_body_motions:
            text += f" The supports leave {count(self.rigid_body_motions, 'rigid-body motion')} free."
        return text

    @classmethod
    def __from_data__(cls, data: StoredData) -> Statics:
        """Format version 1 counted the short bars of anchors, which are gone. Such a count is made again."""
        stored = super().__from_data__(data)
        form, short_bars = stored.form, len(former_feet(stored.form))
        if not short_bars:
            return stored
        # By Maxwell's rule, the counts tell how many degrees of freedom they were made for.
        freedoms = stored.mechanisms + stored.rigid_body_motions - stored.self_stresses + len(form.bars()) + short_bars
        free_nodes = short_bars + len([node for node in form.real_nodes() if not form.is_node_support(node)])
        has_feet = stored.motions and len(stored.motions[0]) != len(form.real_nodes())
        return statics(form, in_plane=freedoms == 2 * free_nodes) if has_feet else stored

    def drawing(self, index: int = 0, amplitude: float | None = None) -> Drawing:
        """Draw one mechanism.

        Args:
            index: Which of ``motions``, from 0.
            amplitude: The largest move of a node, in the model's unit of length. By default a tenth of the form's size.

        Returns:
            The form, with the mechanism as arrows and as a dashed, displaced shape.

        Raises:
            CEMError: If there is no such mechanism.
        """
        if not 0 <= index < len(self.motions):
            raise CEMError(f"There is no mechanism {index} to show. Choose one from 0, below {len(self.motions)}.")
        return draw_motion(self.form, self.motions[index], amplitude)


def statics(form: FormLike, in_plane: bool = False) -> Statics:
    """Count a form's mechanisms and states of self-stress, as a pin-jointed truss. A roller rolls.

    Args:
        form: A form, or a result.
        in_plane: Whether to count within a flat form's own plane, and not in space.

    Returns:
        The counts, and the motions of the first mechanisms.

    Raises:
        CEMError: If ``in_plane`` is asked of a form that is not flat, or the form is too large for the memory.
    """
    model = FormTruss(form, in_plane)
    rank, rigid = model.spectrum.rank, rigid_body_motions(model.spectrum)
    fields = smoothest_mechanisms(model.spectrum, rigid, MOST_KEPT)
    return Statics(
        form=model.form,
        mechanisms=model.truss.freedoms - rank - rigid.shape[1],
        rigid_body_motions=rigid.shape[1],
        self_stresses=len(model.bars) - rank,
        motions=[(field / norms(field).max()).tolist() for field in fields],
    )
