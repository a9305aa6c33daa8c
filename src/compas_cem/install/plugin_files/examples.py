"""The example definitions. Their geometry comes from the demos, and is stored inside them."""

from __future__ import annotations

from typing import Any

from compas_cem import demos
from compas_cem.diagrams import TopologyDiagram
from compas_cem.install.plugin_files.definition import Definition

DRAW = (
    "1. Draw",
    "Drag a slider, or connect your own curves. Positive pulls (red); negative pushes (blue).",
)
MARK = (
    "2. Mark",
    "Trail edges carry load to a support, and have a length. Deviation edges join trails, and have a force.",
)
ASSEMBLE = "3. Assemble", "Welds and checks the topology. Switch its preview on to see it: deviation edges are dashed."


def _lines(topology: TopologyDiagram, edges: Any) -> list[Any]:
    return [[topology.node_xyz(node) for node in edge] for edge in edges]


def _trail_edges(topology: TopologyDiagram, sign: int) -> list[Any]:
    bars = [edge for edge in topology.trail_edges() if not topology.is_auxiliary_trail_edge(edge)]
    return [edge for edge in bars if sign * topology.edge_length_2(edge) > 0]


def _with_force(topology: TopologyDiagram, low: float, high: float) -> list[Any]:
    return _lines(topology, [edge for edge in topology.deviation_edges() if low <= topology.edge_force(edge) <= high])


def _supports(topology: TopologyDiagram) -> list[Any]:
    return [topology.node_xyz(node) for node in topology.real_nodes() if topology.is_node_support(node)]


def _finish(canvas: Definition, topology: Any, constraints: list, parameters: list, keep_states: bool = False) -> None:
    canvas.column("5. Control", "Optimize follows every change. Set 'run' to False to cancel a solve.")
    wires = {
        "topology": topology,
        "constraints": constraints,
        "parameters": parameters,
        "run": canvas.toggle("run", True),
    }
    if keep_states:
        wires["settings"] = canvas.add("solver_settings", keep_states=canvas.toggle("keep states", True))["settings"]
    canvas.column(
        "6. Optimize", "The form appears in the Rhino viewport. Trust it when the report says the constraints are met."
    )
    solved = canvas.add("optimize", **wires)
    _read(canvas, "7. Read", solved["form"], solved["report"])


def _read(canvas: Definition, title: str, form: Any, report: Any = None) -> None:
    canvas.column(title, "Forces, lengths and reactions. Set 'bake' to True to put the form into the Rhino document.")
    if report:
        canvas.panel("report", source=report, height=180)
    canvas.add("form_results", True, form=form)
    canvas.add("bake", diagram=form, bake=canvas.toggle("bake", False))


def arch() -> Definition:
    canvas = Definition("arch", "Form-finding: drag the thrust, and the arch follows.")
    halves = [[[side * (x + 0.5), 0, 4] for x in range(6)] for side in (-1, 1)]
    canvas.column(*DRAW)
    trails = canvas.lines("halves", [pair for half in halves for pair in zip(half, half[1:])])
    length = canvas.slider("length", -1, -2, -0.2)
    crown, thrust = canvas.lines("crown", [(halves[0][0], halves[1][0])]), canvas.slider("thrust", -3, -10, 10)
    loaded = canvas.points("loaded", [point for half in halves for point in half[:-1]])
    load = canvas.vector("load", 0, 0, canvas.slider("load", -1, -3, -0.1))
    feet = canvas.points("feet", [half[-1] for half in halves])
    canvas.column(*MARK)
    edges = [
        canvas.add("trail_edges", curves=trails, length=length),
        canvas.add("deviation_edges", curves=crown, force=thrust),
    ]
    loads, supports = canvas.add("loads", points=loaded, vector=load), canvas.add("supports", points=feet)
    canvas.column(*ASSEMBLE)
    wires = {"edges": [part["edges"] for part in edges], "loads": loads["loads"], "supports": supports["supports"]}
    topology = canvas.add("assemble", True, **wires)["topology"]
    canvas.column(
        "4. Form-find", "The form appears in the Rhino viewport. The supports land where the forces take them."
    )
    _read(canvas, "5. Read", canvas.add("form_find", topology=topology)["form"])
    return canvas


def wheel() -> Definition:
    canvas, drawn = Definition("wheel", "A self-stressed wheel: drag the force in its rim."), demos.wheel().topology
    canvas.column(*DRAW)
    rim, tension = canvas.lines("rim", _with_force(drawn, 0, 9)), canvas.slider("rim force", 2, 0.5, 10)
    spokes = canvas.lines("spokes", _with_force(drawn, -9, 0))
    canvas.column(MARK[0], "Every bar is a deviation edge. The spokes' force of -1 is a guess.")
    edges = [canvas.add("deviation_edges", curves=rim, force=tension), canvas.add("deviation_edges", curves=spokes)]
    canvas.column(ASSEMBLE[0], "No node is on a trail, so each gets an auxiliary trail (orange): a temporary support.")
    topology = canvas.add("assemble", True, edges=[part["edges"] for part in edges])["topology"]
    canvas.column("4. Ask", "Optimize unloads the auxiliary trails by itself. It may change the spokes alone.")
    _finish(canvas, topology, [], [canvas.add("free_forces", edges=spokes)["parameters"]])
    return canvas


def bridge() -> Definition:
    problem = demos.bridge()
    canvas, drawn = Definition("bridge", "A bridge that is curved in plan: drag its load."), problem.topology
    canvas.column(*DRAW)
    lower, upper = (
        canvas.lines(name, _lines(drawn, _trail_edges(drawn, sign))) for name, sign in (("lower", -1), ("upper", 1))
    )
    pulls = canvas.toggle("upper pulls", True)
    groups = {"lower middle": -5.0, "upper middle": 5.0, "posts": -0.1, "ties": 1.5, "struts": -1.5}
    marked = [
        {"curves": canvas.lines(name, _with_force(drawn, force, force)), "force": canvas.slider(name, force, -10, 10)}
        for name, force in groups.items()
    ]
    tips = canvas.points("hanger tips", list(map(drawn.node_xyz, drawn.loaded_nodes())))
    load, ends = (
        canvas.vector("load", 0, 0, canvas.slider("load", -0.9, -2, -0.2)),
        canvas.points("ends", _supports(drawn)),
    )
    canvas.column(*MARK)
    edges = [canvas.add("trail_edges", curves=lower), canvas.add("trail_edges", curves=upper, tension=pulls)]
    edges += [canvas.add("deviation_edges", **wires) for wires in marked]
    loads = canvas.add("loads", points=tips, vector=load)["loads"]
    canvas.column(*ASSEMBLE)
    topology = canvas.add("assemble", True, edges=[part["edges"] for part in edges], loads=loads, supports=ends)[
        "topology"
    ]
    piers = canvas.lines("piers", [constraint.target() for constraint in problem.constraints])
    held = canvas.points("on the piers", [constraint.key() for constraint in problem.constraints])
    last = canvas.lines(
        "last edges", _lines(drawn, [item.key() for item in problem.parameters if item.attribute == "length"])
    )
    canvas.column(
        "4. Ask", "The chords must end on the piers. All deviation forces may change, and the last edges' lengths."
    )
    constraints = [canvas.add("node_target", nodes=held, target=piers)["constraints"]]
    parameters = [canvas.add("free_forces")["parameters"], canvas.add("free_lengths", edges=last)["parameters"]]
    _finish(canvas, topology, constraints, parameters, keep_states=True)
    return canvas


def staircase() -> Definition:
    problem = demos.staircase()
    canvas, drawn = Definition("staircase", "A spiral staircase: drag the force in its anchor."), problem.topology
    anchor, pull, slide = problem.constraints
    canvas.column(*DRAW)
    chords = []
    for name, sign in (("outer chord", 1), ("inner chord", -1)):
        trail = _trail_edges(drawn, sign)
        planes = canvas.planes("rib planes", [list(drawn.edge_plane(edge) or ()) for edge in trail])
        chords.append(
            {
                "curves": canvas.lines(name, _lines(drawn, trail)),
                "plane": planes,
                "tension": canvas.toggle("pulls", sign > 0),
            }
        )
    groups = {
        "outer middle": (6, 6),
        "inner middle": (-6, -6),
        "rib legs": (-1, -1),
        "treads": (1, 2),
        "rib arms": (-2, -1.5),
    }
    starts = 6, -6, -1, 1.67, -1.74
    marked = [
        {"curves": canvas.lines(name, _with_force(drawn, *span)), "force": canvas.slider(name, start, -10, 10)}
        for (name, span), start in zip(groups.items(), starts)
    ]
    treads = canvas.points("tread ends", list(map(drawn.node_xyz, drawn.loaded_nodes())))
    load, ends = (
        canvas.vector("load", 0, 0, canvas.slider("load", -0.5, -1, -0.2)),
        canvas.points("ends", _supports(drawn)),
    )
    canvas.column(
        MARK[0], "Each chord is two trails. Their nodes stay in the planes of the ribs, so the ribs are flat."
    )
    edges = [canvas.add("trail_edges", **wires) for wires in chords] + [
        canvas.add("deviation_edges", **wires) for wires in marked
    ]
    loads = canvas.add("loads", points=treads, vector=load)["loads"]
    canvas.column(*ASSEMBLE)
    topology = canvas.add("assemble", True, edges=[part["edges"] for part in edges], loads=loads, supports=ends)[
        "topology"
    ]
    top, last = canvas.points("anchor", [anchor.key()]), canvas.lines("anchor edge", [pull.key()])
    force = canvas.slider("anchor force", 35, 25, 60)
    lower, soffit = canvas.points("inner top", [slide.key()]), canvas.lines("soffit", [slide.target()])
    middles = canvas.points("middles", [item.key() for item in problem.parameters if item.attribute == "z"])
    axis, room = canvas.panel("axes", "z"), canvas.slider("room", 0.6, 0, 1)
    canvas.column("4. Ask", "The anchor stays put, with a given force. The inner chord ends on the slab's edge.")
    constraints = [
        canvas.add("node_target", nodes=top)["constraints"],
        canvas.add("edge_target", edges=last, force=force)["constraints"],
        canvas.add("node_target", nodes=lower, target=soffit)["constraints"],
    ]
    heights = canvas.add("free_origins", nodes=middles, axes=axis, below=room, above=room)["parameters"]
    _finish(canvas, topology, constraints, [canvas.add("free_forces")["parameters"], heights], keep_states=True)
    return canvas


def examples() -> dict[str, bytes]:
    return {f"{example.__name__}.ghx": example().to_ghx() for example in (arch, wheel, bridge, staircase)}
