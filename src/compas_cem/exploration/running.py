"""Draws the variants, has them solved, and ranks what comes back."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from typing import Callable

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.exploration.execution import Option, Outcome, solve_on, solve_on_local_processes
from compas_cem.exploration.study import MEASURES, Failure, Measure, Study, Variant
from compas_cem.exploration.variation import Variation
from compas_cem.geometry import as_number
from compas_cem.keys import EdgePick, is_key
from compas_cem.notes import CEMError
from compas_cem.optimization import Parameter, Problem, Result
from compas_cem.optimization.settings import Settings

MOST_VARIANTS = 100_000
ALIKE = 1e-3  # of the form's size and of its largest force


def explore(
    problem: Problem | TopologyDiagram,
    count: int = 50,
    vary: Sequence[Parameter] | None = None,
    states: Sequence[Sequence[EdgePick]] = (),
    measure: str | Measure = "load_path",
    seed: int = 0,
    executor: Executor | None = None,
    callback: Callable[[int, int], object] | None = None,
    **options: Option,
) -> Study:
    """Solve seeded variants of a problem, drop the duplicates, and rank the rest.

    With neither ``vary`` nor ``states``, the problem's own bounded parameters get random starts. If it has none,
    and has bars, their force densities do.

    Args:
        problem: A problem, or a topology alone. It stays as it is.
        count: How many variants to draw.
        vary: Parameters with both bounds. Each is drawn evenly between them, as far as the problem's own bounds allow.
        states: Groups of edges. Each group flips between tension and compression in half of the variants.
        measure: A name in ``MEASURES``, or a function of a form. The least ranks first.
        seed: A whole number from 0. A seed gives the same variants on any executor.
        executor: Where to solve. By default on one local process for each core.
        callback: Called after each variant with the number done and the count. It cancels by returning True.
        **options: For ``optimize``. With ``states``, ``keep_states`` is on by default.

    Returns:
        The ranked variants, and the reason for each that failed.

    Raises:
        CEMError: If there is nothing to vary, or an argument is out of its range.
    """
    if not is_key(count) or not 0 < count <= MOST_VARIANTS or not is_key(seed) or seed < 0:
        raise CEMError(f"Give a count from 1 to {MOST_VARIANTS:,} and a seed from 0, not {count!r} and {seed!r}.")
    measure_name, score = _named_measure(measure)
    options = {"keep_states": len(states) > 0, **options}
    Settings(**options)  # A bad option is refused once, and not by every variant.

    variation = Variation(problem if isinstance(problem, Problem) else Problem(problem), vary, states)
    problems: dict[int, Problem] = {}
    values: dict[int, list[float]] = {}
    for number in range(count):
        problems[number], values[number] = variation.variant(seed, number)

    variants: list[Variant] = []
    failures: list[Failure] = []
    outcomes = solve_on(executor, problems, options) if executor else solve_on_local_processes(problems, options)
    with closing(outcomes):
        for done, (number, outcome) in enumerate(outcomes, 1):
            scored = _scored(number, values[number], outcome, score)
            if isinstance(scored, Variant):
                variants.append(scored)
            else:
                failures.append(scored)
            if callback and callback(done, count) is True:
                break

    variants.sort(key=lambda variant: (not variant.result.converged, variant.score, variant.number))
    distinct = _distinct(variants)
    return Study(
        variants=distinct,
        failures=sorted(failures),
        varied=variation.names,
        measure=measure_name,
        seed=seed,
        duplicates=len(variants) - len(distinct),
        cancelled=count - len(variants) - len(failures),
    )


def _named_measure(measure: str | Measure) -> tuple[str, Measure]:
    if not isinstance(measure, str):
        return getattr(measure, "__name__", "score").strip("<>"), measure
    if measure not in MEASURES:
        raise CEMError(f"There is no measure {measure!r}. Choose from {', '.join(MEASURES)}.")
    return measure, MEASURES[measure]


def _scored(number: int, values: list[float], outcome: Outcome, score: Measure) -> Variant | Failure:
    if not isinstance(outcome, Result):
        return Failure(number, values, _reason(outcome))
    try:
        return Variant(number, values, as_number(score(outcome.form), "Its measure"), outcome)
    except Exception as error:  # A user's measure may fail on one form, and the study goes on.
        return Failure(number, values, _reason(error))


def _reason(error: BaseException) -> str:
    return str(error) if isinstance(error, CEMError) else f"{type(error).__name__}: {error}"


def _distinct(variants: list[Variant]) -> list[Variant]:
    """The first of each set whose positions and forces are alike."""
    if not variants:
        return []
    kept = []
    # One table of the kept variants' numbers, so that each new one is compared with all of them at once
    width = len(_numbers_and_tolerances(variants[0].result.form)[0])
    table = np.empty((len(variants), width))
    for variant in variants:
        numbers, tolerances = _numbers_and_tolerances(variant.result.form)
        is_alike = (np.abs(table[: len(kept)] - numbers) <= tolerances).all(axis=1)
        if not is_alike.any():
            table[len(kept)] = numbers
            kept.append(variant)
    return kept


def _numbers_and_tolerances(form: FormDiagram) -> tuple[Floats, Floats]:
    """(3n + m,) the coordinates of n nodes and the forces of m edges, and (3n + m,) by how much each may differ."""
    xyz = form.nodes_array("xyz", form.real_nodes())
    forces = form.edges_array("force")
    scales = np.repeat([np.ptp(xyz, axis=0).max(), np.abs(forces).max()], [xyz.size, len(forces)])
    return np.concatenate([xyz.ravel(), forces]), ALIKE * scales
