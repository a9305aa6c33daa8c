"""A diagram as coloured lines, arrows, dots, labels and faces. Every viewer shows this, and decides nothing."""

from compas_cem.drawing.diagram import draw
from compas_cem.drawing.parts import Arrow, Bar, Dot, Drawing, Label

# For the package's own viewers. Repeating a name tells type checkers that it is exported.
# isort: off
from compas_cem.drawing.diagram import diagram_of as diagram_of
from compas_cem.drawing.facets import (
    Ngon as Ngon,
    facets_of as facets_of,
    normals_of as normals_of,
    triangles_of as triangles_of,
)
from compas_cem.drawing.labels import EDGE_LABELS as EDGE_LABELS, NODE_LABELS as NODE_LABELS, labeller as labeller
from compas_cem.drawing.layers import (
    AUXILIARY as AUXILIARY,
    AXES as AXES,
    COMPRESSION as COMPRESSION,
    EITHER as EITHER,
    FACE_OPACITY as FACE_OPACITY,
    FACES as FACES,
    GROUND as GROUND,
    LAYERS as LAYERS,
    LOADS as LOADS,
    MOTION as MOTION,
    ORIGINS as ORIGINS,
    REACTIONS as REACTIONS,
    ROLLERS as ROLLERS,
    SCALE as SCALE,
    SUPPORTS as SUPPORTS,
    SURROUNDINGS as SURROUNDINGS,
    TENSION as TENSION,
    UNLOADED as UNLOADED,
    LayerNames as LayerNames,
    layers_named as layers_named,
    linear_rgba as linear_rgba,
)
from compas_cem.drawing.parts import ends_of as ends_of
from compas_cem.drawing.placement import (
    beside as beside,
    force_drawing_beside as force_drawing_beside,
    largest_extent as largest_extent,
    round_step as round_step,
)

__all__ = ["Arrow", "Bar", "Dot", "Drawing", "Label", "draw"]
