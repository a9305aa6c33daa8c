"""How a component is declared. One declaration gives its behaviour, its user object, its icon and its manual entry."""

from __future__ import annotations

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Callable, TypeVar

# How much of a wire's data a component takes at once, by Grasshopper's own numbers
ITEM, LIST, TREE = 0, 1, 2

Outputs = Mapping[str, object]  # what a component's function returns: plain data, by the names of its outputs

Function = TypeVar("Function", bound=Callable[..., Outputs])


@dataclass(frozen=True)
class Input:
    """An input of a component. One that has neither ``default`` nor ``unwired`` is required.

    Attributes:
        name: Its name on the canvas, and that of the function's argument.
        kind: A key of ``readers.READERS``, which decides the type of the values that the function gets.
        text: What it is, for its tooltip.
        default: What counts as having come over the wire if nothing does.
        access: With ITEM the function gets a value or None, and with LIST it gets ``Items``. With TREE it gets one
            list of all branches without their nulls, so that wires with different paths still make one list.
        unwired: What happens without it, in words, if there is no default.
    """

    name: str
    kind: str
    text: str
    default: bool | float | str | None = None
    access: int = ITEM
    unwired: str = ""

    @property
    def is_required(self) -> bool:
        """Whether the component waits until this input brings something."""
        return self.default is None and not self.unwired

    @property
    def description(self) -> str:
        """Its tooltip."""
        if self.is_required:
            return f"{self.text} Required."
        return f"{self.text} Default: {self.unwired or self.default}."


@dataclass(frozen=True)
class Output:
    """An output of a component.

    Attributes:
        name: Its name on the canvas, and its key in the function's ``Outputs``.
        kind: "point", "vector", "line", "polyline", "mesh", "color" and "edge" are converted for Grasshopper. Others
            pass as they are.
        description: Its tooltip.
        access: Whether the function gives a value (ITEM), a list of them (LIST), or a list of lists (TREE).
    """

    name: str
    kind: str
    description: str
    access: int = ITEM


FAULTS = Output("faults", "object", "The points and lines that the messages are about; empty if all is well.", LIST)


@dataclass(frozen=True)
class Component:
    """A declared component. Its key is the name of its function; ``component`` explains the rest."""

    key: str
    name: str
    panel: str
    icon: str
    inputs: Sequence[Input]
    outputs: Sequence[Output]
    function: Callable[..., Outputs]
    previews: bool
    former_inputs: Sequence[Input] = ()

    @property
    def description(self) -> str:
        """Its tooltip: the function's docstring, on one line."""
        return " ".join((inspect.getdoc(self.function) or "").split())


COMPONENTS: dict[str, Component] = {}  # by key; importing the package ``components`` fills it


def component(
    name: str,
    panel: str,
    icon: str,
    inputs: Sequence[Input],
    outputs: Sequence[Output],
    previews: bool = False,
    former_inputs: Sequence[Input] = (),
) -> Callable[[Function], Function]:
    """Declare a function as a component. It gets a ``Context``, and then the inputs by name, as plain data.

    Args:
        name: The component's name on the canvas.
        panel: Its panel on the CEM tab.
        icon: Its icon, as the text that ``install.plugin_files.icons`` describes.
        inputs: Its inputs, from the top down.
        outputs: Its outputs, from the top down. ``faults`` is added below them.
        previews: Whether it draws in the viewports.
        former_inputs: Inputs that new copies lack, and that those which were placed earlier still have.

    Returns:
        A decorator that leaves the function as it is.
    """

    def declare(function: Function) -> Function:
        key = function.__name__
        COMPONENTS[key] = Component(
            key, name, panel, icon, inputs, [*outputs, FAULTS], function, previews, former_inputs
        )
        return function

    return declare
