"""All that one weld has read of the edges' values and of the loads. Other values that read the same weld the same."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Callable, NamedTuple, TypeVar

from compas_cem.geometry import XYZ
from compas_cem.keys import NodeKey

SOURCE = "_source"  # the attribute of an edge that is followed through a weld

Answer = TypeVar("Answer")


class Source(NamedTuple):
    """Where an edge has its values from."""

    edge: int  # its index among those that were given
    split: Split | None = None  # if it is a piece
    piece: int = 0


@dataclass(eq=False)
class Split:
    """An edge that was made to run through some points."""

    whole: Source
    points: Sequence[XYZ]


class Question(NamedTuple):
    """A function of some edges' attributes or of some loads' vectors, and what it gave."""

    function: Callable[..., object]
    values: tuple[Any, ...]
    answer: object


@dataclass
class Trace:
    """Whatever decides a joint or a note by a value must go through ``ask``."""

    questions: list[Question] = field(default_factory=list)
    loads: dict[NodeKey, list[XYZ]] = field(default_factory=dict)  # the vectors that are summed at each node

    def ask(self, function: Callable[..., Answer], *values: Any) -> Answer:
        """Call a function whose answer depends on nothing else that can change, and remember that."""
        answer = function(*values)
        self.questions.append(Question(function, values, answer))
        return answer
