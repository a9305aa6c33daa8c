"""Solves numbered problems on an executor or on local processes, and yields each outcome as it comes."""

from __future__ import annotations

import signal
from collections.abc import Generator
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from typing import Any, Union

from compas_cem.codes import Code
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result, optimize

Option = Any  # passed through to ``optimize``
Outcome = Union[Result, BaseException]
Outcomes = Generator[tuple[int, Outcome], None, None]  # Closing it cancels whatever has not been solved.

# The processes use all cores already.
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def solve_on(executor: Executor, problems: dict[int, Problem], options: dict[str, Option]) -> Outcomes:
    """Each problem's number, with its result or its error, in the order in which they finish."""
    numbers: dict[Future[Result], int] = {}
    refused = []
    try:
        for number, problem in problems.items():
            try:
                numbers[executor.submit(_solve, problem, options)] = number
            except BrokenExecutor as error:
                refused.append((number, error))
        for future in as_completed(numbers):
            yield numbers[future], _outcome(future)
        yield from refused
    finally:
        for future in numbers:
            future.cancel()


def solve_on_local_processes(problems: dict[int, Problem], options: dict[str, Option]) -> Outcomes:
    """As ``solve_on``, with one process for each core.

    A crash breaks a whole pool. The rest then go one by one, so that only the problem at fault is lost.
    """
    from loky import ProcessPoolExecutor, cpu_count  # Unlike Python's own, it needs no guard in the user's script.

    waiting = dict(problems)
    workers = min(cpu_count(), len(problems))
    while waiting:
        pool = ProcessPoolExecutor(workers, initializer=_ignore_interrupts, env=ONE_THREAD)
        lost = []
        try:
            for number, outcome in solve_on(pool, dict(waiting), options):
                if isinstance(outcome, BrokenExecutor):
                    lost.append(number)
                else:
                    del waiting[number]
                    yield number, outcome
        finally:
            pool.shutdown(kill_workers=bool(waiting))
        if lost and workers == 1:
            at_fault = min(lost)  # One process takes them in order.
            del waiting[at_fault]
            yield at_fault, CEMError("Its process ended before it was solved. It may have run out of memory.")
        workers = 1


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the caller to answer.


def _solve(problem: Problem, options: dict[str, Option]) -> Result:
    return optimize(problem, **options)


def _outcome(future: Future[Result]) -> Outcome:
    if future.cancelled():
        return CEMError("It was cancelled.", code=Code.CANCELLED)
    return future.exception() or future.result()
