"""The fixed table of calls, in the convention of ``compas.rpc``: JSON arguments in, JSON data or an error out."""

from __future__ import annotations

import base64
import inspect
import logging
import os
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Callable

from compas_cem import files
from compas_cem.data import Stored, codec
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.engineering import analyze, envelope, size_members, stability
from compas_cem.equilibrium import static_equilibrium
from compas_cem.exploration import Study, explore
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result, optimize, solve_proxy
from compas_cem.optimization.result import CANCELLED, MET
from compas_cem.proposal.api import completed, nearest_equilibrium
from compas_cem.release import __version__
from compas_cem.rpc.home import log_path
from compas_cem.rpc.jobs import JobProgress, Jobs, ProgressCallback
from compas_cem.rpc.resolving import Resolver
from compas_cem.rpc.wire import PackedEquilibrium, Payload, ServiceError, pack_equilibrium, pack_error, unpack_structure
from compas_cem.solver.trails.form_finding import equilibrate

log = logging.getLogger("compas_cem.service")

# A proxy that was given a package puts it before the call's name.
_PACKAGES = ("", "compas_cem", "compas_cem.equilibrium", "compas_cem.optimization")
_CHECKS: dict[str, Callable[..., Stored]] = {
    check.__name__: check for check in (size_members, analyze, stability, envelope)
}
_signature_of = cache(inspect.signature)
_one_file_at_a_time = threading.Lock()  # Matplotlib is not safe in threads.


def _check_arguments(function: Callable[..., object], args: Sequence[object], kwargs: Mapping[str, object]) -> None:
    """Before the call, so that a ``TypeError`` inside it is not blamed on the caller."""
    try:
        _signature_of(function).bind(*args, **kwargs)
    except TypeError as error:
        raise CEMError(f"The call's arguments are wrong ({error}). See the manual's page on the service.") from None


def _form_find(topology: TopologyDiagram, kmax: int | None = None, tmax: int = 100, eta: float = 1e-6) -> FormDiagram:
    return static_equilibrium(topology, kmax, tmax, eta)


def _sweep(structure: Mapping[str, Payload], tmax: int, eta: float) -> PackedEquilibrium:
    unpacked = unpack_structure(structure)
    return pack_equilibrium(unpacked, equilibrate(unpacked, tmax, eta))


def _optimization_task(problem: Problem, options: Mapping[str, Payload]) -> Callable[[ProgressCallback | None], Result]:
    """The options' names are checked at once. A caller's own callback cannot be called, so it is dropped."""
    keywords = {name: value for name, value in options.items() if name != "callback"}
    _check_arguments(optimize, [problem], keywords)

    def task(callback: ProgressCallback | None) -> Result:
        result = optimize(problem, callback=callback, **keywords)
        # The steps of a slider would soon push all else out of the log.
        if keywords.get("start") is None or result.status not in (MET, CANCELLED):
            log.info("%s: %s after %d iterations, %.3f s", problem, result.status, result.iterations, result.duration)
        return result

    return task


def _optimize(problem: Problem, **options: Payload) -> Result:
    task = _optimization_task(problem, options)
    return task(None)


def _encode_file(item: Stored, suffix: str, **options: Payload) -> str:
    """A file's content, in Base64. The service never touches a path that a caller names."""
    if suffix.lower() not in files.WRITERS:
        raise CEMError(f"compas_cem cannot write {suffix[:20]!r} files. Use one of {', '.join(files.WRITERS)}.")
    with _one_file_at_a_time, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        files.save(item, path, **options)
        return base64.b64encode(path.read_bytes()).decode()


def _decode_file(content: str, suffix: str, **options: Payload) -> Stored:
    """The model in a file's content, which is in Base64. The options are those of ``load``."""
    if suffix.lower() not in files.READERS:
        raise CEMError(f"compas_cem cannot read {suffix[:20]!r} files. Use one of {', '.join(files.READERS)}.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        path.write_bytes(base64.b64decode(content))
        return files.read(path, **options)


class Calls:
    """The instance that is registered with the server, which hands every call of its table to ``_dispatch``."""

    def __init__(self) -> None:
        self._jobs = Jobs()
        resolver = Resolver(self._jobs, _optimization_task)
        self._started = time.monotonic()
        self._table: dict[str, Callable[..., object]] = {
            "status": self._status,
            "static_equilibrium": _form_find,
            "sweep": _sweep,
            "optimize": _optimize,
            "start": self._start_optimization,
            "solve_whole": resolver.solve_whole,
            "solve_changed": resolver.solve_changed,
            "start_study": self._start_study,
            "start_check": self._start_check,
            **_CHECKS,
            "poll": self._jobs.poll,
            "peek": self._jobs.peek,
            "cancel": self._jobs.cancel,
            "solve_proxy": solve_proxy,
            "complete_sketch": completed,
            "nearest_equilibrium": nearest_equilibrium,
            "encode_file": _encode_file,
            "decode_file": _decode_file,
        }

    def _status(self) -> dict[str, object]:
        return {
            "version": __version__,
            "python": sys.executable,
            "pid": os.getpid(),
            "uptime": time.monotonic() - self._started,
            "threads": threading.active_count(),
            "jobs": self._jobs.running(),
            "log": str(log_path()),
        }

    def _start_optimization(self, problem: Problem, **options: Payload) -> str:
        return self._jobs.start(_optimization_task(problem, options))

    def _start_study(self, problem: Problem, **options: Payload) -> str:
        def task(callback: ProgressCallback) -> Study:
            def on_variant(done: int, _: int) -> bool:
                # A client takes an objective of None to mean that there is no progress yet.
                return callback(JobProgress(done, objective=0.0))

            # In a thread: starting processes would take longer than a host's few variants.
            with ThreadPoolExecutor(1) as executor:
                return explore(problem, **options, executor=executor, callback=on_variant)

        return self._jobs.start(task)

    def _start_check(self, name: str, /, *args: Payload, **kwargs: Payload) -> str:
        if not isinstance(name, str) or name not in _CHECKS:
            raise CEMError(f"The service has no check {str(name)[:80]!r}. It has: {', '.join(_CHECKS)}.")
        _check_arguments(_CHECKS[name], args, kwargs)
        return self._jobs.start(lambda _: _CHECKS[name](*args, **kwargs))

    def _dispatch(self, name: str, params: Sequence[str]) -> str:
        """Answer a call, as JSON. An error is part of the answer."""
        try:
            return codec.dumps({"data": self._call(name, params), "error": None, "profile": None})
        except CEMError as error:
            log.info("%r refused: %r", name[:80], str(error)[:300])
            failure = error
        except Exception as error:
            log.exception("%r failed", name[:80])
            failure = ServiceError(f"The service failed ({type(error).__name__}: {error}). See {log_path()}.")
        return codec.dumps({"data": None, "profile": None, **pack_error(failure)})

    def _call(self, name: str, params: Sequence[str]) -> object:
        package, _, call = name.rpartition(".")
        if call not in self._table or package not in _PACKAGES:
            raise CEMError(f"The service has no call {name[:80]!r}. It has: {', '.join(self._table)}.")
        # A stock proxy sends a search path as its second parameter, which is ignored.
        request = codec.loads(params[0]) if params else {}
        if not isinstance(request, dict):
            raise CEMError("A call takes one JSON object, with 'args' and 'kwargs'. Use compas.rpc.Proxy.")
        function = self._table[call]
        args = request.get("args", ())
        kwargs = request.get("kwargs", {})
        _check_arguments(function, args, kwargs)
        return function(*args, **kwargs)
