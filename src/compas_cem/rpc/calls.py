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
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Callable

from compas_cem import __version__, files
from compas_cem.data import codec
from compas_cem.diagrams import FormDiagram, TopologyDiagram
from compas_cem.equilibrium import static_equilibrium
from compas_cem.exploration import Study, explore
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result, optimize, solve_proxy
from compas_cem.proposal.api import completed, nearest_equilibrium
from compas_cem.rpc import home, wire
from compas_cem.rpc.jobs import Jobs
from compas_cem.solver.trails.form_finding import equilibrate

log = logging.getLogger("compas_cem.service")
_one_file_at_a_time = threading.Lock()  # Matplotlib is not safe in threads.


def _form_find(topology: TopologyDiagram, kmax: int | None = None, tmax: int = 100, eta: float = 1e-6) -> FormDiagram:
    return static_equilibrium(topology, kmax, tmax, eta)


def _sweep(structure: dict[str, Any], tmax: int, eta: float) -> dict[str, Any]:
    unpacked = wire.unpack_structure(structure)
    return wire.pack_equilibrium(unpacked, equilibrate(unpacked, None, tmax, eta))


def _encode_file(item: Any, suffix: str, **options: Any) -> str:
    """A file's content. The service never touches a path that a caller names."""
    if suffix.lower() not in files.WRITERS:
        raise CEMError(f"compas_cem cannot write {suffix[:20]!r} files. Use one of {', '.join(files.WRITERS)}.")
    with _one_file_at_a_time, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        files.save(item, path, **options)
        return base64.b64encode(path.read_bytes()).decode()


def _decode_file(content: str, suffix: str) -> Any:
    if suffix.lower() not in files.READERS:
        raise CEMError(f"compas_cem cannot read {suffix[:20]!r} files. Use one of {', '.join(files.READERS)}.")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        path.write_bytes(base64.b64decode(content))
        return files.read(path)


def _solver(problem: Problem, options: dict[str, Any]) -> Callable[[Any], Result]:
    _bind(optimize, [problem], {**options, "callback": None})

    def solve(callback: Any) -> Result:
        result = optimize(problem, **{**options, "callback": callback})
        log.info("%s: %s after %d iterations, %.3f s", problem, result.status, result.iterations, result.duration)
        return result

    return solve


def _explorer(problem: Problem, options: dict[str, Any]) -> Callable[[Any], Study]:
    """In a thread of the service: starting processes would take longer than a host's few variants."""

    def solve(callback: Any) -> Study:
        with ThreadPoolExecutor(1) as executor:
            return explore(problem, **options, executor=executor, callback=lambda done, _: callback((done, 0.0, None)))

    return solve


def _bind(function: Callable[..., Any], args: Any, kwargs: Any) -> None:
    try:
        inspect.signature(function).bind(*args, **kwargs)
    except TypeError as error:
        raise CEMError(f"The call's arguments are wrong ({error}). See the manual's page on the service.") from None


class Calls:
    def __init__(self) -> None:
        self._jobs, self._started = Jobs(), time.monotonic()
        self._table: dict[str, Callable[..., Any]] = {
            "status": self._status,
            "static_equilibrium": _form_find,
            "sweep": _sweep,
            "optimize": lambda problem, **options: _solver(problem, options)(None),
            "start": lambda problem, **options: self._jobs.start(_solver(problem, options)),
            "start_study": lambda problem, **options: self._jobs.start(_explorer(problem, options)),
            "poll": self._jobs.poll,
            "peek": self._jobs.peek,
            "cancel": self._jobs.cancel,
            "solve_proxy": solve_proxy,
            "complete_sketch": completed,
            "nearest_equilibrium": nearest_equilibrium,
            "encode_file": _encode_file,
            "decode_file": _decode_file,
        }

    def _status(self) -> dict[str, Any]:
        return {
            "version": __version__,
            "python": sys.executable,
            "pid": os.getpid(),
            "uptime": time.monotonic() - self._started,
            "threads": threading.active_count(),
            "jobs": self._jobs.running(),
            "log": str(home.log_path()),
        }

    def _find(self, name: str) -> Callable[..., Any]:
        # A proxy that was given a package puts it before the name.
        package, _, call = name.rpartition(".")
        if call not in self._table or package not in (
            "",
            "compas_cem",
            "compas_cem.equilibrium",
            "compas_cem.optimization",
        ):
            raise CEMError(f"The service has no call {name[:80]!r}. It has: {', '.join(self._table)}.")
        return self._table[call]

    def _dispatch(self, name: str, params: tuple[Any, ...]) -> str:
        """A stock proxy sends a search path as its second parameter, which is ignored."""
        try:
            function, request = self._find(name), codec.loads(params[0]) if params else {}
            if not isinstance(request, dict):
                raise CEMError("A call takes one JSON object, with 'args' and 'kwargs'. Use compas.rpc.Proxy.")
            args, kwargs = request.get("args", ()), request.get("kwargs", {})
            _bind(function, args, kwargs)
            return codec.dumps({"data": function(*args, **kwargs), "error": None, "profile": None})
        except CEMError as error:
            log.info("%r refused: %r", name[:80], str(error)[:300])
            failure = error
        except Exception as error:
            log.exception("%r failed", name[:80])
            failure = wire.ServiceError(f"The service failed ({type(error).__name__}: {error}). See {home.log_path()}.")
        details = {"kind": type(failure).__name__, "notes": failure.notes}
        return codec.dumps({"data": None, "error": str(failure), "profile": None, **details})
