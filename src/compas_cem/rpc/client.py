"""Form-finding and optimization from a host that cannot run the solver itself."""

from __future__ import annotations

import contextlib
import os
import threading
import weakref
from typing import Any, Callable

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium.forms import find_form
from compas_cem.exploration import Study
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Progress, Result
from compas_cem.optimization.result import WarmStart
from compas_cem.rpc import home, wire
from compas_cem.rpc.connection import Connection, Dropped, Unanswered, encode
from compas_cem.rpc.process import ServiceProcess, service_python
from compas_cem.solver.trails.structure import Equilibrium, Structure

POLL_SECONDS = 0.1


class Client:
    """Starts the service when it is needed, and again after a crash. Threads may share one client.

    Without a port it has a service of its own, on a free port. With one it uses the service there, or starts it.
    A service that it started ends with ``close``, and at the latest with this process.
    """

    def __init__(
        self, port: int | None = None, python: str | None = None, timeout: float = 60.0, start_timeout: float = 180.0
    ) -> None:
        chosen = port or os.environ.get("COMPAS_CEM_PORT") or 0
        if not str(chosen).isdecimal() or int(chosen) > 65535:
            raise wire.ServiceError(f"The service's port is {chosen!r}. Give a number up to 65535, or none.")
        self._port, self._python, self._timeout, self._start_timeout = int(chosen), python, timeout, start_timeout
        self._process: ServiceProcess | None = None
        self._idle: Connection | None = None  # kept for the next call, which then needs no greeting
        self._stop: Callable[[], Any] = lambda: None
        self._lock, self._token = threading.RLock(), home.token()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: Any) -> None:
        self.close()

    def close(self) -> None:
        """End the service, if this client started it. A later call starts it again."""
        with self._lock:
            self._keep(None)
            self._stop()
            self._process = None

    def static_equilibrium(
        self, topology: TopologyDiagram, kmax: int | None = None, tmax: int = 100, eta: float = 1e-6
    ) -> FormDiagram:
        """As ``compas_cem.static_equilibrium``. Warnings are in the form's ``notes`` alone."""

        def solve(structure: Structure) -> Equilibrium:
            return wire.unpack_equilibrium(structure, self.call("sweep", wire.pack_structure(structure), tmax, eta))

        return find_form(topology, kmax, solve)

    def optimize(
        self, problem: Problem, callback: Callable[[Progress], object] | None = None, **options: Any
    ) -> Result:
        """As ``compas_cem.optimize``. The callback is called some ten times a second, and not at each iteration."""
        if options.get("start") is not None:
            options["start"] = WarmStart.of(options["start"])
        return self._follow(self.call("start", problem, **options), callback)

    def explore(self, problem: Problem, callback: Callable[[int, int], object] | None = None, **options: Any) -> Study:
        """As ``compas_cem.exploration.explore``, with a measure by name."""
        job, count = self.call("start_study", problem, **options), options.get("count", 50)
        return self._follow(job, (lambda progress: callback(progress.iteration, count)) if callback else None)

    def _follow(self, job: str, callback: Callable[[Progress], object] | None) -> Any:
        try:
            while (answer := self._call(False, "poll", job, POLL_SECONDS))["result"] is None:
                if callback and answer["objective"] is not None:
                    progress = Progress(
                        answer["iteration"], answer["objective"], lambda: self._call(False, "peek", job)
                    )
                    if callback(progress) is True:
                        self._call(False, "cancel", job)
        except BaseException:
            with contextlib.suppress(CEMError):
                self._call(False, "cancel", job)
            raise
        return answer["result"]

    def status(self) -> dict[str, Any]:
        """The service's version, Python, process id, port, running jobs and log file."""
        return {**self.call("status"), "port": self._process.port if self._process else self._port}

    def call(self, name: str, /, *args: Any, **kwargs: Any) -> Any:
        """Any call of the service's table."""
        return self._call(True, name, *args, **kwargs)

    def _call(self, may_start: bool, name: str, /, *args: Any, **kwargs: Any) -> Any:
        request = encode(name, args, kwargs)
        kept = self._idle
        connection, process = self._connect(may_start)
        try:
            answer = connection.call(request)
        except BaseException as error:
            connection.close()
            with self._lock:
                # It may hang; the next call gets a new one.
                if isinstance(error, Unanswered) and process is self._process:
                    self.close()
            # A service that has only just died leaves a connection that still looks open.
            if isinstance(error, Dropped) and may_start and connection is kept:
                return self._call(may_start, name, *args, **kwargs)
            raise
        with self._lock:
            self._keep(connection)
        return answer

    def _keep(self, connection: Connection | None) -> None:
        if self._idle:
            self._idle.close()
        self._idle = connection

    def _connect(self, may_start: bool) -> tuple[Connection, ServiceProcess | None]:
        with self._lock:
            if self._idle and self._idle.is_open() and (self._process is None or self._process.is_alive):
                connection, self._idle = self._idle, None
                return connection, self._process
            if self._process and self._process.is_alive:
                with contextlib.suppress(ConnectionRefusedError, Unanswered):
                    return Connection(self._process.port, self._token, self._timeout), self._process
            self.close()
            if self._port:
                with contextlib.suppress(ConnectionRefusedError):
                    return Connection(self._port, self._token, self._timeout), None
            if may_start:
                self._token = home.token()
                self._process = ServiceProcess(self._python or service_python(), self._port, self._start_timeout)
                self._stop = weakref.finalize(self, self._process.stop)
                with contextlib.suppress(ConnectionRefusedError):
                    return Connection(self._process.port, self._token, self._timeout), self._process
            raise wire.ServiceError(f"The service stopped before it answered. Try again; see {home.log_path()}.")
