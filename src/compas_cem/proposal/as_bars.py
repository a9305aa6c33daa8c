"""A sketch as a network of bars, whose forces are those that its trails will get.

Every array is (m,), with one entry for each of the sketch's ``bars()``. Positive is tension.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats, norms
from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.diagrams.attributes import BAR, BAR_VALUES, DEVIATION, TRAIL
from compas_cem.elements import Attributes
from compas_cem.equilibrium.messages import SAME_PLACE
from compas_cem.equilibrium.networks.api import find_network_form
from compas_cem.equilibrium.networks.compile import compile_network
from compas_cem.notes import REMARK, WARNING, CEMError, EquilibriumError, Note
from compas_cem.solver.networks.drawn_forces import drawn_forces

# Shares of the largest force
_ROUNDING = 1e-13
_NEGLIGIBLE = 1e-9


class Balance(NamedTuple):
    """The forces in a sketch, and what there is to say about them."""

    forces: Floats
    is_balanced: bool
    notes: list[Note]


def balance_as_drawn(sketch: TopologyDiagram) -> Balance | None:
    """The forces that balance a sketch best; None if its bars have values that rule the drawing out."""
    compiled = compile_network(_bars_of(sketch))
    network = compiled.structure
    drawn = drawn_forces(network)
    densities = np.abs(drawn.forces) / network.drawn_lengths
    is_out_of_range = (densities < (1 - SAME_PLACE) * network.least) | (densities > (1 + SAME_PLACE) * network.greatest)
    if is_out_of_range.any() or (np.abs(network.lengths / network.drawn_lengths - 1) > SAME_PLACE).any():
        return None

    notes = []
    if not drawn.is_balanced:
        text = (
            f"The drawing is not in equilibrium: a force of {drawn.unbalanced.max():.3g} is left at {{nodes}}. "
            "Ask for the nearest equilibrium, or optimize."
        )
        notes.append(compiled.note_on_nodes(Code.DRAWING_UNBALANCED, text, [int(drawn.unbalanced.argmax())], WARNING))
    return Balance(_without_noise(drawn.forces), drawn.is_balanced, notes)


def move_to_equilibrium(sketch: TopologyDiagram) -> Balance:
    """Move a sketch's nodes to the form of its bars, and remove its values, which no longer hold."""
    nodes, edges = sketch.real_nodes(), sketch.bars()
    rows = [sketch.edge[u][v] for u, v in edges]
    form, scale = _form_of(sketch)
    forces = _without_noise(scale * form.edges_array("force"))

    xyz = form.nodes_array("xyz")
    moves = norms(xyz - sketch.nodes_array("xyz", nodes))
    text = f"The nearest equilibrium is at most {moves.max():.3g} from the drawing, at {{nodes}}."
    notes = [sketch.note(text, [nodes[moves.argmax()]], level=REMARK, code=Code.DRAWING_MOVED), *form.notes]
    has_flipped = np.array(list(map(_state_of, rows))) * forces < -_NEGLIGIBLE * np.abs(forces).max()
    if has_flipped.any():
        flipped = [edges[index] for index in np.flatnonzero(has_flipped)]
        text = "In the nearest equilibrium, tension and compression are the other way round in {edges}."
        notes.append(sketch.note(text, edges=flipped, level=WARNING, code=Code.STATE_CHANGED))

    sketch._remember_drawn()
    for node, point in zip(nodes, xyz.tolist()):
        sketch.update_node_xyz(node, point)
    for row in rows:
        for name in ("state", *BAR_VALUES):
            row.pop(name, None)
    return Balance(forces, True, notes)


def _form_of(sketch: TopologyDiagram) -> tuple[FormDiagram, float]:
    """The form that keeps most of what trail edges and deviation edges were given, and a factor on its forces."""
    given = [abs(row.get("force", 0.0)) for row in sketch.edge_rows() if row.get("type") == DEVIATION]
    largest = max(given, default=0.0)
    if largest and drawn_forces(compile_network(bars := _bars_of(sketch)).structure).is_balanced:
        return find_network_form(bars), 1.0

    bars = _bars_of(sketch, keeps_forces=False)
    # The sign of a length or a force is a first guess. Only a state that is marked as such must hold.
    unsigned = _bars_of(sketch, keeps_forces=False, keeps_signs=False)
    form = _unfolded_form([bars] if unsigned.edge == bars.edge else [bars, unsigned])
    if largest and compile_network(bars).structure.is_scale_free:  # A self-stress keeps its size.
        return form, largest / float(np.abs(form.edges_array("force")).max())
    return form, 1.0


def _unfolded_form(readings: list[TopologyDiagram]) -> FormDiagram:
    """The first form of some topologies that is not folded; or else the first there is; or else the last error."""
    forms = []
    for bars in readings:
        try:
            forms.append(find_network_form(bars))
        except EquilibriumError:
            if bars is readings[-1] and not forms:
                raise
            continue
        if all(note.code != Code.FORM_FOLDED for note in forms[-1].notes):
            return forms[-1]
    return forms[0]


def _bars_of(sketch: TopologyDiagram, keeps_forces: bool = True, keeps_signs: bool = True) -> TopologyDiagram:
    """A copy in which every edge is a ``Bar``. One that was a bar already keeps all its values."""
    bars = sketch._rebuilt(TopologyDiagram, dict.copy)
    bars.notes = []
    bars._remove_trails()
    edges = bars.edge_keys()
    without_length = [edge for edge in edges if bars.node_xyz(edge[0]) == bars.node_xyz(edge[1])]
    if without_length:
        text = "The ends of {edges} are drawn in one place, so it has no direction. Draw them apart."
        raise CEMError(bars.note(text, edges=without_length, code=Code.BAD_EDGE))

    for (u, v), row in zip(edges, bars.edge_rows()):
        if row.get("type") == BAR:
            continue
        bar: Attributes = {"type": BAR, "state": _state_of(row) if keeps_signs else row.get("state") or 0}
        if keeps_forces and row.get("type") != TRAIL and "force" in row:
            bar["force"] = row["force"]
        bars.edge[u][v] = bar
    return bars


def _state_of(row: Attributes) -> int:
    """1 where an edge is marked as in tension, -1 in compression, and 0 where it is not marked."""
    signed = 0 if row.get("type") == BAR else row.get("force") or row.get("length")
    return int(np.sign(signed or row.get("state") or 0))


def _without_noise(forces: Floats) -> Floats:
    """Rounding must not decide between tension and compression."""
    return np.where(np.abs(forces) > _ROUNDING * np.abs(forces).max(), forces, 0.0)
