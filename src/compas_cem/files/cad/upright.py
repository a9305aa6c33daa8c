"""Drawings whose vertical axis is y: elevations in XY, and the files of programs that have y up."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.loads import BarLoad, SelfWeight
from compas_cem.marks import Mark, Units
from compas_cem.marks.mark import PREFIX
from compas_cem.notes import WARNING, CEMError, Note
from compas_cem.surfaces import Surface

_FLAT = 1e-3  # of the drawing's size


def check_weight(bar_loads: Sequence[BarLoad]) -> None:
    """Refuse a self-weight, which would act sideways."""
    if any(isinstance(load, SelfWeight) for load in bar_loads):
        raise CEMError(
            "The drawing has a self-weight, which acts along -z whatever --up says. "
            "Turn the drawing so that z is up, or replace the self-weight by loads."
        )


def with_loads_along_y(marks: Sequence[Mark], units: Units) -> list[Mark] | None:
    """The marks of an elevation in XY, with their loads along z turned into its plane; None if there are none."""
    xyz = np.array([point for mark in marks for point in mark.points])
    if np.ptp(xyz[:, 2]) > _FLAT * np.ptp(xyz, axis=0).max():
        return None
    loads = {
        index: units.vector(mark.values["load"], "force", f"{PREFIX}load")
        for index, mark in enumerate(marks)
        if "load" in mark.values
    }
    across = {index: [x, z, 0.0] for index, (x, y, z) in loads.items() if z and not y}
    if not across:
        return None
    return [
        mark._replace(values={**mark.values, "load": across[index]}) if index in across else mark
        for index, mark in enumerate(marks)
    ]


def seems_y_up(topology: TopologyDiagram) -> Note | None:
    """A warning if a model stands on a plane of constant y. For formats that many programs write with y up."""
    supports = list(topology.support_nodes())
    rim = Surface((), topology.faces()).boundary()
    if not supports:
        return None
    xyz = topology.nodes_array("xyz")
    least = _FLAT * np.ptp(xyz, axis=0).max()
    width, height, depth = np.ptp(topology.nodes_array("xyz", rim or supports), axis=0)
    if height > least or min(width, depth) <= least:
        return None
    # What is flat in XZ and stands on its lowest nodes is an elevation. So are flat lines that few supports hold.
    is_on_a_line = np.ptp(topology.nodes_array("xyz", supports)[:, 2]) <= least
    if np.ptp(xyz[:, 1]) <= least and (is_on_a_line or len(supports) < 4):
        return None
    text = (
        "The model stands on the XZ plane, as in a file that has y up, but z is taken as up. "
        "Read it with --up y; or if it is a wall, say so with --up z."
    )
    return Note(text, WARNING, code=Code.FLAT_ELEVATION)
