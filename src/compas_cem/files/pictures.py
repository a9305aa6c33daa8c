"""PNG, SVG and PDF."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from compas_cem.diagrams import ForceDiagram, TopologyDiagram
from compas_cem.exploration import Study
from compas_cem.optimization import Result
from compas_cem.plotters import plot
from compas_cem.plotters.gallery import gallery


def write(item: Any, path: Path, force_diagram: bool = False, topology: TopologyDiagram | None = None) -> None:
    if isinstance(item, Study):
        gallery(item).savefig(path)
        return
    topology = item.topology if isinstance(item, Result) else topology
    items = [topology, item] if topology else [item]
    form: Any = getattr(item, "form", item)
    plot(*items, *([ForceDiagram.from_form(form)] if force_diagram else [])).savefig(path)
