"""Engineering checks, for concept design."""

from __future__ import annotations

from typing import cast

from compas_cem import engineering
from compas_cem.codes import Code
from compas_cem.diagrams import FormDiagram
from compas_cem.engineering import Envelope, Material, Sizing
from compas_cem.ghpython.components.picking import lines_of
from compas_cem.ghpython.components.ports import BRACED, CHECK, FORCE_UNIT, FORM, MATERIAL, PER_BAR, PROPERTIES, SIGN
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, Outputs, component
from compas_cem.ghpython.lists import Items
from compas_cem.ghpython.values import (
    LoadItem,
)
from compas_cem.hosts import shared_client
from compas_cem.loads import NodeLoad
from compas_cem.notes import WARNING, CEMError, Note
from compas_cem.units import METRES

MILLIMETRES_PER_METRE = 1000


def material_of(name: str, properties: Items[float]) -> Material | str:
    """What the inputs 'material' and 'properties' stand for."""
    if not properties:
        return name
    if len(properties) != 3:
        raise CEMError(f"'properties' has {len(properties)} items. Give strength, modulus and density.")
    return Material(name, *cast("list[float]", properties))  # Sizing refuses a null.


@component(
    "Size Members",
    CHECK,
    "C15 9,9; W8 9,9; T8 18,18",
    [
        FORM,
        Input("length_unit", "text", f"The form's unit of length: {', '.join(METRES)}."),
        FORCE_UNIT,
        MATERIAL,
        PROPERTIES,
        Input("safety", "number", "The safety factor, on strength and on buckling.", 1.5),
        Input("wall_ratio", "number", "A tube's diameter over its wall; 2 is a solid bar.", 2.0),
        Input("least_diameter", "number", "In mm.", 0.0),
        Input("envelope", "envelope", "The forces under other loads, from Envelope.", unwired="the form's own alone"),
        BRACED,
    ],
    [
        Output("sections", "text", f"Each bar's section, in mm. {PER_BAR}", LIST),
        Output("radii", "number", "Each bar's outer radius in the form's unit, for a Pipe.", LIST),
        Output("masses", "number", "Each bar's mass, in kg.", LIST),
        Output("mass", "number", "The total mass, in kg."),
        Output("report", "text", "A summary."),
        Output("sizing", "object", "The members, for Analyze, Stability and Envelope, and for Save."),
    ],
)
def size_members(
    context: Context,
    form: FormDiagram,
    length_unit: str,
    force_unit: str,
    material: str,
    properties: Items[float],
    safety: float,
    wall_ratio: float,
    least_diameter: float,
    envelope: Envelope | None,
    in_plane: bool,
) -> Outputs:
    """Sizes round bars or tubes for strength and buckling, and warns if the whole is not stable. No code check."""
    chosen = material_of(material, properties)
    arguments = length_unit, force_unit, safety, wall_ratio, least_diameter, envelope, in_plane
    sizing: Sizing = shared_client().check("size_members", form, chosen, *arguments)
    context.notes += form.notes
    context.notes += [Note(text, WARNING, code=Code.NOT_STABLE) for text in sizing.warnings[len(form.warnings) :]]
    radii_in_metres = [member.diameter / (2 * MILLIMETRES_PER_METRE) for member in sizing.members]
    return {
        "sections": [member.section for member in sizing.members],
        "radii": [radius / METRES[length_unit] for radius in radii_in_metres],
        "masses": [member.mass for member in sizing.members],
        "mass": sizing.mass,
        "report": str(sizing),
        "sizing": sizing,
    }


@component(
    "Mechanisms",
    CHECK,
    "G2 4,21 4,7 16,7 16,21; P2.5 4,21 10,8 22,8 16,21; S5 4,21; S5 16,21",
    [
        FORM,
        Input("in_plane", "boolean", "Counts within a flat form's own plane.", False),
        Input("show", "integer", "Which mechanism to show, from 0, the smoothest.", 0),
        Input("amplitude", "number", "How far it is shown moved; either sign.", unwired="a tenth of the form's size"),
    ],
    [
        Output("mechanisms", "number", "The ways to move that stretch no bar, apart from moving as a whole."),
        Output("self_stresses", "number", "The independent states of self-stress."),
        Output("motion", "vector", "Each node's motion in the mechanism that is shown.", LIST),
        Output("report", "text", "A summary."),
    ],
    previews=True,
)
def mechanisms(context: Context, form: FormDiagram, in_plane: bool, show: int, amplitude: float | None) -> Outputs:
    """Counts the mechanisms and the states of self-stress of the pin-jointed form, and shows a mechanism."""
    found = engineering.statics(form, in_plane)
    context.notes += form.notes
    context.show(found.drawing(show, amplitude) if found.mechanisms else form)
    motion = found.motions[show] if found.mechanisms else []
    return {
        "mechanisms": found.mechanisms,
        "self_stresses": found.self_stresses,
        "motion": motion,
        "report": str(found),
    }


@component(
    "Load Case",
    CHECK,
    "T3 6,21 14,11; C3 14,11 22,21; S2.5 2,4 11,9 8,4 11,9 5,10",
    [
        FORM,
        Input("loads", "load", "From Loads, on points of the form or of its topology.", access=TREE),
        Input("added", "boolean", "True adds them to the form's own loads, False replaces those.", False),
        Input(
            "areas",
            "number",
            f"The bars' areas, by which redundant ones share load. {PER_BAR}",
            access=LIST,
            unwired="equal",
        ),
    ],
    [
        Output("form", "object", "The same shape, with the new forces and reactions."),
        Output("forces", "number", f"Each bar's force. {SIGN}", LIST),
        Output("changed", "line", "The bars that change between tension and compression.", LIST),
        Output("carried", "boolean", "False if a part of the load moves a mechanism. The forces then leave it out."),
        Output("uncarried", "vector", "That part, as a force on each of 'points'.", LIST),
        Output("points", "point", "Where it acts.", LIST),
        Output("report", "text", "A summary."),
    ],
    previews=True,
)
def load_case(context: Context, form: FormDiagram, loads: list[LoadItem], added: bool, areas: Items[float]) -> Outputs:
    """The forces that other loads cause in a found form, or the part of them that its bars alone cannot carry."""
    # The check itself refuses loads on bars, and null areas.
    case = engineering.load_case(form, cast("list[NodeLoad]", loads), added, cast("list[float]", areas) or None)
    context.notes += case.form.notes
    context.show(case.form)
    return {
        "form": case.form,
        "forces": list(map(case.form.edge_force, form.bars())),
        "changed": lines_of(form, case.changed_edges),
        "carried": case.carried,
        "uncarried": [force for _, force in case.uncarried],
        "points": [form.node_xyz(node) for node, _ in case.uncarried],
        "report": str(case),
    }
