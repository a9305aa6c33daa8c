"""HTML."""

from __future__ import annotations

from pathlib import Path

from compas_cem.data import Stored
from compas_cem.diagrams import TopologyDiagram
from compas_cem.exploration import Study
from compas_cem.files.report import result, study


def write(item: Stored, path: Path, topology: TopologyDiagram | None = None) -> None:
    """Write a study's gallery, or the report on anything else. ``topology`` is shown with a form."""
    text = study.report(item) if isinstance(item, Study) else result.report(item, topology)
    path.write_bytes(text.encode("utf-8", "replace"))
