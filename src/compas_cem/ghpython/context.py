"""What a component's function can use besides its inputs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.diagrams import Diagram
from compas_cem.diagrams.rebuilding import Rebuilder
from compas_cem.drawing import Drawing, draw
from compas_cem.ghpython.canvas import Canvas
from compas_cem.hosts.background import BackgroundSolver
from compas_cem.keys import EdgeKey
from compas_cem.notes import REMARK, Note

THICKEST = 8  # the width of the largest force in a preview, in pixels


class Placement(NamedTuple):
    """Where a force diagram was put, and for what input."""

    edges: list[EdgeKey]
    given_scale: float | None
    matrix: Floats  # (4, 4)
    scale: float  # length per unit of force


@dataclass
class Memory:
    """What one iteration of a component keeps from one solution to the next."""

    solver: BackgroundSolver = field(default_factory=BackgroundSolver)  # Optimize and Explore
    was_stopped: bool = False  # Optimize and Explore: whether 'run' was False
    rebuilder: Rebuilder = field(default_factory=Rebuilder)  # Assemble and Auto Trails
    placement: Placement | None = None  # Force Diagram
    baked_count: int = 0  # Bake
    saved_path: str | None = None  # Save


@dataclass
class Context:
    """The first argument of each component's function.

    Attributes:
        canvas: Grasshopper's side of the component.
        memory: What it keeps between solutions.
        wired: The names of the inputs that have a wire, even one that brings nothing.
        notes: What is to be shown as the component's messages. The function adds to it.
    """

    canvas: Canvas
    memory: Memory
    wired: set[str] = field(default_factory=set)
    notes: list[Note] = field(default_factory=list)

    def remark(self, text: str) -> None:
        """Give the user a hint, which leaves the component's colour as it is."""
        self.notes.append(Note(text, REMARK, code=Code.HINT))

    def show(self, diagram: Diagram | Drawing, thickest: int = THICKEST) -> None:
        """Add a diagram or a drawing to the component's preview."""
        self.canvas.show(diagram if isinstance(diagram, Drawing) else draw(diagram), thickest)
