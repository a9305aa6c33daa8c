"""The report's 3D view: its elements, and the data that ``assets/viewer.js`` draws."""

from __future__ import annotations

import json
from typing import Union

import numpy as np

from compas_cem.diagrams import Diagram, ForceDiagram, FormDiagram, TopologyDiagram
from compas_cem.drawing import FACE_OPACITY, FACES, LAYERS, MOTION, Bar, Drawing, draw, triangles_of
from compas_cem.engineering import Analysis, Envelope, Stability
from compas_cem.engineering.views import views_of_check
from compas_cem.files.report.markup import Markup, asset, tag
from compas_cem.geometry import XYZ
from compas_cem.notes import CEMError

# The rows of "bars", "arrows", "dots" and "surfaces"; or for a view that cannot be drawn, the reason why
View = Union[dict[str, list[list[object]]], str]

_MOST_MODES = 6
_HINT = "Drag to orbit, scroll to zoom, right-drag to pan. Point at a member for its force."


def views_of(diagram: Diagram, topology: TopologyDiagram | None) -> dict[str, View]:
    """The views by the names on their buttons. A form has three, and any other diagram one."""
    if isinstance(diagram, TopologyDiagram):
        return {"Topology": _view(diagram)}
    if not isinstance(diagram, FormDiagram):
        return {"Force diagram": _view(diagram)}
    views = {
        "Form": _view(diagram),
        "Topology": _view(topology) if topology else "This form was stored without its topology.",
    }
    try:
        views["Force diagram"] = _view(ForceDiagram.from_form(diagram))
    except CEMError as error:
        views["Force diagram"] = str(error)
    return views


def check_views(item: Analysis | Stability | Envelope) -> dict[str, View]:
    """Likewise, of what a check has found."""
    return {view.name: _view(item.form, view.drawing) for view in views_of_check(item, _MOST_MODES)}


def viewer_elements(views: dict[str, View]) -> list[Markup]:
    """The buttons and the switch for faces, the canvas with what lies over it, and a hint."""
    switch = tag("label", Markup('<input type="checkbox" checked autocomplete="off">'), f" {FACES}", id="faces")
    has_faces = any(view["surfaces"] for view in views.values() if not isinstance(view, str))
    return [
        tag("nav", *(tag("button", name) for name in views), switch if has_faces else ""),
        tag("div", tag("canvas"), tag("div", id="tip"), tag("p", id="excuse"), tag("div", id="legend"), id="view"),
        tag("p", _HINT, class_="hint"),
    ]


def viewer_scripts(views: dict[str, View], length_unit: str, force_unit: str) -> list[Markup]:
    """The data, three.js and our viewer, for the end of the page."""
    data = {"views": views, "layers": LAYERS, "opacity": FACE_OPACITY, "length": length_unit, "force": force_unit}
    # "<" is escaped so that no text can end the script.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return [
        tag("script", Markup(text), type="application/json", id="data"),
        tag("script", Markup(f"/* three.js\n{asset('three/LICENSE')}*/\n"), asset("three/three.min.js")),
        tag("script", asset("viewer.js")),
    ]


def _view(diagram: Diagram, drawing: Drawing | None = None) -> View:
    """Coordinates are about the centre and at most 1, because graphics cards have single precision."""
    drawing = drawing or draw(diagram)
    points = drawing.points()
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    size = float(np.ptp(points, axis=0).max()) or 1.0

    axes = [2, 0, 1] if diagram.attributes.get("up") == "y" else [0, 1, 2]

    def placed(*ends: XYZ) -> list[float]:
        return np.round((np.array(ends) - centre)[:, axes] / size, 5).ravel().tolist()

    return {
        "bars": [
            [placed(bar.start, bar.end), bar.layer, round(bar.width, 3), bar.dashed, *_tooltip(diagram, bar)]
            for bar in drawing.bars
        ],
        "arrows": [[placed(arrow.start, arrow.end), arrow.layer] for arrow in drawing.arrows],
        "dots": [[placed(dot.xyz), dot.layer] for dot in drawing.dots],
        "surfaces": [
            [placed(*vertices), FACES, triangles_of(vertices, faces).ravel().tolist()]
            for vertices, faces in drawing.surfaces
        ],
    }


def _tooltip(diagram: Diagram, bar: Bar) -> tuple[str, float | None, float | None]:
    """A bar's name, force and length. None is unknown, as a trail edge's force is before form-finding."""
    u, v = bar.edge
    attributes = diagram.edge[u][v]
    shown_edge = attributes.get("form_edge") or bar.edge  # A force diagram names the form's members.
    name = f"{attributes.get('name') or 'Member'} {shown_edge[0]}-{shown_edge[1]}"
    has_force = bar.layer != MOTION and not (isinstance(diagram, TopologyDiagram) and diagram.is_trail_edge(bar.edge))
    length = 0.0 if isinstance(diagram, ForceDiagram) else abs(diagram.edge_length_2(bar.edge))
    return name, _rounded(bar.force) if has_force else None, _rounded(length) if length else None


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")
