"""Round bars and tubes that are strong enough, and don't buckle as Euler columns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from compas_cem.data.stored import Record, as_key
from compas_cem.diagrams import FormDiagram
from compas_cem.engineering.truss import require_form
from compas_cem.geometry import as_number
from compas_cem.notes import CEMError
from compas_cem.units import METRES, NEWTONS


class Material(NamedTuple):
    name: str
    strength: float  # MPa, in tension and compression alike
    modulus: float  # MPa
    density: float  # kg/m3


MATERIALS = {
    material.name: material
    for material in (
        Material("S235", 235.0, 210_000.0, 7850.0),
        Material("S355", 355.0, 210_000.0, 7850.0),
        Material("Aluminium", 240.0, 70_000.0, 2700.0),
        Material("Glulam", 19.2, 9_600.0, 420.0),
    )
}


class Member(NamedTuple):
    edge: tuple[int, int]
    force: float  # kN
    length: float  # m
    diameter: float  # mm
    wall: float  # mm; a solid bar's is its radius
    area: float  # mm2
    mass: float  # kg
    utilization: float  # of the allowed force, so with the safety factor
    governed_by: str  # "strength", "buckling" or "least diameter"

    @property
    def section(self) -> str:
        return (
            f"bar {self.diameter:.1f}"
            if 2 * self.wall >= self.diameter
            else f"tube {self.diameter:.1f} x {self.wall:.2f}"
        )


@dataclass(eq=False, repr=False)
class Sizing(Record):
    members: list[Member]
    material: Material
    safety: float
    warnings: list[str]  # the form's

    def __post_init__(self) -> None:
        super().__post_init__()
        self.members = [Member._make(as_key(member)) for member in self.members]
        self.material = Material(*self.material)

    @property
    def mass(self) -> float:
        """In kg."""
        return math.fsum(member.mass for member in self.members)

    def __str__(self) -> str:
        thickest = max(member.diameter for member in self.members)
        buckling = sum(member.governed_by == "buckling" for member in self.members)
        return (
            f"{len(self.members)} members of {self.material.name} weigh {self.mass:.4g} kg, with a safety factor of "
            f"{self.safety:g}. Buckling governs {buckling}. The thickest is {thickest:.1f} mm."
        )


def _material(material: Material | str) -> Material:
    known = {name.lower(): item for name, item in MATERIALS.items()}
    if not isinstance(material, Material) and str(material).lower() not in known:
        raise CEMError(f"There is no material {material!r}. Choose from {', '.join(MATERIALS)}, or give a Material.")
    name, *values = material if isinstance(material, Material) else known[material.lower()]
    if min(numbers := [as_number(value, f"A property of {name}") for value in values]) <= 0:
        raise CEMError(
            f"{name} has a property that is not positive. Give strength and modulus in MPa, density in kg/m3."
        )
    return Material(name, *numbers)


def size_members(
    form: FormDiagram,
    material: Material | str,
    length_unit: str,
    force_unit: str,
    safety: float = 1.5,
    wall_ratio: float | None = None,
    least_diameter: float = 0.0,
) -> Sizing:
    """The thinnest section for each bar. The form's units must be stated.

    ``wall_ratio`` is a tube's diameter over its wall; without it, bars are solid. ``least_diameter`` is in mm.
    """
    form, material = require_form(form), _material(material)
    for unit, known in ((length_unit, METRES), (force_unit, NEWTONS)):
        if unit not in known:
            raise CEMError(f"The form's unit {unit!r} is not known. State one of {', '.join(known)}.")
    safety, ratio = (
        as_number(safety, "The safety factor"),
        as_number(2 if wall_ratio is None else wall_ratio, "wall_ratio"),
    )
    least = as_number(least_diameter, "least_diameter")
    if safety < 1 or ratio < 2 or least < 0:
        raise CEMError("Give a safety factor of 1 or more, a wall_ratio of 2 or more, and no negative diameter.")
    bore = 1 - 2 / ratio
    area_of, inertia_of = math.pi / 4 * (1 - bore**2), math.pi / 64 * (1 - bore**4)  # at a diameter of 1

    members = []
    for edge in form.bars():  # in N and mm
        force, length = form.edge_force(edge) * NEWTONS[force_unit], form.edge_length(edge) * METRES[length_unit] * 1e3
        for_strength = math.sqrt(safety * abs(force) / (material.strength * area_of))
        for_buckling = (safety * max(0.0, -force) * length**2 / (math.pi**2 * material.modulus * inertia_of)) ** 0.25
        needs = {"strength": for_strength, "buckling": for_buckling, "least diameter": least}
        reason = max(needs, key=needs.__getitem__)
        diameter = needs[reason]
        area, used = (
            area_of * diameter**2,
            max((for_strength / diameter) ** 2, (for_buckling / diameter) ** 4) if diameter else 0.0,
        )
        mass = area * length * material.density / 1e9
        members.append(Member(edge, force / 1e3, length / 1e3, diameter, diameter / ratio, area, mass, used, reason))
    return Sizing(members, material, safety, form.warnings)
