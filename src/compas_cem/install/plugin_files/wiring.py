"""The manual's diagram of a definition's wiring, as SVG. It has the canvas's columns, drawn closer together."""

from __future__ import annotations

from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from compas_cem.install.plugin_files.canvas_reading import Box, wired_groups

# Sizes, in pixels
MARGIN = 14
TOP = 62  # of a column's content, below the caption and the column's title
WIDTH = 128  # of a box
PITCH = 172  # of the columns
HEAD = 24  # of a box, with its name
ROW = 15  # of an input and an output
GAP = 9  # between boxes
LANE = 7  # between wires that pass a column

FILLS = {"Number Slider": "#ffffff", "Boolean Toggle": "#ffffff", "Panel": "#fffbd0"}
OUR_FILL, OTHER_FILL, GROUP_FILL = "#cfd8e3", "#ececec", "#f2f7fb"
INK, GREY, WIRE = "#1c2733", "#5d6873", "#4a6f96"


class Socket(NamedTuple):
    """Where a wire begins or ends."""

    column: int
    x: float
    y: float


def _add(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    element = SubElement(parent, tag, {name.replace("_", "-"): str(value) for name, value in attributes.items()})
    element.text = text
    return element


def _left(column: int) -> int:
    return MARGIN + PITCH * column


def _passing(columns: list[list[Box]], column: int) -> list[str]:
    """The outputs whose wires pass a column. Each gets a lane above it, so that no wire runs behind a box."""
    later = {source for boxes in columns[column + 1 :] for box in boxes for port in box.inputs for source in port.ids}
    earlier = [port.ids[0] for boxes in columns[:column] for box in boxes for port in box.outputs]
    return [source for source in earlier if source in later]


def _draw_box(sheet: Element, box: Box, x: float, y: float) -> float:
    """Draw a box with the names of its ports, and return its height."""
    inputs, outputs = ([port.name for port in ports if port.name] for ports in (box.inputs, box.outputs))
    if not box.icon and not inputs:
        outputs = []
    height = HEAD + ROW * (len(inputs) + len(outputs))
    fill = OUR_FILL if box.icon else FILLS.get(box.kind, OTHER_FILL)
    _add(sheet, "rect", x=x, y=y, width=WIDTH, height=height, rx=4, fill=fill, stroke=GREY)
    if box.icon:
        _add(sheet, "image", x=x + 3, y=y + 3, width=18, height=18, href=f"data:image/png;base64,{box.icon}")
        _add(sheet, "text", box.label, x=x + 24, y=y + 16, font_weight="bold")
    else:
        _add(sheet, "text", box.label, x=x + 5, y=y + 16)
        detail = box.value or box.kind.split()[0]
        _add(sheet, "text", detail, x=x + WIDTH - 5, y=y + 16, text_anchor="end", fill=GREY, font_size=10)
    for row, name in enumerate(inputs + outputs):
        side = {"x": x + 6} if row < len(inputs) else {"x": x + WIDTH - 6, "text_anchor": "end"}
        _add(sheet, "text", name, y=y + HEAD + ROW * row + 9, font_size=11, **side)
    return height


def _port_heights(box: Box, y: float, height: float) -> list[float]:
    """For its inputs, and then its outputs. A box of one line has them at its middle."""
    rows = range(len(box.inputs) + len(box.outputs))
    return [y + HEAD / 2 if height == HEAD else y + HEAD + ROW * row + 5 for row in rows]


def _bend(start: Socket, end: Socket) -> str:
    reach = (PITCH - WIDTH) * 0.6
    return f"C{start.x + reach:g},{start.y:g} {end.x - reach:g},{end.y:g} {end.x:g},{end.y:g}"


def _route(start: Socket, end: Socket, lanes: list[Socket], box_top: float) -> str:
    """The path of a wire. Within one column, it turns back through the gap above the box that it feeds."""
    path = [f"M{start.x:g},{start.y:g}"]
    if start.column == end.column:
        gap, right, left = box_top - GAP / 2, start.x + 12, end.x - 12
        path.append(f"C{right:g},{start.y:g} {right:g},{gap:g} {start.x:g},{gap:g} H{end.x:g}")
        return " ".join([*path, f"C{left:g},{gap:g} {left:g},{end.y:g} {end.x:g},{end.y:g}"])
    for lane in lanes:
        path.append(f"{_bend(start, lane)} h{WIDTH}")
        start = lane._replace(x=lane.x + WIDTH)
    return " ".join([*path, _bend(start, end)])


def wiring(name: str, ghx: bytes) -> bytes:
    """The SVG file for a .ghx file of that name."""
    groups = wired_groups(ghx)
    columns = list(groups.values())
    svg = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "font-family": "Helvetica, Arial, sans-serif"})
    _add(svg, "rect", width="100%", height="100%", fill="white")
    backs = _add(svg, "g", fill=GROUP_FILL)
    wires = _add(svg, "g", id="wires", fill="none", stroke=WIRE, stroke_width=1.3)
    sheet = _add(svg, "g", fill=INK, font_size=12)
    caption = f"A diagram of {name}, not a screenshot. Sliders and toggles are white. Unwired ports are left out."
    _add(sheet, "text", caption, x=MARGIN - 6, y=18, fill=GREY, font_size=13)

    starts: dict[str, Socket] = {}
    lanes: dict[str, list[Socket]] = {}
    bottom = 0.0
    for column, (title, boxes) in enumerate(groups.items()):
        x, passing = _left(column), _passing(columns, column)
        _add(sheet, "text", title, x=x, y=TOP - 14, font_weight="bold", font_size=13)
        y = TOP + LANE * len(passing)
        for box in boxes:
            height = _draw_box(sheet, box, x, y)
            heights = iter(_port_heights(box, y, height))
            for port, at in zip(box.inputs, heights):
                for source in port.ids:
                    _add(wires, "path", d=_route(starts[source], Socket(column, x, at), lanes.get(source, []), y))
            starts |= {port.ids[0]: Socket(column, x + WIDTH, at) for port, at in zip(box.outputs, heights)}
            y += height + GAP
        for lane, source in enumerate(passing):
            lanes.setdefault(source, []).append(Socket(column, x, TOP - 3 + LANE * lane))
        _add(backs, "rect", x=x - 6, y=TOP - 32, width=WIDTH + 12, height=y - TOP + 32, rx=6)
        bottom = max(bottom, y)

    width, height = _left(len(columns) - 1) + WIDTH + MARGIN, bottom + GAP
    svg.attrib.update(width=f"{width}", height=f"{height:g}", viewBox=f"0 0 {width} {height:g}")
    indent(svg, " ")
    return tostring(svg, "unicode").encode() + b"\n"
