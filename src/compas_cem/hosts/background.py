"""An optimization that runs while the host goes on, and follows the latest input."""

from __future__ import annotations

import hashlib
import json
import threading
import time
from typing import Any, Union

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.notes import WARNING, CEMError, Note
from compas_cem.optimization import Problem, Progress, Result
from compas_cem.optimization.result import CANCELLED
from compas_cem.rpc import Client

FORM_SECONDS = 0.25
# A solve that nobody has looked at for this long belongs to a deleted component or a closed document.
FORGOTTEN_SECONDS = 300.0

Task = Union[Problem, TopologyDiagram]  # A topology alone is form-found.


def fingerprint(*items: Any) -> str:
    """Equal for equal content, whatever the objects' identities."""
    text = json.dumps(items, default=lambda item: (type(item).__name__, item.__data__))
    return hashlib.sha256(text.encode()).hexdigest()


class Solve:
    """One solve. Its thread only sets these attributes, and never touches the host."""

    def __init__(self, client: Client, problem: Task, options: dict[str, Any], previous: Solve | None) -> None:
        self.iteration, self.objective = 0, None
        self.form: FormDiagram | None = None  # the best so far
        self.result: Any = None
        self.last_optimum: Result | None = None  # its own, or else that of an earlier solve
        self.error: CEMError | None = None
        self._is_cancelled, self._is_dropped, self._done = False, False, threading.Event()
        self._last_seen = self._last_form = time.monotonic()
        threading.Thread(target=self._run, args=[client, problem, options, previous], daemon=True).start()

    def _run(self, client: Client, problem: Task, options: dict[str, Any], previous: Solve | None) -> None:
        try:
            if previous:  # However fast a slider moves, the service gets one solve at a time.
                previous._done.wait()
                self.last_optimum = previous.last_optimum
            if self._is_dropped:
                return
            if isinstance(problem, Problem) and "study" in options:
                self.result = client.explore(problem, self._count, **options["study"])
            elif isinstance(problem, Problem):
                options = dict(options)
                start = self.last_optimum if options.pop("warm_start", False) else None
                self.result = client.optimize(problem, self._hear, start=start, **options)
                if self.result.status != CANCELLED:
                    self.last_optimum = self.result
            else:
                self.result = client.static_equilibrium(problem, **options)
        except Exception as error:
            self.error = error if isinstance(error, CEMError) else CEMError(f"{type(error).__name__}: {error}")
        finally:
            self._done.set()

    def _hear(self, progress: Progress) -> bool:
        self.objective, now = progress.objective, time.monotonic()
        if now - self._last_form > FORM_SECONDS and not self._is_cancelled:
            form = progress.form()
            form.notes = [Note("This form is unfinished: the solve was still running. Wait for it.", WARNING)]
            self.form, self._last_form = form, time.monotonic()
        return self._count(progress.iteration)

    def _count(self, done: int, _: int = 0) -> bool:
        self.iteration = done
        return self._is_cancelled or time.monotonic() - self._last_seen > FORGOTTEN_SECONDS

    def wait(self, seconds: float) -> bool:
        """Whether it has ended."""
        self._last_seen = time.monotonic()
        return self._done.wait(seconds)

    def outcome(self) -> Any:
        """The result, or the form of a topology, once it has ended. Raises its error if it failed."""
        if self.result is None:
            raise self.error or CEMError("The solve was dropped. Solve again.")
        return self.result

    def cancel(self) -> None:
        """It ends soon, with its best result."""
        self._is_cancelled = True

    def drop(self) -> None:
        self._is_cancelled = self._is_dropped = True

    def __str__(self) -> str:
        if self.objective is None:
            return "Starting"
        return f"Iteration {self.iteration}, objective {self.objective:.2g}"


class Follower:
    """Keeps one solve for the latest problem. The answer to an earlier one is dropped.

    The options are those of ``optimize``, and ``warm_start``: whether to begin at the last optimum.
    Or there is one option, ``study``, which holds those of ``explore``.
    """

    def __init__(self, client: Client) -> None:
        self._client, self._fingerprint = client, ""
        self._latest: Solve | None = None

    def is_for(self, problem: Task, options: dict[str, Any]) -> bool:
        return fingerprint(problem, options) == self._fingerprint

    def current(self, problem: Task, options: dict[str, Any]) -> Solve | None:
        """The solve of exactly this input, if there is one."""
        if not self.is_for(problem, options):
            self.drop()
        return self._latest if self._fingerprint else None

    def start(self, problem: Task, options: dict[str, Any]) -> Solve:
        self.drop()
        self._fingerprint = fingerprint(problem, options)
        self._latest = Solve(self._client, problem, options, self._latest)
        return self._latest

    def drop(self) -> None:
        self._fingerprint = ""
        if self._latest:
            self._latest.drop()
