"""The manual's page on the components."""

from __future__ import annotations

from itertools import groupby
from operator import attrgetter

from compas_cem.ghpython.components import COMPONENTS
from compas_cem.ghpython.declaration import FAULTS, ITEM, LIST, TREE, Component
from compas_cem.install.plugin_files.icons import png

_ACCESS = {ITEM: "item", LIST: "list", TREE: "tree"}
_HEAD = f"""# Grasshopper components

<!-- Made by build_plugins.py from the declarations in ghpython/components. -->

They are on the **CEM** tab; [Grasshopper](grasshopper.md) says how to use them, and the [glossary](glossary.md)
explains their words. Every component also has the output `faults`. {FAULTS.description}
"""


def _position(component: Component) -> tuple[str, str, int]:
    """Within a panel, components stand in the order of their source."""
    return component.panel, component.function.__module__, component.function.__code__.co_firstlineno


def _entry(component: Component) -> list[str]:
    lines = [
        f"### {component.name}\n",
        f"![Icon](images/icons/{component.key}.png) {component.description}\n",
        "| | Name | Takes | Meaning |",
        "|---|---|---|---|",
    ]
    outputs = [port for port in component.outputs if port is not FAULTS]
    for side, ports in (("in", component.inputs), ("out", outputs)):
        lines += [f"| {side} | `{port.name}` | {_ACCESS[port.access]} | {port.description} |" for port in ports]
    return [*lines, ""]


def reference() -> str:
    """The page, in Markdown."""
    lines = [_HEAD]
    for panel, components in groupby(sorted(COMPONENTS.values(), key=_position), key=attrgetter("panel")):
        _number, _, title = panel.partition(" ")
        lines.append(f"## {title}\n")
        for component in components:
            lines += _entry(component)
    return "\n".join(lines)


def icons() -> dict[str, bytes]:
    """The page's pictures, by their names in images/icons."""
    return {f"{key}.png": png(component.icon) for key, component in COMPONENTS.items()}
