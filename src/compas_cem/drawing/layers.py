"""The layers of a drawing. A layer's name is what the legend says, and decides the colour."""

from __future__ import annotations

from compas_cem.colors import COLORS, RGB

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

FACE_OPACITY = 0.55  # so that the bars behind a face show through it

# In the order of the legend
LAYERS: dict[str, RGB] = {
    TENSION: COLORS["tension"],
    COMPRESSION: COLORS["compression"],
    UNLOADED: (150, 150, 150),
    EITHER: (110, 110, 110),
    AUXILIARY: COLORS["auxiliary_trail"],
    LOADS: COLORS["load"],
    REACTIONS: COLORS["support_force"],
    SUPPORTS: COLORS["node_support"],
    ROLLERS: COLORS["node_roller"],
    ORIGINS: COLORS["node_origin"],
    MOTION: COLORS["edge_trail"],
    FACES: COLORS["face"],
}
