"""PNG, SVG and PDF."""

from __future__ import annotations

from pathlib import Path

from compas_cem.data import Stored
from compas_cem.diagrams import ForceDiagram, TopologyDiagram
from compas_cem.drawing import LayerNames
from compas_cem.exploration import Study
from compas_cem.optimization import Result
from compas_cem.plotters import plot
from compas_cem.plotters.gallery import gallery


def write(
    item: Stored,
    path: Path,
    force_diagram: bool = False,
    topology: TopologyDiagram | None = None,
    hide: LayerNames = (),
) -> None:
    """Write a study's gallery; or an item, with its topology on the left and its force diagram on the right."""
    if isinstance(item, Study):
        gallery(item, hide).savefig(path)
        return
    # A result's topology shows its trails. Bars have none, and stand where they do in the form.
    if isinstance(item, Result) and not item.topology.has_bars():
        topology = item.topology
    panels: list[Stored] = [topology, item] if topology else [item]
    if force_diagram:
        form = getattr(item, "form", item)
        panels.append(ForceDiagram.from_form(form))  # pyright: ignore[reportArgumentType] - it refuses what is no form
    plot(*panels, hide=hide).savefig(path)
