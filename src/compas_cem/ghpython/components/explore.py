"""Many variants of one topology, and stepping through them."""

from __future__ import annotations

from typing import Any

from compas_cem.diagrams import TopologyDiagram
from compas_cem.exploration import MEASURES, Study
from compas_cem.ghpython.components.ports import BY_EDGE, SOLVE, TOPOLOGY
from compas_cem.ghpython.components.solve import (
    OPTIONAL_PROBLEM,
    REFRESH_MILLISECONDS,
    SETTINGS,
    WAIT_SECONDS,
    followed,
    problem_of,
)
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, component
from compas_cem.ghpython.runner import Context
from compas_cem.notes import WARNING, CEMError, Note, count


@component(
    "Explore",
    SOLVE,
    "C2 2,10 6,3 10,10; T2 14,3 18,10 22,3; T2 2,15 6,20 10,15; C2 14,21 18,16 22,21",
    [
        TOPOLOGY,
        Input("vary", "parameter", "Parameters with both bounds, to draw at random.", access=TREE, unwired="none"),
        Input(
            "states",
            "edge",
            f"Edges that may pull or push, {BY_EDGE}. A polyline flips as one.",
            access=TREE,
            unwired="none",
        ),
        *OPTIONAL_PROBLEM,
        Input("count", "integer", "How many variants to solve.", 20),
        Input("seed", "integer", "Another seed gives other variants.", 0),
        Input("measure", "text", f"What ranks them, least first: {', '.join(MEASURES)}.", "load_path"),
        Input("run", "boolean", "False stops, and keeps the variants so far.", True),
        SETTINGS,
    ],
    [Output("study", "object", "For Variant and Save."), Output("report", "text", "What came of it.")],
)
def explore(
    context: Context,
    topology: TopologyDiagram,
    vary: list,
    constraints: list,
    parameters: list,
    run: bool,
    settings: dict | None,
    **options: Any,
) -> dict[str, Any]:
    """Solves seeded variants in the background, drops duplicates, and ranks the rest."""
    problem = problem_of(topology, constraints, parameters)
    study = {**(settings or {}), **options, "vary": problem_of(topology, [], vary).parameters or None}
    study.pop("warm_start", None)
    if options["states"]:
        study["keep_states"] = True
    solve = followed(context, problem, {"study": study}, run, lambda found: found.cancelled)
    if solve is None:
        context.remark("Set 'run' to True to explore.")
        return {}
    if not solve.wait(WAIT_SECONDS):
        context.canvas.caption(f"{solve.iteration} of {options['count']}")
        context.canvas.solve_again(REFRESH_MILLISECONDS)
        return {"report": f"Still solving: {solve.iteration} of {options['count']} are done."}
    found = solve.outcome()
    context.canvas.caption(f"{len(found.solved)} solved")
    if not found.solved:
        context.notes.append(Note(f"{found} Widen the ranges, or free more parameters.", WARNING))
    failures = [f"Variant {failure.number} failed: {failure.reason}" for failure in found.failures[:5]]
    return {"study": found, "report": "\n".join([str(found), *failures])}


@component(
    "Variant",
    SOLVE,
    "C3 4,15 12,4 20,15; G2 3,20 21,20; K6 14,20",
    [Input("study", "study", "From Explore or Load."), Input("rank", "integer", "1 is the best; connect a slider.", 1)],
    [
        Output("form", "object", "Its form."),
        Output("topology", "object", "The topology that gives it."),
        Output("score", "number", "Its measure."),
        Output("values", "text", "What was drawn for it.", LIST),
        Output("converged", "boolean", "Whether it meets the constraints."),
        Output("result", "object", "The whole result, for Solve Details and Save."),
    ],
    previews=True,
)
def variant(context: Context, study: Study, rank: int) -> dict[str, Any]:
    """Steps through the variants of a study."""
    if not study.variants:
        raise CEMError("The study has no variants. See the report of Explore.")
    if rank != (shown := min(max(rank, 1), len(study.variants))):
        context.remark(f"The study has {count(len(study.variants), 'variant')}, so this is rank {shown}.")
    _, values, score, result = study.variants[shown - 1]
    context.canvas.caption(f"{shown} of {len(study.variants)}")
    context.notes += result.notes
    context.show(result.form)
    outputs = {"form": result.form, "topology": result.topology, "converged": result.converged, "result": result}
    return {**outputs, "score": score, "values": [f"{name}: {value:.6g}" for name, value in zip(study.varied, values)]}
