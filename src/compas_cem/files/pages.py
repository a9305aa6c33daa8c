"""HTML."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from compas_cem.diagrams import TopologyDiagram
from compas_cem.exploration import Study
from compas_cem.files.report import result, study


def write(item: Any, path: Path, topology: TopologyDiagram | None = None) -> None:
    text = study.report(item) if isinstance(item, Study) else result.report(item, topology)
    path.write_bytes(text.encode("utf-8", "replace"))
