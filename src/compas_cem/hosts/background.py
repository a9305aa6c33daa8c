"""Solves that run in a thread while the host goes on."""

from __future__ import annotations

import hashlib
import threading
import time
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, Union

from compas_cem.codes import Code
from compas_cem.data.stamps import stamp
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.exploration import Study
from compas_cem.hosts.client import shared_client
from compas_cem.notes import WARNING, CEMError, Note
from compas_cem.optimization import Problem, Progress, Result
from compas_cem.optimization.result import CANCELLED, WarmStart
from compas_cem.rpc import Client
from compas_cem.rpc.changes import Stamps

# The least time between two requests for the best form so far
FORM_INTERVAL_SECONDS = 0.25
# A warm solve that outlasts a cold one by this factor is searching, and nobody should wait for its end.
WARM_PATIENCE = 1.5
LEAST_PATIENCE_SECONDS = 0.02
# Its first form is fetched by then, and at the latest after this, so that it is there when a host stops waiting.
FIRST_FORM_SECONDS = 0.07
LATE_SECONDS = 1.0  # After this a form is no longer expected at any moment: the service may be starting.
# A cancelled solve is stopped at its next poll, and the next slider step waits for that.
POLL_SECONDS = 0.01
# A solve that nobody has waited for in this long belongs to a deleted component or a closed document.
ABANDONED_SECONDS = 300.0

Keywords = dict[str, Any]  # keyword arguments that are passed on as they are
Solved = Union[FormDiagram, Result]  # what form-finding or an optimization gives

Outcome = TypeVar("Outcome", covariant=True)


def form_of(solved: Solved) -> FormDiagram:
    """A form itself, or that of a result."""
    return solved.form if isinstance(solved, Result) else solved


def fingerprint(*items: object) -> str:
    """A hash of COMPAS data and plain values, which is equal for equal content, whatever the objects' identities."""
    return hashlib.sha256(stamp(list(map(_stamp_of, items)))).hexdigest()


def _stamp_of(item: object) -> bytes:
    if isinstance(item, TopologyDiagram):
        return b"topology" + _stamp_of(Problem(item))
    return Stamps.of(item).joined() if isinstance(item, Problem) else stamp(item)


class Known(NamedTuple):
    """What one optimization hands on to the next."""

    start: WarmStart
    cold_seconds: float  # how long the latest cold solve took

    def after(self, result: Result) -> Known:
        """What is known after a warm solve."""
        start = WarmStart.of(result)
        # The solver searches widely only if the constraints were met before. A cancelled search is still owed.
        if result.status == CANCELLED:
            start = start._replace(converged=self.start.converged)
        return self._replace(start=start)


class Task(Protocol[Outcome]):
    """What a solve asks of the service."""

    def fingerprint(self) -> str:
        """A hash of all its input."""
        ...

    def run(self, client: Client, solve: Solve[object]) -> Outcome:
        """Call the service and wait for its answer, telling the solve of any progress."""
        ...


@dataclass
class FormFinding:
    """The task of finding a topology's form, with the options of ``static_equilibrium``."""

    topology: TopologyDiagram
    options: Keywords

    def fingerprint(self) -> str:
        return fingerprint(self.topology, self.options)

    def run(self, client: Client, solve: Solve[object]) -> FormDiagram:
        return client.static_equilibrium(self.topology, **self.options)


@dataclass
class Optimization:
    """The task of solving a problem.

    Its options are those of ``optimize``, and ``warm_start``: whether to begin at the best that is known.
    """

    problem: Problem
    options: Keywords

    def fingerprint(self) -> str:
        return fingerprint(self.problem, self.options)

    def run(self, client: Client, solve: Solve[object]) -> Result:
        options = dict(self.options)
        is_warm = options.pop("warm_start", False)
        known = solve.known if is_warm else None
        if known:
            solve.expect_end_within(WARM_PATIENCE * known.cold_seconds)
        result = client._optimize(
            self.problem, solve.on_progress, {**options, "start": known and known.start}, POLL_SECONDS
        )
        if known:
            solve.known = known.after(result)
        elif result.status != CANCELLED:  # Half of a cold solve may be far from the form that is expected.
            solve.known = Known(WarmStart.of(result), result.duration)
        return result


@dataclass
class Exploration:
    """The task of solving variants of a problem, with the options of ``explore``."""

    problem: Problem
    options: Keywords

    def fingerprint(self) -> str:
        return fingerprint("study", self.problem, self.options)

    def run(self, client: Client, solve: Solve[object]) -> Study:
        return client.explore(self.problem, lambda done, _total: solve.on_iteration(done), **self.options)


class Solve(Generic[Outcome]):
    """A task that runs in a thread of its own. That thread only sets attributes here, and never touches the host.

    Args:
        task: What to run. It starts at once.
        previous: A solve that has to end first, and whose best start this one inherits.

    Attributes:
        iteration: How many iterations, or variants of a study, are done.
        objective: The objective so far, once an optimization has reported one.
        form: The best form so far, with a warning that it is unfinished.
        result: The outcome, once the task has succeeded.
        error: Why the task failed, if it did.
        known: The best start that this optimization has found, or else an earlier one.
        is_abandoned: Whether it was told to stop because nobody had waited for it in a long time.
    """

    def __init__(self, task: Task[Outcome], previous: Solve[object] | None = None) -> None:
        self.iteration = 0
        self.objective: float | None = None
        self.form: FormDiagram | None = None
        self.result: Outcome | None = None
        self.error: CEMError | None = None
        self.known: Known | None = None
        self.is_abandoned = False
        self._is_cancelled = False
        self._is_dropped = False
        self._done = threading.Event()
        self._has_something_to_show = threading.Event()
        self._began_at = self._waited_at = time.monotonic()
        self._form_due_at = self._began_at + FORM_INTERVAL_SECONDS
        # Only a warm solve has one. Until this one has begun, it is likely to be as the last.
        self._end_due_at: float | None = previous and previous._end_due_at and self._began_at + FIRST_FORM_SECONDS
        threading.Thread(target=self._run, args=[task, shared_client(), previous], daemon=True).start()

    def _run(self, task: Task[Outcome], client: Client, previous: Solve[object] | None) -> None:
        try:
            if previous:  # However fast a slider moves, the service gets one solve at a time.
                previous._done.wait()
                self.known, self._end_due_at = previous.known, None
            if not self._is_dropped:
                self.result = task.run(client, self)
        except CEMError as error:
            self.error = error
        except Exception as error:
            self.error = CEMError(f"{type(error).__name__}: {error}", code=Code.INTERNAL_ERROR)
        finally:
            self._done.set()
            self._has_something_to_show.set()

    def expect_end_within(self, seconds: float) -> None:
        """For the task: so long after this solve was asked for, an unfinished form is better than none."""
        self._end_due_at = self._began_at + max(seconds, LEAST_PATIENCE_SECONDS)
        self._form_due_at = min(self._end_due_at, self._began_at + FIRST_FORM_SECONDS)

    @property
    def is_form_late(self) -> bool:
        """Whether it has no form yet, though it should have ended."""
        if self.form is not None or self._end_due_at is None:
            return False
        return 0 < time.monotonic() - self._end_due_at < LATE_SECONDS

    def on_progress(self, progress: Progress) -> bool:
        """For the task: record an optimization's progress. Returns whether it should stop."""
        self.objective = progress.objective
        if time.monotonic() > self._form_due_at and not self._is_cancelled:
            form = progress.form()
            text = "This form is unfinished: the solve was still running. Wait for it."
            form.notes = [Note(text, WARNING, code=Code.UNFINISHED)]
            self.form = form
            self._form_due_at = time.monotonic() + FORM_INTERVAL_SECONDS
            self._has_something_to_show.set()
        return self.on_iteration(progress.iteration)

    def on_iteration(self, done: int) -> bool:
        """For the task: record how many iterations or variants are done. Returns whether it should stop."""
        self.iteration = done
        if time.monotonic() - self._waited_at > ABANDONED_SECONDS:
            self.is_abandoned = True
        return self._is_cancelled or self.is_abandoned

    def wait(self, seconds: float) -> bool:
        """Wait for at most that long. Returns whether the solve has ended."""
        self._waited_at = time.monotonic()
        return self._done.wait(seconds)

    def wait_for_form(self, seconds: float) -> bool:
        """As ``wait``, but it stops once there is an unfinished form, unless the end is still expected."""
        deadline = time.monotonic() + seconds
        self._has_something_to_show.wait(seconds)
        return self.wait(max(min(deadline, self._end_due_at or 0.0) - time.monotonic(), 0.0))

    def outcome(self) -> Outcome:
        """What the task gave, once it has ended. Raises its error if it failed."""
        if self.result is None:
            raise self.error or CEMError("The solve was dropped. Solve again.", code=Code.CANCELLED)
        return self.result

    def cancel(self) -> None:
        """Have it end soon, with its best result."""
        self._is_cancelled = True

    def drop(self) -> None:
        """Cancel it; and if it is still waiting for its turn, have it never start."""
        self._is_cancelled = True
        self._is_dropped = True

    def __str__(self) -> str:
        if self.objective is None:
            return "Starting"
        return f"Iteration {self.iteration}, objective {self.objective:.2g}"


class BackgroundSolver:
    """Keeps one solve, for the latest task. The answer to an earlier one is dropped."""

    def __init__(self) -> None:
        self._latest: Solve[Any] | None = None
        self._fingerprint: str | None = None  # of the latest solve's task, unless that was dropped

    def is_for(self, task: Task[object]) -> bool:
        """Whether its solve is of exactly this input."""
        return task.fingerprint() == self._fingerprint

    def current(self, task: Task[Outcome]) -> Solve[Outcome] | None:
        """The solve of exactly this input, if there is one. A solve of any other input is dropped."""
        if self.is_for(task):
            return self._latest
        self.drop()
        return None

    def start(self, task: Task[Outcome]) -> Solve[Outcome]:
        """Start a solve in place of the last one."""
        self.drop()
        self._fingerprint = task.fingerprint()
        self._latest = Solve(task, self._latest)
        return self._latest

    def drop(self) -> None:
        """Give up the current solve, if there is one."""
        self._fingerprint = None
        if self._latest:
            self._latest.drop()
