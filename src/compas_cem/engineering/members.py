"""The sections that sizing has chosen."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from compas_cem.data.stored import Record, as_key
from compas_cem.engineering.materials import Material
from compas_cem.keys import EdgeKey


class Member(NamedTuple):
    """A bar with its section.

    Attributes:
        edge: Its key in the form.
        force: In kN; positive is tension. Of an envelope, it is the one that decides the section.
        length: In m.
        diameter: The outer one, in mm.
        wall: Its thickness, in mm. A solid bar's is its radius.
        area: In mm2.
        mass: In kg.
        utilization: Its force as a share of the allowed one, so with the safety factor.
        governed_by: ``"strength"``, ``"buckling"`` or ``"least diameter"``.
    """

    edge: EdgeKey
    force: float
    length: float
    diameter: float
    wall: float
    area: float
    mass: float
    utilization: float
    governed_by: str

    @property
    def section(self) -> str:
        """The section in words and mm, such as ``bar 12.0`` or ``tube 40.0 x 2.00``."""
        if 2 * self.wall >= self.diameter:
            return f"bar {self.diameter:.1f}"
        return f"tube {self.diameter:.1f} x {self.wall:.2f}"


@dataclass(eq=False, repr=False)
class Sizing(Record):
    """The sections of all bars of a form.

    Attributes:
        members: One for each of ``form.bars()``, in that order.
        material: That of all members.
        safety: The factor on their forces.
        warnings: The texts of the form's own warnings, and then of those on its stability as sized.
    """

    members: list[Member]
    material: Material
    safety: float
    warnings: list[str]

    def __post_init__(self) -> None:
        super().__post_init__()
        self.members = [Member._make(as_key(member)) for member in self.members]
        self.material = Material(*self.material)

    @property
    def mass(self) -> float:
        """The mass of all members, in kg."""
        return math.fsum(member.mass for member in self.members)

    def __str__(self) -> str:
        thickest = max(member.diameter for member in self.members)
        buckling = [member for member in self.members if member.governed_by == "buckling"]
        summary = (
            f"{len(self.members)} members of {self.material.name} weigh {self.mass:.4g} kg, with a safety factor of "
            f"{self.safety:g}. Buckling governs {len(buckling)}. The thickest is {thickest:.1f} mm."
        )
        return "\n".join([summary, *(f"Warning: {text}" for text in self.warnings)])
