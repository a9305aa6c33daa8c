"""Solves the variants on an executor, and ranks what comes back."""

from __future__ import annotations

import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import closing
from typing import Any, Callable

import numpy as np

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.exploration.study import MEASURES, Failure, Study, Variant
from compas_cem.exploration.variation import Variation
from compas_cem.geometry import as_number
from compas_cem.keys import is_key
from compas_cem.notes import CEMError
from compas_cem.optimization import Parameter, Problem, Result, optimize
from compas_cem.optimization.settings import Settings

MOST_VARIANTS = 100_000
ALIKE = 1e-3  # of the form's size and of its largest force
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
Outcomes = Iterator[tuple[int, Any]]  # a variant's number, with its result or its error


def explore(
    problem: Problem | TopologyDiagram,
    count: int = 50,
    vary: Sequence[Parameter] | None = None,
    states: Sequence[Sequence[Any]] = (),
    measure: str | Callable[[FormDiagram], float] = "load_path",
    seed: int = 0,
    executor: Executor | None = None,
    callback: Callable[[int, int], object] | None = None,
    **options: Any,
) -> Study:
    """Solve seeded variants, drop the duplicates, and rank the rest from the least ``measure`` up.

    Each parameter in ``vary`` is drawn between its bounds, and each group of edges in ``states`` is flipped between
    tension and compression, or not. With neither, the problem's own bounded parameters get random starts.
    ``callback`` gets the number done and the count, and cancels by returning True. Options go to ``optimize``.
    """
    if not is_key(count) or not 0 < count <= MOST_VARIANTS or not is_key(seed) or seed < 0:
        raise CEMError(f"Give a count from 1 to {MOST_VARIANTS:,} and a seed from 0, not {count!r} and {seed!r}.")
    if isinstance(measure, str) and measure not in MEASURES:
        raise CEMError(f"There is no measure {measure!r}. Choose from {', '.join(MEASURES)}.")
    options = {"keep_states": bool(len(states)), **options}
    Settings(**options)
    variation = Variation(problem if isinstance(problem, Problem) else Problem(problem), vary, states)
    drawn = [variation.variant(seed, number) for number in range(count)]
    tasks = {number: (variant, options) for number, (variant, _) in enumerate(drawn)}
    score, variants, failures = MEASURES[measure] if isinstance(measure, str) else measure, list[Any](), list[Any]()
    with closing(_on(executor, tasks) if executor else _on_local_processes(tasks)) as outcomes:  # pyright: ignore[reportArgumentType]
        for done, (number, outcome) in enumerate(outcomes, 1):
            found = _judged(number, drawn[number][1], outcome, score)
            (variants if isinstance(found, Variant) else failures).append(found)
            if callback and callback(done, count) is True:
                break
    distinct = _distinct(
        sorted(variants, key=lambda variant: (not variant.result.converged, variant.score, variant.number))
    )
    name = measure if isinstance(measure, str) else getattr(measure, "__name__", "score").strip("<>")
    left = count - len(variants) - len(failures)
    return Study(distinct, sorted(failures), variation.names, name, seed, len(variants) - len(distinct), left)


def _judged(number: int, values: list[float], outcome: Any, score: Callable[[FormDiagram], float]) -> Variant | Failure:
    if isinstance(outcome, Result):
        try:
            return Variant(number, values, as_number(score(outcome.form), "Its measure"), outcome)
        except Exception as error:
            outcome = error
    return Failure(number, values, f"{type(outcome).__name__}: " * (not isinstance(outcome, CEMError)) + str(outcome))


def _prepare_process() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the caller to answer.


def _solve(problem: Problem, options: dict[str, Any]) -> Result:
    return optimize(problem, **options)


def _on(executor: Executor, tasks: dict[int, Any]) -> Outcomes:
    futures, refused = {}, []
    try:
        for number, task in tasks.items():
            try:
                futures[executor.submit(_solve, *task)] = number
            except BrokenExecutor as error:
                refused.append((number, error))
        for future in as_completed(futures):
            yield (
                futures[future],
                CEMError("It was cancelled.") if future.cancelled() else future.exception() or future.result(),
            )
        yield from refused
    finally:
        for future in futures:
            future.cancel()


def _on_local_processes(tasks: dict[int, Any]) -> Outcomes:
    """A crash breaks a whole pool. The rest then go one by one, so that only the variant at fault is lost."""
    from loky import ProcessPoolExecutor, cpu_count  # Unlike Python's own, it needs no guard in the user's script.

    waiting, workers = dict(tasks), min(cpu_count(), len(tasks))
    while waiting:
        pool, broken = ProcessPoolExecutor(workers, initializer=_prepare_process, env=ONE_THREAD), {}
        try:
            for number, outcome in _on(pool, dict(waiting)):
                if isinstance(outcome, BrokenExecutor):
                    broken[number] = outcome
                else:
                    del waiting[number]
                    yield number, outcome
        finally:
            pool.shutdown(kill_workers=bool(waiting))
        if broken and workers == 1:
            del waiting[min(broken)]
            yield min(broken), CEMError("Its process ended before it was solved. It may have run out of memory.")
        workers = 1


def _distinct(variants: list[Variant]) -> list[Variant]:
    """The first of each set whose positions and forces are alike."""
    kept, rows = [], np.empty(0)
    for variant in variants:
        form = variant.result.form
        xyz, forces = form.nodes_array("xyz", form.real_nodes()), form.edges_array("force")
        row = np.concatenate([xyz.ravel(), forces])
        sizes = np.repeat([np.ptp(xyz, axis=0).max(), np.abs(forces).max()], [xyz.size, len(forces)])
        rows = rows if kept else np.empty((len(variants), len(row)))
        if not (np.abs(rows[: len(kept)] - row) <= ALIKE * sizes).all(axis=1).any():
            rows[len(kept)] = row
            kept.append(variant)
    return kept
