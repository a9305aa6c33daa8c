"""Mechanisms and states of self-stress (Pellegrino and Calladine, 1986)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from compas_cem.arrays import norms
from compas_cem.data.stored import Record
from compas_cem.diagrams import FormDiagram
from compas_cem.drawing import MOTION, Arrow, Drawing, draw
from compas_cem.engineering.truss import Truss
from compas_cem.notes import CEMError, count

MOST_KEPT = 24


@dataclass(eq=False, repr=False)
class Statics(Record):
    form: FormDiagram
    mechanisms: int  # ways to move that stretch no bar, apart from moving as a whole
    rigid_body_motions: int  # that the supports leave free
    self_stresses: int
    motions: list[list[list[float]]]  # of the first mechanisms: a vector for each real node, the longest of length 1

    def __str__(self) -> str:
        text = f"{count(self.mechanisms, 'mechanism')} and {count(self.self_stresses, 'state')} of self-stress."
        return text + f" The supports leave {count(self.rigid_body_motions, 'rigid-body motion')} free." * bool(
            self.rigid_body_motions
        )

    def drawing(self, index: int = 0, amplitude: float | None = None) -> Drawing:
        """The form, with one mechanism as arrows and as a dashed, displaced shape."""
        if not 0 <= index < len(self.motions):
            raise CEMError(f"There is no mechanism {index} to show. Choose one from 0, below {len(self.motions)}.")
        nodes, drawing = self.form.real_nodes(), draw(self.form, edges=self.form.bars())
        xyz, motion = self.form.nodes_array("xyz", nodes), np.array(self.motions[index])
        reach = 0.1 * float(np.ptp(xyz, axis=0).max()) if amplitude is None else amplitude
        moved = dict(zip(nodes, (xyz + reach * motion).tolist()))
        shape = [
            bar._replace(start=moved[bar.edge[0]], end=moved[bar.edge[1]], layer=MOTION, width=0.0, dashed=True)
            for bar in drawing.bars
        ]
        arrows = [
            Arrow(node, start, moved[node], MOTION, step)
            for node, start, step in zip(nodes, xyz.tolist(), motion.tolist())
        ]
        return Drawing(
            drawing.bars + shape, [arrow for arrow in arrows if np.linalg.norm(arrow.force) > 0.02], drawing.dots
        )


def _rigid_body_motions(truss: Truss) -> np.ndarray:
    """An orthonormal basis, in columns, of those that move no support."""
    arms = (truss.xyz - truss.xyz.mean(axis=0)) / np.ptp(truss.xyz, axis=0).max()
    turns = np.eye(3) if len(truss.axes) == 3 else [np.cross(*truss.axes)]
    fields = np.array(
        [*(np.broadcast_to(axis, arms.shape) for axis in truss.axes), *(np.cross(turn, arms) for turn in turns)]
    )
    held = fields[:, ~truss.is_free].reshape(len(fields), -1)
    sizes, mixes = np.linalg.eigh(held @ held.T)
    basis, sizes, _ = np.linalg.svd(
        np.column_stack(list(map(truss.gathered, fields))) @ mixes[:, sizes < 1e-12], full_matrices=False
    )
    return basis[:, sizes > 1e-8]


def statics(form: FormDiagram, in_plane: bool = False) -> Statics:
    """Count in space, or with ``in_plane`` within a flat form's own plane."""
    truss = Truss(form, in_plane)
    rigid, motions = _rigid_body_motions(truss), truss.motions[:, truss.rank :]
    number = motions.shape[1] - rigid.shape[1]
    basis = (
        np.linalg.svd(motions - rigid @ (rigid.T @ motions), full_matrices=False)[0][:, :number]
        if rigid.size
        else motions
    )
    # Any mix of mechanisms is one too. The smoothest say most, so those come first.
    fields = np.array([truss.spread(column) for column in basis.T]).reshape(number, len(truss.nodes), 3)
    turning = (fields[:, truss.ends[1]] - fields[:, truss.ends[0]]).reshape(number, 3 * len(truss.bars))
    smoothest = np.tensordot(np.linalg.eigh(turning @ turning.T)[1].T[:MOST_KEPT], fields, 1)
    shown = [(field / norms(field).max()).tolist() for field in smoothest]
    return Statics(truss.form, number, rigid.shape[1], len(truss.bars) - truss.rank, shown)
