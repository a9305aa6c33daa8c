"""Tells an elevation that is drawn in XY, whose loads along z are a mistake, from a flat plan, which rises."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.diagrams.attributes import LOAD, SUPPORT
from compas_cem.diagrams.graph import column, equal
from compas_cem.diagrams.topology import TopologyDiagram
from compas_cem.loads import AreaLoad, SelfWeight
from compas_cem.notes import ERROR, WARNING, EquilibriumError, Note

_FLAT = 1e-3  # of the drawing's size
_WIDE = 2e-2  # likewise: a line of nodes that strays less than this is straight

_CAUSE = "The drawing is flat in the XY plane and its loads act along z, across that plane"
_REMEDY = "If it is an elevation, let its loads act along y, or read its file with --up y."


def flat_elevation(topology: TopologyDiagram) -> Note | None:
    """A note if bars, or lines with no role, are an elevation in XY with loads along z.

    A plan stands over its supports. So it is an error if they are all on one line and the drawing is not, and a warning
    if the loads' centre is not between them. The attribute ``"up"``, if it is ``"z"``, says that it is a plan.
    """
    if topology.attributes.get("up") == "z" or not topology.node:
        return None
    xyz = topology.nodes_array("xyz")
    extents = np.ptp(xyz.T.copy(), axis=1)
    size = float(extents.max())
    if extents[2] >= _FLAT * size:
        return None
    is_support = equal(column(list(topology.node.values()), "type"), SUPPORT)
    weights = np.where(is_support, 0.0, _loads_across(topology))
    # Force densities alone decide a form, wherever its nodes are drawn.
    if not is_support.any() or not weights.any() or all(row.get("density") for row in topology.edge_rows()):
        return None

    plan = (xyz[:, :2] - xyz[is_support, :2].mean(axis=0)) / size
    across, centre = _across(plan[is_support]), weights @ plan / weights.sum()
    is_umbrella = is_support.sum() == 1 and np.hypot(*centre) < _WIDE
    if is_umbrella or np.abs(plan @ (across if is_support.sum() > 1 else _across(plan))).max() < _WIDE:
        return None
    supports = xyz[is_support].tolist()
    if np.abs(plan[is_support] @ across).max() < _FLAT:
        text = f"{_CAUSE}, which supports on one line cannot hold. {_REMEDY} If it is a plan, add supports."
        return Note(text, ERROR, supports, code=Code.FLAT_ELEVATION)
    if np.count_nonzero(weights) < 2 or _surround(plan[is_support], centre):
        return None
    text = f"{_CAUSE}, and not between its supports. {_REMEDY} If it is a plan, say so with --up z."
    return Note(text, WARNING, supports, code=Code.FLAT_ELEVATION)


@contextmanager
def naming_an_elevation(topology: TopologyDiagram) -> Iterator[list[Note]]:
    """Around a solve: an elevation is named first among its errors. Gives the warning for a solve that succeeds."""
    note = flat_elevation(topology)
    try:
        yield [Note(note.text, WARNING, note.points, code=note.code)] if note else []
    except EquilibriumError as error:
        if note is None:
            raise
        raise EquilibriumError(Note(note.text, ERROR, note.points, code=note.code), *error.notes) from None


def first_among(notes: list[Note], warnings: list[Note]) -> list[Note]:
    """Some notes, after those warnings whose kind they lack."""
    return [warning for warning in warnings if all(note.code != warning.code for note in notes)] + notes


def _across(points: Floats) -> Floats:
    """The normal of the line through the origin that (k, 2) points are nearest to."""
    return np.linalg.eigh(points.T @ points)[1][:, 0]


def _loads_across(topology: TopologyDiagram) -> Floats:
    """(n,) about how much load along z each node has; none if other loads are greater."""
    loads = np.abs(topology.nodes_array(LOAD))
    if loads[:, :2].sum() > loads[:, 2].sum():
        return np.zeros(len(loads))
    has_weight = any(isinstance(load, SelfWeight) for load in topology.bar_loads) or any(
        isinstance(load, AreaLoad) and load.vector[2] for load in topology.face_loads
    )
    return np.ones(len(loads)) if has_weight else loads[:, 2]


def _surround(points: Floats, centre: Floats) -> bool:
    """Whether a point is inside the convex hull of (k, 2) others, and not on its edge."""
    spokes = points - centre
    spokes = spokes[np.hypot(*spokes.T) > _FLAT]
    angles = np.sort(np.arctan2(spokes[:, 1], spokes[:, 0]))
    return bool(np.diff(angles, append=angles[0] + 2 * np.pi).max() < np.pi - _FLAT)
