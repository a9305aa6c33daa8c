"""What follows when a diagram's nodes are moved by a transformation."""

from __future__ import annotations

import numpy as np
from compas.geometry import Transformation, transform_points

from compas_cem.arrays import Floats, norms
from compas_cem.diagrams.anchors import FORMER_FEET, former_feet
from compas_cem.diagrams.attributes import FOUND_DENSITY, LOAD, REACTION
from compas_cem.diagrams.faces import turn_faces_over
from compas_cem.diagrams.graph import SpatialGraph
from compas_cem.notes import CEMError, Note
from compas_cem.supports import free_directions

_DENSITIES = ("density", "least_density", "greatest_density", FOUND_DENSITY)


class Motion:
    """A transformation, and how it stretches each of a diagram's m edges."""

    def __init__(self, diagram: SpatialGraph, transformation: Transformation) -> None:
        self._diagram, self._transformation = diagram, transformation
        self._linear: Floats = np.array(getattr(transformation, "matrix", transformation), float)[:3, :3]
        xyz, (tails, heads) = diagram.nodes_array("xyz"), diagram.edge_ends()
        self._xyz = np.reshape(self.points(xyz.tolist()), (-1, 3))
        if not np.isfinite(self._xyz).all():
            raise CEMError("The transformation gives points that are not finite. Check its numbers.")
        before, after = (norms(points[heads] - points[tails]) for points in (xyz, self._xyz))
        # An edge that is drawn with no length has no direction to be stretched in.
        self._mean_stretch = float(np.sqrt((self._linear**2).sum() / 3))
        self._stretches = np.where(before > 0, after / np.where(before > 0, before, 1.0), self._mean_stretch)  # (m,)
        self._stretches[np.abs(self._stretches - 1) < 1e-12] = 1.0

    def points(self, points: list[list[float]]) -> list[list[float]]:
        """Where some points go."""
        return [list(point) for point in transform_points(points, self._transformation)] if points else []

    def move_geometry(self) -> None:
        """The nodes, where they were drawn, and the rollers' directions. Lengths follow, and forces stay."""
        diagram, attributes = self._diagram, self._diagram.attributes
        for (key, row), xyz in zip(diagram.node.items(), self._xyz.tolist()):
            diagram.update_node_xyz(key, xyz)
            if row.get("_free"):
                row["_free"] = free_directions((np.array(row["_free"]) @ self._linear.T).tolist(), "A roller")
        if "_drawn" in attributes:
            drawn = np.reshape(attributes["_drawn"], (-1, 3)).tolist()
            attributes["_drawn"] = tuple(np.ravel(self.points(drawn)).tolist())
        if feet := former_feet(diagram):
            attributes[FORMER_FEET] = [foot._replace(xyz=self.points([foot.xyz])[0]) for foot in feet]
        if np.linalg.det(self._linear) < 0:
            turn_faces_over(diagram)
        for row, stretch in zip(diagram.edge_rows(), self._stretches.tolist()):
            if row.get("length"):
                row["length"] *= stretch
            row.update({name: row[name] / stretch for name in _DENSITIES if row.get(name) and stretch})

    def keep_equilibrium(self) -> None:
        """Forces turn and stretch with a form, which keeps it in balance. The loads keep their total size."""
        diagram = self._diagram
        loads = diagram.nodes_array(LOAD)
        scale = norms(loads @ self._linear.T).sum() / norms(loads).sum() if loads.any() else 0.0
        scale = float(scale or (self._stretches.mean() if len(self._stretches) else 0.0) or 1.0)
        for names in (LOAD, REACTION):
            vectors = diagram.nodes_array(names)
            for row, old, new in zip(diagram.node.values(), vectors, (vectors @ self._linear.T / scale).tolist()):
                if old.any():
                    row.update(zip(names, new))
        for row, stretch in zip(diagram.edge_rows(), self._stretches.tolist()):
            row.update({name: row[name] * stretch / scale for name in ("force", "density") if row.get(name)})

    def moved_note(self, note: Note) -> Note:
        """The same words, with the geometry that they are about."""
        lines = [self.points([list(point) for point in line]) for line in note.lines]
        return Note(note.text, note.level, self.points([list(point) for point in note.points]), lines, note.code)
