"""Reads back from a .ghx file what stands on its canvas, and how that is wired."""

from __future__ import annotations

from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring


class Port(NamedTuple):
    """An input, with the ids of the outputs that feed it; or an output, with its own id."""

    name: str
    ids: list[str]


class Box(NamedTuple):
    """An object on the canvas. A parameter, such as a slider, has ports with no names."""

    kind: str
    label: str
    value: str  # of a slider, a toggle or a panel
    icon: str  # a PNG file in base 64, which our components alone have
    inputs: list[Port]
    outputs: list[Port]


def _texts(chunk: Element, name: str) -> list[str]:
    return ["".join(item.itertext()).strip() for item in chunk.findall(f"items/item[@name='{name}']")]


def _text(chunk: Element, name: str) -> str:
    return "".join(_texts(chunk, name))


def _ports(container: Element, kinds: tuple[str, str], key: str) -> list[Port]:
    chunks = [chunk for chunk in container.iter("chunk") if chunk.get("name") in kinds]
    return [Port(_text(chunk, "Name"), _texts(chunk, key)) for chunk in chunks] or [Port("", _texts(container, key))]


def _box(container: Element) -> Box:
    slider = container.find("chunks/chunk[@name='Slider']")
    value = _text(container, "ToggleValue").title() or _text(container, "UserText")
    return Box(
        kind=_text(container, "Name"),
        label=_text(container, "NickName"),
        value=value if slider is None else _text(slider, "Value"),
        icon=_text(container, "IconOverride"),
        inputs=_ports(container, ("InputParam", "param_input"), "Source"),
        outputs=_ports(container, ("OutputParam", "param_output"), "InstanceGuid"),
    )


def wired_groups(ghx: bytes) -> dict[str, list[Box]]:
    """The objects in each group, by its title. Whatever has no wire is left out: objects, inputs and outputs."""
    containers = fromstring(ghx).findall(".//chunk[@name='Container']")
    boxes = {_text(container, "InstanceGuid"): _box(container) for container in containers}
    wired = {source for box in boxes.values() for port in box.inputs for source in port.ids}

    groups = {}
    for group in containers:
        members = [
            box._replace(
                inputs=[port for port in box.inputs if port.ids],
                outputs=[port for port in box.outputs if wired.intersection(port.ids)],
            )
            for box in (boxes[member] for member in _texts(group, "ID"))
        ]
        if members:
            groups[_text(group, "NickName")] = [box for box in members if box.inputs or box.outputs]
    return groups
