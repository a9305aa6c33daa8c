"""Whether a drawing lacks supports or loads, or holds itself by prestress and needs none."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.attributes import LOAD
from compas_cem.equilibrium import static_equilibrium
from compas_cem.files.cad.entities import Entity
from compas_cem.files.cad.places import pieces_of
from compas_cem.files.verdict import is_off_drawing
from compas_cem.geometry import XYZ
from compas_cem.notes import ERROR, REMARK, WARNING, CEMError, Note, collecting, coordinates, some

_FLAT = 1e-3  # of the model's size
_OUTSIDE = 2e-2  # likewise
_OF_LOADS = re.compile("force|weight|last|kraft|charge|carga|caric", re.IGNORECASE)  # only to word the advice
_MOST_ENDS = 12  # that are listed
_MOST_TRIED = 300  # bars, for which a self-stress is sought that the drawing does not show


class Missing:
    """Words the lack of supports or loads.

    Args:
        skipped: A sentence on all that is not in the model.
        points: The points and symbols among that which are on nodes, and so may be the supports or the loads.
    """

    def __init__(self, skipped: str, points: Sequence[Entity]) -> None:
        self._skipped, self._points = skipped, points

    def no_supports(self, level: str = ERROR, trail_ends: Sequence[XYZ] = ()) -> Note:
        """The note, with the layer that is likeliest to hold them."""
        layers = _likeliest_supports([entity for entity in self._points if not entity.is_hidden])
        layer = next((layer for layer in layers if not _OF_LOADS.search(layer)), "")
        ends = some(trail_ends, coordinates, _MOST_ENDS)
        trails = f"Each trail needs one, at one of its ends: {ends}. " if trail_ends else ""
        naming = f'Name their layer, as in --supports "{layer}"' if layer else "Put points on a layer named Supports"
        text = (
            f"No supports were found. {naming}; or choose them with --supports boundary, corners, lowest or highest, "
            f'or one by one, as in --supports "(0, 0, 0)". {trails}{self._skipped}'
        )
        return Note(text.strip(), level, code=Code.NO_SUPPORTS)

    def _no_loads(self, topology: TopologyDiagram, layers: Sequence[str], level: str) -> Note:
        naming = "Put points on a layer named as in 'Loads -5'"
        if layers:
            naming = f'Name their layer, as in --loads "{layers[-1]}=-5"'
        weight = "--area-load 1 or --node-load 1" if topology.faces() else "--node-load 1"
        where = " but on the supports" if topology.nodes_array(LOAD).any() else ""
        prestress = "" if _states(topology) else " For a prestressed net, give --state tension."
        if topology.number_of_support_nodes() == len(topology.node):
            where += ", and every node is a support. If lines are to meet where they cross, give --join-crossings"
        text = f"No loads were found{where}. {naming}; or give a weight, as in {weight}.{prestress} {self._skipped}"
        return Note(text.strip(), level, code=Code.NO_LOADS)

    def notes(self, topology: TopologyDiagram, is_open: bool) -> list[Note]:
        """What there is to say of a model. ``is_open`` is whether its forces are still to be found.

        Raises:
            CEMError: If it lacks supports or loads, and prestress cannot stand in for them.
        """
        has_supports, has_loads = bool(topology.number_of_support_nodes()), _has_loads(topology)
        if has_supports and has_loads:
            return _on_pieces_without_faces(topology)
        supports = {tuple(topology.node_xyz(node)) for node in topology.support_nodes()}
        layers = _likeliest_supports([entity for entity in self._points if tuple(entity.points[0]) not in supports])
        if has_loads:
            loads = topology.nodes_array(LOAD)
            if loads.any() and np.abs(loads.sum(axis=0)).max() <= _FLAT * np.abs(loads).max():
                return []  # They balance each other.
            raise CEMError(self.no_supports())

        level = _level_without_loads(topology, bool(layers)) if is_open else _level_of_trails(topology, bool(layers))
        if level == REMARK:
            lacks = "loads" if has_supports else "supports and no loads"
            text = f"No {lacks} were found, so the form is held by prestress alone."
            return [Note(text, REMARK, code=Code.NO_LOADS)]
        notes = [] if has_supports else [self.no_supports(level)]
        if not has_supports and len(layers) == 1 and not _OF_LOADS.search(layers[0]):
            layers = []
        notes.append(self._no_loads(topology, layers, level))
        if len(notes) > 1:
            notes[0] = notes[0].reworded(notes[0].text.removesuffix(self._skipped).strip())
        if level == ERROR:
            raise CEMError(*notes)
        return notes


def _likeliest_supports(points: Sequence[Entity]) -> list[str]:
    """Their layers, from the likeliest to hold supports to the likeliest to hold loads, of which there are more."""
    counts = Counter(entity.layer for entity in points if entity.layer)
    return sorted(counts, key=lambda layer: (bool(_OF_LOADS.search(layer)), counts[layer]))


def _on_pieces_without_faces(topology: TopologyDiagram) -> list[Note]:
    """A load on all faces misses a separate piece that is drawn as lines."""
    if not topology.face_loads or topology.bar_loads:
        return []
    loaded = {node for face in topology.faces() for node in face}
    loaded.update(node for node, load in zip(topology.node, topology.nodes_array(LOAD)) if load.any())
    if len(loaded) == len(topology.node):
        return []
    pieces = pieces_of({node: list(topology.neighbors(node)) for node in topology.node})
    bare = [piece[0] for piece in pieces if loaded.isdisjoint(piece)]
    text = "No loads were found on the separate piece with {nodes}, which has no faces. Mesh it, or give --node-load."
    return [topology.note(text, bare, level=WARNING, code=Code.NO_LOADS)] if bare else []


def _has_loads(topology: TopologyDiagram) -> bool:
    pins = {node for node in topology.support_nodes() if not topology.free_directions(node)}
    free = [node for node in topology.node if node not in pins]
    if not free:  # With nothing to find, a load on the supports is as good as any.
        free = list(topology.node)
    return bool(topology.bar_loads or topology.face_loads or topology.nodes_array(LOAD, free).any())


def _states(topology: TopologyDiagram) -> set[int]:
    """1 if any edge is marked as in tension, and -1 if any is in compression."""
    signed = (row.get("state") or row.get("density") or row.get("force") for row in topology.edge_rows())
    return {1 if value > 0 else -1 for value in signed if value}


def _level_of_trails(topology: TopologyDiagram, has_stray_points: bool) -> str:
    return REMARK if _states(topology) and not has_stray_points else WARNING


def _level_without_loads(topology: TopologyDiagram, has_stray_points: bool) -> str:
    """A remark if prestress is plainly meant, an error if it cannot be, and a warning between those."""
    from compas_cem.proposal.as_bars import balance_as_drawn  # It needs SciPy.

    states = _states(topology)
    plain = WARNING if has_stray_points else REMARK
    has_supports = bool(topology.number_of_support_nodes())
    if len(states) > 1 or any(row.get("density") or row.get("force") for row in topology.edge_rows()):
        return plain
    is_flat, is_between = _shape_on_supports(topology) if has_supports else (False, False)
    if is_between and states != {-1}:
        return plain if states or not is_flat else WARNING
    if not has_supports and (has_stray_points or topology.faces() or 1 in map(topology.degree, topology.node)):
        return ERROR
    balance = balance_as_drawn(topology)
    if balance and balance.is_balanced and balance.forces.any():
        return WARNING if states == {-1} else plain
    if has_supports:
        return WARNING if states == {1} else ERROR
    return plain if _has_self_stress(topology) else ERROR


def _shape_on_supports(topology: TopologyDiagram) -> tuple[bool, bool]:
    """Whether the supports are in one plane, and whether all nodes are within the box around them, as a net's are."""
    xyz, supports = topology.nodes_array("xyz"), topology.nodes_array("xyz", list(topology.support_nodes()))
    size, centre = np.ptp(xyz, axis=0).max(), supports.mean(axis=0)
    axes = np.linalg.eigh((supports - centre).T @ (supports - centre))[1]
    xyz, supports = (xyz - centre) @ axes / size, (supports - centre) @ axes / size
    is_between = (xyz > supports.min(axis=0) - _OUTSIDE).all() and (xyz < supports.max(axis=0) + _OUTSIDE).all()
    return bool(np.ptp(supports[:, 0]) < _FLAT), bool(is_between)


def _has_self_stress(topology: TopologyDiagram) -> bool:
    """Whether a rough drawing is near one, as that of a tensegrity is."""
    if topology.number_of_edges() > _MOST_TRIED:
        return False
    bars = topology.copy()
    for row in bars.edge_rows():
        row["type"] = "bar"
    try:
        with collecting():
            return not is_off_drawing(static_equilibrium(bars))
    except CEMError:
        return False
