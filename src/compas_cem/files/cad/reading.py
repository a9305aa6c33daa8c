"""From a drawing's objects to a model. User text goes before a layer's name, and plain lines get automatic trails."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from compas_cem.diagrams import TopologyDiagram
from compas_cem.files.cad.entities import Content, Entity
from compas_cem.files.cad.layers import CURVE_ROLES, meaning_of
from compas_cem.files.cad.tidying import OF_BARS, PLAIN, Tidier
from compas_cem.geometry import XYZ, is_finite
from compas_cem.marks import Mark, Units, problem_from_marks
from compas_cem.marks.mark import AUTO, PREFIX, values_in
from compas_cem.marks.settings import DEFAULTS, SOLVER, bar_loads, settings_in, stamp
from compas_cem.notes import REMARK, WARNING, CEMError, Faults, Note, coordinates, count, some
from compas_cem.optimization import Problem
from compas_cem.proposal.api import completed


def model_in(content: Content) -> Problem | TopologyDiagram:
    return _Reader(content).model()


class _Reader:
    def __init__(self, content: Content) -> None:
        self._content, self._settings = content, settings_in(content.document_text)
        self._units, self._tidier = Units(content.unit, self._settings["force_unit"]), Tidier(content.tolerance)
        self._marks: list[Mark] = []
        self._plain: list[Mark] = []
        self._unloaded: list[XYZ] = []
        self._notes: list[Note] = []

    def model(self) -> Problem | TopologyDiagram:
        faults = Faults()
        for entity in self._without_results():
            with faults.gather():
                self._add(entity)
        faults.notes = list({note.text: note for note in faults.notes}.values())
        faults.raise_any()
        problem = self._with_plain_curves()
        stamp(problem.topology, self._units, self._settings)
        problem.topology.notes += self._notes + self._remarks()
        return problem if problem.constraints or problem.parameters else problem.topology

    def _without_results(self) -> list[Entity]:
        """A file that has nothing else is read as a drawing of its form."""
        entities = self._content.entities
        if own := [entity for entity in entities if values_in(entity.text.items()).keys() != {"result"}]:
            self._content.skipped.update(["earlier result"] * (len(entities) - len(own)))
            return own
        for entity in (entity for entity in entities if "Force diagram" not in entity.layer):
            layer = entity.layer.rpartition("::")[2]
            if layer == "Loads":
                own.append(
                    entity._replace(points=entity.points[:1], text={f"{PREFIX}load": entity.text.get("force", "")})
                )
            elif layer in ("Tension", "Compression", "No force", "Supports"):
                own.append(entity._replace(layer=layer.replace("No force", "Bars"), text={}))
        return own

    def _add(self, entity: Entity) -> None:
        values, layer = values_in(entity.text.items()), meaning_of(entity.layer)
        values.pop("result", None)
        where, is_marked = f"{entity.kind} on layer '{entity.layer[:60]}'", bool(values.keys() - {"version"})
        if not entity.points and (is_marked or (layer.role in CURVE_ROLES and entity.kind == "curved line")):
            raise CEMError(f"A {where} cannot be a bar or a node. Convert it to a polyline, or move it and unmark it.")
        if not all(map(is_finite, entity.points)):
            raise CEMError(f"A {where} has a coordinate that is not finite. Draw it again.")
        mark = Mark(entity.points, values, entity.layer)
        if len(entity.points) == 1:
            self._unloaded += entity.points if layer.role == "load" and not layer.value and "load" not in values else []
            values = {**layer.on_point(values), **values}
        elif entity.points and layer.role == "load" and not is_marked:
            raise CEMError(mark.note("A line on a layer of loads could point either way. Put a point on the node."))
        elif entity.points:
            values = {**layer.on_curve(values), **values}
        if entity.points and values.keys() - {"version"}:
            self._marks.append(mark._replace(values=values))
        elif len(entity.points) > 1 and not entity.is_hidden and not layer.role:
            self._plain.append(mark._replace(values=PLAIN))
        else:
            self._content.skipped["hidden " * entity.is_hidden + where] += 1

    def _with_plain_curves(self) -> Problem:
        """As few of them as make a model. In Rhino unmarked curves don't count, so there none may be enough."""
        touching, bridging = self._tidier.joined(self._plain, self._marks)
        bars = [mark for mark in self._marks if mark.segments and mark.values.keys() & OF_BARS]
        if not bars and not touching:
            raise CEMError(" ".join(["It has no lines or polylines that are bars. Draw them.", *self._skipped([])]))
        used, problem = [] if any("version" in mark.values for mark in bars) else bridging, None
        if bars and len(used) < len(touching):
            with suppress(CEMError):
                problem = self._problem(used)
        if problem is None:
            used, problem = touching, self._problem(touching)
        if bridging and not used:
            text = f"Left out: {count(len(bridging), 'unmarked curve')} between nodes, as from "
            text += f"{coordinates(bridging[0].points[0])}. Mark those that are bars, or run CEMAutoTrails."
            self._notes.append(Note(text, WARNING, lines=[line for mark in bridging for line in mark.segments]))
        self._notes += [Note(text, REMARK) for text in self._skipped(used)]
        return problem

    def _problem(self, plain: list[Mark]) -> Problem:
        marks, settings = self._tidier.tidied(self._marks + plain), self._settings
        bars = [mark.values for mark in marks if mark.values.keys() & OF_BARS]
        if not any(AUTO in (values.get("role"), values.get("force")) for values in bars):
            # Nothing else is left open, so a trail is in compression unless it says otherwise, as in Rhino.
            marks = [_in_compression(mark) if mark.values.get("length") == AUTO else mark for mark in marks]
        # With no value of the user's to lose, a drawing goes on to its nearest equilibrium.
        is_plain = all(values.get("role") == AUTO for values in bars)
        complete = partial(completed, nearest=settings["nearest"] or is_plain)
        loads, tolerance = bar_loads(settings), self._content.tolerance
        return problem_from_marks(marks, tolerance, self._units, settings["auxiliary_trails"], loads, complete)

    def _skipped(self, used: list[Mark]) -> list[str]:
        skipped, kept = self._content.skipped + self._tidier.dropped, set(map(id, used))
        skipped.update(f"unmarked curve on layer '{mark.source[:60]}'" for mark in self._plain if id(mark) not in kept)
        kinds = [f"{number} x {what}" for what, number in skipped.most_common()]
        return [f"Skipped: {some(kinds, most=12)}."] if kinds else []

    def _remarks(self) -> list[Note]:
        length = f"in {self._units.length}" if self._units.length else "in no stated unit"
        notes = [Note(f"The drawing's lengths are {length}, and its forces in {self._units.force}.", REMARK)]
        if self._unloaded:
            text = f"Points on a layer of loads have no value, so each has 1 {self._units.force} downwards. "
            notes.append(Note(text + "Name the layer as in 'Loads -5'.", WARNING, self._unloaded))
        if doubled := self._tidier.doubled_loads:
            text = f"The same load is drawn twice at {some(doubled, coordinates)}, and counts once. "
            notes.append(Note(text + "Delete one, or give their sum.", WARNING, doubled))
        if layers := sorted({mark.source for mark in self._marks if mark.values.get("force") == AUTO}):
            text = f"The forces on layer {some(layers, repr)} are proposed. To give one, write 'Deviations -2'."
            notes.append(Note(text, REMARK))
        if changed := ", ".join(name for name in SOLVER if self._settings[name] != DEFAULTS[name]):
            notes.append(Note(f"The drawing's solver settings are not used: {changed}. Give them as options.", REMARK))
        return notes


def _in_compression(mark: Mark) -> Mark:
    return mark._replace(values={**mark.values, "length": "compression"})
