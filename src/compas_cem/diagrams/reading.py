"""The parts of a diagram's stored data that need more than copying: its trails and its notes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compas_cem.codes import Code
from compas_cem.data.schema import Json
from compas_cem.diagrams.attributes import ANCHOR
from compas_cem.diagrams.graph import SpatialGraph, Trail
from compas_cem.keys import NodeKey
from compas_cem.notes import WARNING, CEMError, Note

# How release 1.0.0, which stored no codes, began the one warning that is later looked for by its code
_UNBALANCED_WORDING = "The drawing is not in equilibrium"


def restore_trails(graph: SpatialGraph) -> None:
    """Give the stored trails their keys and tuples back. Trails that no longer fit the edges are built anew later."""
    if "_trails" in graph.attributes:
        graph.attributes["_trails"] = _fitting_trails(graph, graph.attributes["_trails"].values()) or {}
    auxiliary = _fitting_trails(graph, graph.attributes["_auxiliary_trails"].values())
    if auxiliary is None:
        text = "An auxiliary trail names an edge that is not in the diagram. Save the diagram again."
        raise CEMError(text, code=Code.DAMAGED_FILE)
    graph.attributes["_auxiliary_trails"] = auxiliary


def _fitting_trails(graph: SpatialGraph, stored: Iterable[Sequence[float]]) -> dict[NodeKey, Trail] | None:
    """The trails by their origins, or None if any of them does not run along the graph's edges."""
    trails = [tuple(map(int, trail)) for trail in stored]
    for trail in trails:
        is_anchor = len(trail) == 1 and graph.node.get(trail[0], {}).get(ANCHOR)
        if not is_anchor and (len(trail) < 2 or not all(map(graph.has_edge, zip(trail, trail[1:])))):
            return None
    return {trail[0]: trail for trail in trails}


def read_notes(rows: Sequence[Json], codes: Sequence[str]) -> list[Note]:
    """Notes from their rows of four fields, and from the codes beside them. Codes count only if each row has one."""
    if len(codes) != len(rows):
        codes = [_migrated_code(Note(*row)) for row in rows]
    return [Note(*row, code=code) for row, code in zip(rows, codes)]


def _migrated_code(note: Note) -> Code:
    if note.level == WARNING and note.text.startswith(_UNBALANCED_WORDING):
        return Code.DRAWING_UNBALANCED
    return Code.UNKNOWN
