"""Starts the service as a child process that cannot outlive us."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from collections import deque
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from compas_cem.rpc.home import folder
from compas_cem.rpc.wire import READY, ServiceError

# ``compas-cem install`` writes this into the copy of the package that it gives to a host.
RECORDED_PYTHON = Path(__file__).with_name("python.txt")
REINSTALL = "Run 'compas-cem install' again for this program, or 'compas-cem doctor' to find the fault."

_SEARCH_PATH_VARIABLES = ("PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "__PYVENV_LAUNCHER__")
_LINES_KEPT = 8  # of the service's output, to say why it did not start


def service_python() -> str:
    """The Python that runs the service: the user's choice, or else the installer's, or else this one."""
    chosen = os.environ.get("COMPAS_CEM_PYTHON")
    if chosen:
        return chosen
    if RECORDED_PYTHON.exists():
        return RECORDED_PYTHON.read_text(encoding="utf-8").strip()
    if find_spec("numba") is None:
        raise ServiceError(f"No Python is known that can run the service. {REINSTALL}")
    return sys.executable


def child_environment(python: str) -> dict[str, str]:
    """Our environment for a child, without the search paths that would give another Python the wrong packages."""
    environment = dict(os.environ)
    if python != sys.executable:
        for name in _SEARCH_PATH_VARIABLES:
            environment.pop(name, None)
    # Our dense blocks are small, and idle BLAS threads would spin on the cores that the host needs.
    environment.setdefault("OPENBLAS_NUM_THREADS", "1")
    environment["PYTHONIOENCODING"] = "utf-8"
    return environment


def _spawn(python: str, port: int) -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            [python, "-m", "compas_cem.rpc.service", "--port", str(port), "--attached"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=folder(),
            env={**child_environment(python), "COMPAS_CEM_HOME": str(folder())},
            # Ctrl+C is for the client, which then cancels in good order.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise ServiceError(f"The service's Python, {python}, cannot be run ({error.strerror}). {REINSTALL}") from None


class ServiceProcess:
    """A service that has started, and is ready for calls on ``port``.

    Args:
        python: The Python that runs it.
        port: Where it shall listen, or 0 for any free port.
        timeout: How long it may take to start, in seconds.

    Raises:
        ServiceError: If it does not start, with the last lines that it printed.
    """

    def __init__(self, python: str, port: int, timeout: float) -> None:
        self.port = 0  # until the service names it
        self._last_lines: deque[str] = deque(maxlen=_LINES_KEPT)
        self._ready_or_ended = threading.Event()
        self._process = _spawn(python, port)
        threading.Thread(target=self._read_output, args=[self._process.stdout], daemon=True).start()
        try:
            in_time = self._ready_or_ended.wait(timeout)
        finally:
            if not self.port:
                self.stop()
        if not self.port:
            what = "stopped as it started" if in_time else f"did not start within {timeout:g} s"
            why = "\n".join(self._last_lines) or "It said nothing."
            raise ServiceError(f"The service, run by {python}, {what}:\n{why}\n{REINSTALL}")

    def _read_output(self, output: IO[bytes]) -> None:
        """To its very end, so that the service never blocks on a full pipe."""
        with output:
            for raw in output:
                line = raw.decode(errors="replace").rstrip()
                self._last_lines.append(line)
                if line.startswith(READY):
                    self.port = int(line.removeprefix(READY))
                    self._ready_or_ended.set()
        self._ready_or_ended.set()

    @property
    def is_alive(self) -> bool:
        """Whether the process still runs."""
        return self._process.poll() is None

    def stop(self) -> None:
        """Kill the process, and wait for its end."""
        if self._process.stdin:
            self._process.stdin.close()
        self._process.kill()
        self._process.wait()
