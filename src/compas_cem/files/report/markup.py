"""HTML in which every text is escaped, unless it is ``Markup`` already."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

from compas_cem.files.noise import Cell
from compas_cem.files.schedules import Table
from compas_cem.notes import number_text
from compas_cem.release import __version__

ASSETS = Path(__file__).parent / "assets"
OPEN_ROWS = 60  # A longer table starts folded, so that the browser need not lay it out.

_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
_VOID_ELEMENTS = ("img", "input", "meta")  # have no content and no end tag
_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


class Markup(str):
    """Text that is HTML already, and is not escaped again."""


def tag(name: str, /, *children: object, **attributes: str) -> Markup:
    """An element. An empty attribute is left out, and ``class_`` stands for ``class``."""
    listed = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items() if value)
    if name in _VOID_ELEMENTS:
        return Markup(f"<{name}{listed}>")
    content = "".join(child if isinstance(child, Markup) else escape(str(child)) for child in children)
    return Markup(f"<{name}{listed}>{content}</{name}>")


def asset(name: str) -> Markup:
    """The text of one of our own scripts or styles."""
    return Markup((ASSETS / name).read_text("utf-8"))


def table(title: str, content: Table, picks: Sequence[str] = ()) -> Markup:
    """A table that can be folded. Columns with nothing in them are left out.

    ``picks`` has for each row the nodes and members that it stands for in the view.
    """
    cells = list(zip(*content.rows))
    columns = [_column(name, values) for name, values in zip(content.header, cells) if set(values) != {""}]
    head, *body = zip(*columns) if columns else [()]
    rows = [tag("tr", *row, **{"data-pick": pick}) for row, pick in zip(body, picks or [""] * len(body))]
    scroll = tag("div", tag("table", tag("thead", tag("tr", *head)), tag("tbody", *rows)), class_="scroll")
    heading = tag("summary", f"{title} ({len(rows):,})")
    return tag("details", heading, scroll, open="open" if len(rows) <= OPEN_ROWS else "", id=title.lower())


def _column(name: str, values: Sequence[Cell]) -> list[Markup]:
    """Its heading, and then its cells."""
    decimals = 3 if name.split(" ")[0] in ("x", "y", "z") else 0
    if not any(isinstance(value, (int, float)) for value in values):
        texts = (tag("td", value, class_="bad" if str(value).startswith("NOT ") else "") for value in values)
        return [tag("th", name), *texts]
    numbers = (plain_number(value, decimals=decimals) if isinstance(value, float) else value for value in values)
    return [tag("th", name, class_="number"), *(tag("td", number, class_="number") for number in numbers)]


def plain_number(value: float, digits: int = 5, decimals: int = 0) -> str:
    """A number with no exponent, which not every reader knows."""
    text = number_text(value, digits, decimals)
    return f"{Decimal(text):f}" if "e" in text else text


def picture(figure: Figure, description: str, kind: str = "svg") -> Markup:
    """A figure as an image inside the page, as "svg" or "png"."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind)
    content = base64.b64encode(buffer.getvalue()).decode()
    return tag("img", src=f"data:{_MEDIA_TYPES[kind]};base64,{content}", alt=description)


def page(title: str, body: Iterable[Markup]) -> str:
    """A whole document, which may load nothing from elsewhere."""
    head = [
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", content=_POLICY, **{"http-equiv": "Content-Security-Policy"}),
        tag("title", title),
        tag("style", asset("page.css")),
    ]
    footer = tag("footer", f"Made with compas_cem {__version__}. Pin-jointed bars; no code check.")
    return "<!doctype html>" + tag("html", tag("head", *head), tag("body", tag("h1", title), *body, footer), lang="en")
