"""How a component is declared. One declaration gives its behaviour, its user object, its icon and its manual entry."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

ITEM, LIST, TREE = 0, 1, 2


@dataclass(frozen=True)
class Input:
    name: str
    kind: str  # a key of ``values.READERS``
    text: str
    default: Any = None
    access: int = ITEM  # a TREE is flattened, so that wires with different paths still make one list
    unwired: str = ""  # what happens without it, if there is no default; an input with neither is required

    @property
    def is_required(self) -> bool:
        return self.default is None and not self.unwired

    @property
    def description(self) -> str:
        return f"{self.text} " + ("Required." if self.is_required else f"Default: {self.unwired or self.default}.")


@dataclass(frozen=True)
class Output:
    name: str
    kind: str  # "point", "vector", "line", "color" and "edge" are converted; others pass as they are
    description: str
    access: int = ITEM


FAULTS = Output("faults", "object", "The points and lines that the messages are about; empty if all is well.", LIST)


@dataclass(frozen=True)
class Component:
    key: str
    name: str
    panel: str
    icon: str  # in the language of ``packaging.icons``
    inputs: Sequence[Input]
    outputs: Sequence[Output]
    function: Callable[..., dict[str, Any]]
    previews: bool

    @property
    def description(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").split())


COMPONENTS: dict[str, Component] = {}


def component(
    name: str, panel: str, icon: str, inputs: Sequence[Input], outputs: Sequence[Output], previews: bool = False
) -> Callable[[Any], Any]:
    """The function gets a ``Context`` and the inputs as plain data, and returns its outputs by name."""

    def declare(function: Any) -> Any:
        key = function.__name__
        COMPONENTS[key] = Component(key, name, panel, icon, inputs, [*outputs, FAULTS], function, previews)
        return function

    return declare
