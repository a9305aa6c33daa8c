"""Round bars and tubes that are strong enough, and don't buckle as Euler columns."""

from __future__ import annotations

import math

from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram
from compas_cem.engineering.elastic_form import ElasticForm
from compas_cem.engineering.envelope import Envelope
from compas_cem.engineering.materials import Material, checked_material, size_of_unit
from compas_cem.engineering.members import Member, Sizing
from compas_cem.engineering.stability import as_sized
from compas_cem.engineering.truss import FormLike, require_form
from compas_cem.geometry import as_number
from compas_cem.keys import EdgeKey
from compas_cem.notes import CEMError, EquilibriumError
from compas_cem.units import METRES, NEWTONS

_SOLID = 2  # a solid bar's diameter over its wall
_MM_PER_M = 1e3
_MM3_PER_M3 = 1e9
_N_PER_KN = 1e3


def size_members(
    form: FormLike,
    material: Material | str,
    length_unit: str,
    force_unit: str,
    safety: float = 1.5,
    wall_ratio: float | None = None,
    least_diameter: float = 0.0,
    envelope: Envelope | None = None,
    in_plane: bool = False,
) -> Sizing:
    """Find the thinnest round section for each bar of a form, and warn if the whole is not stable with those.

    Args:
        form: A form, or a result.
        material: A ``Material``, or a name in ``MATERIALS``.
        length_unit: The model's unit of length: mm, cm, dm, m, km, in, ft or yd.
        force_unit: The model's unit of force: N, kN, MN, lbf or kip.
        safety: The factor on each force, 1 or more, against yielding and buckling alike.
        wall_ratio: A tube's diameter over its wall, 2 or more. By default bars are solid.
        least_diameter: In mm.
        envelope: The forces under other loads. Each bar then takes its least and its greatest, besides the form's own.
        in_plane: Whether a flat form is braced sideways, so that only its stability within its plane counts.

    Returns:
        The members, in kN, m, mm and kg whatever the model's units are.

    Raises:
        CEMError: If the material or a unit is not known, a value is out of its range, or the envelope is of
            another form or has a combination that is not carried.
    """
    form = require_form(form)
    material = checked_material(material)
    metres, newtons = size_of_unit(length_unit, METRES), size_of_unit(force_unit, NEWTONS)
    safety = as_number(safety, "The safety factor")
    wall_ratio = as_number(_SOLID if wall_ratio is None else wall_ratio, "wall_ratio")
    least_diameter = as_number(least_diameter, "least_diameter")
    if safety < 1 or wall_ratio < _SOLID or least_diameter < 0:
        raise CEMError("Give a safety factor of 1 or more, a wall_ratio of 2 or more, and no negative diameter.")

    members = []
    for edge, forces in zip(form.bars(), _design_forces(form, envelope)):
        length = form.edge_length(edge) * metres * _MM_PER_M
        sized = [_member(edge, newtons * f, length, material, safety, wall_ratio, least_diameter) for f in forces]
        members.append(max(sized, key=lambda member: (member.diameter, member.utilization)))
    sizing = Sizing(members, material, safety, form.warnings)
    sizing.warnings += _stability_warnings(form, sizing, force_unit, in_plane)
    return sizing


def _design_forces(form: FormDiagram, envelope: Envelope | None) -> list[tuple[float, ...]]:
    """The forces that each bar must take."""
    if envelope is None:
        return [(form.edge_force(edge),) for edge in form.bars()]
    if not isinstance(envelope, Envelope) or not envelope._is_of(form):
        raise CEMError("The envelope is not one of this form. Work it out again, with envelope(form, ...).")
    if not envelope.carried:
        text = f"{envelope} So its forces are too small to size for. Stiffen the structure, or give it larger areas."
        raise CEMError(text, code=Code.GIVES_WAY)
    return [(form.edge_force(edge), least, greatest) for edge, least, greatest, *_ in envelope.members]


def _stability_warnings(form: FormDiagram, sizing: Sizing, force_unit: str, in_plane: bool) -> list[str]:
    """Each bar is sized as if its ends were held. This says if they are not."""
    if not all(member.length for member in sizing.members):
        return ["The stability of the whole was not checked: a bar has no length. Mend the form."]
    model = ElasticForm(form, sizing, force_unit, in_plane=in_plane)
    try:
        text = as_sized(model, sizing.safety)
        if text and not in_plane and model.is_flat() and _is_stable_in_plane(form, sizing, force_unit):
            text += " It is stable within its plane: brace it sideways, and then size it with in_plane."
        elif text:
            text += " Each bar is sized as if its ends were held. Brace the form, or make it stiff in bending."
    except EquilibriumError as error:
        text = f"The stability of the whole was not checked. {error}"
    except ModuleNotFoundError as error:  # in a host's own Python
        text = f"The stability of the whole was not checked: that needs {error.name}. Size it through the service."
    return [text] if text else []


def _is_stable_in_plane(form: FormDiagram, sizing: Sizing, force_unit: str) -> bool:
    try:
        return not as_sized(ElasticForm(form, sizing, force_unit, in_plane=True), sizing.safety)
    except CEMError:  # Its loads are not in that plane.
        return False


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
