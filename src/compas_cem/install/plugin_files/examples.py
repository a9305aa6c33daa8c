"""The example definitions. Their geometry, most of it from the demos, is stored inside them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from compas_cem import demos
from compas_cem.diagrams import TopologyDiagram
from compas_cem.geometry import XYZ, as_plane
from compas_cem.install.plugin_files.definition import Definition, Wire, Wires
from compas_cem.keys import EdgeKey

DRAW = "1. Draw"
DRAW_NOTE = "Drag a slider, or connect your own curves. Positive pulls (red); negative pushes (blue)."
MARK = "2. Mark"
MARK_NOTE = "Trail edges carry load to a support, and have a length. Deviation edges join trails, and have a force."
ASSEMBLE = "3. Assemble"
ASSEMBLE_NOTE = "Welds and checks the topology. Switch its preview on to see it: deviation edges are dashed."
ASK = "4. Ask"

TENSION, COMPRESSION = 1, -1

Inputs = dict[str, Wire]  # the wires to one component, by the names of its inputs


def _lines(topology: TopologyDiagram, edges: Iterable[EdgeKey]) -> list[list[XYZ]]:
    return [[topology.node_xyz(node) for node in edge] for edge in edges]


def _trail_edges(topology: TopologyDiagram, sign: int) -> list[EdgeKey]:
    """The real trail edges that are in tension, or those in compression."""
    bars = [edge for edge in topology.trail_edges() if not topology.is_auxiliary_trail_edge(edge)]
    return [edge for edge in bars if sign * topology.edge_length_2(edge) > 0]


def _deviation_lines(topology: TopologyDiagram, least: float, greatest: float) -> list[list[XYZ]]:
    """The lines of the deviation edges whose force is within a range."""
    edges = [edge for edge in topology.deviation_edges() if least <= topology.edge_force(edge) <= greatest]
    return _lines(topology, edges)


def _loaded_points(topology: TopologyDiagram) -> list[XYZ]:
    return [topology.node_xyz(node) for node in topology.loaded_nodes()]


def _support_points(topology: TopologyDiagram) -> list[XYZ]:
    return [topology.node_xyz(node) for node in topology.real_nodes() if topology.is_node_support(node)]


def _add_deviations(
    canvas: Definition, name: str, lines: Sequence[list[XYZ]], force: float, limit: float = 10
) -> Inputs:
    """Lines, and a slider for their force."""
    return {"curves": canvas.lines(name, lines), "force": canvas.slider(name, force, -limit, limit)}


def _add_edges(canvas: Definition, trails: Iterable[Inputs], deviations: Iterable[Inputs]) -> list[Wire]:
    edges = [canvas.add("trail_edges", **inputs)["edges"] for inputs in trails]
    edges += [canvas.add("deviation_edges", **inputs)["edges"] for inputs in deviations]
    return edges


def _assemble_column(canvas: Definition, note: str, **wires: Wires) -> Wire:
    canvas.column(ASSEMBLE, note)
    return canvas.add_hidden("assemble", **wires)["topology"]


def _optimize_columns(
    canvas: Definition, topology: Wire, constraints: list[Wire], parameters: list[Wire], keep_states: bool = False
) -> None:
    canvas.column("5. Control", "Optimize follows every change. Set 'run' to False to cancel a solve.")
    controls = {"run": canvas.toggle("run", True)}
    if keep_states:
        controls["settings"] = canvas.add("solver_settings", keep_states=canvas.toggle("keep states", True))["settings"]

    note = "The form appears in the Rhino viewport. Trust it when the report says the constraints are met."
    canvas.column("6. Optimize", note)
    solved = canvas.add("optimize", topology=topology, constraints=constraints, parameters=parameters, **controls)
    _read_column(canvas, "7. Read", solved["form"], solved["report"])


def _read_column(canvas: Definition, title: str, form: Wire, report: Wire | None = None) -> None:
    canvas.column(title, "Forces, lengths and reactions. Set 'bake' to True to put the form into the Rhino document.")
    if report:
        canvas.panel("report", source=report, height=180)
    canvas.add_hidden("form_results", form=form)
    canvas.add("bake", diagram=form, bake=canvas.toggle("bake", False))


def arch() -> Definition:
    """Form-finding alone."""
    canvas = Definition("arch", "Form-finding: drag the thrust, and the arch follows.")
    halves = [[[side * (x + 0.5), 0, 4] for x in range(6)] for side in (-1, 1)]

    canvas.column(DRAW, DRAW_NOTE)
    trails = canvas.lines("halves", [pair for half in halves for pair in zip(half, half[1:])])
    length = canvas.slider("length", -1, -2, -0.2)
    crown = canvas.lines("crown", [[half[0] for half in halves]])
    thrust = canvas.slider("thrust", -3, -10, 10)
    loaded = canvas.points("loaded", [point for half in halves for point in half[:-1]])
    load = canvas.vector("load", 0, 0, canvas.slider("load", -1, -3, -0.1))
    feet = canvas.points("feet", [half[-1] for half in halves])

    canvas.column(MARK, MARK_NOTE)
    edges = _add_edges(canvas, [{"curves": trails, "length": length}], [{"curves": crown, "force": thrust}])
    loads = canvas.add("loads", points=loaded, vector=load)["loads"]
    supports = canvas.add("supports", points=feet)["supports"]
    topology = _assemble_column(canvas, ASSEMBLE_NOTE, edges=edges, loads=loads, supports=supports)

    note = "The form appears in the Rhino viewport. The supports land where the forces take them."
    canvas.column("4. Form-find", note)
    _read_column(canvas, "5. Read", canvas.add("form_find", topology=topology)["form"])
    return canvas


def wheel() -> Definition:
    """Auxiliary trails, and a state of self-stress."""
    canvas = Definition("wheel", "A self-stressed wheel: drag the force in its rim.")
    drawn = demos.wheel().topology

    canvas.column(DRAW, DRAW_NOTE)
    rim = canvas.lines("rim", _deviation_lines(drawn, 0, 9))
    tension = canvas.slider("rim force", 2, 0.5, 10)
    spokes = canvas.lines("spokes", _deviation_lines(drawn, -9, 0))

    canvas.column(MARK, "Every bar is a deviation edge. The spokes' force of -1 is a guess.")
    edges = _add_edges(canvas, [], [{"curves": rim, "force": tension}, {"curves": spokes}])
    note = "No node is on a trail, so each gets an auxiliary trail (orange): a temporary support."
    topology = _assemble_column(canvas, note, edges=edges)

    canvas.column(ASK, "Optimize unloads the auxiliary trails by itself. It may change the spokes alone.")
    parameters = [canvas.add("free_forces", edges=spokes)["parameters"]]
    _optimize_columns(canvas, topology, [], parameters)
    return canvas


def bridge() -> Definition:
    """Constraints and parameters."""
    canvas = Definition("bridge", "A bridge that is curved in plan: drag its load.")
    problem = demos.bridge()
    drawn = problem.topology

    canvas.column(DRAW, DRAW_NOTE)
    lower = canvas.lines("lower", _lines(drawn, _trail_edges(drawn, COMPRESSION)))
    upper = canvas.lines("upper", _lines(drawn, _trail_edges(drawn, TENSION)))
    pulls = canvas.toggle("upper pulls", True)
    forces = {"lower middle": -5.0, "upper middle": 5.0, "posts": -0.1, "ties": 1.5, "struts": -1.5}
    deviations = [
        _add_deviations(canvas, name, _deviation_lines(drawn, force, force), force) for name, force in forces.items()
    ]
    tips = canvas.points("hanger tips", _loaded_points(drawn))
    load = canvas.vector("load", 0, 0, canvas.slider("load", -0.9, -2, -0.2))
    ends = canvas.points("ends", _support_points(drawn))

    canvas.column(MARK, MARK_NOTE)
    edges = _add_edges(canvas, [{"curves": lower}, {"curves": upper, "tension": pulls}], deviations)
    loads = canvas.add("loads", points=tips, vector=load)["loads"]

    topology = _assemble_column(canvas, ASSEMBLE_NOTE, edges=edges, loads=loads, supports=ends)
    piers = canvas.lines("piers", [constraint.target() for constraint in problem.constraints])
    held = canvas.points("on the piers", [constraint.key() for constraint in problem.constraints])
    last_edges = [parameter.key() for parameter in problem.parameters if parameter.attribute == "length"]
    last = canvas.lines("last edges", _lines(drawn, last_edges))

    note = "The chords must end on the piers. All deviation forces may change, and the last edges' lengths."
    canvas.column(ASK, note)
    constraints = [canvas.add("node_target", nodes=held, target=piers)["constraints"]]
    parameters = [canvas.add("free_forces")["parameters"], canvas.add("free_lengths", edges=last)["parameters"]]
    _optimize_columns(canvas, topology, constraints, parameters, keep_states=True)
    return canvas


def _add_chord(canvas: Definition, name: str, drawn: TopologyDiagram, sign: int) -> Inputs:
    """The lines of a chord of the staircase, and the planes on which they end."""
    edges = _trail_edges(drawn, sign)
    return {
        "plane": canvas.planes("rib planes", [as_plane(drawn.edge_plane(edge)) for edge in edges]),
        "curves": canvas.lines(name, _lines(drawn, edges)),
        "tension": canvas.toggle("pulls", sign == TENSION),
    }


def staircase() -> Definition:
    """Trail edges that end on planes, and a target force."""
    canvas = Definition("staircase", "A spiral staircase: drag the force in its anchor.")
    problem = demos.staircase()
    drawn = problem.topology
    on_anchor, anchor_force, on_soffit = problem.constraints

    canvas.column(DRAW, DRAW_NOTE)
    chords = [_add_chord(canvas, "outer chord", drawn, TENSION), _add_chord(canvas, "inner chord", drawn, COMPRESSION)]
    deviations = [
        _add_deviations(canvas, "outer middle", _deviation_lines(drawn, 25, 25), 25, limit=50),
        _add_deviations(canvas, "inner middle", _deviation_lines(drawn, -25, -25), -25, limit=50),
        _add_deviations(canvas, "rib legs", _deviation_lines(drawn, -3, -3), -3),
        _add_deviations(canvas, "treads", _deviation_lines(drawn, 1, 2), 1.67),
        _add_deviations(canvas, "rib arms", _deviation_lines(drawn, -2, -1.5), -1.74),
    ]
    treads = canvas.points("tread ends", _loaded_points(drawn))
    load = canvas.vector("load", 0, 0, canvas.slider("load", -0.5, -1, -0.2))
    ends = canvas.points("ends", _support_points(drawn))

    canvas.column(MARK, "Each chord is two trails. Their nodes stay in the planes of the ribs, so the ribs are flat.")
    edges = _add_edges(canvas, chords, deviations)
    loads = canvas.add("loads", points=treads, vector=load)["loads"]

    topology = _assemble_column(canvas, ASSEMBLE_NOTE, edges=edges, loads=loads, supports=ends)
    anchor = canvas.points("anchor", [on_anchor.key()])
    anchor_edge = canvas.lines("anchor edge", [anchor_force.key()])
    force = canvas.slider("anchor force", 35, 25, 60)
    inner_top = canvas.points("inner top", [on_soffit.key()])
    soffit = canvas.lines("soffit", [on_soffit.target()])
    origins = [parameter.key() for parameter in problem.parameters if parameter.attribute == "z"]
    middles = canvas.points("middles", origins)
    axes = canvas.panel("axes", "z")
    room = canvas.slider("room", 0.6, 0, 1)

    canvas.column(ASK, "The anchor stays put, with a given force. The inner chord ends on the slab's edge.")
    constraints = [
        canvas.add("node_target", nodes=anchor)["constraints"],
        canvas.add("edge_target", edges=anchor_edge, force=force)["constraints"],
        canvas.add("node_target", nodes=inner_top, target=soffit)["constraints"],
    ]
    heights = canvas.add("free_origins", nodes=middles, axes=axes, below=room, above=room)["parameters"]
    forces = canvas.add("free_forces")["parameters"]
    _optimize_columns(canvas, topology, constraints, [forces, heights], keep_states=True)
    return canvas


def _grid_lines(rows: Sequence[Sequence[XYZ]]) -> list[list[XYZ]]:
    """The segments along some rows of points."""
    return [[start, end] for row in rows for start, end in zip(row, row[1:])]


def vault() -> Definition:
    """Bars, steered by one target."""
    canvas = Definition("vault", "A flat grid rises into a vault: drag the height of its crown.")
    rows = [[[float(x), float(y), 0.0] for x in range(-5, 6)] for y in range(-4, 5)]
    columns = list(zip(*rows))

    canvas.column(DRAW, "A flat plan, and its boundary. Connect a mesh of your own to Bars and to Supports instead.")
    plan = canvas.lines("plan", _grid_lines([*rows[1:-1], *columns[1:-1]]))
    state = canvas.panel("state", "compression")
    ends = [point for line in (*rows[1:-1], *columns[1:-1]) for point in (line[0], line[-1])]
    boundary = canvas.points("boundary", ends)
    load = canvas.vector("load", 0, 0, canvas.slider("load", -1, -3, -0.1))

    canvas.column(MARK, "Bars need no trails. These only have a state, so the solver finds their forces.")
    bars = canvas.add("bars", curves=plan, state=state)
    loads = canvas.add("loads", points=bars["points"], vector=load)["loads"]
    supports = canvas.add("supports", points=boundary)["supports"]

    note = "Welds and checks the topology. Form-Find would give it a form with no further input."
    topology = _assemble_column(canvas, note, edges=bars["edges"], loads=loads, supports=supports)
    middle = canvas.points("middle", [[0, 0, 0]])
    crown = canvas.vector("crown", 0, 0, canvas.slider("crown height", 3, 1, 6))

    canvas.column(ASK, "The middle node must reach the crown. Bars need no parameters: what they leave open is free.")
    constraints = [canvas.add("node_target", nodes=middle, target=crown)["constraints"]]
    _optimize_columns(canvas, topology, constraints, [])
    return canvas


def sail() -> Definition:
    """Bars with given force densities."""
    canvas = Definition("sail", "A sail between two high and two low corners: drag the tension in its edges.")
    rows = [[[float(x), float(y), 2 + x * y / 8] for x in range(-4, 5)] for y in range(-4, 5)]
    columns = list(zip(*rows))

    canvas.column(
        DRAW, "A force density is a force over a length. The higher that of the edges, the straighter they are."
    )
    net = canvas.lines("net", _grid_lines([*rows[1:-1], *columns[1:-1]]))
    net_density = canvas.slider("net density", 1, 0.2, 5)
    cables = canvas.lines("edge cables", _grid_lines([rows[0], rows[-1], columns[0], columns[-1]]))
    cable_density = canvas.slider("edge density", 10, 2, 50)
    corners = canvas.points("corners", [row[end] for row in (rows[0], rows[-1]) for end in (0, -1)])

    canvas.column(MARK, "Positive densities pull. With no loads, the sail is held in shape by its prestress.")
    edges = [
        canvas.add("bars", curves=net, density=net_density)["edges"],
        canvas.add("bars", curves=cables, density=cable_density)["edges"],
    ]
    supports = canvas.add("supports", points=corners)["supports"]
    note = "Welds and checks the topology. Switch its preview on to see it."
    topology = _assemble_column(canvas, note, edges=edges, supports=supports)

    canvas.column("4. Form-find", "The form appears in the Rhino viewport. The supports stay where they are drawn.")
    _read_column(canvas, "5. Read", canvas.add("form_find", topology=topology)["form"])
    return canvas


def examples() -> dict[str, bytes]:
    """The .ghx files, by their names."""
    definitions = vault(), sail(), arch(), wheel(), bridge(), staircase()
    return {f"{example.name}.ghx": example.to_ghx() for example in definitions}
