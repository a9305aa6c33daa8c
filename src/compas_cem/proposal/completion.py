"""Fills in what a sketch leaves open: it gets its forces as bars, and then the trails that give that form back.

Every array of forces is (m,), with one for each of the sketch's ``bars()``. Positive is tension.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from compas.geometry import Plane

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.attributes import BAR, BAR_VALUES, DEVIATION
from compas_cem.diagrams.elevation import first_among, naming_an_elevation
from compas_cem.diagrams.routes import Layout, layouts_of
from compas_cem.equilibrium.messages import SAME_PLACE
from compas_cem.keys import EdgeKey
from compas_cem.notes import REMARK, WARNING, Note, count
from compas_cem.proposal.as_bars import balance_as_drawn, move_to_equilibrium
from compas_cem.proposal.trial import Trial

NEAR = 1.0  # the distance of a form from a drawing that is not in equilibrium, in typical lengths of a bar
STEADY = 3.0  # a magnification: forces that change by 0.1% move no node by more than 0.3% of the form's size

# What was said of an earlier form, and no longer holds once the nodes have moved
_ON_THE_SHAPE = (
    Code.DRAWING_UNBALANCED,
    Code.FORM_OFF_DRAWING,
    Code.BAR_SLACK,
    Code.BAR_COLLAPSED,
    Code.FORM_FOLDED,
)
_FORM_OFF_DRAWING = Note(
    "The form differs from the balanced drawing: a marked value does not fit it, or the trails magnify rounding. "
    "Unmark values, or mark shorter trails.",
    WARNING,
    code=Code.FORM_OFF_DRAWING,
)


def complete(given: TopologyDiagram, nearest: bool) -> TopologyDiagram:
    """A copy of a sketch with all its roles and values. With ``nearest``, it is first moved into equilibrium."""
    sketch = _without_stale_notes(given)
    sketch._remove_trails()
    with naming_an_elevation(sketch) as warnings:
        forces, is_balanced, notes = (None if nearest else balance_as_drawn(sketch)) or move_to_equilibrium(sketch)
    sketch.notes = first_among(sketch.notes, warnings)
    for row in sketch.edge_rows():
        if row.get("type") == BAR:  # The forces have its values in them now, and it needs a role.
            for name in ("type", *BAR_VALUES):
                row.pop(name, None)

    trial = _steadiest(sketch, forces) if is_balanced else _nearest_to_drawing(sketch, forces)
    if is_balanced and trial.distance > SAME_PLACE:
        notes.append(_FORM_OFF_DRAWING)
    trial.topology.notes += [_summary(sketch, trial.topology), *notes]
    return trial.topology


def moved_to_equilibrium(given: TopologyDiagram) -> TopologyDiagram:
    """A copy of a topology, with the positions and values of the nearest equilibrium. Bars get roles first."""
    if given.has_bars():
        return complete(given, nearest=True)
    topology = _without_stale_notes(given)
    topology.build_trails(auxiliary_trails=True)
    forces, _, notes = move_to_equilibrium(topology)
    for edge, force in zip(topology.bars(), forces):
        _give_value(topology, edge, force)
    trial = Trial(topology).started_as_drawn()
    trial.topology.notes += notes if trial.distance <= SAME_PLACE else [*notes, _FORM_OFF_DRAWING]
    return trial.topology


def _without_stale_notes(topology: TopologyDiagram) -> TopologyDiagram:
    other = topology.copy()
    other.notes = [note for note in other.notes if note.code not in _ON_THE_SHAPE]
    return other


def _steadiest(sketch: TopologyDiagram, forces: Floats) -> Trial:
    """The first trails that give a balanced sketch back and are steady; or else those that come nearest to that."""
    tried = []
    for trial in _trials(sketch, forces):
        magnification = trial.magnification() if trial.distance <= SAME_PLACE else math.inf
        if magnification <= STEADY:
            return trial
        tried.append((magnification, trial.distance, trial))
    return min(tried, key=lambda entry: entry[:2])[2]


def _trials(sketch: TopologyDiagram, forces: Floats) -> Iterator[Trial]:
    """Trails for a balanced sketch, in the order in which they are worth trying.

    Long, winding trails magnify every error, so the layout with the fewest auxiliary trails may not do. One that the
    paper's start leads to is the steadiest. Failing that, sweeps start from the drawing, and trails get shorter.
    """
    usual = layouts_of(sketch, forces)
    astray = []
    for layout in usual:
        trial = Trial(_filled_in(sketch, layout, forces))
        yield trial
        if trial.distance > SAME_PLACE:
            astray.append(trial)
    for trial in astray:
        yield trial.started_as_drawn()
    for layout in layouts_of(sketch, forces, cautious=True):
        if layout not in usual:
            yield Trial(_filled_in(sketch, layout, forces)).started_as_drawn()


def _nearest_to_drawing(sketch: TopologyDiagram, forces: Floats) -> Trial:
    """The first trails whose form is near a sketch that is not in equilibrium; or else the nearest."""
    tried = []
    for layout in layouts_of(sketch, forces):
        tried.append(Trial(_filled_in(sketch, layout, forces)))
        if tried[-1].distance <= NEAR:
            break
    return min(tried, key=lambda trial: trial.distance)


def _give_value(topology: TopologyDiagram, edge: EdgeKey, force: float) -> None:
    """Give a deviation edge a force; or give a trail edge its drawn length, with the sign of that force."""
    u, v = edge
    row = topology.edge[u][v]
    if row["type"] == DEVIATION:
        row["force"] = float(force)
        return
    length = math.dist(topology.node_xyz(u), topology.node_xyz(v))
    row["length"] = length if force > 0 else -length
    if row.get("plane"):
        later_end = max(edge, key=topology.node_sequence)
        row["plane"] = Plane(topology.node_xyz(later_end), row["plane"].normal)


def _filled_in(sketch: TopologyDiagram, layout: Layout, forces: Floats) -> TopologyDiagram:
    """A copy of a sketch with a layout's roles, and with values for the edges that had none."""
    topology = sketch.copy()
    topology._apply_layout(layout)
    for (u, v), force in zip(sketch.edge_keys(), forces):
        row = topology.edge[u][v]
        state = row.pop("state", 0)
        if "force" not in row and "length" not in row:
            _give_value(topology, (u, v), state * abs(force) if state and force else force)
    return topology


def _summary(sketch: TopologyDiagram, topology: TopologyDiagram) -> Note:
    chosen = [edge for edge in sketch.edge_keys() if not sketch.edge_attribute(edge, "type")]
    trail_edges = len([edge for edge in chosen if topology.is_trail_edge(edge)])
    auxiliary = topology.number_of_auxiliary_trails()
    return Note(
        f"Chosen automatically: {count(trail_edges, 'trail edge')} and "
        f"{count(len(chosen) - trail_edges, 'deviation edge')}, which makes "
        f"{count(topology.number_of_trails() - auxiliary, 'trail')}, {count(auxiliary, 'auxiliary trail')} and "
        f"{count(topology.number_of_indirect_deviation_edges(), 'indirect edge')}.",
        REMARK,
        code=Code.TRAILS_PROPOSED,
    )
