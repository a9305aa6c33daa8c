"""Optimizations and studies that run in threads of the service, so that they can be watched and cancelled."""

from __future__ import annotations

import secrets
import threading
import time
from concurrent.futures import Future, wait
from typing import Callable, NamedTuple, TypedDict, Union

from compas_cem.diagrams import FormDiagram
from compas_cem.optimization import Progress
from compas_cem.rpc.wire import Payload, ServiceError

MOST_RUNNING = 16
MOST_KEPT = 64  # finished jobs whose results nobody has fetched
ABANDONED_SECONDS = 120.0  # A job that nobody has asked about for so long has lost its client.
LONGEST_POLL_SECONDS = 10.0


class JobProgress(NamedTuple):
    """As ``Progress``, for a job that has not begun, or is a study. A study counts its variants as iterations."""

    iteration: int = 0
    objective: float | None = None
    form: Callable[[], FormDiagram] | None = None


Outcome = Payload  # a result, a study or the answer of a check; or a packed form or result
ProgressCallback = Callable[[Union[Progress, JobProgress]], bool]  # True cancels
Task = Callable[[ProgressCallback], Outcome]


class PollAnswer(TypedDict):
    """How far a job is. It has a result once it has ended."""

    iteration: int
    objective: float | None
    result: Outcome | None


class Job:
    """A task in a thread of its own, which starts at once."""

    def __init__(self, task: Task) -> None:
        self.progress: Progress | JobProgress = JobProgress()
        self.is_cancelled = False
        self.last_asked = time.monotonic()
        self.future: Future[Outcome] = Future()
        threading.Thread(target=self._run, args=[task], daemon=True).start()

    def wait(self, seconds: float) -> bool:
        """Wait for at most that long. Returns whether it has ended."""
        return bool(wait([self.future], min(max(float(seconds), 0.0), LONGEST_POLL_SECONDS)).done)

    def _run(self, task: Task) -> None:
        try:
            self.future.set_result(task(self._on_progress))
        except Exception as error:
            self.future.set_exception(error)

    def _on_progress(self, progress: Progress | JobProgress) -> bool:
        self.progress = progress
        return self.is_cancelled or time.monotonic() - self.last_asked > ABANDONED_SECONDS


class Jobs:
    """The service's jobs, each under a name that cannot be guessed."""

    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def running(self) -> int:
        """How many have not ended."""
        jobs = list(self._jobs.values())  # Another thread may add one meanwhile.
        return len([job for job in jobs if not job.future.done()])

    def start(self, task: Task) -> str:
        """Start a job, and return its name."""
        with self._lock:
            if self.running() >= MOST_RUNNING:
                raise ServiceError(f"The service is busy with {MOST_RUNNING} solves. Cancel one, or wait.")
            finished = [name for name, job in self._jobs.items() if job.future.done()]
            for name in finished[:-MOST_KEPT]:
                del self._jobs[name]
            name = secrets.token_hex(8)
            self._jobs[name] = Job(task)
            return name

    def poll(self, job: str, seconds: float = 0.0) -> PollAnswer:
        """How far a job is, after waiting some seconds for its end. Its result or its error is given once."""
        found = self._find(job)
        return self._answer(job, found, has_ended=found.wait(seconds))

    def poll_unless_failed(self, job: str, seconds: float) -> PollAnswer:
        """As ``poll``, but an error stays for the next one."""
        found = self._find(job)
        return self._answer(job, found, has_ended=found.wait(seconds) and found.future.exception() is None)

    def _answer(self, name: str, job: Job, has_ended: bool) -> PollAnswer:
        progress = job.progress
        result = None
        if has_ended:
            with self._lock:
                self._jobs.pop(name, None)
            result = job.future.result()
        return {"iteration": progress.iteration, "objective": progress.objective, "result": result}

    def peek(self, job: str) -> FormDiagram | None:
        """The best form so far, or None before the first."""
        build_form = self._find(job).progress.form
        return None if build_form is None else build_form()

    def cancel(self, job: str) -> None:
        """The next ``poll`` gives the best result so far."""
        found = self._jobs.get(job)
        if found is not None:
            found.is_cancelled = True

    def _find(self, name: str) -> Job:
        job = self._jobs.get(name)
        if job is None:
            raise ServiceError(
                "The service doesn't know this solve: it has ended, or the service restarted. Solve again."
            )
        job.last_asked = time.monotonic()
        return job
