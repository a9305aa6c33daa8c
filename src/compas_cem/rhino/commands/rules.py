"""Commands that put constraints and parameters on the user's objects."""

from __future__ import annotations

from collections.abc import Iterable
from uuid import uuid4

from compas_cem.files.cad.rhino_geometry import samples
from compas_cem.hosts.marking import TargetValue, Values
from compas_cem.marks.mark import BAR, FREEDOMS, MESH_AIMS, TARGETS, role_of
from compas_cem.marks.writing import relative
from compas_cem.notes import CEMError
from compas_cem.optimization.picks import EDGE, NODE
from compas_cem.rhino.commands.model import mark
from compas_cem.rhino.commands.picking import pick_line, pick_vector
from compas_cem.rhino.commands.registry import command
from compas_cem.rhino.commands.session import BOTH, CURVES, MESHES, POINTS, Session, option_name, remembered
from compas_cem.rhino.document import Shape

_EDGE_FREEDOMS = ["free_length", "free_force"]


def _by_option_name(names: Iterable[str], prefix: str) -> dict[str, str]:
    return {option_name(name.removeprefix(prefix)): name for name in names}


def _unique_tag() -> str:
    """Tells one group or link from the others in a document."""
    return uuid4().hex[:6]


def _ask_target(session: Session, name: str) -> TargetValue | None:
    """The target for a key of ``TARGETS``, in world coordinates. None holds each node where it is drawn."""
    shape = TARGETS[name].shape
    if shape == "point":
        return session.pick_point("Target point, or Enter to stay in place")
    if shape == "line":
        return pick_line(session, "the line")
    if shape == "plane":
        return list(pick_vector(session, "the plane's normal"))
    if shape == "polyline":
        return samples(session.pick_curve("Select the target curve"))
    if shape == "group":
        return f"group {_unique_tag()}"
    if shape == "range":
        options = remembered(name, Limit=("Both", "Least", "Greatest"), Least=0.0, Greatest=1.0)
        session.ask("Range", options)
        return [options[side] if options["Limit"] in ("Both", side) else None for side in ("Least", "Greatest")]
    if shape == "number":
        options = remembered(name, Value=1.0)
        session.ask("Target", options)
        return options["Value"]
    options = remembered(name, X=0.0, Y=0.0, Z=1.0)
    session.ask("Target", options)
    return [options[axis] for axis in "XYZ"]


def _shapes_for(element: str, shapes: Iterable[Shape]) -> list[Shape]:
    """For ``NODE``, the points among some objects; for ``EDGE``, the curves."""
    if element == NODE:
        chosen = [shape for shape in shapes if len(shape.points()) == 1]
    else:
        chosen = [shape for shape in shapes if len(shape.points()) > 1]
    if not chosen:
        wanted = POINTS if element == NODE else CURVES
        raise CEMError(f"This kind goes on {wanted}. Select some, or choose another kind.")
    return chosen


@command("CEMConstraint")
def constraint(session: Session) -> None:
    """Gives points or curves a target, a range or an aim, or makes them a group."""
    kinds = _by_option_name(
        [name for name, target in TARGETS.items() if target.shape not in ("mesh", "faces")], "target_"
    )
    options = remembered("CEMConstraint", Kind=tuple(kinds), Weight=1.0, Hard=False)
    picked = session.pick("Select points or curves to constrain", BOTH, options)
    name = kinds[options["Kind"]]
    shapes = _shapes_for(TARGETS[name].kind.element, picked)
    target = _ask_target(session, name)

    def values(shape: Shape) -> Values:
        origin = shape.points()[0]
        return {
            name: relative(TARGETS[name].shape, origin if target is None else target, origin),
            f"{name}_weight": options["Weight"],
            f"{name}_hard": options["Hard"] and not TARGETS[name].kind.is_aim,
        }

    mark(session, shapes, values)


@command("CEMGridshell")
def gridshell(session: Session) -> None:
    """Asks for flat faces or for smoothness in meshes. Leeway is how much their sides may change; 0 is automatic."""
    aims = _by_option_name(MESH_AIMS, "target_")
    options = remembered("CEMGridshell", Aim=tuple(aims), Weight=1.0, Leeway=0.0)
    shapes = session.pick("Select meshes", MESHES, options)
    name = aims[options["Aim"]]
    mark(session, shapes, {name: options["Leeway"] or True, f"{name}_weight": options["Weight"]})


def _parameter_kinds() -> dict[str, list[str]]:
    """The keys of ``FREEDOMS`` that each choice of CEMParameter's Kind stands for."""
    of_nodes = _by_option_name([name for name in FREEDOMS if name not in _EDGE_FREEDOMS], "free_")
    return {
        "Edges": _EDGE_FREEDOMS,
        "Origin": ["free_x", "free_y", "free_z"],
        **{choice: [name] for choice, name in of_nodes.items()},
    }


@command("CEMParameter")
def parameter(session: Session) -> None:
    """Frees the length or force of curves, or the position or load of points. Below and Above count if Bounded."""
    kinds = _parameter_kinds()
    options = remembered("CEMParameter", Kind=tuple(kinds), Bounded=False, Below=1.0, Above=1.0, Linked=False)
    picked = session.pick("Select curves or points to free", BOTH, options)
    names = kinds[options["Kind"]]
    element = EDGE if options["Kind"] == "Edges" else NODE
    bounds = [abs(options["Below"]), abs(options["Above"])] if options["Bounded"] else True
    link = _unique_tag()

    def values(shape: Shape) -> Values:
        freed = names
        if element == EDGE:  # An edge has a force or a length, by its role.
            if role_of(shape.values) == BAR:
                raise CEMError("A bar needs no parameter: whatever it leaves open is free. Select other curves.")
            freed = ["free_force" if "force" in shape.values else "free_length"]
        new: Values = dict.fromkeys(freed, bounds)
        if options["Linked"]:
            new.update({f"{name}_link": f"{name} {link}" for name in freed})
        return new

    mark(session, _shapes_for(element, picked), values, without=[f"{name}_link" for name in names])
