"""The report on a diagram, a problem, a result or a check."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from compas_cem.data import Stored
from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.drawing import diagram_of
from compas_cem.engineering import Analysis, Envelope, LoadCase, Sizing, Stability
from compas_cem.files.report.markup import Markup, page, picture, table, tag
from compas_cem.files.report.viewer import check_views, viewer_elements, viewer_scripts, views_of
from compas_cem.files.schedules import WARNING_COLUMN, Row, Table, schedules
from compas_cem.files.verdict import is_off_drawing, is_overstressed
from compas_cem.optimization import Result
from compas_cem.optimization.picks import describe
from compas_cem.optimization.result import ConstraintOutcome

_LEAST_OBJECTIVE = 1e-30  # A logarithmic axis has no zero.
_OFF_DRAWING = "This form is not the structure that was drawn. Read the warnings before you rely on it."
_TITLES: dict[type, str] = {Analysis: "Analysis", Stability: "Stability", Envelope: "Envelope of forces"}
_MOST_MARKERS = 40  # A longer history is a plain line.


def report(item: Stored, topology: TopologyDiagram | None = None) -> str:
    """The page: the verdict, the 3D view, a result's constraints and convergence, and the schedules."""
    if isinstance(item, Sizing):
        return _sizing_report(item)
    diagram = diagram_of(item)
    length_unit, force_unit = diagram.attributes.get("units") or ("", "")
    is_check = isinstance(item, (Analysis, Stability, Envelope))
    views = check_views(item) if is_check else views_of(diagram, topology or getattr(item, "topology", None))
    body = _verdict_and_notes(item, diagram) + viewer_elements(views)
    if isinstance(item, Result):
        body += [_constraints(item), _convergence(item)]
    body += [table(name.capitalize(), _without_warnings(content)) for name, content in schedules(item).items()]
    body += viewer_scripts(views, length_unit, force_unit)
    # Not ``name``, which falls back on the class's.
    return page(str(item._name or diagram._name or _TITLES.get(type(item), "Form-finding report")), body)


def _sizing_report(sizing: Sizing) -> str:
    """A sizing has no form to show."""
    summary = str(sizing).splitlines()[0] + (" Read the warnings before you rely on them." if sizing.warnings else "")
    body = [tag("p", summary, id="verdict", class_="bad" if sizing.warnings else "good")]
    body += [tag("p", f"Warning: {text}", class_="warning") for text in sizing.warnings]
    body.append(table("Members", _without_warnings(schedules(sizing)["members"])))
    return page(str(sizing._name or "Sizing"), body)


def _without_warnings(content: Table) -> Table:
    """They stand at the top of the page. Only the columns that the header names are shown."""
    return Table([name for name in content.header if name != WARNING_COLUMN], content.rows)


def _verdict(item: Stored, diagram: Diagram) -> tuple[str, bool]:
    """One sentence, and whether it is good news."""
    if isinstance(item, Result):
        if item.converged and is_off_drawing(item):
            return f"{item} {_OFF_DRAWING}", False
        return str(item), item.converged
    if isinstance(item, LoadCase):
        return str(item), item.carried
    if isinstance(item, (Analysis, Stability, Envelope)):
        holds = item.stable if isinstance(item, Stability) else item.carried
        if holds and (is_off_drawing(diagram) or is_overstressed(diagram)):
            return f"{item} Read the warnings before you rely on it.", False
        return str(item), holds
    if not isinstance(diagram, FormDiagram):
        return f"This is a {type(diagram).__name__}, and no solved form.", False
    if is_off_drawing(diagram):
        return _OFF_DRAWING, False
    if diagram.warnings:
        return "Read the warnings before you rely on this form.", False
    return "The form is in equilibrium.", True


def _verdict_and_notes(item: Stored, diagram: Diagram) -> list[Markup]:
    verdict, is_good = _verdict(item, diagram)
    paragraphs = [tag("p", verdict, id="verdict", class_="good" if is_good else "bad")]
    for note in diagram.notes:
        if note.text != verdict:  # The same sentence is not printed twice.
            paragraphs.append(tag("p", f"{note.level.capitalize()}: {note.text}", class_=note.level))
    return paragraphs


def _constraints(result: Result) -> Markup:
    """Those that are not met come first, and then the larger shares of the objective."""
    outcomes = sorted(result.errors, key=lambda outcome: (outcome.met or outcome.is_aim, -outcome.share))
    rows = [_constraint_row(outcome) for outcome in outcomes]
    return table("Constraints", Table(["status", "constraint", "on", "off by", "unit"], rows))


def _constraint_row(outcome: ConstraintOutcome) -> Row:
    status = "met" if outcome.met else "NOT met"
    return [
        "minimized" if outcome.is_aim else status,
        f"{outcome.kind} (hard)" if outcome.hard else outcome.kind,
        "" if outcome.key is None else describe(outcome.key),
        float(outcome.error),
        outcome.unit,
    ]


def _convergence(result: Result) -> Markup:
    figure = Figure(figsize=(6.4, 2.6), layout="constrained")
    axes = figure.add_subplot(xlabel="Iteration", ylabel="Objective", yscale="log")
    marker = "o" if result.iterations < _MOST_MARKERS else ""
    axes.plot(np.maximum(result.history, _LEAST_OBJECTIVE), color="#0c78b8", marker=marker, markersize=4)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
    image = picture(figure, "The objective at each iteration")
    return tag("details", tag("summary", "Convergence"), image, open="open")
