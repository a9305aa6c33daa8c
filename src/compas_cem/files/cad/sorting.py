"""From a drawing's objects to marks: what each one is, by its user text or else its layer, and what is skipped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from compas_cem.codes import Code
from compas_cem.drawing import COMPRESSION, LOADS, ROLLERS, SUPPORTS, TENSION, UNLOADED
from compas_cem.files.cad.entities import CURVED_LINE, MESH, MESH_EDGE, Content, Entity
from compas_cem.files.cad.layers import IGNORE, Meaning, depth_of_match, meaning_of
from compas_cem.files.cad.tidying import PLAIN
from compas_cem.files.options import Options
from compas_cem.geometry import XYZ, is_finite
from compas_cem.marks import Mark
from compas_cem.marks.mark import AUTO, FACE_LOADS, MESH_AIMS, PREFIX
from compas_cem.notes import CEMError, Faults, some

# The layers of a written form that are read back, and the names that they are read under
_RESULT_LAYERS = {TENSION: TENSION, COMPRESSION: COMPRESSION, UNLOADED: "Bars", SUPPORTS: SUPPORTS, ROLLERS: SUPPORTS}
_OF_FACES = (*FACE_LOADS, *MESH_AIMS)  # and whatever starts with them, such as a weight
_MOST_LAYERS = 20  # that an error lists


def describe(entity: Entity) -> str:
    """Its kind and its layer, in words."""
    return f"{entity.kind} on layer '{entity.layer[-60:]}'" if entity.layer else entity.kind


def _says_anything(values: Mapping[str, str]) -> bool:
    return any(name != "version" for name in values)


def _own_values(entity: Entity) -> dict[str, str]:
    """A mesh's user text is on its edges too. Each takes its own part."""
    values = {name: value for name, value in entity.values.items() if name != "result"}
    if entity.kind not in (MESH, MESH_EDGE):
        return values
    return {name: value for name, value in values.items() if name.startswith(_OF_FACES) == (entity.kind == MESH)}


def _results_as_sketch(results: list[Entity]) -> list[Entity]:
    """The bars, faces, supports and loads of a form that we wrote, as if a user had drawn them."""
    sketch = []
    for entity in results:
        if "Force diagram" in entity.layer:
            continue
        layer = entity.layer.rpartition("::")[2]
        if entity.kind == MESH:
            sketch.append(entity._replace(text={}))
        elif layer == LOADS:  # A load's arrow starts at its node.
            load = {f"{PREFIX}load": entity.text.get("force", "")}
            sketch.append(entity._replace(points=entity.points[:1], text=load))
        elif layer in _RESULT_LAYERS:
            roller = {f"{PREFIX}roller": entity.text.get("roller", "")}
            sketch.append(entity._replace(layer=_RESULT_LAYERS[layer], text=roller))
    return sketch


def _purpose(entity: Entity, layer: Meaning) -> str:
    """What its layer makes of it, so far that another layer could stand in for that one; empty if nothing."""
    if len(entity.points) == 1:
        return {"load": "load", "support": "support", "anchor": "support", "roller": "roller"}.get(layer.role, "")
    if layer.role in FACE_LOADS:
        return "load"
    return layer.curve_role if entity.points else ""


class Sorted:
    """A drawing's objects by what they are. A mark's source is its layer.

    Attributes:
        marks: The points and curves that user text or a layer says something of.
        plain: The visible curves that nothing is said of.
        meshes: Those that may be the faces of the model.
        skipped: How many of each kind are none of these.
        stray_points: The points among those.
        load_lines: The curves among those that are on a layer of loads which has no points.
        hidden_in: The hidden layers that count, since they are marked or nothing visible stands in for them.
        hidden_out: The hidden layers that have a role, and don't count.
        loads_without_value: The points on layers of loads that give no number.
    """

    def __init__(self, content: Content, options: Options) -> None:
        self.marks: list[Mark] = []
        self.plain: list[Mark] = []
        self.meshes: list[Mark] = []
        self.skipped = Counter(content.skipped)
        self.stray_points: list[Entity] = []
        self.load_lines: list[Entity] = []
        self.hidden_in: dict[str, None] = {}
        self.hidden_out: dict[str, None] = {}
        self.loads_without_value: list[XYZ] = []
        self._up = options.vertical
        self._under_loads: list[Mark] = []  # the edges of meshes on layers of area loads

        _check_named_layers(content, options)
        entities = self._without_results(content.entities)
        visible = [(entity, meaning_of(entity.layer)) for entity in entities if not entity.is_hidden]
        self._shown = {_purpose(entity, layer) for entity, layer in visible}
        if any(len(entity.points) > 1 and not layer.role for entity, layer in visible) and self._has_shown_net(visible):
            self._shown.add(AUTO)
        self._layers_with_points = {entity.layer for entity in entities if len(entity.points) == 1}
        faults = Faults()
        for entity in entities:
            with faults.gather():
                self._add(entity, meaning_of(entity.layer))
        # A layer's fault would be repeated for each of its objects.
        faults.notes = list({note.text: note for note in faults.notes}.values())
        faults.raise_any()
        # A loaded mesh is the structure too, unless that is drawn by itself.
        on_mesh = {tuple(point) for mark in self._under_loads for point in mark.points}
        curves = (mark for mark in (*self.marks, *self.plain) if not mark.is_point)
        if not any(on_mesh.issuperset(map(tuple, mark.points)) for mark in curves):
            self.marks += self._under_loads

    @staticmethod
    def _has_shown_net(visible: list[tuple[Entity, Meaning]]) -> bool:
        """Whether visible unmarked curves reach a support or a load, and so may be the bars."""
        marked = {tuple(entity.points[0]) for entity, layer in visible if len(entity.points) == 1 and layer.role}
        return any(not marked.isdisjoint(map(tuple, entity.points)) for entity, layer in visible if not layer.role)

    def _without_results(self, entities: list[Entity]) -> list[Entity]:
        """Without what earlier solves have added. A file that has nothing else is read as a drawing of its form."""
        own = [entity for entity in entities if entity.values.keys() != {"result"}]
        if not own:
            return _results_as_sketch(entities)
        if len(own) < len(entities):
            self.skipped["earlier result"] += len(entities) - len(own)
        return own

    def _add(self, entity: Entity, layer: Meaning) -> None:
        own = _own_values(entity)
        is_marked = _says_anything(own)
        if layer.role == IGNORE and (layer.is_given or not is_marked):
            return self._skip(entity)
        if entity.is_hidden and not layer.is_given and not self._counts_though_hidden(entity, layer, is_marked):
            return self._skip(entity)
        if not entity.points:
            if is_marked or (layer.curve_role and entity.kind == CURVED_LINE):
                remedy = "Convert it to a polyline, move it and unmark it, or --ignore its layer."
                raise CEMError(f"A {describe(entity)} cannot be a bar or a node. {remedy}")
            return self._skip(entity)
        if not all(map(is_finite, entity.points)):
            text = f"A {describe(entity)} has a coordinate that is not finite. Draw it again."
            raise CEMError(text, code=Code.NOT_FINITE)
        if layer.fault and not is_marked and (layer.curve_role or len(entity.points) == 1 or entity.faces):
            raise CEMError(f'{layer.fault} Or give it another name, as in --layer "{entity.layer[-60:]}=Ignore".')
        if layer.fault:
            layer = Meaning(layer.name)
            if not is_marked:
                return self._skip(entity)
        if entity.faces:
            return self._add_mesh(entity, layer, own)
        return self._add_point(entity, layer, own) if len(entity.points) == 1 else self._add_curve(entity, layer, own)

    def _counts_though_hidden(self, entity: Entity, layer: Meaning, is_marked: bool) -> bool:
        purpose = _purpose(entity, layer)
        if is_marked or (purpose and purpose not in self._shown):
            self.hidden_in[entity.layer] = None
            return True
        if purpose:
            self.hidden_out[entity.layer] = None
        return False

    def _skip(self, entity: Entity) -> None:
        if entity.kind != MESH_EDGE:  # Its mesh is counted.
            self.skipped[f"hidden {describe(entity)}" if entity.is_hidden else describe(entity)] += 1
        if len(entity.points) == 1 and is_finite(entity.points[0]) and meaning_of(entity.layer).role != IGNORE:
            self.stray_points.append(entity)

    def _add_point(self, entity: Entity, layer: Meaning, own: dict[str, str]) -> None:
        if layer.role in FACE_LOADS and not _says_anything(own):
            remedy = "Draw a mesh or closed polylines on that layer, or give it a force."
            raise CEMError(f"A {describe(entity)} has no area for a load per area. {remedy}")
        if layer.role == "load" and not layer.numbers and "load" not in own:
            self.loads_without_value += entity.points
        values = {**layer.on_point(own, self._up), **own}
        if _says_anything(values):
            self.marks.append(Mark(entity.points, values, entity.layer))
        else:
            self._skip(entity)

    def _add_mesh(self, entity: Entity, layer: Meaning, own: dict[str, str]) -> None:
        if layer.role == "load" and not layer.curve_role and not own:
            remedy = "Name the layer with a load per area, as in 'Loads -2 kN/m2' or 'Area loads -2'."
            raise CEMError(f"A {describe(entity)} cannot carry a point's load. {remedy}")
        self.meshes.append(Mark(entity.points, {**layer.on_faces(self._up), **own}, entity.layer, entity.faces))

    def _add_curve(self, entity: Entity, layer: Meaning, own: dict[str, str]) -> None:
        values, points = {**layer.on_curve(own), **own}, entity.points
        if _says_anything(values):
            self.marks.append(Mark(points, values, entity.layer))
        elif not layer.role:
            self.plain.append(Mark(points, PLAIN, entity.layer))
        elif layer.role in FACE_LOADS and entity.kind == MESH_EDGE:
            self._under_loads.append(Mark(points, PLAIN, entity.layer))
        elif layer.role in FACE_LOADS and len(points) > 3 and points[0] == points[-1]:
            face = range(len(points) - 1)
            self.meshes.append(Mark(points[:-1], layer.on_faces(self._up), entity.layer, [tuple(face)]))
        elif layer.role == "load" and entity.kind != MESH_EDGE and entity.layer not in self._layers_with_points:
            self.load_lines.append(entity)
            self._skip(entity)
        else:
            self._skip(entity)


def _check_named_layers(content: Content, options: Options) -> None:
    layers = list(dict.fromkeys(entity.layer for entity in content.entities if entity.layer))
    for pattern, name in options.layers.items():
        matches = [layer for layer in layers if depth_of_match(pattern, layer)]
        if not matches:
            known = f"Its layers are {some(layers, repr, _MOST_LAYERS)}." if layers else "It has no layers."
            others = {
                "Supports": " Or give boundary, corners, lowest, highest or a point.",
                "Loads": " To load every node, give --node-load.",
            }
            raise CEMError(f"Nothing is on a layer {pattern[:60]!r}. {known}{others.get(name.split()[0], '')}")
        if not meaning_of(matches[0]).role:
            remedy = "Give a name such as Bars, Tension, Trails, 'Deviations -2', Supports, 'Loads -5' or Ignore."
            raise CEMError(f"The name {name[:60]!r} for the layer {pattern[:60]!r} has no role in it. {remedy}")
