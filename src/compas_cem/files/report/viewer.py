"""The report's 3D view: its elements and its scripts."""

from __future__ import annotations

import json

from compas_cem.drawing import FACE_OPACITY, FACES, GROUND, LAYERS, LOADS, ORIGINS, REACTIONS, ROLLERS, SUPPORTS
from compas_cem.files.report.markup import Markup, asset, tag
from compas_cem.files.report.views import View

_SCRIPTS = ("shapes.js", "camera.js", "overlay.js", "rows.js", "viewer.js")
_DIRECTIONS = ("Top", "Front", "Side", "3D")
_HINT = (
    "Drag to orbit, scroll to zoom, right-drag to pan. Point at a member for its force. "
    "Click it to mark its row, or click a row to find it here."
)

# The legend's symbols, as SVG paths in a box of 24 by 14. They have the shapes that ``assets/shapes.js`` gives.
_LINE = "M1 5.5h22v3H1z"
_SYMBOLS = {
    LOADS: "M1 6.4h14V4l8 3-8 3V7.6H1z",
    REACTIONS: "M1 5.5h5V1h2v4.5h6V2l9 5-9 5V8.5H8V13H6V8.5H1z",
    SUPPORTS: "M7 2h10v10H7z",
    ROLLERS: "M12 1.5a5.5 5.5 0 1 0 .01 0z",
    ORIGINS: "M12 1l6 6-6 6-6-6z",
    FACES: "M7 2h16l-6 10H1z",
}


def viewer_element(views: dict[str, View]) -> Markup:
    """The buttons, the canvas with what lies over it, and under it the axes, the scale and the legend."""
    tabs = tag("span", *(tag("button", name) for name in views), id="tabs")
    directions = tag("span", *(tag("button", name) for name in _DIRECTIONS), id="directions")
    over = [tag("svg", tag("g", id="numbers"), tag("g", id="marks")), tag("div", id="tip"), tag("p", id="excuse")]
    actions = [tag("button", "Show row", id="show-row"), tag("button", "Clear", id="clear")]
    gauges = [
        tag("svg", id="axes", viewBox="-30 -30 60 60"),
        tag("div", tag("span", id="picked", role="status"), *actions, id="selection"),
        tag("div", tag("span"), tag("div"), tag("small"), id="scale"),
    ]
    switches = [*map(_layer_switch, LAYERS), _switch(GROUND, is_on=True), _switch("Node numbers", is_on=False)]
    return tag(
        "figure",
        tag("nav", tabs, directions),
        tag("div", tag("canvas"), *over, id="view"),
        tag("div", *gauges, id="gauges"),
        tag("div", *switches, id="legend"),
        tag("figcaption", _HINT),
    )


def _layer_switch(layer: str) -> Markup:
    symbol = tag("path", d=_SYMBOLS.get(layer, _LINE), fill=f"rgb{LAYERS[layer]}")
    return _switch(layer, is_on=True, symbol=tag("svg", symbol, viewBox="0 0 24 14"))


def _switch(name: str, is_on: bool, symbol: str = "") -> Markup:
    """It is hidden until a view has something for it to switch."""
    box = tag("input", type="checkbox", name=name, checked="checked" if is_on else "", autocomplete="off")
    return tag("label", box, symbol, name, hidden="hidden")


def viewer_scripts(views: dict[str, View]) -> list[Markup]:
    """The data, three.js and our viewer, for the end of the page."""
    data = {"views": views, "layers": LAYERS, "opacity": FACE_OPACITY}
    # "<" is escaped so that no text can end the script.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return [
        tag("script", Markup(text), type="application/json", id="data"),
        tag("script", Markup(f"/* three.js\n{asset('three/LICENSE')}*/\n"), asset("three/three.min.js")),
        tag("script", Markup('"use strict";\n'), *map(asset, _SCRIPTS)),
    ]
