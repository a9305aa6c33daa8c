"""Round bars and tubes that are strong enough, and don't buckle as Euler columns."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

from compas_cem.data.stored import Record, as_key
from compas_cem.engineering.truss import FormLike, require_form
from compas_cem.geometry import as_number
from compas_cem.keys import EdgeKey
from compas_cem.notes import CEMError
from compas_cem.units import METRES, NEWTONS

_SOLID = 2  # a solid bar's diameter over its wall
_MM_PER_M = 1e3
_MM3_PER_M3 = 1e9
_N_PER_KN = 1e3


class Material(NamedTuple):
    """What sizing needs to know of a material.

    Attributes:
        name: Its name in schedules.
        strength: In MPa, in tension and compression alike.
        modulus: Young's modulus, in MPa.
        density: In kg/m3.
    """

    name: str
    strength: float
    modulus: float
    density: float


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
    """A bar with its section.

    Attributes:
        edge: Its key in the form.
        force: In kN; positive is tension.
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
        warnings: The texts of the form's own warnings.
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
        return (
            f"{len(self.members)} members of {self.material.name} weigh {self.mass:.4g} kg, with a safety factor of "
            f"{self.safety:g}. Buckling governs {len(buckling)}. The thickest is {thickest:.1f} mm."
        )


def size_members(
    form: FormLike,
    material: Material | str,
    length_unit: str,
    force_unit: str,
    safety: float = 1.5,
    wall_ratio: float | None = None,
    least_diameter: float = 0.0,
) -> Sizing:
    """Find the thinnest round section for each bar of a form.

    Args:
        form: A form, or a result.
        material: A ``Material``, or a name in ``MATERIALS``.
        length_unit: The model's unit of length: mm, cm, dm, m, km, in, ft or yd.
        force_unit: The model's unit of force: N, kN, MN, lbf or kip.
        safety: The factor on each force, 1 or more, against yielding and buckling alike.
        wall_ratio: A tube's diameter over its wall, 2 or more. By default bars are solid.
        least_diameter: In mm.

    Returns:
        The members, in kN, m, mm and kg whatever the model's units are.

    Raises:
        CEMError: If the material or a unit is not known, or a value is out of its range.
    """
    form = require_form(form)
    material = _checked_material(material)
    for unit, known in ((length_unit, METRES), (force_unit, NEWTONS)):
        if unit not in known:
            raise CEMError(f"The form's unit {unit!r} is not known. State one of {', '.join(known)}.")
    safety = as_number(safety, "The safety factor")
    wall_ratio = as_number(_SOLID if wall_ratio is None else wall_ratio, "wall_ratio")
    least_diameter = as_number(least_diameter, "least_diameter")
    if safety < 1 or wall_ratio < _SOLID or least_diameter < 0:
        raise CEMError("Give a safety factor of 1 or more, a wall_ratio of 2 or more, and no negative diameter.")

    members = []
    for edge in form.bars():
        force = form.edge_force(edge) * NEWTONS[force_unit]
        length = form.edge_length(edge) * METRES[length_unit] * _MM_PER_M
        members.append(_member(edge, force, length, material, safety, wall_ratio, least_diameter))
    return Sizing(members, material, safety, form.warnings)


def _checked_material(material: Material | str) -> Material:
    if not isinstance(material, Material):
        known = {name.lower(): item for name, item in MATERIALS.items()}
        if str(material).lower() not in known:
            raise CEMError(
                f"There is no material {material!r}. Choose from {', '.join(MATERIALS)}, or give a Material."
            )
        material = known[str(material).lower()]
    name, *values = material
    properties = [as_number(value, f"A property of {name}") for value in values]
    if min(properties) <= 0:
        raise CEMError(
            f"{name} has a property that is not positive. Give strength and modulus in MPa, density in kg/m3."
        )
    return Material(name, *properties)


def _member(
    edge: EdgeKey,
    force: float,
    length: float,
    material: Material,
    safety: float,
    wall_ratio: float,
    least_diameter: float,
) -> Member:
    """Size one bar. The force is in N and the lengths are in mm, so that stresses are in MPa."""
    # The section's inner diameter, area and second moment of area, at an outer diameter of 1
    bore = 1 - 2 / wall_ratio
    unit_area = math.pi / 4 * (1 - bore**2)
    unit_inertia = math.pi / 64 * (1 - bore**4)

    compression = max(0.0, -force)
    for_strength = math.sqrt(safety * abs(force) / (material.strength * unit_area))
    for_buckling = (safety * compression * length**2 / (math.pi**2 * material.modulus * unit_inertia)) ** 0.25
    diameters = {"strength": for_strength, "buckling": for_buckling, "least diameter": least_diameter}
    governed_by = max(diameters, key=diameters.__getitem__)
    diameter = diameters[governed_by]

    area = unit_area * diameter**2
    return Member(
        edge=edge,
        force=force / _N_PER_KN,
        length=length / _MM_PER_M,
        diameter=diameter,
        wall=diameter / wall_ratio,
        area=area,
        mass=area * length * material.density / _MM3_PER_M3,
        utilization=max((for_strength / diameter) ** 2, (for_buckling / diameter) ** 4) if diameter else 0.0,
        governed_by=governed_by,
    )
