"""From a drawing's objects to a model. User text goes before a layer's name, and plain lines get automatic trails."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import networkx as nx

from compas_cem.diagrams import TopologyDiagram
from compas_cem.files.cad.entities import Content, Entity
from compas_cem.files.cad.layers import CURVE_ROLES, Meaning, meaning_of
from compas_cem.geometry import PointIndex, is_finite
from compas_cem.marks import Mark, Units, problem_from_marks
from compas_cem.marks.mark import AUTO, PREFIX, values_in
from compas_cem.marks.settings import DEFAULTS, SOLVER, bar_loads, settings_in, stamp
from compas_cem.notes import REMARK, WARNING, CEMError, Faults, Note, some
from compas_cem.optimization import Problem
from compas_cem.proposal.api import completed

_OF_BARS = ("role", "length", "force", "state")


def model_in(content: Content) -> Problem | TopologyDiagram:
    return _Reader(content).model()


class _Reader:
    def __init__(self, content: Content) -> None:
        self._content, self._settings = content, settings_in(content.document_text)
        self._units = Units(content.unit, self._settings["force_unit"])
        self._index, self._points = PointIndex(content.tolerance), []
        self._unloaded: list[Any] = []
        self._plain: list[Mark] = []

    def model(self) -> Problem | TopologyDiagram:
        marks, faults = [], Faults()
        for entity in self._own(self._content.entities):
            with faults.gather():
                marks += self._marks(entity)
        faults.notes = list({note.text: note for note in faults.notes}.values())
        faults.raise_any()
        plain, problem = self._joined(self._plain, marks), None
        if any("role" in mark.values or "force" in mark.values or "length" in mark.values for mark in marks):
            try:
                problem = self._problem(marks)
            except CEMError:
                if not plain:
                    raise
        elif not plain:
            raise CEMError(" ".join(["It has no lines or polylines. Draw the bars as such.", *self._skipped()]))
        if problem is None:
            problem = self._problem(marks + plain)
        else:  # The marked curves are a whole model, so the others are annotations.
            self._content.skipped.update(f"unmarked curve on layer '{mark.source[:60]}'" for mark in plain)
        topology = problem.topology
        stamp(topology, self._units, self._settings)
        topology.notes += self._remarks()
        return problem if problem.constraints or problem.parameters else topology

    def _own(self, entities: list[Entity]) -> list[Entity]:
        """Results are left out. A file that has nothing else is read as a drawing of its form."""
        results = [entity for entity in entities if values_in(entity.text.items()).keys() == {"result"}]
        if len(results) < len(entities):
            self._content.skipped.update("earlier result" for _ in results)
            return [entity for entity in entities if values_in(entity.text.items()).keys() != {"result"}]
        kept = []
        for entity in results:
            layer = entity.layer.rpartition("::")[2]
            if layer == "Loads":
                kept.append(
                    entity._replace(points=entity.points[:1], text={PREFIX + "load": entity.text.get("force", "")})
                )
            elif layer in ("Tension", "Compression", "No force", "Supports") and "Force diagram" not in entity.layer:
                kept.append(entity._replace(layer=layer.replace("No force", "Bars"), text={}))
        return kept

    def _marks(self, entity: Entity) -> list[Mark]:
        values, layer = values_in(entity.text.items()), meaning_of(entity.layer)
        values.pop("result", None)
        where = f"{entity.kind} on layer '{entity.layer[:60]}'"
        is_marked, is_point = bool(values.keys() - {"version"}), len(entity.points) == 1
        if not entity.points and (is_marked or (layer.role in CURVE_ROLES and entity.kind == "curved line")):
            raise CEMError(f"A {where} cannot be a bar or a node. Convert it to a polyline, or move it and unmark it.")
        if not all(map(is_finite, entity.points)):
            raise CEMError(f"A {where} has a coordinate that is not finite. Draw it again.")
        mark = Mark(entity.points, values, entity.layer)
        if is_point:
            values = {**self._point_values(mark, layer), **values}
        elif entity.points and layer.role == "load" and not is_marked:
            text = "A line on a layer of loads could point either way. Put a point on the node instead."
            raise CEMError(mark.note(text))
        elif entity.points and layer.role in CURVE_ROLES:
            values = {**_curve_values(layer, values), **values}
        if entity.points and values.keys() - {"version"}:
            return [mark._replace(values=values)]
        if len(entity.points) > 1 and not entity.is_hidden and not layer.role:
            self._plain.append(mark._replace(values={"role": AUTO}))
        else:
            self._content.skipped["hidden " * entity.is_hidden + where] += 1
        return []

    def _point_values(self, mark: Mark, layer: Meaning) -> dict[str, Any]:
        if layer.role in ("support", "anchor"):
            return {"support": "yes" if layer.role == "support" else "anchor"}
        if layer.role != "load" or "load" in mark.values:
            return {}
        if not layer.value:
            self._unloaded.append(mark.points[0])
            return {"load": "0; 0; -1"}
        if (
            sum(part[-1:].isdecimal() for part in layer.value.replace(";", " ").split()) > 1
            or layer.value.count(",") > 1
        ):
            return {"load": layer.value}
        if layer.value[0] not in "+-\u2212":
            raise CEMError(f"The layer '{mark.source[:80]}' doesn't say which way its loads act. Write - for down.")
        return {"load": f"0; 0; {layer.value}"}

    def _node(self, point: Sequence[float]) -> int:
        if (node := self._index.nearest(point)) is None:
            self._index.add(node := len(self._points), point)
            self._points.append(list(point))
        return node

    def _joined(self, plain: list[Mark], marks: list[Mark]) -> list[Mark]:
        """The plain curves that hang together with something marked. Frames and dimensions do not."""
        graph: Any = nx.Graph()
        for mark in plain:
            nx.add_path(graph, map(self._node, mark.points))
        marked = {self._node(point) for mark in marks for point in mark.points}
        kept = {node for part in nx.connected_components(graph) if not marks or part & marked for node in part}
        loose = [mark for mark in plain if self._node(mark.points[0]) not in kept]
        self._content.skipped.update(f"loose curve on layer '{mark.source[:60]}'" for mark in loose)
        return [mark for mark in plain if self._node(mark.points[0]) in kept]

    def _tidied(self, marks: Iterable[Mark]) -> list[Mark]:
        """Each bar once and by itself, in an order that doesn't depend on how it was drawn."""
        unique: dict[Any, Mark] = {}
        for mark in marks:
            of_bar = {name: value for name, value in mark.values.items() if name in _OF_BARS and mark.segments}
            rest = {name: value for name, value in mark.values.items() if name not in of_bar}
            pieces = [Mark(sorted(ends), of_bar) for ends in mark.segments if of_bar]
            for piece in pieces + [mark._replace(values=rest)] * bool(rest):
                nodes = list(map(self._node, piece.points))
                key = min(tuple(nodes), tuple(nodes[::-1])), str(sorted(piece.values.items())).lower()
                if len(nodes) == 2 and nodes[0] == nodes[1]:
                    self._content.skipped["line of no length"] += 1
                elif unique.setdefault(key, piece) is not piece and piece.values.keys() != {"version"}:
                    self._content.skipped["duplicate " + ("line" if piece.segments else "point")] += 1
        decided = {
            key[0] for key, mark in unique.items() if mark.values.keys() & _OF_BARS and mark.values != {"role": AUTO}
        }
        kept = [mark for key, mark in unique.items() if mark.values != {"role": AUTO} or key[0] not in decided]
        return sorted(kept, key=lambda mark: [round(value, 6) for point in mark.points for value in point])

    def _problem(self, marks: list[Mark]) -> Problem:
        marks, settings = self._tidied(marks), self._settings
        bars = [mark.values for mark in marks if mark.values.keys() & _OF_BARS]
        if not any(AUTO in (values.get("role"), values.get("force")) for values in bars):
            # Nothing else is left open, so a trail is in compression unless it says otherwise, as in Rhino.
            marks = [_in_compression(mark) if mark.values.get("length") == AUTO else mark for mark in marks]
        # With no value of the user's to lose, a drawing goes on to its nearest equilibrium.
        is_plain = all(values.get("role") == AUTO for values in bars)
        complete = partial(completed, nearest=settings["nearest"] or is_plain)
        loads, tolerance = bar_loads(settings), self._content.tolerance
        return problem_from_marks(marks, tolerance, self._units, settings["auxiliary_trails"], loads, complete)

    def _skipped(self) -> list[str]:
        kinds = [f"{number} x {what}" for what, number in self._content.skipped.most_common()]
        return [f"Skipped: {some(kinds, most=12)}."] if kinds else []

    def _remarks(self) -> list[Note]:
        notes = [Note(text, REMARK) for text in self._skipped()]
        if self._unloaded:
            text = f"Points on a layer of loads have no value, so each has 1 {self._units.force} downwards. "
            notes.append(Note(text + "Name the layer as in 'Loads -5'.", WARNING, self._unloaded))
        if changed := [name for name in SOLVER if self._settings[name] != DEFAULTS[name]]:
            notes.append(
                Note(f"The drawing's solver settings are not used: {', '.join(changed)}. Give them as options.", REMARK)
            )
        return notes


def _in_compression(mark: Mark) -> Mark:
    return mark._replace(values={**mark.values, "length": "compression"})


def _curve_values(layer: Meaning, own: dict[str, str]) -> dict[str, str]:
    if own.keys() & {"role", "force", "length"}:
        return (
            {"force": layer.value} if layer.role == "deviation" == own.get("role", "").lower() and layer.value else {}
        )
    if layer.role == "trail":
        return {"role": "trail", "length": _signed(layer) or layer.state or AUTO}
    state = {"state": layer.state} if layer.state else {}
    return {"role": layer.role, **state, **({"force": _signed(layer) or AUTO} if layer.role == "deviation" else {})}


def _signed(layer: Meaning) -> str:
    """With a state, the number is a size."""
    if not layer.state or not layer.value:
        return layer.value
    return "-" * (layer.state == "compression") + layer.value.lstrip("+-\u2212")
