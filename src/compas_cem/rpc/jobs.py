"""Optimizations and studies that run in threads of the service, so that they can be watched and cancelled."""

from __future__ import annotations

import secrets
import threading
import time
from concurrent.futures import Future, wait
from typing import Any, Callable

from compas_cem.optimization import Progress
from compas_cem.rpc.wire import ServiceError

MOST_RUNNING, MOST_KEPT = 16, 64
# A job that nobody has asked about for this many seconds has lost its client.
ABANDONED = 120.0


class Job:
    def __init__(self, solve: Callable[[Callable[[Progress], bool]], Any]) -> None:
        self.progress: Progress | None = None
        self.is_cancelled, self.last_asked = False, time.monotonic()
        self.future: Future[Any] = Future()
        threading.Thread(target=self._run, args=[solve], daemon=True).start()

    def _run(self, solve: Callable[[Callable[[Progress], bool]], Any]) -> None:
        try:
            self.future.set_result(solve(self._hear))
        except Exception as error:
            self.future.set_exception(error)

    def _hear(self, progress: Progress) -> bool:
        self.progress = progress
        return self.is_cancelled or time.monotonic() - self.last_asked > ABANDONED


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def running(self) -> int:
        return sum(not job.future.done() for job in list(self._jobs.values()))

    def start(self, solve: Callable[[Callable[[Progress], bool]], Any]) -> str:
        with self._lock:
            if self.running() >= MOST_RUNNING:
                raise ServiceError(f"The service is busy with {MOST_RUNNING} solves. Cancel one, or wait.")
            for name in [name for name, job in self._jobs.items() if job.future.done()][:-MOST_KEPT]:
                del self._jobs[name]
            name = secrets.token_hex(8)
            self._jobs[name] = Job(solve)
            return name

    def _find(self, name: str) -> Job:
        job = self._jobs.get(name)
        if job is None:
            raise ServiceError(
                "The service doesn't know this solve: it has ended, or the service restarted. Solve again."
            )
        job.last_asked = time.monotonic()
        return job

    def poll(self, job: str, seconds: float = 0.0) -> dict[str, Any]:
        """How far a job is, after waiting some seconds for its end. The result is given once."""
        found = self._find(job)
        wait([found.future], min(max(float(seconds), 0.0), 10.0))
        iteration, objective, _ = found.progress or (0, None, None)
        answer = {"iteration": iteration, "objective": objective, "result": None}
        if found.future.done():
            with self._lock:
                self._jobs.pop(job, None)
            answer["result"] = found.future.result()
        return answer

    def peek(self, job: str) -> Any:
        """The best form so far, or None before the first."""
        _, _, form = self._find(job).progress or (0, None, None)
        return form and form()

    def cancel(self, job: str) -> None:
        """The next ``poll`` gives the best result so far."""
        if found := self._jobs.get(job):
            found.is_cancelled = True
