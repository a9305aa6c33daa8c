"""The pictures by which stored objects show themselves in a notebook."""

from __future__ import annotations

from compas_cem.data import Stored
from compas_cem.drawing import diagram_of
from compas_cem.engineering import Sizing
from compas_cem.exploration import Study
from compas_cem.plotters.figures import plot
from compas_cem.plotters.gallery import gallery
from compas_cem.plotters.sheet import png_of


def picture_of(item: Stored) -> bytes | None:
    """A PNG, or None if there is nothing to see. The notebook then shows the item's text."""
    if isinstance(item, Study):
        return png_of(gallery(item)) if item.variants else None
    if isinstance(item, Sizing) or not diagram_of(item).node:
        return None
    return png_of(plot(item))
