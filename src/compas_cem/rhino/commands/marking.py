"""Commands that put the model on the user's objects, as user text. Their geometry is never touched."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Callable
from uuid import uuid4

import numpy as np

from compas_cem.files.cad.rhino_geometry import samples
from compas_cem.marks.mark import AUTO, FREEDOMS, PREFIX, TARGETS
from compas_cem.marks.writing import relative, user_text
from compas_cem.notes import CEMError, count
from compas_cem.optimization.picks import NODE
from compas_cem.rhino.commands.session import BOTH, CURVES, POINTS, Cancelled, Session, command, remembered
from compas_cem.rhino.commands.solving import RESULTS, forget, model, present, store_settings
from compas_cem.rhino.document import Shape, marks_on

AXES = {"X": [1, 0, 0], "Y": [0, 1, 0], "Z": [0, 0, 1]}
_OF_TRAILS, _OF_DEVIATIONS = (
    ("length", "plane", "plane_offset", "free_length", "state"),
    ("force", "free_force", "state"),
)


def mark(
    session: Session, shapes: Sequence[Shape], values: dict | Callable[[Shape], dict], without: Sequence[str] = ()
) -> None:
    """Set some values, and remove others. Nothing is marked unless all the objects can be."""
    changes = [(shape, values if isinstance(values, dict) else values(shape)) for shape in shapes]
    marks_on([shape._replace(user_text=user_text(new)) for shape, new in changes])
    for shape, new in changes:
        # An old key may have been typed with other capitals.
        old = [
            key
            for key in shape.user_text
            if key.strip().lower().removeprefix(PREFIX) in (*without, *new) and PREFIX in key.lower()
        ]
        session.set_user_text(shape, {**dict.fromkeys(old), **(user_text(new) if new else {})})
    session.say(f"Marked {count(len(shapes), 'object')}.")


def _point(session: Session, prompt: str, base: Any = None) -> list[float]:
    if (point := session.pick_point(prompt, base)) is None:
        raise Cancelled
    return point


def _two_points(session: Session, what: str) -> list[list[float]]:
    start = _point(session, f"Start of {what}")
    end = _point(session, f"End of {what}", start)
    if math.dist(start, end) <= session.tolerance():
        raise CEMError(f"The two points of {what} coincide. Pick two different ones.")
    return [start, end]


def _direction(session: Session, what: str) -> list[float]:
    return np.diff(_two_points(session, what), axis=0)[0].tolist()


@command("CEMTrail")
def trail(session: Session) -> None:
    """Marks curves as trail edges. Length 0 is as drawn."""
    options = remembered("CEMTrail", State=("Compression", "Tension"), Length=0.0)
    shapes = session.pick("Select trail edges", CURVES, options)
    sign = 1 if options["State"] == "Tension" else -1
    mark(
        session,
        shapes,
        {"role": "trail", "length": sign * abs(options["Length"]) or options["State"].lower()},
        _OF_DEVIATIONS,
    )


@command("CEMDeviation")
def deviation(session: Session) -> None:
    """Marks curves as deviation edges. Force is positive in tension."""
    options = remembered("CEMDeviation", Force=-1.0)
    shapes = session.pick("Select deviation edges", CURVES, options)
    mark(session, shapes, {"role": "deviation", "force": options["Force"]}, _OF_TRAILS)


@command("CEMAutoTrails")
def auto_trails(session: Session) -> None:
    """Lets curves get their roles and values from the drawing, and shows the choice. Marked curves stay as they are."""
    options = remembered("CEMAutoTrails", State=("Either", "Compression", "Tension"), Nearest=False)
    picked = session.pick("Select the bars", CURVES, options)
    shapes = [
        shape
        for shape in picked
        if shape.values.get("role", "").lower() == AUTO or shape.values.keys().isdisjoint(("role", "length", "force"))
    ]
    state = {} if options["State"] == "Either" else {"state": options["State"].lower()}
    mark(session, shapes, {"role": AUTO, **state}, ["state"])
    store_settings(session, {"nearest": options["Nearest"]})
    with model(session) as (problem, _):
        present(session, problem.topology)


@command("CEMPlane")
def plane(session: Session) -> None:
    """Makes trail edges end on a plane, through the end that is drawn towards the support, plus Offset."""
    options = remembered("CEMPlane", Normal=("Z", "X", "Y", "Pick", "Remove"), Offset=0.0)
    shapes, choice = session.pick("Select trail edges", CURVES, options), options["Normal"]
    values = {}
    if choice != "Remove":
        values = {"plane": AXES.get(choice) or _direction(session, "the normal"), "plane_offset": options["Offset"]}
    mark(session, shapes, values, ("plane", "plane_offset"))


@command("CEMLoad")
def load(session: Session) -> None:
    """Puts a load on points. A load of zero removes it."""
    options = remembered("CEMLoad", X=0.0, Y=0.0, Z=-1.0)
    shapes = session.pick("Select points to load", POINTS, options)
    mark(session, shapes, {"load": list(options.values())} if any(options.values()) else {}, ["load"])


@command("CEMSupport")
def support(session: Session) -> None:
    """Marks points as supports. An Anchor is a node on no trail whose auxiliary trail is a real support."""
    options = remembered("CEMSupport", Kind=("Support", "Anchor", "Remove"))
    shapes = session.pick("Select supports", POINTS, options)
    values = {"Support": {"support": True}, "Anchor": {"support": "anchor"}, "Remove": {}}
    mark(session, shapes, values[options["Kind"]], ["support"])


@command("CEMShift")
def shift(session: Session) -> None:
    """Lets the trails that start at some points start at a later sequence."""
    options = remembered("CEMShift", Sequence=1)
    mark(session, session.pick("Select origins", POINTS, options), {"shift": options["Sequence"]})


def _titled(names: Any, prefix: str) -> dict[str, str]:
    return {name.removeprefix(prefix).title().replace("_", ""): name for name in names}


def _ask_target(session: Session, name: str) -> Any:
    """None holds each node where it is drawn."""
    shape = TARGETS[name].shape
    if shape == "point":
        return session.pick_point("Target point, or Enter to stay in place")
    if shape == "group":
        return f"group {uuid4().hex[:6]}"
    if shape == "range":
        options = remembered(name, Limit=("Both", "Least", "Greatest"), Least=0.0, Greatest=1.0)
        session.ask("Range", options)
        return [options[side] if options["Limit"] in ("Both", side) else None for side in ("Least", "Greatest")]
    if shape == "polyline":
        return samples(session.pick_curve("Select the target curve"))
    if shape in ("line", "plane"):
        start, end = _two_points(session, "the line" if shape == "line" else "the plane's normal")
        return [start, end if shape == "line" else np.subtract(end, start).tolist()]
    options = remembered(name, **({"Value": 1.0} if shape == "number" else {"X": 0.0, "Y": 0.0, "Z": 1.0}))
    session.ask("Target", options)
    return options["Value"] if shape == "number" else list(options.values())


def _of_kind(shapes: list[Shape], element: str) -> list[Shape]:
    chosen = [shape for shape in shapes if (len(shape.points()) == 1) == (element == NODE)]
    if not chosen:
        raise CEMError(
            f"This kind goes on {POINTS if element == NODE else CURVES}. Select some, or choose another kind."
        )
    return chosen


@command("CEMConstraint")
def constraint(session: Session) -> None:
    """Gives points or curves a target, a range or an aim, or makes them a group."""
    kinds = _titled([name for name, target in TARGETS.items() if target.shape != "mesh"], "target_")
    options = remembered("CEMConstraint", Kind=tuple(kinds), Weight=1.0, Hard=False)
    shapes, name = session.pick("Select points or curves to constrain", BOTH, options), kinds[options["Kind"]]
    shapes, target = _of_kind(shapes, TARGETS[name].kind.element), _ask_target(session, name)

    def values(shape: Shape) -> dict[str, Any]:
        origin = shape.points()[0]
        return {
            name: relative(TARGETS[name].shape, origin if target is None else target, origin),
            f"{name}_weight": options["Weight"],
            f"{name}_hard": options["Hard"] and not TARGETS[name].kind.is_aim,
        }

    mark(session, shapes, values)


@command("CEMParameter")
def parameter(session: Session) -> None:
    """Frees the length or force of curves, or the position or load of points. Below and Above count if Bounded."""
    kinds = {"Edges": [], "Origin": ["free_x", "free_y", "free_z"]}
    kinds |= {title: [name] for title, name in _titled(list(FREEDOMS)[2:], "free_").items()}
    options = remembered("CEMParameter", Kind=tuple(kinds), Bounded=False, Below=1.0, Above=1.0, Linked=False)
    shapes, names = session.pick("Select curves or points to free", BOTH, options), kinds[options["Kind"]]
    bounds = [abs(options["Below"]), abs(options["Above"])] if options["Bounded"] else True

    link = uuid4().hex[:6]

    def values(shape: Shape) -> dict[str, Any]:
        freed = names or ["free_force" if "force" in shape.values else "free_length"]
        return {
            **dict.fromkeys(freed, bounds),
            **{f"{name}_link": f"{name} {link}" for name in freed if options["Linked"]},
        }

    mark(
        session,
        _of_kind(shapes, NODE if names else "edge"),
        values,
        [f"{name}_link" for name in names or list(FREEDOMS)[:2]],
    )


@command("CEMClear")
def clear(session: Session) -> None:
    """Removes the results; or the constraints, the parameters or all marks of selected objects; or everything."""
    options = remembered("CEMClear", What=("Results", "Constraints", "Parameters", "Marks", "Everything"))
    session.ask("Clear", options)
    what = options["What"]
    if what in ("Results", "Everything"):
        session.erase(RESULTS)
        forget(session)
    if what != "Results":
        shapes = session.shapes() if what == "Everything" else session.pick("Select objects", BOTH, remembered(""))
        start = PREFIX + {"Constraints": "target_", "Parameters": "free_"}.get(what, "")
        for shape in (shape for shape in shapes if shape.values):
            session.set_user_text(
                shape, dict.fromkeys(key for key in shape.user_text if key.strip().lower().startswith(start))
            )
