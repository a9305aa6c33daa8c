"""From a drawing's objects and the user's options to a model. Plain lines are bars, or get trails."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.diagrams.elevation import flat_elevation
from compas_cem.files.bare.contents import UNUSED_VERTEX, BareContent
from compas_cem.files.cad import telling, upright
from compas_cem.files.cad.choices import Choices
from compas_cem.files.cad.entities import Content
from compas_cem.files.cad.missing import Missing
from compas_cem.files.cad.sorting import Sorted
from compas_cem.files.cad.tidying import Tidier, describes_bars, holds_node
from compas_cem.files.options import STATES, Options
from compas_cem.marks import Mark, Units, problem_from_marks
from compas_cem.marks.mark import AUTO, BAR, role_of
from compas_cem.marks.settings import DEFAULTS, SOLVER, bar_loads, settings_in, stamp
from compas_cem.notes import ERROR, REMARK, WARNING, CEMError, Note, coordinates, count, some
from compas_cem.optimization import Problem
from compas_cem.proposal.api import completed

_OF_TRAILS = ("plane", "shift", "free_length", "free_force")
_OF_ORIGINS = ("free_x", "free_y", "free_z")
_MOST_SKIPPED_KINDS = 12  # that are listed


def model_in(content: Content, options: Options, bars: bool) -> Problem | TopologyDiagram:
    """A drawing's problem, or its topology if it has no constraints and no parameters. ``bars`` is as in ``load``."""
    return _Reader(content, options, bars).model()


def _asks_for_trails(values: Mapping[str, object]) -> bool:
    """Whether any of a mark's values only has a meaning among trails."""
    frees_origin = not values.keys().isdisjoint(_OF_ORIGINS) and values.keys().isdisjoint(("support", "roller"))
    return frees_origin or not values.keys().isdisjoint(_OF_TRAILS)


def _in_compression(mark: Mark) -> Mark:
    """A trail whose length is left open, with compression in its place."""
    if mark.values.get("length") != AUTO or role_of(mark.values) == BAR:
        return mark
    return mark._replace(values={**mark.values, "length": "compression"})


def _without(marks: list[Mark], others: list[Mark]) -> list[Mark]:
    unwanted = set(map(id, others))
    return [mark for mark in marks if id(mark) not in unwanted]


class _Reader:
    """Makes a model of a drawing's marks, and of as few of its plain curves as that takes."""

    def __init__(self, content: Content, options: Options, bars: bool) -> None:
        self._content, self._options = content, options
        # The role auto in user text is the user's own choice of Auto Trails.
        self._may_be_bars = bars and not any(role_of(entity.values) == AUTO for entity in content.entities)
        self._settings = settings_in(content.document_text)
        self._units = options.units or Units(content.unit, self._settings["force_unit"])
        self._crossings = options.join_crossings or self._settings["join_crossings"]
        self._tidier = Tidier(content.tolerance, self._crossings)
        self._drawing = Sorted(content, options)
        self._detached = self._tidier.detached(self._drawing.marks, self._drawing.plain)
        self._marks = _without(self._drawing.marks, self._detached)
        # Of the last attempt at a problem
        self._meshes: list[Mark] = []
        self._chosen: list[str] = []

    def model(self) -> Problem | TopologyDiagram:
        touching = _without(self._drawing.plain, self._detached)
        touching = _without(touching, self._tidier.passing(touching, self._marks))
        bars = [mark for mark in self._marks if not mark.is_point and describes_bars(mark)]
        if not bars and not touching:
            text = 'It has no lines or polylines that are bars. Draw them, or name their layer: --layer "Name=Bars".'
            raise CEMError(f"{text} {self._skipped_text([])}".strip())
        if arrows := self._tidier.on_nodes(self._drawing.load_lines, bars + touching):
            text = "A line on a layer of loads could point either way. Put a point on the node, or --ignore the layer."
            raise CEMError(*(Mark(arrow.points, {}).note(text) for arrow in arrows))
        bridging = self._tidier.bridging(touching, self._marks) if bars else []
        problem, used = self._problem_with_fewest(bars, touching, bridging)
        topology = problem.topology
        stamp(topology, self._units, self._settings)
        topology.notes = [
            *self._notes_on_layers(used, bridging),
            *self._notes_on_assumptions(topology),
            *topology.notes,
        ]
        return problem if problem.constraints or problem.parameters else topology

    # From marks to a problem

    def _problem_with_fewest(
        self, bars: list[Mark], touching: list[Mark], bridging: list[Mark]
    ) -> tuple[Problem, list[Mark]]:
        """The problem with as few plain curves as make a valid model, and those curves."""
        # Our own commands write the version. Unmarked curves don't count for them, so none may be enough.
        is_marked_by_us = any("version" in mark.values for mark in bars)
        fewest = [] if is_marked_by_us else bridging
        if bars and len(fewest) < len(touching):
            with suppress(CEMError):
                return self._problem(fewest), fewest
        return self._problem(touching), touching

    def _marks_with(self, plain: list[Mark]) -> list[Mark]:
        """All that makes the model, tidied, with its meshes and with what the options add."""
        marks = self._tidier.tidied(self._marks + plain)
        self._meshes = self._tidier.on_model(self._drawing.meshes, marks)
        choices = Choices(marks + self._meshes, self._options, self._units, self._content.tolerance, self._crossings)
        self._chosen = choices.said
        if self._options.up == "y":
            upright.check_weight(bar_loads(self._settings))
            self._chosen.append("y is up")
            if turned := upright.with_loads_along_y(choices.marks, self._units):
                self._chosen.append("the loads along z act along y")
                return turned
        return choices.marks

    def _problem(self, plain: list[Mark]) -> Problem:
        marks = self._marks_with(plain)
        bars = [mark.values for mark in marks if describes_bars(mark)]
        if not any(AUTO in (values.get("role"), values.get("force")) for values in bars):
            # Nothing else is left open, so a trail is in compression unless it says otherwise, as in Rhino.
            marks = [_in_compression(mark) for mark in marks]
        # With no value of the user's to lose, a drawing goes on to its nearest equilibrium.
        is_plain = all(values.get("role") == AUTO for values in bars)
        missing = Missing(self._skipped_text(plain), self._tidier.on_nodes(self._drawing.stray_points, marks))
        trails = [mark for mark in marks if role_of(mark.values) == "trail"]
        if trails and not any(map(holds_node, marks)):
            raise CEMError(missing.no_supports(trail_ends=self._tidier.free_ends(trails)))
        sketches = []

        def complete(sketch: TopologyDiagram) -> TopologyDiagram:
            sketches.append(sketch)
            self._review(sketch, missing, is_plain)
            return completed(sketch, nearest=self._settings["nearest"] or is_plain)

        problem = problem_from_marks(
            marks,
            self._content.tolerance,
            self._units,
            self._settings["auxiliary_trails"],
            bar_loads(self._settings),
            complete=complete,
            bars=self._may_be_bars and is_plain and not any(_asks_for_trails(mark.values) for mark in marks),
            crossings=self._crossings,
            joins=self._settings["join_ends"],
        )
        frees_loads = any(name.startswith("free_q") for mark in marks for name in mark.values)
        if problem.topology.has_bars() and not frees_loads:
            self._review(problem.topology, missing, is_plain=not (problem.constraints or problem.parameters))
        elif not sketches and not frees_loads:
            problem.topology.notes += missing.notes(problem.topology, is_open=False)
            # Trails with lengths of their own are a diagram, which is often drawn flat.
            is_as_drawn = all(str(values.get("length", "tension")).lower() in (AUTO, *STATES) for values in bars)
            if is_as_drawn and not problem.constraints and not problem.topology.number_of_auxiliary_trails():
                self._check_vertical(problem.topology, may_refuse=False)
        return problem

    def _review(self, topology: TopologyDiagram, missing: Missing, is_plain: bool) -> None:
        """Refuse, or note in the topology, what would make its form another structure than the user means."""
        topology.notes += missing.notes(topology, is_open=True)
        self._check_vertical(topology, may_refuse=is_plain)

    def _check_vertical(self, topology: TopologyDiagram, may_refuse: bool) -> None:
        if self._options.up:
            topology.attributes["up"] = self._options.up
        note = flat_elevation(topology)
        if isinstance(self._content, BareContent) and self._content.may_be_y_up and not self._options.up:
            note = note or upright.seems_y_up(topology)
        if note and note.level == ERROR and may_refuse:
            raise CEMError(note)
        if note:
            text = note.text
            if topology.number_of_trail_edges():
                text += " If it is a diagram of the topology, give its trails lengths and its deviation edges forces."
            topology.notes.append(Note(text, WARNING, note.points, code=note.code))

    # What the user is told

    def _skipped_text(self, used: list[Mark]) -> str:
        """A sentence on all that is not in the model, given the plain curves that are; empty if there is nothing."""
        skipped = self._drawing.skipped + self._tidier.dropped
        unused = {
            "unmarked curve": _without(self._drawing.plain, used),
            "detached curve": _without(self._drawing.marks, self._marks),
            "mesh": _without(self._drawing.meshes, self._meshes),
        }
        for kind, marks in unused.items():
            skipped.update(f"{kind} on layer '{mark.source[-60:]}'" if mark.source else kind for mark in marks)
        # What is visible comes first, since that is what the user misses.
        ranked = sorted(skipped.most_common(), key=lambda item: item[0].startswith("hidden"))
        kinds = [f"{number} x {kind}" for kind, number in ranked]
        return f"Skipped: {some(kinds, most=_MOST_SKIPPED_KINDS)}." if kinds else ""

    def _notes_on_layers(self, used: list[Mark], bridging: list[Mark]) -> list[Note]:
        notes = telling.layers_read([*self._marks, *used, *self._meshes], self._options.vertical)
        if self._chosen:
            notes.append(Note(f"By the options: {'; '.join(self._chosen)}.", REMARK, code=Code.LAYERS_READ))
        notes += telling.on_hidden_layers(self._drawing)
        notes += telling.on_unnamed_bars(self._tidier.beyond(used, self._marks), self._marks)
        notes += telling.on_detached(self._detached, [*self._marks, *used])
        if bridging and not used:
            notes.append(telling.on_left_out(bridging))
        skipped = self._skipped_text(used)
        if skipped:
            notes.append(Note(skipped, REMARK, code=Code.OBJECTS_SKIPPED))
        unused = [entity.points[0] for entity in self._drawing.stray_points if entity.kind == UNUSED_VERTEX]
        if unused:
            text = (
                f"No face or line uses {count(len(unused), 'point')} of the file, as at {coordinates(unused[0])}. "
                "If it is cut off, save it again."
            )
            notes.append(Note(text, WARNING, unused, code=Code.OBJECTS_SKIPPED))
        return notes

    def _notes_on_assumptions(self, topology: TopologyDiagram) -> list[Note]:
        length = f"in {self._units.length}" if self._units.length else "in no stated unit"
        text = f"The drawing's lengths are {length}, and its forces in {self._units.force}."
        notes = [Note(text, REMARK, code=Code.UNITS), *self._content.notes_on_curves(topology)]

        if self._drawing.loads_without_value:
            text = (
                f"Points on a layer of loads have no value, so each has 1 {self._units.force}, downwards unless an "
                "axis is stated. Name the layer as in 'Loads -5', or give --loads \"LAYER=-5\"."
            )
            notes.append(Note(text, WARNING, self._drawing.loads_without_value, code=Code.LOAD_WITHOUT_VALUE))

        doubled = self._tidier.doubled_loads
        if doubled:
            text = (
                f"The same load is drawn twice at {some(doubled, coordinates)}, and counts once. "
                "Delete one, or give their sum."
            )
            notes.append(Note(text, WARNING, doubled, code=Code.LOAD_DOUBLED))

        layers = sorted({mark.source for mark in self._marks if mark.values.get("force") == AUTO})
        if layers and not topology.has_bars():
            text = f"The forces on layer {some(layers, repr)} are proposed. To give one, write 'Deviations -2'."
            notes.append(Note(text, REMARK, code=Code.FORCES_PROPOSED))

        changed = [name for name in SOLVER if self._settings[name] != DEFAULTS[name]]
        if changed:
            text = f"The drawing's solver settings are not used: {', '.join(changed)}. Give them as options."
            notes.append(Note(text, REMARK, code=Code.SETTINGS_UNUSED))
        return notes
