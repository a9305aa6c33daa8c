"""HTML in which every text is escaped, unless it is ``Markup`` already."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

from compas_cem import __version__
from compas_cem.files.schedules import Table

ASSETS = Path(__file__).parent / "assets"
OPEN_ROWS = 60  # A longer table starts folded, so that the browser need not lay it out.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"


class Markup(str):
    """Safe as it is."""


def tag(name: str, /, *children: Any, **attributes: Any) -> Markup:
    inner = "".join(child if isinstance(child, Markup) else escape(str(child)) for child in children)
    listed = "".join(f' {key.rstrip("_")}="{escape(str(value))}"' for key, value in attributes.items() if value)
    return Markup(f"<{name}{listed}>" + ("" if name in ("img", "meta") else f"{inner}</{name}>"))


def asset(name: str) -> Markup:
    return Markup((ASSETS / name).read_text("utf-8"))


def _cell(value: Any) -> Markup:
    if isinstance(value, float):
        return tag("td", f"{value + 0.0:.5g}", class_="number")
    return tag("td", value, class_="number" * isinstance(value, int) or "bad" * str(value).startswith("NOT "))


def table(title: str, content: Table) -> Markup:
    """Columns with nothing in them are left out."""
    used = [index for index in range(len(content.header)) if any(row[index] != "" for row in content.rows)]
    head = tag(
        "tr", *(tag("th", content.header[i], class_="number" * (not isinstance(content.rows[0][i], str))) for i in used)
    )
    rows = [tag("tr", *(_cell(row[index]) for index in used)) for row in content.rows]
    body = tag("div", tag("table", tag("thead", head), tag("tbody", *rows)), class_="scroll")
    heading = tag("summary", f"{title} ({len(rows):,})")
    return tag("details", heading, body, open="open" * (len(rows) <= OPEN_ROWS), id=title.lower())


def picture(figure: Any, description: str, kind: str = "svg") -> Markup:
    figure.savefig(buffer := io.BytesIO(), format=kind)
    source = f"data:image/{kind.replace('svg', 'svg+xml')};base64,{base64.b64encode(buffer.getvalue()).decode()}"
    return tag("img", src=source, alt=description)


def page(title: str, body: Iterable[Markup]) -> str:
    head = [
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", content=_POLICY, **{"http-equiv": "Content-Security-Policy"}),
        tag("title", title),
        tag("style", asset("page.css")),
    ]
    footer = tag("footer", f"Made with compas_cem {__version__}. Pin-jointed bars under one load case; no code check.")
    return "<!doctype html>" + tag("html", tag("head", *head), tag("body", tag("h1", title), *body, footer), lang="en")
