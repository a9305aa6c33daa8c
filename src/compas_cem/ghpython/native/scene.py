"""Our diagrams in a COMPAS scene, in Grasshopper."""

from __future__ import annotations

from compas.plugins import plugin
from compas.scene import SceneObject, register
from Rhino.Geometry import Line, Mesh, Point3d

from compas_cem.diagrams import Diagram
from compas_cem.drawing import FACES, LAYERS
from compas_cem.hosts.rhinocommon import to_color, to_line, to_mesh, to_point
from compas_cem.hosts.scene import DiagramInScene


class GrasshopperDiagramObject(DiagramInScene, SceneObject):
    """A diagram as Rhino's lines, points and meshes, for a script's output."""

    def draw(self) -> list[Line | Point3d | Mesh]:
        """The bars, then the arrows, the dots and the meshes. ``colors`` has one colour for each."""
        drawing = self.drawing()
        lines = [*drawing.bars, *drawing.arrows]
        self.colors = [to_color(item.color) for item in (*lines, *drawing.dots)]
        self.colors += [to_color(LAYERS[FACES])] * len(drawing.surfaces)
        self._guids = [
            *(to_line((line.start, line.end)) for line in lines),
            *(to_point(dot.xyz) for dot in drawing.dots),
            *map(to_mesh, drawing.surfaces),
        ]
        return self._guids


@plugin(category="factories", requires=["Rhino"])
def register_scene_objects() -> None:
    """COMPAS calls this before it makes its first scene object."""
    register(Diagram, GrasshopperDiagramObject, context="Grasshopper")
