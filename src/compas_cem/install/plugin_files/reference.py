"""The manual's page on the components."""

from __future__ import annotations

from compas_cem.ghpython.declaration import COMPONENTS, FAULTS

_ACCESS = ("item", "list", "tree")
_HEAD = f"""# Grasshopper components

<!-- Made by build_plugins.py from the declarations in ghpython/components. -->

They are on the **CEM** tab; [Grasshopper](grasshopper.md) says how to use them. Every component also has the output
`faults`. {FAULTS.description}
"""


def reference() -> str:
    lines, panel = [_HEAD], ""
    for component in sorted(
        COMPONENTS.values(),
        key=lambda item: (item.panel, item.function.__module__, item.function.__code__.co_firstlineno),
    ):
        if component.panel != panel:
            panel = component.panel
            lines.append(f"## {panel[2:]}\n")
        lines += [
            f"### {component.name}\n",
            f"{component.description}\n",
            "| | Name | Takes | Meaning |",
            "|---|---|---|---|",
        ]
        for side, ports in (("in", component.inputs), ("out", component.outputs[:-1])):
            lines += [f"| {side} | `{port.name}` | {_ACCESS[port.access]} | {port.description} |" for port in ports]
        lines.append("")
    return "\n".join(lines)
