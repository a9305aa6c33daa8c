"""Writes OBJ: the faces, and the bars as lines, on vertices that they share."""

from __future__ import annotations

from pathlib import Path

from compas_cem.data import Stored
from compas_cem.diagrams.diagram import stated_units
from compas_cem.drawing import AUXILIARY, FACES, diagram_of, draw
from compas_cem.release import __version__
from compas_cem.units import METRES


def write(item: Stored, path: Path) -> None:
    """Write a group for each layer, in the model's own axes and unit. Auxiliary trails are no part of the structure."""
    diagram = diagram_of(item)
    drawing = draw(diagram)
    unit, _ = stated_units(diagram)
    rows = [f"# compas_cem {__version__}" + (f", lengths in {unit}" if unit in METRES else "")]
    rows += [_comment(f"Warning: {warning}") for warning in diagram.warnings]

    numbers = {node: str(number) for number, node in enumerate(diagram.real_nodes(), start=1)}
    rows += [f"v {x!r} {y!r} {z!r}" for x, y, z in diagram.nodes_array("xyz", list(numbers)).tolist()]
    if faces := diagram.faces():
        rows += [f"g {FACES}", *("f " + " ".join(numbers[node] for node in face) for face in faces)]
    for layer in drawing.layers():
        edges = [bar.edge for bar in drawing.bars if bar.layer == layer]
        if edges and layer != AUXILIARY:
            rows += [f"g {layer.replace(' ', '_')}", *(f"l {numbers[u]} {numbers[v]}" for u, v in edges)]
    path.write_bytes("\n".join([*rows, ""]).encode("ascii", "replace"))


def _comment(text: str) -> str:
    """On one line, and without the backslash that would join the next line to it."""
    return "# " + " ".join(text.replace("\\", "/").split())
