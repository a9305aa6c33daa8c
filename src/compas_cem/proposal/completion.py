"""Fills in what a sketch leaves open, and checks the outcome by form-finding it.

Every array of forces is (m,), with one for each edge that is worked on. Positive is tension.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from compas.geometry import Plane

from compas_cem.arrays import Floats, norms
from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.attributes import DEVIATION, LOAD
from compas_cem.diagrams.graph import column
from compas_cem.diagrams.routes import Layout, layouts_of
from compas_cem.elements import Attributes
from compas_cem.equilibrium.forms import find_form
from compas_cem.keys import EdgeKey, NodeKey
from compas_cem.notes import REMARK, WARNING, CEMError, EquilibriumError, Note, count
from compas_cem.proposal.balance import Truss, drawn_forces
from compas_cem.proposal.nearest import nearest_balanced
from compas_cem.solver.trails.form_finding import equilibrate

# Distances of a form from its drawing, in mean lengths of a bar
SAME_PLACE = 1e-3
NEAR = 1.0

# Shares of the largest force
_ROUNDING = 1e-13
_NEGLIGIBLE = 1e-9

_FORM_OFF_DRAWING = Note(
    "The form differs from the balanced drawing: a marked value does not fit it, or the trails magnify rounding. "
    "Unmark values, or mark shorter trails.",
    WARNING,
    code=Code.FORM_OFF_DRAWING,
)


def complete(sketch: TopologyDiagram, nearest: bool) -> TopologyDiagram:
    """A copy of a sketch with all its roles and values. With ``nearest``, it is first moved into equilibrium."""
    sketch = sketch.copy()
    nodes = list(sketch.node)
    edges = sketch.edge_keys()
    rows = sketch.edge_rows()
    truss = _truss(sketch, nodes, edges)
    forces = drawn_forces(truss, np.array(column(rows, "force", math.nan), float), _states(rows))
    notes = []
    if nearest:
        truss, forces, notes = _move_to_equilibrium(sketch, nodes, edges, truss, forces)
    forces = _without_noise(forces)
    is_balanced = truss.is_balanced(forces)

    tried = []
    for candidate in _candidates(sketch, forces, is_balanced):
        distance = _distance_of_form(candidate, truss, nodes)
        tried.append((distance, candidate))
        if distance <= (SAME_PLACE if is_balanced else NEAR):
            break
    distance, topology = min(tried, key=lambda pair: pair[0])

    if not is_balanced:
        worst, force = truss.least_balanced(forces)
        text = (
            f"The drawing is not in equilibrium: a force of {force:.3g} is left at {{nodes}}. "
            "Ask for the nearest equilibrium, or optimize."
        )
        notes.append(sketch.note(text, [nodes[worst]], level=WARNING, code=Code.DRAWING_UNBALANCED))
    elif distance > SAME_PLACE:
        notes.append(_FORM_OFF_DRAWING)
    topology.notes += [_summary(sketch, topology), *notes]
    return topology


def _candidates(sketch: TopologyDiagram, forces: Floats, is_balanced: bool) -> Iterator[TopologyDiagram]:
    """Topologies for a sketch, in the order in which they are worth trying.

    Long, winding trails magnify every error, so the layout with the fewest auxiliary trails may not do. One that the
    paper's start leads to is the steadiest. Failing that, the sweeps start from the drawing.
    """
    for layout in layouts_of(sketch, forces):
        yield _filled_in(sketch, layout, forces)
    if is_balanced:
        for layout in layouts_of(sketch, forces, cautious=True):
            topology = _filled_in(sketch, layout, forces)
            topology.attributes["starts_as_drawn"] = True
            yield topology


def moved_to_equilibrium(given: TopologyDiagram) -> TopologyDiagram:
    """A copy of a topology, with the positions and values of the nearest equilibrium."""
    topology = given.copy()
    topology.build_trails(auxiliary_trails=True)
    # An anchor's own node is the support. The bar to its foot only shows the reaction.
    anchor_feet = {node for node, attributes in topology.node.items() if "anchors" in attributes}
    nodes = [node for node in topology.real_nodes() if node not in anchor_feet]
    edges = [edge for edge in topology.bars() if anchor_feet.isdisjoint(edge)]
    rows = [topology.edge[u][v] for u, v in edges]
    truss = _truss(topology, nodes, edges)
    forces = drawn_forces(truss, np.full(len(edges), math.nan), _states(rows))
    if not truss.loads(forces)[truss.is_free].any():  # A self-stress keeps its size.
        forces *= (np.abs(column(rows, "force", 0.0)).max() / np.abs(forces).max()) or 1.0

    truss, forces, notes = _move_to_equilibrium(topology, nodes, edges, truss, forces)
    for edge, force in zip(edges, _without_noise(forces)):
        _give_value(topology, edge, force)
    if _distance_of_form(topology, truss, nodes) > SAME_PLACE:
        topology.attributes["starts_as_drawn"] = True
        if _distance_of_form(topology, truss, nodes) > SAME_PLACE:
            notes.append(_FORM_OFF_DRAWING)
    topology.notes = [note for note in topology.notes if note.code != Code.DRAWING_UNBALANCED] + notes
    return topology


def _truss(topology: TopologyDiagram, nodes: list[NodeKey], edges: Sequence[EdgeKey]) -> Truss:
    index_of = {node: index for index, node in enumerate(nodes)}
    tails, heads = np.array([[index_of[u], index_of[v]] for u, v in edges]).T
    anchored = set(column(list(topology.node.values()), "anchors"))
    truss = Truss(
        xyz=topology.nodes_array("xyz", nodes),
        tails=tails,
        heads=heads,
        is_free=np.array([not topology.is_node_support(node) and node not in anchored for node in nodes]),
        node_loads=topology.nodes_array(LOAD, nodes),
        bar_loads=tuple(topology.bar_loads),
    )
    without_length = [edge for edge, length in zip(edges, norms(truss.vectors)) if not length > 0]
    if without_length:
        text = "The ends of {edges} are drawn in one place, so it has no direction. Draw them apart."
        raise CEMError(topology.note(text, edges=without_length, code=Code.BAD_EDGE))
    return truss


def _without_noise(forces: Floats) -> Floats:
    """Rounding must not decide between tension and compression."""
    return np.where(np.abs(forces) > _ROUNDING * np.abs(forces).max(), forces, 0.0)


def _states(rows: list[Attributes]) -> Floats:
    """(m,) 1 where an edge is marked as in tension, -1 in compression, and 0 where it is not marked."""
    return np.sign([row.get("force") or row.get("length") or row.get("state") or 0 for row in rows])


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
    edges = sketch.edge_keys()
    topology._apply_layout(layout)
    for (u, v), force in zip(edges, forces):
        row = topology.edge[u][v]
        state = row.pop("state", 0)
        if "force" not in row and "length" not in row:
            _give_value(topology, (u, v), state * abs(force) if state and force else force)
    return topology


def _move_to_equilibrium(
    topology: TopologyDiagram, nodes: list[NodeKey], edges: list[EdgeKey], truss: Truss, forces: Floats
) -> tuple[Truss, Floats, list[Note]]:
    """Move the nodes to the nearest equilibrium, and remove the values that no longer hold.

    Returns the moved truss, its forces, and notes on what has changed.
    """
    moved, moved_forces = _require_equilibrium(topology, nodes, truss, forces)
    rows = [topology.edge[u][v] for u, v in edges]
    moves = norms(moved.xyz - truss.xyz)
    text = f"The nearest equilibrium is at most {moves.max():.3g} from the drawing, at {{nodes}}."
    notes = [topology.note(text, [nodes[moves.argmax()]], level=REMARK, code=Code.DRAWING_MOVED)]
    has_flipped = _states(rows) * moved_forces < -_NEGLIGIBLE * np.abs(moved_forces).max()
    if has_flipped.any():
        flipped = [edges[index] for index in np.flatnonzero(has_flipped)]
        text = "In the nearest equilibrium, tension and compression are the other way round in {edges}."
        notes.append(topology.note(text, edges=flipped, level=WARNING, code=Code.STATE_CHANGED))

    topology._remember_drawn()
    for node, xyz in zip(nodes, moved.xyz.tolist()):
        topology.update_node_xyz(node, xyz)
    for row in rows:
        for name in ("force", "length", "state"):
            row.pop(name, None)
    return moved, moved_forces, notes


def _require_equilibrium(
    topology: TopologyDiagram, nodes: list[NodeKey], truss: Truss, forces: Floats
) -> tuple[Truss, Floats]:
    """The nearest equilibrium, unless there is none or a bar has collapsed in it."""
    found = nearest_balanced(truss, forces)
    if found is None or norms(found[0].vectors).min() < SAME_PLACE * norms(truss.vectors).min():
        worst, _ = truss.least_balanced(forces)
        text = (
            "No equilibrium was found near the drawing, which is furthest from one at {nodes}. "
            "Add bars or supports, or draw it nearer to a form."
        )
        raise EquilibriumError(topology.note(text, [nodes[worst]], code=Code.NO_EQUILIBRIUM))
    return found


def _distance_of_form(topology: TopologyDiagram, truss: Truss, nodes: list[NodeKey]) -> float:
    """How far the topology's form is from the truss, in mean lengths."""
    try:
        form = find_form(topology, None, lambda structure: equilibrate(structure))
    except EquilibriumError:
        return math.inf
    return float(norms(form.nodes_array("xyz", nodes) - truss.xyz).max() / norms(truss.vectors).mean())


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
