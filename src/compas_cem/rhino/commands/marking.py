"""Commands that put the structure on the user's objects, as user text. Their geometry is never touched."""

from __future__ import annotations

from compas_cem.hosts.marking import Values
from compas_cem.marks.mark import AUTO, BAR, ONLY_OF_BARS, role_of
from compas_cem.rhino.commands.display import RESULTS, present
from compas_cem.rhino.commands.model import keys_starting, mark, read_problem, store_settings
from compas_cem.rhino.commands.picking import pick_vector
from compas_cem.rhino.commands.registry import command
from compas_cem.rhino.commands.session import ANY, BARS, CURVES, MESHES, POINTS, Options, Session, remembered
from compas_cem.rhino.commands.solving import forget_solved
from compas_cem.rhino.document import Shape

AXES = {"X": [1, 0, 0], "Y": [0, 1, 0], "Z": [0, 0, 1]}
# The values that a curve loses when it gets another role
_OF_TRAILS = ("length", "plane", "plane_offset", "free_length", "state")
_OF_DEVIATIONS = ("force", "free_force", "state")


@command("CEMBar")
def bar(session: Session) -> None:
    """Marks curves or meshes as bars, which need no trails. Density is force over length; 0 leaves it to be found."""
    options = remembered("CEMBar", State=("Either", "Compression", "Tension"), Density=0.0)
    shapes = session.pick("Select bars", BARS, options)
    values: Values = {"role": BAR}
    density = options["Density"]
    if options["State"] != "Either":
        values["state"] = options["State"].lower()
        density = abs(density) if options["State"] == "Tension" else -abs(density)
    if density:
        values["density"] = density
    mark(session, shapes, values, without=[*_OF_TRAILS, *_OF_DEVIATIONS, "density"])


@command("CEMTrail")
def trail(session: Session) -> None:
    """Marks curves as trail edges. Length 0 is as drawn."""
    options = remembered("CEMTrail", State=("Compression", "Tension"), Length=0.0)
    shapes = session.pick("Select trail edges", CURVES, options)
    if options["Length"]:
        sign = 1 if options["State"] == "Tension" else -1
        length = sign * abs(options["Length"])
    else:
        length = options["State"].lower()
    mark(session, shapes, {"role": "trail", "length": length}, without=[*_OF_DEVIATIONS, *ONLY_OF_BARS])


@command("CEMDeviation")
def deviation(session: Session) -> None:
    """Marks curves as deviation edges. Force is positive in tension."""
    options = remembered("CEMDeviation", Force=-1.0)
    shapes = session.pick("Select deviation edges", CURVES, options)
    mark(session, shapes, {"role": "deviation", "force": options["Force"]}, without=[*_OF_TRAILS, *ONLY_OF_BARS])


def _is_undecided(shape: Shape) -> bool:
    """Whether the user has given a curve no role of their own."""
    return role_of(shape.values) in ("", AUTO)


@command("CEMAutoTrails")
def auto_trails(session: Session) -> None:
    """Lets curves get their roles and values from the drawing, and shows the choice. Marked curves stay as they are."""
    options = remembered("CEMAutoTrails", State=("Either", "Compression", "Tension"), Nearest=False)
    shapes = session.pick("Select the bars", BARS, options)
    values: Values = {"role": AUTO}
    if options["State"] != "Either":
        values["state"] = options["State"].lower()
    mark(session, [shape for shape in shapes if _is_undecided(shape)], values, without=["state"])
    store_settings(session, {"nearest": options["Nearest"]})
    present(session, read_problem(session).topology)


@command("CEMPlane")
def plane(session: Session) -> None:
    """Makes trail edges end on a plane, through the end that is drawn towards the support, plus Offset."""
    options = remembered("CEMPlane", Normal=("Z", "X", "Y", "Pick", "Remove"), Offset=0.0)
    shapes = session.pick("Select trail edges", CURVES, options)
    values: Values = {}
    if options["Normal"] == "Pick":
        _, normal = pick_vector(session, "the normal")
        values = {"plane": normal, "plane_offset": options["Offset"]}
    elif options["Normal"] in AXES:
        values = {"plane": AXES[options["Normal"]], "plane_offset": options["Offset"]}
    mark(session, shapes, values, without=["plane", "plane_offset"])


@command("CEMLoad")
def load(session: Session) -> None:
    """Puts a load on points. A load of zero removes it."""
    options = remembered("CEMLoad", X=0.0, Y=0.0, Z=-1.0)
    shapes = session.pick("Select points to load", POINTS, options)
    vector = [options[axis] for axis in "XYZ"]
    mark(session, shapes, {"load": vector} if any(vector) else {}, without=["load"])


@command("CEMAreaLoad")
def area_load(session: Session) -> None:
    """Puts a force per area on meshes. Projected counts the area as seen along it, as for snow. Zero removes it."""
    options = remembered("CEMAreaLoad", X=0.0, Y=0.0, Z=-1.0, Projected=False)
    shapes = session.pick("Select meshes to load", MESHES, options)
    name, vector = "projected_load" if options["Projected"] else "area_load", [options[axis] for axis in "XYZ"]
    mark(session, shapes, {name: vector} if any(vector) else {}, without=[name])


@command("CEMPressure")
def pressure(session: Session) -> None:
    """Puts a pressure on meshes, along their normals. Zero removes it."""
    options = remembered("CEMPressure", Pressure=1.0)
    shapes = session.pick("Select meshes to press on", MESHES, options)
    mark(session, shapes, {"pressure": options["Pressure"]} if options["Pressure"] else {}, without=["pressure"])


@command("CEMSupport")
def support(session: Session) -> None:
    """Marks points as supports. An Anchor holds a node that is on no trail. Free makes rollers, along those axes."""
    kinds: dict[str, Values] = {"Support": {"support": True}, "Anchor": {"support": "anchor"}, "Remove": {}}
    options = remembered("CEMSupport", Kind=tuple(kinds), Free=("No", "X", "Y", "Z", "XY", "XZ", "YZ", "Pick"))
    shapes = session.pick("Select supports", POINTS, options)
    values = kinds[options["Kind"]]
    if values and options["Free"] == "Pick":
        values["roller"] = [pick_vector(session, "the free direction")[1]]
    elif values and options["Free"] != "No":
        values["roller"] = options["Free"].lower()
    mark(session, shapes, values, without=["support", "roller"])


@command("CEMShift")
def shift(session: Session) -> None:
    """Lets the trails that start at some points start at a later sequence."""
    options = remembered("CEMShift", Sequence=1)
    shapes = session.pick("Select origins", POINTS, options)
    mark(session, shapes, {"shift": options["Sequence"]})


@command("CEMClear")
def clear(session: Session) -> None:
    """Removes the results; or the constraints, the parameters or all marks of selected objects; or everything."""
    options = remembered("CEMClear", What=("Results", "Constraints", "Parameters", "Marks", "Everything"))
    session.ask("Clear", options)
    what = options["What"]
    if what in ("Results", "Everything"):
        session.erase(RESULTS)
        forget_solved(session)
    if what == "Results":
        return
    shapes = session.shapes() if what == "Everything" else session.pick("Select objects", ANY, Options())
    start = {"Constraints": "target_", "Parameters": "free_"}.get(what, "")
    for shape in shapes:
        if shape.values:
            session.set_user_text(shape, dict.fromkeys(keys_starting(shape, start)))
