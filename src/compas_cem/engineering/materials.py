"""Materials, and the checks on them and on units."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from compas_cem.geometry import as_number
from compas_cem.notes import CEMError


class Material(NamedTuple):
    """What sizing and analysis need to know of a material.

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


def checked_material(material: Material | str) -> Material:
    """The material with that name, or with those values. The service gets a ``Material`` as a list."""
    if not isinstance(material, (tuple, list)) or len(material) != len(Material._fields):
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


def size_of_unit(unit: str, known: Mapping[str, float]) -> float:
    """A unit's size in the SI unit, from ``METRES`` or ``NEWTONS``."""
    if not isinstance(unit, str) or unit not in known:
        raise CEMError(f"The form's unit {unit!r} is not known. State one of {', '.join(known)}.")
    return known[unit]
