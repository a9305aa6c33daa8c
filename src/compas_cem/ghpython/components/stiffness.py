"""Checks with the real stiffness. They run in the service."""

from __future__ import annotations

from typing import Any

from compas_cem.diagrams import FormDiagram
from compas_cem.engineering import Analysis, Envelope, Sizing, Stability
from compas_cem.engineering.stability import MOST_MODES
from compas_cem.ghpython.components.checks import material_of
from compas_cem.ghpython.components.picking import lines_of
from compas_cem.ghpython.components.ports import (
    BRACED,
    BY_EDGE,
    CHECK,
    FORCE_UNIT,
    FORM,
    MATERIAL,
    PER_BAR,
    PROPERTIES,
    SIGN,
)
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, Outputs, component
from compas_cem.ghpython.lists import Items, flattened, without_nulls
from compas_cem.ghpython.values import EdgeItem, LoadItem, NamedLoads, Token
from compas_cem.hosts import shared_client
from compas_cem.notes import CEMError, count

LOADS = Input(
    "loads", "load", "From Loads, on points of the form or of its topology; or Wind or Self-Weight.", access=TREE
)
MODEL = [
    Input(
        "sections",
        "section",
        f"From Size Members; or areas in mm2, one for all bars or one each. {PER_BAR}",
        access=LIST,
    ),
    FORCE_UNIT,
    MATERIAL,
    PROPERTIES,
    Input(
        "cables",
        "edge",
        f"The bars that go slack in place of pushing, {BY_EDGE}. An empty list is none.",
        access=LIST,
        unwired="those marked as tension",
    ),
    BRACED,
]
REPORT = Output("report", "text", "A summary.")


def _model(
    context: Context,
    sections: Items[Sizing | float],
    force_unit: str,
    material: str,
    properties: Items[float],
    cables: Items[EdgeItem],
    in_plane: bool,
) -> dict[str, object]:
    """The inputs of ``MODEL``, as keywords of a check. A sizing keeps its material, unless another is wired."""
    is_sized = len(sections) == 1 and isinstance(sections[0], Sizing)
    has_material = not is_sized or context.wired & {"material", "properties"}
    return {
        "sections": sections[0] if is_sized else sections,
        "force_unit": force_unit,
        "material": material_of(material, properties) if has_material else None,
        "cables": flattened(cables) if cables or "cables" in context.wired else None,
        "in_plane": in_plane,
    }


@component(
    "Analyze",
    CHECK,
    "G1.5 2,9 22,9; T3 2,9 12,20 22,9; S2.5 12,2 12,14 9,11 12,14 15,11",
    [
        FORM,
        LOADS,
        Input("added", "boolean", "True adds them to the form's own loads, False replaces those.", False),
        *MODEL,
    ],
    [
        Output("form", "object", "The displaced form, with its forces and reactions."),
        Output("displacements", "vector", "Each node's, from the form as found.", LIST),
        Output("forces", "number", f"Each bar's force. {SIGN}", LIST),
        Output("slack", "line", "The cables that carry nothing.", LIST),
        Output("carried", "boolean", "False if the structure gives way. The outputs are then its last stable state."),
        Output("share", "number", "How much of the change of load it takes, from 0 to 1."),
        REPORT,
        Output("analysis", "object", "All of it, for Save."),
    ],
    previews=True,
)
def analyze(context: Context, form: FormDiagram, loads: list[LoadItem], added: bool, **model: Any) -> Outputs:
    """What other loads do to a form, with its prestress, large displacements and cables that go slack."""
    found: Analysis = shared_client().check("analyze", form, loads, added=added, **_model(context, **model))
    context.notes += found.form.notes
    context.show(found.drawing())
    return {
        "form": found.form,
        "displacements": found.displacements,
        "forces": list(map(found.form.edge_force, form.bars())),
        "slack": lines_of(found.form, found.slack_edges),
        "carried": found.carried,
        "share": found.share,
        "report": str(found),
        "analysis": found,
    }


@component(
    "Stability",
    CHECK,
    "G1.5 9,3 9,21; C3 9,3 17,9 17,15 9,21; S5 9,21; S5 9,3",
    [
        FORM,
        *MODEL,
        Input("show", "integer", "Which buckling mode to show, from 0, the lowest.", 0),
        Input("amplitude", "number", "How far it is shown moved; either sign.", unwired="a tenth of the form's size"),
    ],
    [
        Output("stable", "boolean", "Whether the form is stable as a whole under its own loads."),
        Output("factors", "number", "The lowest buckling factors. 0 is a mechanism; a net in tension has none.", LIST),
        Output("motion", "vector", "Each node's motion in the mode that is shown.", LIST),
        REPORT,
        Output("stability", "object", "All of it, for Save."),
    ],
    previews=True,
)
def stability(context: Context, form: FormDiagram, show: int, amplitude: float | None, **model: Any) -> Outputs:
    """Whether a form is stable as a whole, its lowest buckling factors, and their modes."""
    modes = min(max(3, show + 1), MOST_MODES)
    found: Stability = shared_client().check("stability", form, modes=modes, **_model(context, **model))
    context.notes += found.form.notes
    context.show(found.drawing(show, amplitude) if found.modes else form)
    return {
        "stable": found.stable,
        "factors": found.factors,
        "motion": found.modes[show] if found.modes else [],
        "report": str(found),
        "stability": found,
    }


@component(
    "Named Loads",
    CHECK,
    "K2 3,3 21,3 21,9 3,9 3,3; S2.5 7,12 7,21 4,18 7,21 10,18; S2.5 17,12 17,21 14,18 17,21 20,18",
    [Input("name", "text", "Such as snow. The form's own loads are named own."), LOADS],
    [Output("case", "object", "A load case, for Envelope.")],
)
def named_loads(context: Context, name: str, loads: list[LoadItem]) -> Outputs:
    """Gives some loads a name, by which a combination can refer to them."""
    return {"case": Token(NamedLoads(name, loads), f"{name}: {count(len(loads), 'load')}")}


@component(
    "Envelope",
    CHECK,
    "K1.5 2,12 22,12; T2.5 2,9 8,3 15,7 22,4; C2.5 2,16 9,19 15,16 22,21",
    [
        FORM,
        Input("cases", "case", "From Named Loads.", access=TREE),
        Input("combinations", "text", "Each such as: 1.35 own + 1.5 snow.", access=LIST, unwired="own + each case"),
        *MODEL,
    ],
    [
        Output("least", "number", f"Each bar's least force. {SIGN}", LIST),
        Output("greatest", "number", "Each bar's greatest force.", LIST),
        Output("carried", "boolean", "False if the structure gives way under any combination."),
        Output("shares", "number", "How much of each combination it takes, from 0 to 1.", LIST),
        REPORT,
        Output("envelope", "object", "For Size Members, and for Save."),
    ],
)
def envelope(
    context: Context, form: FormDiagram, cases: list[NamedLoads], combinations: Items[str], **model: Any
) -> Outputs:
    """The least and the greatest force in each bar, over combinations of named loads."""
    by_name = dict(cases)
    if len(by_name) < len(cases):
        raise CEMError("Two of the 'cases' have the same name. Give each its own, or merge their loads.")
    keywords = {"combinations": without_nulls(combinations) or None, **_model(context, **model)}
    found: Envelope = shared_client().check("envelope", form, by_name, **keywords)
    context.notes += found.form.notes
    return {
        "least": [member.least for member in found.members],
        "greatest": [member.greatest for member in found.members],
        "carried": found.carried,
        "shares": [outcome.share for outcome in found.combinations],
        "report": str(found),
        "envelope": found,
    }
