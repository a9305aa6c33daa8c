"""The report on a diagram, a problem or a result."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from compas_cem.diagrams import Diagram, ForceDiagram, FormDiagram, TopologyDiagram
from compas_cem.drawing import LAYERS, diagram_of, draw
from compas_cem.engineering import LoadCase
from compas_cem.files.report.markup import Markup, asset, page, picture, table, tag
from compas_cem.files.schedules import Table, schedules
from compas_cem.notes import CEMError
from compas_cem.optimization import Result
from compas_cem.optimization.picks import describe


def report(item: Any, topology: TopologyDiagram | None = None) -> str:
    diagram = diagram_of(item)
    length, force = diagram.attributes.get("units") or ("", "")
    views = dict(_views(diagram, topology or getattr(item, "topology", None)))
    # "<" is escaped so that no text can end the script.
    data = json.dumps({"views": views, "layers": LAYERS, "length": length, "force": force}, separators=(",", ":"))
    body = [
        *_verdict(item, diagram),
        tag("nav", *(tag("button", name) for name in views)),
        tag("div", tag("canvas"), tag("div", id="tip"), tag("p", id="excuse"), tag("div", id="legend"), id="view"),
        tag("p", "Drag to orbit, scroll to zoom, right-drag to pan. Point at a member for its force.", class_="hint"),
        *(_solve(item) if isinstance(item, Result) else ()),
        *(table(name.capitalize(), _without_warnings(content)) for name, content in schedules(item).items()),
        tag("script", Markup(data.replace("<", "\\u003c")), type="application/json", id="data"),
        tag("script", Markup(f"/* three.js\n{asset('three/LICENSE')}*/\n"), asset("three/three.min.js")),
        tag("script", asset("viewer.js")),
    ]
    return page(str(item._name or diagram._name or "Form-finding report"), body)


def _without_warnings(content: Table) -> Table:
    return Table([name for name in content.header if name != "warning"], content.rows)


def _verdict(item: Any, diagram: Diagram) -> list[Markup]:
    if isinstance(item, (Result, LoadCase)):
        text, is_sound = str(item), item.converged if isinstance(item, Result) else item.carried
    elif isinstance(diagram, FormDiagram):
        is_sound = not diagram.warnings
        text = "The form is in equilibrium." if is_sound else "Read the warnings before you rely on this form."
    else:
        text, is_sound = f"This is a {type(diagram).__name__}, and no solved form.", False
    notes = [
        tag("p", f"{note.level.capitalize()}: {note.text}", class_=note.level)
        for note in diagram.notes
        if note.text != text
    ]
    return [tag("p", text, id="verdict", class_="good" if is_sound else "bad"), *notes]


def _views(diagram: Diagram, topology: TopologyDiagram | None) -> Iterator[tuple[str, Any]]:
    """A view that cannot be drawn is the reason why."""
    if not isinstance(diagram, FormDiagram):
        yield "Topology" if isinstance(diagram, TopologyDiagram) else "Force diagram", _view(diagram)
        return
    yield "Form", _view(diagram)
    yield "Topology", _view(topology) if topology else "This form was stored without its topology."
    try:
        yield "Force diagram", _view(ForceDiagram.from_form(diagram))
    except CEMError as error:
        yield "Force diagram", str(error)


def _view(diagram: Diagram) -> dict[str, Any]:
    """Coordinates are about the centre and at most 1, because graphics cards have single precision."""
    drawing = draw(diagram)
    points = drawing.points()
    centre, size = (points.min(axis=0) + points.max(axis=0)) / 2, float(np.ptp(points, axis=0).max()) or 1.0

    def placed(*ends: Any) -> list[float]:
        return np.round((np.array(ends) - centre) / size, 5).ravel().tolist()

    bars = []
    for bar in drawing.bars:
        row = diagram.edge[bar.edge[0]][bar.edge[1]]
        key = row.get("form_edge") or bar.edge
        is_open = isinstance(diagram, TopologyDiagram) and diagram.is_trail_edge(bar.edge)
        length = None if isinstance(diagram, ForceDiagram) else abs(diagram.edge_length_2(bar.edge)) or None
        numbers = [value and float(f"{value:.5g}") for value in (None if is_open else bar.force, length)]
        name = f"{row.get('name') or 'Member'} {key[0]}-{key[1]}"
        bars.append([placed(bar.start, bar.end), bar.layer, round(bar.width, 3), bar.dashed, name, *numbers])
    return {
        "bars": bars,
        "arrows": [[placed(arrow.start, arrow.end), arrow.layer] for arrow in drawing.arrows],
        "dots": [[placed(dot.xyz), dot.layer] for dot in drawing.dots],
    }


def _solve(result: Result) -> list[Markup]:
    rows = [
        [
            "minimized" if outcome.is_aim else "met" if outcome.met else "NOT met",
            outcome.kind + " (hard)" * outcome.hard,
            "" if outcome.key is None else describe(outcome.key),
            float(outcome.error),
            outcome.unit,
        ]
        for outcome in sorted(result.errors, key=lambda outcome: (outcome.met or outcome.is_aim, -outcome.share))
    ]
    figure = Figure(figsize=(6.4, 2.6), layout="constrained")
    axes = figure.add_subplot(xlabel="Iteration", ylabel="Objective", yscale="log")
    axes.plot(np.maximum(result.history, 1e-30), color="#0c78b8", marker="o" * (result.iterations < 40), markersize=4)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.spines[["top", "right"]].set_visible(False)
    return [
        table("Constraints", Table(["status", "constraint", "on", "off by", "unit"], rows)),
        tag("details", tag("summary", "Convergence"), picture(figure, "The objective at each iteration"), open="open"),
    ]
