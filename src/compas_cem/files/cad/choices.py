"""What the options add to a drawing's marks: supports and loads by their place, a state, and loads on all faces."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.builder import weld
from compas_cem.elements import Edge
from compas_cem.files.cad.layers import meaning_of
from compas_cem.files.cad.places import nodes_at
from compas_cem.files.cad.tidying import describes_bars, holds_node
from compas_cem.files.options import Options, Pick, flag_of
from compas_cem.geometry import XYZ
from compas_cem.marks import Mark, Units
from compas_cem.marks.mark import AUTO, BAR, role_of
from compas_cem.notes import CEMError, Faults, coordinates, count

_ON_FACES = {"area_load": "area_load", "snow": "projected_load", "pressure": "pressure"}  # options, as a mesh's values


class Choices:
    """Applies the options to the marks of one model.

    Attributes:
        marks: With what the options add.
        said: Each addition, in words.
    """

    def __init__(
        self, marks: Sequence[Mark], options: Options, units: Units, tolerance: float, crossings: bool
    ) -> None:
        self._options, self._units, self._tolerance, self._crossings = options, units, tolerance, crossings
        self.marks = [self._with_state(mark) for mark in marks]
        self.said: list[str] = [f"{options.state} where no state is given"] if options.state else []
        for pick in options.picks:
            self._add_pick(pick)
        if options.node_load:
            self._add_node_loads()
        for name in _ON_FACES:
            if getattr(options, name):
                self._add_face_load(name)

    @cached_property
    def _lines(self) -> TopologyDiagram:
        """The nodes that the model will have. The builder makes some, and merges others."""
        edges = [Edge(u, v, {}) for mark in self.marks if describes_bars(mark) for u, v in mark.segments]
        meshes = [mark.surface for mark in self.marks if mark.faces]
        return weld(edges, (), (), self._tolerance, Faults(), meshes, self._crossings)

    def _with_state(self, mark: Mark) -> Mark:
        values, state = mark.values, self._options.state
        if not state or not role_of(values) or "state" in values or "density" in values:
            return mark
        if values.get("length") == AUTO and role_of(values) == "trail":
            return mark._replace(values={**values, "length": state})
        is_open = values.get("force", AUTO) == AUTO and role_of(values) in (AUTO, BAR, "deviation")
        return mark._replace(values={**values, "state": state}) if is_open else mark

    def _add_pick(self, pick: Pick) -> None:
        meaning, up = meaning_of(pick.layer), self._options.vertical
        if meaning.fault or (meaning.role not in ("support", "roller") and not meaning.numbers):
            raise CEMError(f'--loads needs a force with its sign for {pick.place}, as in --loads "{pick.place}=-5".')
        values = meaning.on_point({}, up)
        if not values:
            raise CEMError(f"A load per area acts on faces, and not on {pick.place}. Give it as --area-load.")
        if isinstance(pick.place, str):
            points = [self._lines.node_xyz(node) for node in nodes_at(self._lines, pick.place, up)]
            self.said.append(f"{pick.layer.lower()} at {count(len(points), 'node')} ({pick.place})")
        else:
            points = [pick.place]
            self.said.append(f"{pick.layer.lower()} at {coordinates(pick.place)}")
        if meaning.role != "load":  # A support that is drawn or chosen already stays; a roller replaces a pin.
            points = points if meaning.role == "roller" else self._without_supports(points)
        self.marks += [Mark([point], values) for point in points]

    def _without_supports(self, points: Sequence[XYZ]) -> list[XYZ]:
        lines = self._lines
        supports = [mark.points[0] for mark in self.marks if holds_node(mark) and mark.values.get("support") != "no"]
        held = {lines.find_node(point) for point in supports if lines.node_exists(point)}
        return [point for point in points if not lines.node_exists(point) or lines.find_node(point) not in held]

    def _add_node_loads(self) -> None:
        vector = self._vector("node_load", "force")
        points = self._without_supports(self._lines.nodes_array("xyz").tolist())
        self.marks += [Mark([point], {"load": vector}) for point in points]
        self.said.append(f"a load of {coordinates(vector)} {self._units.force} on {count(len(points), 'free node')}")

    def _add_face_load(self, name: str) -> None:
        # The model's own faces, so that a face that is drawn twice is loaded once
        faces = self._lines.faces()
        if not faces:
            raise CEMError(f"{flag_of(name)} acts on faces, and the model has none. Draw a mesh, or give --node-load.")
        if name == "pressure":
            value = self._units.number(self._options.pressure, "pressure", flag_of(name))
        else:
            value = self._vector(name, "pressure")
        self.marks += [
            Mark(mesh.vertices, {_ON_FACES[name]: value}, None, mesh.faces) for mesh in self._lines.surfaces()
        ]
        size = coordinates(value) if isinstance(value, list) else f"{value:g}"
        unit = f"{self._units.force}/{self._units.length}2" if self._units.length else f"{self._units.force} per area"
        self.said.append(f"{name.replace('_', ' ')} of {size} {unit} on {count(len(faces), 'face')}")

    def _vector(self, name: str, dimension: str) -> XYZ:
        """A vector as it is, or one number as a weight."""
        text, flag, up = getattr(self._options, name), flag_of(name), self._options.vertical
        try:
            size = self._units.number(text, dimension, flag)
        except CEMError:
            if len(text.replace(",", " ").replace(";", " ").split()) < 3:
                raise
            return self._units.vector(text, dimension, flag)
        if size < 0:
            lifting = " ".join(f"{-size:g}" if axis == up else "0" for axis in "xyz")
            raise CEMError(
                f"{flag} is a weight, and acts downwards. Give its size, or to lift, the vector '{lifting}'."
            )
        return [-size if axis == up else 0.0 for axis in "xyz"]
