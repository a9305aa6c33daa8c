"""Form-finding and optimization from a host that cannot run the solver itself."""

from __future__ import annotations

import contextlib
import os
import threading
import time
import weakref
from typing import Callable

from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium.api import with_remarks
from compas_cem.equilibrium.compile import is_network
from compas_cem.equilibrium.forms import find_form
from compas_cem.exploration import Study
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Progress, Result
from compas_cem.optimization.result import WarmStart
from compas_cem.rpc.answers import unpack_form, unpack_result
from compas_cem.rpc.connection import Connection, Dropped, Unanswered, encode
from compas_cem.rpc.home import log_path, token
from compas_cem.rpc.process import ServiceProcess, service_python
from compas_cem.rpc.sending import Options, Sender, Sent
from compas_cem.rpc.wire import Payload, ServiceError, pack_structure, unpack_equilibrium
from compas_cem.solver.trails.structure import Equilibrium, Structure

POLL_SECONDS = 0.1
_POLL_SHARE = 0.02  # Polls that begin more often slow down to this share of the time that has passed.
_ANY_PORT = 0
_LAST_PORT = 65535
_DEFAULT_VARIANTS = 50  # as in ``explore``

Callback = Callable[[Progress], object]


def _is_sound(problem: object) -> bool:
    """Whether it is a problem, and still of the parts that one has. The service says what is wrong with any other."""
    if not isinstance(problem, Problem) or not isinstance(problem.topology, TopologyDiagram):
        return False
    return isinstance(problem.constraints, list) and isinstance(problem.parameters, list)


class Client:
    """Calls the service. It starts one when it is needed, and again after a crash. Threads may share one client.

    A service that it started ends with ``close`` or its ``with`` block, and at the latest with this process.

    Args:
        port: It uses the service on this port, or starts one there. By default that is ``COMPAS_CEM_PORT``; without
            either, it has a service of its own on a free port.
        python: The path of the Python that runs the service. By default that is ``COMPAS_CEM_PYTHON``, or else the
            one that installed the plugin, or else this one.
        timeout: How long to wait for one answer, in seconds. A job may take longer, since it is polled.
        start_timeout: How long to wait for the service to start, in seconds. The first start compiles the solver.

    Raises:
        ServiceError: If the port is no port. Any method raises it if the service cannot be reached, or fails.
    """

    def __init__(
        self, port: int | None = None, python: str | None = None, timeout: float = 60.0, start_timeout: float = 180.0
    ) -> None:
        chosen = port or os.environ.get("COMPAS_CEM_PORT") or _ANY_PORT
        if not str(chosen).isdecimal() or int(chosen) > _LAST_PORT:
            raise ServiceError(f"The service's port is {chosen!r}. Give a number up to {_LAST_PORT}, or none.")
        self._port = int(chosen)
        self._python = python
        self._timeout = timeout
        self._start_timeout = start_timeout
        self._token = token()
        self._lock = threading.RLock()
        self._process: ServiceProcess | None = None  # if this client started the service
        self._stop_process: Callable[[], object] = lambda: None
        self._idle: Connection | None = None  # kept for the next call, which then needs no handshake
        self._sender = Sender()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the service, if this client started it. A later call starts it again."""
        with self._lock:
            self._replace_idle(None)
            self._stop_process()
            self._process = None

    def static_equilibrium(
        self, topology: TopologyDiagram, kmax: int | None = None, tmax: int = 100, eta: float = 1e-6
    ) -> FormDiagram:
        """Form-find a topology, as ``compas_cem.static_equilibrium`` does.

        Args:
            topology: The structure. It is not changed.
            kmax: The last sequence to solve; by default all.
            tmax: The most iterations, where indirect deviation edges or loads on bars need any.
            eta: The tolerance at which those iterations stop.

        Returns:
            The form. Its warnings are in its ``notes`` alone, and are not issued as Python's.

        Raises:
            CEMError: If the topology is not valid, or no equilibrium is found.
        """
        if is_network(topology):
            return self._form_of_bars(topology)

        def solve(structure: Structure) -> Equilibrium:
            return unpack_equilibrium(structure, self.call("sweep", pack_structure(structure), tmax, eta))

        return with_remarks(find_form(topology, kmax, solve), topology)

    def optimize(
        self, problem: Problem, callback: Callable[[Progress], object] | None = None, **options: Payload
    ) -> Result:
        """Solve a problem, as ``compas_cem.optimize`` does.

        Args:
            problem: The topology, constraints and parameters. It is not changed.
            callback: Gets the progress some ten times a second, and not at each iteration. It cancels the solve by
                returning True.
            **options: The other keywords of ``compas_cem.optimize``.

        Returns:
            The best form that was found, and whether it meets the constraints.

        Raises:
            CEMError: If the problem or an option is not valid.
        """
        return self._optimize(problem, callback, options, POLL_SECONDS)

    def explore(
        self, problem: Problem, callback: Callable[[int, int], object] | None = None, **options: Payload
    ) -> Study:
        """Solve and rank variants of a problem, as ``compas_cem.exploration.explore`` does.

        Args:
            problem: The problem to vary. It is not changed.
            callback: Gets the number of variants that are done, and of all. It cancels by returning True.
            **options: The other keywords of ``explore``, with a ``measure`` by its name, and no ``executor``.

        Returns:
            The ranked variants.
        """
        job = self.call("start_study", problem, **options)
        if callback is None:
            return self._wait_for(job, None)
        count = options.get("count", _DEFAULT_VARIANTS)
        return self._wait_for(job, lambda progress: callback(progress.iteration, count))

    def check(self, name: str, /, *args: object, **kwargs: object) -> Payload:
        """Run a check of ``compas_cem.engineering``. It is polled, so it may take longer than the time-out.

        Args:
            name: ``"size_members"``, ``"analyze"``, ``"stability"`` or ``"envelope"``.
            *args: That function's arguments, with lists for whatever it iterates over.
            **kwargs: Its keywords, likewise.

        Returns:
            What the function returns.

        Raises:
            CEMError: As the function raises it.
        """
        return self._wait_for(self.call("start_check", name, *args, **kwargs), None)

    def status(self) -> dict[str, Payload]:
        """The service's version, python, pid, port, uptime in seconds, threads, running jobs and log, by those keys."""
        status = self.call("status")
        return {**status, "port": self._process.port if self._process else self._port}

    def call(self, name: str, /, *args: object, **kwargs: object) -> Payload:
        """Make any call of the service's table.

        Args:
            name: The call, such as ``"nearest_equilibrium"``.
            *args: Its arguments: plain data, COMPAS geometry, or our own diagrams, problems and results.
            **kwargs: Its keywords, likewise.

        Returns:
            What the call returns.

        Raises:
            CEMError: As the call raised it in the service, with its notes' geometry and codes.
        """
        return self._send(encode(name, args, kwargs), may_start=True)

    # Solves of a problem that the service keeps

    def _form_of_bars(self, topology: TopologyDiagram) -> FormDiagram:
        with self._sender.solving(self.call, Problem(topology), None, POLL_SECONDS) as sent:
            if sent is None:
                return self.call("static_equilibrium", topology)
            return unpack_form(self._wait_for(sent.answer["job"], None, sent.answer), sent.topology)

    def _optimize(self, problem: Problem, callback: Callback | None, options: Options, seconds: float) -> Result:
        """As ``optimize``, with so many seconds between the first calls of the callback."""
        if options.get("start") is not None:
            options = {**options, "start": WarmStart.of(options["start"])}
        if _is_sound(problem):
            with self._sender.solving(self.call, problem, options, seconds) as sent:
                if sent:
                    return self._result_of(sent, callback, seconds)
        return self._wait_for(self.call("start", problem, **options), callback, seconds=seconds)

    def _result_of(self, sent: Sent, callback: Callback | None, seconds: float) -> Result:
        def on_progress(progress: Progress) -> object:
            return callback and callback(progress._replace(form=lambda: unpack_form(progress.form(), sent.topology)))

        result = unpack_result(self._wait_for(sent.answer["job"], on_progress, sent.answer, seconds), sent.topology)
        sent.note_result(result)
        return result

    # Jobs

    def _wait_for(
        self, job: str, callback: Callback | None, answer: Payload = None, seconds: float = POLL_SECONDS
    ) -> Payload:
        """Poll a job until it has its result, unless a first answer has that. Whatever interrupts this cancels it."""
        began = time.monotonic()

        def poll() -> Payload:
            interval = min(max(seconds, _POLL_SHARE * (time.monotonic() - began)), POLL_SECONDS)
            return self._call_on_job("poll", job, interval)

        try:
            answer = answer or poll()
            while answer["result"] is None:
                progress = Progress(answer["iteration"], answer["objective"], lambda: self._call_on_job("peek", job))
                if callback and progress.objective is not None and callback(progress) is True:
                    self._call_on_job("cancel", job)
                answer = poll()
            return answer["result"]
        except BaseException:
            with contextlib.suppress(CEMError):
                self._call_on_job("cancel", job)
            raise

    def _call_on_job(self, name: str, *args: object) -> Payload:
        """A new service would not know the job, so none is started."""
        return self._send(encode(name, args, {}), may_start=False)

    # Connections

    def _send(self, request: bytes, may_start: bool) -> Payload:
        was_idle = self._idle
        connection, process = self._connect(may_start)
        try:
            answer = connection.call(request)
        except BaseException as error:
            connection.close()
            with self._lock:
                # The service may hang; the next call gets a new one.
                if isinstance(error, Unanswered) and process is self._process:
                    self.close()
            # A service that has only just died leaves a connection that still looks open.
            if isinstance(error, Dropped) and may_start and connection is was_idle:
                return self._send(request, may_start)
            raise
        with self._lock:
            self._replace_idle(connection)
        return answer

    def _replace_idle(self, connection: Connection | None) -> None:
        if self._idle:
            self._idle.close()
        self._idle = connection

    def _connect(self, may_start: bool) -> tuple[Connection, ServiceProcess | None]:
        """A connection for one call, and the process behind it if that is ours. The cheapest way is tried first."""
        with self._lock:
            if self._idle and self._idle.is_open() and (self._process is None or self._process.is_alive):
                connection = self._idle
                self._idle = None
                return connection, self._process
            if self._process and self._process.is_alive:
                with contextlib.suppress(ConnectionRefusedError, Unanswered):
                    return self._open(self._process.port), self._process
            self.close()
            if self._port != _ANY_PORT:
                with contextlib.suppress(ConnectionRefusedError):
                    return self._open(self._port), None
            if may_start:
                process = self._start_process()
                with contextlib.suppress(ConnectionRefusedError):
                    return self._open(process.port), process
            raise ServiceError(f"The service stopped before it answered. Try again; see {log_path()}.")

    def _open(self, port: int) -> Connection:
        return Connection(port, self._token, self._timeout)

    def _start_process(self) -> ServiceProcess:
        self._token = token()  # The user may have replaced it.
        self._process = ServiceProcess(self._python or service_python(), self._port, self._start_timeout)
        self._stop_process = weakref.finalize(self, self._process.stop)
        return self._process
