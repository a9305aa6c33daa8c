"""The report on a diagram, a problem, a result or a check."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from compas_cem.data import Stored
from compas_cem.diagrams import Diagram, FormDiagram, TopologyDiagram
from compas_cem.diagrams.diagram import stated_units
from compas_cem.drawing import diagram_of
from compas_cem.engineering import Analysis, Envelope, LoadCase, Sizing, Stability, Statics
from compas_cem.files.noise import NOISE, Cell, sizes_of
from compas_cem.files.report.banner import banner
from compas_cem.files.report.findings import Finding, findings_on
from compas_cem.files.report.markup import Markup, page, picture, plain_number, table, tag
from compas_cem.files.report.viewer import viewer_element, viewer_scripts
from compas_cem.files.report.views import pick_name, views_of
from compas_cem.files.schedules import WARNING_COLUMN, Row, Table, schedules
from compas_cem.optimization import Result
from compas_cem.optimization.picks import describe, members
from compas_cem.optimization.result import ConstraintOutcome

_LEAST_OBJECTIVE = 1e-30  # A logarithmic axis has no zero.
_MOST_MARKERS = 40  # A longer history is a plain line.
_CHECK_TITLES: dict[type, str] = {
    Analysis: "Analysis",
    Envelope: "Envelope of forces",
    LoadCase: "Load case",
    Stability: "Stability",
    Statics: "Mechanisms and self-stress",
}


def report(item: Stored, topology: TopologyDiagram | None = None) -> str:
    """The page: the verdict, the 3D view, a result's constraints and convergence, and the schedules."""
    if isinstance(item, Sizing):
        return _sizing_report(item)
    diagram = diagram_of(item)
    topology = topology or getattr(item, "topology", None)
    findings, views = findings_on(item, topology), views_of(item, topology)
    body = [banner(_summary(item, findings), findings), *_remarks(diagram, findings), viewer_element(views)]
    if isinstance(item, Result) and item.errors:
        body.append(_constraints(item))
    for name, content in schedules(item).items():
        body.append(table(name.capitalize(), _without_warnings(content), _picks(content)))
    if isinstance(item, Result):
        body.append(_convergence(item))
    # Not ``name``, which falls back on the class's.
    title = item._name or diagram._name or _CHECK_TITLES.get(type(item), "Form-finding report")
    return page(str(title), body + viewer_scripts(views))


def _sizing_report(sizing: Sizing) -> str:
    """A sizing has no form to show."""
    verdict = banner(str(sizing).splitlines()[0], findings_on(sizing))
    schedule = table("Members", _without_warnings(schedules(sizing)["members"]))
    return page(str(sizing._name or "Sizing"), [verdict, schedule])


def _summary(item: Stored, findings: Sequence[Finding]) -> str:
    """What a check has found, or else the good news, if there is any."""
    if type(item) in _CHECK_TITLES:
        return str(item)
    if any(finding.is_grave for finding in findings) or not isinstance(item, (FormDiagram, Result)):
        return ""
    if isinstance(item, Result) and item.converged and item.errors:
        aims = ", with the aims at a minimum" if any(outcome.is_aim for outcome in item.errors) else ""
        return f"The form is in equilibrium, and the constraints are met{aims}."
    return "The form is in equilibrium."


def _remarks(diagram: Diagram, findings: Sequence[Finding]) -> list[Markup]:
    """The notes that the banner has not."""
    said = {finding.text for finding in findings}
    return [tag("p", f"Remark: {note.text}", class_="remark") for note in diagram.notes if note.text not in said]


def _without_warnings(content: Table) -> Table:
    """They stand at the top of the page. Only the columns that the header names are shown."""
    return Table([name for name in content.header if name != WARNING_COLUMN], content.rows)


def _picks(content: Table) -> list[str]:
    """A schedule of members or of nodes has their keys in its first columns."""
    width = {"start": 2, "node": 1}.get(content.header[0])
    return [pick_name(row[:width]) for row in content.rows] if width else []


def _constraints(result: Result) -> Markup:
    """Those that are not met come first, and then the larger shares of the objective."""
    outcomes = sorted(result.errors, key=lambda outcome: (outcome.met or outcome.is_aim, -outcome.share))
    length, force = sizes_of(result.form)
    sizes = {"length": length, "force": force, "force * length": force * length}
    units: dict[str, str] = dict(zip(("length", "force"), stated_units(result.form)))
    rows: list[Row] = [
        [
            "minimized" if outcome.is_aim else "met" if outcome.met else "NOT met",
            f"{outcome.kind} (hard)" if outcome.hard else outcome.kind,
            describe(outcome.key),
            _residual(outcome, sizes.get(outcome.unit) or 1.0),
            units.get(outcome.unit) or outcome.unit,
        ]
        for outcome in outcomes
    ]
    picks = [" ".join(map(pick_name, members(outcome.key))) for outcome in outcomes]
    return table("Constraints", Table(["status", "constraint", "on", "off by", "unit"], rows), picks)


def _residual(outcome: ConstraintOutcome, size: float) -> Cell:
    """Of a constraint that is met to within noise, a round bound says more than the digits would."""
    bound = 10.0 ** math.floor(math.log10(NOISE * size))
    if (outcome.met or outcome.is_aim) and outcome.error < bound:
        return f"less than {plain_number(bound)}"
    return float(f"{outcome.error:.3g}")


def _convergence(result: Result) -> Markup:
    figure = Figure(figsize=(6.4, 2.6), layout="constrained")
    axes = figure.add_subplot(xlabel="Iteration", ylabel="Objective", yscale="log")
    marker = "o" if result.iterations < _MOST_MARKERS else ""
    axes.plot(np.maximum(result.history, _LEAST_OBJECTIVE), color="#0c78b8", marker=marker, markersize=4)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
    image = picture(figure, "The objective at each iteration")
    return tag("details", tag("summary", "Convergence"), image, open="open")
