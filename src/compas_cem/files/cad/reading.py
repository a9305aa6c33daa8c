"""From a drawing's objects to a model. User text goes before a layer's name, and plain lines are bars or get trails."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.drawing import COMPRESSION, LOADS, ROLLERS, SUPPORTS, TENSION, UNLOADED
from compas_cem.files.cad.entities import CURVED_LINE, Content, Entity
from compas_cem.files.cad.layers import CURVE_ROLES, meaning_of
from compas_cem.files.cad.tidying import PLAIN, Tidier, describes_bars
from compas_cem.geometry import XYZ, is_finite
from compas_cem.marks import Mark, Units, problem_from_marks
from compas_cem.marks.mark import AUTO, BAR, PREFIX, role_of
from compas_cem.marks.settings import DEFAULTS, SOLVER, bar_loads, settings_in, stamp
from compas_cem.notes import REMARK, WARNING, CEMError, Faults, Note, coordinates, count, some
from compas_cem.optimization import Problem
from compas_cem.proposal.api import completed

# The layers of a written form that are read back, and the names that they are read under
_RESULT_LAYERS = {TENSION: TENSION, COMPRESSION: COMPRESSION, UNLOADED: "Bars", SUPPORTS: SUPPORTS, ROLLERS: SUPPORTS}
_OF_TRAILS = ("plane", "shift", "free_length", "free_force")
_OF_ORIGINS = ("free_x", "free_y", "free_z")
_MOST_SKIPPED_KINDS = 12  # that are listed


def model_in(content: Content, bars: bool = False) -> Problem | TopologyDiagram:
    """A drawing's problem, or its topology if it has no constraints and no parameters. ``bars`` is as in ``load``."""
    return _Reader(content, bars).model()


def _asks_for_trails(values: Mapping[str, object]) -> bool:
    """Whether any of a mark's values only has a meaning among trails."""
    frees_origin = not values.keys().isdisjoint(_OF_ORIGINS) and values.keys().isdisjoint(("support", "roller"))
    return frees_origin or not values.keys().isdisjoint(_OF_TRAILS)


def _says_anything(values: Mapping[str, str]) -> bool:
    return any(name != "version" for name in values)


def _results_as_sketch(results: list[Entity]) -> list[Entity]:
    """The bars, supports and loads of a form that we wrote, as if a user had drawn them."""
    sketch = []
    for entity in results:
        if "Force diagram" in entity.layer:
            continue
        layer = entity.layer.rpartition("::")[2]
        if layer == LOADS:  # A load's arrow starts at its node.
            load = {f"{PREFIX}load": entity.text.get("force", "")}
            sketch.append(entity._replace(points=entity.points[:1], text=load))
        elif layer in _RESULT_LAYERS:
            roller = {f"{PREFIX}roller": entity.text.get("roller", "")}
            sketch.append(entity._replace(layer=_RESULT_LAYERS[layer], text=roller))
    return sketch


def _in_compression(mark: Mark) -> Mark:
    """A trail whose length is left open, with compression in its place."""
    if mark.values.get("length") != AUTO or role_of(mark.values) == BAR:
        return mark
    return mark._replace(values={**mark.values, "length": "compression"})


class _Reader:
    """Sorts entities into marks and plain curves, and makes a model of them. A mark's source is its layer."""

    def __init__(self, content: Content, bars: bool) -> None:
        self._content = content
        # The role auto in user text is the user's own choice of Auto Trails.
        self._may_be_bars = bars and not any(role_of(entity.values) == AUTO for entity in content.entities)
        self._settings = settings_in(content.document_text)
        self._units = Units(content.unit, self._settings["force_unit"])
        self._tidier = Tidier(content.tolerance)
        self._marks: list[Mark] = []
        self._plain: list[Mark] = []  # visible curves that neither user text nor a layer says anything of
        self._loads_without_value: list[XYZ] = []

    def model(self) -> Problem | TopologyDiagram:
        faults = Faults()
        for entity in self._without_results():
            with faults.gather():
                self._add(entity)
        # A layer's fault would be repeated for each of its objects.
        faults.notes = list({note.text: note for note in faults.notes}.values())
        faults.raise_any()

        touching, bridging = self._tidier.joined(self._plain, self._marks)
        problem, used = self._problem_with_fewest(touching, bridging)
        stamp(problem.topology, self._units, self._settings)
        problem.topology.notes += self._notes_on_omissions(used, bridging)
        problem.topology.notes += self._notes_on_assumptions(problem.topology.has_bars())
        return problem if problem.constraints or problem.parameters else problem.topology

    # From entities to marks

    def _without_results(self) -> list[Entity]:
        """Without what earlier solves have added. A file that has nothing else is read as a drawing of its form."""
        entities = self._content.entities
        own = [entity for entity in entities if entity.values.keys() != {"result"}]
        if not own:
            return _results_as_sketch(entities)
        if len(own) < len(entities):
            self._content.skipped["earlier result"] += len(entities) - len(own)
        return own

    def _add(self, entity: Entity) -> None:
        values = self._values_of(entity)
        if entity.points and _says_anything(values):
            self._marks.append(Mark(entity.points, values, entity.layer))
        elif len(entity.points) > 1 and not entity.is_hidden and not meaning_of(entity.layer).role:
            self._plain.append(Mark(entity.points, PLAIN, entity.layer))
        else:
            self._content.skipped[f"hidden {_describe(entity)}" if entity.is_hidden else _describe(entity)] += 1

    def _values_of(self, entity: Entity) -> dict[str, str]:
        """What its user text and its layer say together. Raises ``CEMError`` if that cannot be true of it."""
        layer = meaning_of(entity.layer)
        own = entity.values
        own.pop("result", None)
        if not entity.points:
            if _says_anything(own) or (layer.role in CURVE_ROLES and entity.kind == CURVED_LINE):
                remedy = "Convert it to a polyline, or move it and unmark it."
                raise CEMError(f"A {_describe(entity)} cannot be a bar or a node. {remedy}")
            return own
        if not all(map(is_finite, entity.points)):
            text = f"A {_describe(entity)} has a coordinate that is not finite. Draw it again."
            raise CEMError(text, code=Code.NOT_FINITE)
        if len(entity.points) == 1:
            if layer.role == "load" and not layer.value and "load" not in own:
                self._loads_without_value += entity.points
            return {**layer.on_point(own), **own}
        if layer.role == "load" and not _says_anything(own):
            text = "A line on a layer of loads could point either way. Put a point on the node."
            raise CEMError(Mark(entity.points, own).note(text))
        return {**layer.on_curve(own), **own}

    # From marks to a problem

    def _problem_with_fewest(self, touching: list[Mark], bridging: list[Mark]) -> tuple[Problem, list[Mark]]:
        """The problem with as few plain curves as make a valid model, and those curves."""
        bars = [mark for mark in self._marks if not mark.is_point and describes_bars(mark)]
        if not bars and not touching:
            text = "It has no lines or polylines that are bars. Draw them."
            skipped = self._skipped_text([])
            raise CEMError(f"{text} {skipped}" if skipped else text)
        # Our own commands write the version. Unmarked curves don't count for them, so none may be enough.
        is_marked_by_us = any("version" in mark.values for mark in bars)
        fewest = [] if is_marked_by_us else bridging
        if bars and len(fewest) < len(touching):
            with suppress(CEMError):
                return self._problem(fewest), fewest
        return self._problem(touching), touching

    def _problem(self, plain: list[Mark]) -> Problem:
        marks = self._tidier.tidied(self._marks + plain)
        bars = [mark.values for mark in marks if describes_bars(mark)]
        if not any(AUTO in (values.get("role"), values.get("force")) for values in bars):
            # Nothing else is left open, so a trail is in compression unless it says otherwise, as in Rhino.
            marks = [_in_compression(mark) for mark in marks]
        # With no value of the user's to lose, a drawing goes on to its nearest equilibrium.
        is_plain = all(values.get("role") == AUTO for values in bars)
        return problem_from_marks(
            marks,
            self._content.tolerance,
            self._units,
            self._settings["auxiliary_trails"],
            bar_loads(self._settings),
            complete=partial(completed, nearest=self._settings["nearest"] or is_plain),
            bars=self._may_be_bars and is_plain and not any(_asks_for_trails(mark.values) for mark in marks),
        )

    # What the user is told

    def _skipped_text(self, used: list[Mark]) -> str:
        """A sentence on all that is not in the model, given the plain curves that are; empty if there is nothing."""
        skipped = self._content.skipped + self._tidier.dropped
        used_ids = set(map(id, used))
        for curve in self._plain:
            if id(curve) not in used_ids:
                skipped[f"unmarked curve on layer '{curve.source[:60]}'"] += 1
        kinds = [f"{number} x {kind}" for kind, number in skipped.most_common()]
        return f"Skipped: {some(kinds, most=_MOST_SKIPPED_KINDS)}." if kinds else ""

    def _notes_on_omissions(self, used: list[Mark], bridging: list[Mark]) -> list[Note]:
        notes = []
        if bridging and not used:
            text = (
                f"Left out: {count(len(bridging), 'unmarked curve')} between nodes, as from "
                f"{coordinates(bridging[0].points[0])}. Mark those that are bars, with CEMBar or CEMAutoTrails."
            )
            lines = [line for curve in bridging for line in curve.segments]
            notes.append(Note(text, WARNING, lines=lines, code=Code.CURVES_LEFT_OUT))
        skipped = self._skipped_text(used)
        if skipped:
            notes.append(Note(skipped, REMARK, code=Code.OBJECTS_SKIPPED))
        return notes

    def _notes_on_assumptions(self, has_bars: bool) -> list[Note]:
        length = f"in {self._units.length}" if self._units.length else "in no stated unit"
        text = f"The drawing's lengths are {length}, and its forces in {self._units.force}."
        notes = [Note(text, REMARK, code=Code.UNITS)]

        if self._loads_without_value:
            text = (
                f"Points on a layer of loads have no value, so each has 1 {self._units.force} downwards. "
                "Name the layer as in 'Loads -5'."
            )
            notes.append(Note(text, WARNING, self._loads_without_value, code=Code.LOAD_WITHOUT_VALUE))

        doubled = self._tidier.doubled_loads
        if doubled:
            text = (
                f"The same load is drawn twice at {some(doubled, coordinates)}, and counts once. "
                "Delete one, or give their sum."
            )
            notes.append(Note(text, WARNING, doubled, code=Code.LOAD_DOUBLED))

        layers = sorted({mark.source for mark in self._marks if mark.values.get("force") == AUTO})
        if layers and not has_bars:
            text = f"The forces on layer {some(layers, repr)} are proposed. To give one, write 'Deviations -2'."
            notes.append(Note(text, REMARK, code=Code.FORCES_PROPOSED))

        changed = [name for name in SOLVER if self._settings[name] != DEFAULTS[name]]
        if changed:
            text = f"The drawing's solver settings are not used: {', '.join(changed)}. Give them as options."
            notes.append(Note(text, REMARK, code=Code.SETTINGS_UNUSED))
        return notes


def _describe(entity: Entity) -> str:
    return f"{entity.kind} on layer '{entity.layer[:60]}'"
