"""Starts the service as a child process that cannot outlive us."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from collections import deque
from importlib.util import find_spec
from pathlib import Path

from compas_cem.rpc import home
from compas_cem.rpc.wire import READY, ServiceError

# ``compas-cem install`` writes this into the copy of the package that it gives to a host.
RECORDED_PYTHON = Path(__file__).with_name("python.txt")
REINSTALL = "Run 'compas-cem install' again for this program, or 'compas-cem doctor' to find the fault."


def service_python() -> str:
    if chosen := os.environ.get("COMPAS_CEM_PYTHON"):
        return chosen
    if RECORDED_PYTHON.exists():
        return RECORDED_PYTHON.read_text(encoding="utf-8").strip()
    if find_spec("numba") is None:
        raise ServiceError(f"No Python is known that can run the service. {REINSTALL}")
    return sys.executable


def child_environment(python: str) -> dict[str, str]:
    """A host's own search paths would give another Python the wrong packages."""
    foreign = (
        () if python == sys.executable else ("PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "__PYVENV_LAUNCHER__")
    )
    kept = {name: value for name, value in os.environ.items() if name not in foreign}
    # Our dense blocks are small, and idle BLAS threads would spin on the cores that the host needs.
    return {"OPENBLAS_NUM_THREADS": "1", **kept, "PYTHONIOENCODING": "utf-8"}


class ServiceProcess:
    def __init__(self, python: str, port: int, patience: float) -> None:
        self.port = 0
        self._output: deque[str] = deque(maxlen=8)
        self._has_spoken = threading.Event()
        try:
            self._process = subprocess.Popen(
                [python, "-m", "compas_cem.rpc.service", "--port", str(port), "--attached"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                cwd=home.folder(),
                env={**child_environment(python), "COMPAS_CEM_HOME": str(home.folder())},
                # Ctrl+C is for the client, which then cancels in good order.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise ServiceError(
                f"The service's Python, {python}, cannot be run ({error.strerror}). {REINSTALL}"
            ) from None
        threading.Thread(target=self._listen, daemon=True).start()
        try:
            in_time = self._has_spoken.wait(patience)
        finally:
            if not self.port:
                self.stop()
        if not self.port:
            why = "\n".join(self._output) or "It said nothing."
            what = "stopped as it started" if in_time else f"did not start within {patience:g} s"
            raise ServiceError(f"The service, run by {python}, {what}:\n{why}\n{REINSTALL}")

    def _listen(self) -> None:
        """Drains the output, so the service never blocks on it."""
        with self._process.stdout as lines:  # pyright: ignore[reportOptionalContextManager]
            for raw in lines:
                line = raw.decode(errors="replace").rstrip()
                self._output.append(line)
                if line.startswith(READY):
                    self.port = int(line[len(READY) :])
                    self._has_spoken.set()
        self._has_spoken.set()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        if self._process.stdin:
            self._process.stdin.close()
        self._process.kill()
        self._process.wait()
