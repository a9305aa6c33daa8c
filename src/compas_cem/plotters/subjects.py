"""What a figure shows of each kind of item. A picture travels without its report, so its title has the verdict."""

from __future__ import annotations

from collections.abc import Mapping

from compas_cem.codes import Code
from compas_cem.data import Stored
from compas_cem.diagrams import Diagram, ForceDiagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.attributes import LOAD
from compas_cem.drawing import diagram_of, draw
from compas_cem.engineering import Analysis, Envelope, LoadCase, Stability, Statics
from compas_cem.engineering.loading import load_vectors
from compas_cem.engineering.views import View, views_of_check
from compas_cem.notes import WARNING, count
from compas_cem.optimization import Result
from compas_cem.plotters.painting import Keyword
from compas_cem.plotters.panels import Panel

_MOST_MECHANISMS = _MOST_MODES = 3
_SHORTFALLS = (Code.COMPROMISE, Code.CANCELLED, Code.OUT_OF_ITERATIONS)


def panels_of(item: Stored, options: Mapping[str, Keyword]) -> list[Panel]:
    """One panel or more. ``options`` are keywords of ``draw``, of which a check takes only ``hide``."""
    diagram = diagram_of(item)
    if isinstance(item, (Analysis, Stability, Envelope, Statics)):
        views = _mechanisms(item) if isinstance(item, Statics) else views_of_check(item, _MOST_MODES)
        hide = options.get("hide")
        panels = [Panel(diagram, view.drawing.without(hide), view.title, view.warning) for view in views]
    else:
        name, warning = _verdict(item, diagram)
        panels = [Panel(diagram, draw(_with_face_loads(diagram), **options), name + warning, warning)]
    # The title of a result or a form has said already that a solve fell short.
    said = _SHORTFALLS if isinstance(item, (Result, FormDiagram)) else ()
    others = [note for note in diagram.notes if note.level == WARNING and note.code not in said]
    if not others:
        return panels
    warnings = count(len(others), "warning")
    return [
        panel._replace(title=f"{panel.title}, {warnings}", warning=_joined(panel.warning, warnings)) for panel in panels
    ]


def retitled(panel: Panel, title: str) -> Panel:
    """The panel under a user's title, which is followed by its warning."""
    return panel._replace(title=_joined(title, panel.warning, ": "))


def _joined(first: str, second: str, between: str = ", ") -> str:
    return between.join(filter(None, (first, second)))


def _mechanisms(item: Statics) -> list[View]:
    titles = [f"Mechanism {index + 1} of {item.mechanisms}" for index in range(min(item.mechanisms, _MOST_MECHANISMS))]
    views = [View(title, title, item.drawing(index)) for index, title in enumerate(titles)]
    return views or [View("Form", "No mechanism", draw(item.form))]


def _verdict(item: Stored, diagram: Diagram) -> tuple[str, str]:
    """A title in two parts, of which the second is why the item is not to be relied on, if it is not."""
    if isinstance(item, Result):
        if item.converged:
            return "Constrained form: constraints met", ""
        is_only_aims = all(outcome.met for outcome in item.errors) and any(outcome.is_aim for outcome in item.errors)
        shortfall = "aims NOT at a minimum" if is_only_aims else "constraints NOT met"
        return "Constrained form: ", f"{shortfall} ({item.status})"
    if isinstance(item, LoadCase):
        if item.carried:
            return "Load case", ""
        return "Load case: ", f"{100 * item.uncarried_share:.3g}% is NOT carried"
    if isinstance(diagram, FormDiagram):
        if any(note.code in _SHORTFALLS for note in diagram.notes):
            return "Form, ", "NOT solved to its constraints"
        if diagram.loaded_auxiliary_edges():
            return "Form, ", "held by auxiliary trails"
        if any(note.code == Code.SUPPORT_MOVED for note in diagram.notes):
            return "Form, ", "NOT on its supports as drawn"
        return "Form", ""
    return "Force diagram" if isinstance(diagram, ForceDiagram) else "Topology", ""


def _with_face_loads(diagram: Diagram) -> Diagram:
    """A topology's copy, whose nodes have their shares of the loads on its faces as drawn. A form has them already."""
    if not isinstance(diagram, TopologyDiagram) or not diagram.face_loads:
        return diagram
    loaded, nodes = diagram.copy(), diagram.real_nodes()
    forces = diagram.nodes_array(LOAD, nodes) + load_vectors(diagram, diagram.face_loads)
    for node, force in zip(nodes, forces.tolist()):
        loaded.node_attributes(node, LOAD, force)
    return loaded
