"""Fills in what a sketch leaves open, and checks the outcome by form-finding it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from compas.geometry import Plane

from compas_cem.arrays import norms
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.diagram import DEVIATION, LOAD
from compas_cem.diagrams.graph import column
from compas_cem.diagrams.routes import Layout, layouts_of
from compas_cem.equilibrium.forms import find_form
from compas_cem.keys import EdgeKey
from compas_cem.notes import REMARK, WARNING, CEMError, EquilibriumError, Note, count
from compas_cem.proposal.balance import Truss, drawn_forces
from compas_cem.proposal.nearest import nearest_balanced
from compas_cem.solver.trails.form_finding import equilibrate

SAME_PLACE, NEAR = 1e-3, 1.0  # in mean lengths


def complete(sketch: TopologyDiagram, nearest: bool) -> TopologyDiagram:
    sketch = sketch.copy()
    truss, rows = _truss(sketch, list(sketch.node), sketch.edge_keys()), sketch.edge_rows()
    forces = drawn_forces(truss, np.array(column(rows, "force", math.nan), float), _states(rows))
    notes = []
    if nearest:
        truss, forces, notes = _moved(sketch, list(sketch.node), sketch.edge_keys(), truss, forces)
    forces = _without_noise(forces)
    is_balanced, tried = truss.is_balanced(forces), []
    # Long, winding trails magnify every error, so the layout with the fewest auxiliary trails may not do.
    # One that the paper's start leads to is the steadiest. Failing that, the sweeps start from the drawing.
    starts = [False, True] if is_balanced else [False]
    for starts_as_drawn, layout in ((flag, found) for flag in starts for found in layouts_of(sketch, forces, flag)):
        topology = _valued(sketch, layout, forces)
        if starts_as_drawn:
            topology.attributes["starts_as_drawn"] = True
        tried.append((_miss(topology, truss, list(sketch.node)), topology))
        if tried[-1][0] <= (SAME_PLACE if is_balanced else NEAR):
            break
    miss, topology = min(tried, key=lambda pair: pair[0])
    if not is_balanced:
        place, left = truss.least_balanced(forces)
        worst = list(sketch.node)[place]
        text = f"The drawing is not in equilibrium: a force of {left:.3g} is left at {{nodes}}. "
        notes.append(sketch.note(text + "Ask for the nearest equilibrium, or optimize.", [worst], level=WARNING))
    elif miss > SAME_PLACE:
        notes.append(_MISSED)
    topology.notes += [_choice(sketch, topology), *notes]
    return topology


_MISSED = Note(
    "The form differs from the balanced drawing: a marked value does not fit it, or the trails magnify rounding. "
    "Unmark values, or mark shorter trails.",
    WARNING,
)


def moved_to_equilibrium(given: TopologyDiagram) -> TopologyDiagram:
    topology = given.copy()
    topology.build_trails(auxiliary_trails=True)
    # An anchor's own node is the support. The bar to its foot only shows the reaction.
    nodes = [node for node in topology.real_nodes() if "anchors" not in topology.node[node]]
    edges = [edge for edge in topology.bars() if not any("anchors" in topology.node[node] for node in edge)]
    truss, rows = _truss(topology, nodes, edges), [topology.edge[u][v] for u, v in edges]
    balance = drawn_forces(truss, np.full(len(edges), math.nan), _states(rows))
    if not truss.loads(balance)[truss.is_free].any():  # A self-stress keeps its size.
        balance *= np.abs(column(rows, "force", 0.0)).max() / np.abs(balance).max() or 1.0
    truss, forces, notes = _moved(topology, nodes, edges, truss, balance)
    for edge, force in zip(edges, _without_noise(forces)):
        _give_value(topology, edge, force)
    if _miss(topology, truss, nodes) > SAME_PLACE:
        topology.attributes["starts_as_drawn"] = True
        notes += [_MISSED] * (_miss(topology, truss, nodes) > SAME_PLACE)
    topology.notes = [note for note in topology.notes if note.level != WARNING or "not in equilibrium" not in note.text]
    topology.notes += notes
    return topology


def _truss(topology: TopologyDiagram, nodes: list[int], edges: Sequence[EdgeKey]) -> Truss:
    place = {node: index for index, node in enumerate(nodes)}
    tails, heads = np.array([[place[u], place[v]] for u, v in edges]).T
    anchored = set(column(list(topology.node.values()), "anchors"))
    is_free = np.array([not topology.is_node_support(node) and node not in anchored for node in nodes])
    xyz, loads = topology.nodes_array("xyz", nodes), topology.nodes_array(LOAD, nodes)
    truss = Truss(xyz, tails, heads, is_free, loads, tuple(topology.bar_loads))
    if len(points := np.flatnonzero(~(norms(truss.vectors) > 0))):
        text = "The ends of {edges} are drawn in one place, so it has no direction. Draw them apart."
        raise CEMError(topology.note(text, edges=[edges[index] for index in points.tolist()]))
    return truss


def _without_noise(forces: np.ndarray) -> np.ndarray:
    """Rounding must not decide between tension and compression."""
    return np.where(np.abs(forces) > 1e-13 * np.abs(forces).max(), forces, 0.0)


def _states(rows: list[dict]) -> np.ndarray:
    return np.sign([row.get("force") or row.get("length") or row.get("state") or 0 for row in rows])


def _give_value(topology: TopologyDiagram, edge: EdgeKey, force: float) -> None:
    row, (start, end) = topology.edge[edge[0]][edge[1]], map(topology.node_xyz, edge)
    if row["type"] == DEVIATION:
        row["force"] = float(force)
        return
    row["length"] = math.dist(start, end) * (1 if force > 0 else -1)
    if row.get("plane"):
        row["plane"] = Plane(topology.node_xyz(max(edge, key=topology.node_sequence)), row["plane"].normal)


def _valued(sketch: TopologyDiagram, layout: Layout, forces: np.ndarray) -> TopologyDiagram:
    topology = sketch.copy()
    busy = {node for edge, force in zip(sketch.edge_keys(), forces) if force for node in edge}
    topology._apply_layout(layout, sketch.node.keys() - busy - set(sketch.loaded_nodes(0.0)))
    for (u, v), force in zip(sketch.edge_keys(), forces):
        row = topology.edge[u][v]
        state = row.pop("state", 0)
        if "force" not in row and "length" not in row:
            _give_value(topology, (u, v), state * abs(force) or force)
    return topology


def _moved(
    topology: TopologyDiagram, nodes: list[int], edges: list[EdgeKey], truss: Truss, forces: np.ndarray
) -> tuple[Truss, np.ndarray, list[Note]]:
    """Move the nodes to the nearest equilibrium, and remove the values that no longer hold."""
    found = nearest_balanced(truss, forces)
    if found is None or norms(found[0].vectors).min() < SAME_PLACE * norms(truss.vectors).min():
        worst = nodes[truss.least_balanced(forces)[0]]
        text = "No equilibrium was found near the drawing, which is furthest from one at {nodes}. "
        raise EquilibriumError(topology.note(text + "Add bars or supports, or draw it nearer to a form.", [worst]))
    moves, rows = norms(found[0].xyz - truss.xyz), [topology.edge[u][v] for u, v in edges]
    text = f"The nearest equilibrium is at most {moves.max():.3g} from the drawing, at {{nodes}}."
    notes = [topology.note(text, [nodes[moves.argmax()]], level=REMARK)]
    if len(flipped := np.flatnonzero(_states(rows) * found[1] < -1e-9 * np.abs(found[1]).max())):
        text = "In the nearest equilibrium, tension and compression are the other way round in {edges}."
        notes.append(topology.note(text, edges=[edges[index] for index in flipped], level=WARNING))
    topology._remember_drawn()
    for node, xyz in zip(nodes, found[0].xyz.tolist()):
        topology.update_node_xyz(node, xyz)
    for row in rows:
        for name in ("force", "length", "state"):
            row.pop(name, None)
    return *found, notes


def _miss(topology: TopologyDiagram, truss: Truss, nodes: list[int]) -> float:
    """How far the form is from the truss, in mean lengths."""
    try:
        form = find_form(topology, None, lambda structure: equilibrate(structure))
    except EquilibriumError:
        return math.inf
    return float(norms(form.nodes_array("xyz", nodes) - truss.xyz).max() / norms(truss.vectors).mean())


def _choice(sketch: TopologyDiagram, topology: TopologyDiagram) -> Note:
    chosen = [edge for edge in sketch.edge_keys() if not sketch.edge_attribute(edge, "type")]
    trail_edges, auxiliary = sum(map(topology.is_trail_edge, chosen)), topology.number_of_auxiliary_trails()
    return Note(
        f"Chosen automatically: {count(trail_edges, 'trail edge')} and "
        f"{count(len(chosen) - trail_edges, 'deviation edge')}, which makes "
        f"{count(topology.number_of_trails() - auxiliary, 'trail')}, {count(auxiliary, 'auxiliary trail')} and "
        f"{count(topology.number_of_indirect_deviation_edges(), 'indirect edge')}.",
        REMARK,
    )
