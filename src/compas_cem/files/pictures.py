"""PNG, SVG and PDF."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from compas_cem.optimization import Result
from compas_cem.plotters import plot


def write(item: Any, path: Path) -> None:
    figure = plot(item.topology, item) if isinstance(item, Result) else plot(item)
    figure.savefig(path)
