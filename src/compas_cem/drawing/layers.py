"""The layers of a drawing. A layer's name is what the legend says, and decides the colour."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Union

from compas_cem.colors import COLORS, RGB
from compas_cem.notes import CEMError
from compas_cem.wording import shown

LayerNames = Union[str, Iterable[str], None]  # a list, or one text with commas; in any case

TENSION = "Tension"
COMPRESSION = "Compression"
UNLOADED = "No force"
EITHER = "Either state"  # a bar of a topology that may pull or push
AUXILIARY = "Auxiliary trails"
LOADS = "Loads"
REACTIONS = "Reactions"
SUPPORTS = "Supports"
ROLLERS = "Rollers"
ORIGINS = "Origins"
MOTION = "Motion"
FACES = "Faces"

# What a figure shows around a drawing, and can hide too
GROUND, SCALE, AXES = SURROUNDINGS = "Ground", "Scale", "Axes"

FACE_OPACITY = 0.55  # so that the bars behind a face show through it
# Mixed as linear light, a pale face would wash those bars out. There it is thinner, and darker to make up for that.
_LINEAR_FACE_OPACITY = 0.3
_LINEAR_FACE_BRIGHTNESS = 0.45

# In the order of the legend
LAYERS: dict[str, RGB] = {
    TENSION: COLORS["tension"],
    COMPRESSION: COLORS["compression"],
    UNLOADED: (150, 150, 150),
    EITHER: (110, 110, 110),
    AUXILIARY: COLORS["auxiliary_trail"],
    LOADS: COLORS["load"],
    REACTIONS: (0, 72, 44),  # darker than the loads, which the paper gives the same green
    SUPPORTS: COLORS["node_support"],
    ROLLERS: COLORS["node_roller"],
    ORIGINS: COLORS["node_origin"],
    MOTION: COLORS["edge_trail"],
    FACES: COLORS["face"],
}


def layers_named(names: LayerNames, others: Iterable[str] = ()) -> set[str]:
    """The layers, or a viewer's ``others``, that a user means by some names. Rollers are supports too."""
    texts = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    words = [word.strip() for text in texts if text is not None for word in str(text).split(",")]
    by_name = {layer.lower(): layer for layer in (*LAYERS, *others)}
    layers = set()
    for word in filter(None, words):
        layer = by_name.get(word.lower().replace("_", " "))
        if layer is None:
            raise CEMError(f"There is no layer {shown(word)} to hide. Choose from {', '.join(by_name)}.")
        layers.add(layer)
    return layers | {ROLLERS} if SUPPORTS in layers else layers


def linear_rgba(layer: str) -> list[float]:
    """A layer's colour as linear light, and its opacity, each from 0 to 1. Blender and glTF take that, and not sRGB."""
    shares = [value / 255 for value in LAYERS[layer]]
    linear = [share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares]
    if layer == FACES:
        return [*(_LINEAR_FACE_BRIGHTNESS * value for value in linear), _LINEAR_FACE_OPACITY]
    return [*linear, 1.0]
