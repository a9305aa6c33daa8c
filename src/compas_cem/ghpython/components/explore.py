"""Many variants of one topology, and stepping through them."""

from __future__ import annotations

from compas_cem.codes import Code
from compas_cem.diagrams import TopologyDiagram
from compas_cem.exploration import MEASURES, Study
from compas_cem.ghpython.components.ports import BY_EDGE, OPTIONAL_PROBLEM, SETTINGS, SOLVE, TOPOLOGY
from compas_cem.ghpython.components.problems import (
    REFRESH_MILLISECONDS,
    WAIT_SECONDS,
    parameters_of,
    present_result,
    problem_of,
    switched_solve,
)
from compas_cem.ghpython.context import Context
from compas_cem.ghpython.declaration import LIST, TREE, Input, Output, Outputs, component
from compas_cem.ghpython.values import (
    EdgeItem,
    ParameterItem,
)
from compas_cem.hosts.background import Exploration, Keywords
from compas_cem.notes import WARNING, CEMError, Note
from compas_cem.notes import count as counted
from compas_cem.optimization import Constraint

MOST_FAILURES = 5  # that the report lists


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
    vary: list[ParameterItem],
    states: list[EdgeItem],
    constraints: list[Constraint],
    parameters: list[ParameterItem],
    count: int,
    seed: int,
    measure: str,
    run: bool,
    settings: Keywords | None,
) -> Outputs:
    """Solves seeded variants in the background, drops duplicates, and ranks the rest."""
    problem = problem_of(topology, constraints, parameters)
    options = dict(settings or {})
    options.pop("warm_start", None)
    options.update(states=states, count=count, seed=seed, measure=measure, vary=parameters_of(topology, vary) or None)
    if states:
        options["keep_states"] = True

    solve = switched_solve(context, Exploration(problem, options), run, lambda study: study.cancelled > 0)
    if solve is None:
        context.remark("Set 'run' to True to explore.")
        return {}
    if not solve.wait(WAIT_SECONDS):
        context.canvas.caption(f"{solve.iteration} of {count}")
        context.canvas.solve_again(REFRESH_MILLISECONDS)
        return {"report": f"Still solving: {solve.iteration} of {count} are done."}

    study = solve.outcome()
    context.canvas.caption(f"{len(study.solved)} solved")
    if not study.solved:
        text = f"{study} Widen the ranges, or free more parameters."
        context.notes.append(Note(text, WARNING, code=Code.NO_VARIANT_SOLVED))
    failures = [f"Variant {failure.number} failed: {failure.reason}" for failure in study.failures[:MOST_FAILURES]]
    return {"study": study, "report": "\n".join([str(study), *failures])}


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
def variant(context: Context, study: Study, rank: int) -> Outputs:
    """Steps through the variants of a study."""
    if not study.variants:
        raise CEMError("The study has no variants. See the report of Explore.")
    total = len(study.variants)
    shown_rank = min(max(rank, 1), total)
    if shown_rank != rank:
        context.remark(f"The study has {counted(total, 'variant')}, so this is rank {shown_rank}.")
    shown = study.variants[shown_rank - 1]
    context.canvas.caption(f"{shown_rank} of {total}")
    values = [f"{name}: {value:.6g}" for name, value in zip(study.varied, shown.values)]
    return {**present_result(context, shown.result), "score": shown.score, "values": values}
