"""Rhino's own Python, seen from outside: where it looks for packages, and which it would find."""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path

from compas_cem.hosts.checks import MOST_OUTPUT, TIMEOUT_SECONDS
from compas_cem.notes import CEMError
from compas_cem.release import NEEDS_COMPAS, supports_compas
from compas_cem.rpc.process import child_environment

_COMPAS = """import sys
from compas_cem.release import compas_fault
if fault := compas_fault():
    sys.exit(fault)
import compas
print("compas", compas.__version__, "in", compas.__path__[0])
"""


def _has_package(folder: Path, name: str) -> bool:
    return (folder / name / "__init__.py").is_file()


def _compas_version(folder: Path) -> str | None:
    """Read and not imported, since its dependencies may be elsewhere."""
    if not _has_package(folder, "compas"):
        return None
    source = (folder / "compas/__init__.py").read_text("utf-8", "replace")
    found = re.search(r"""^__version__ = ["'](.+?)["']""", source, re.MULTILINE)
    return found[1] if found else None


class RhinoPython:
    """The Python of one Rhino, which need not have been set up yet.

    Args:
        version: Rhino's, such as 8.
        scripts: The folder that holds our package.
    """

    def __init__(self, version: int, scripts: Path) -> None:
        self._version = version
        self._scripts = scripts
        self._root = Path.home() / ".rhinocode"
        # Such as py39-rh8 or py313-rh9. If an update has left several, the latest Python is in use.
        runtimes = sorted(self._root.glob(f"py3*-rh{version}"), key=lambda path: (len(path.name), path.name))
        self._runtime = runtimes[-1] if runtimes else self._root / f"py3-rh{version}"

    def is_set_up(self) -> bool:
        """Whether Rhino has unpacked it."""
        return self._runtime.is_dir()

    def executable(self) -> str:
        """The path of its program."""
        minor = self._runtime.name.removeprefix("py3").partition("-")[0]
        for name in ("python.exe", f"python3.{minor}"):
            if (self._runtime / name).exists():
                return str(self._runtime / name)
        remedy = f"Run the command ScriptEditor in Rhino {self._version} once, which sets it up."
        raise CEMError(f"There is none in {self._root}. {remedy}")

    def search_path(self) -> list[Path]:
        """Where our scripts look for packages, in order.

        The default environment is known to come first. The order of the rest is not documented, so ours is put last.
        """
        site_packages = [self._runtime / "Lib/site-packages", *self._runtime.glob("lib/python3*/site-packages")]
        path_files = [*sorted(self._root.glob("python-3*.pth")), *sorted(self._scripts.glob("python-3*.pth"))]
        lines = [line.strip() for path in path_files for line in path.read_text("utf-8-sig", "replace").splitlines()]
        folders = [*sorted(self._runtime.glob("site-envs/default*")), *site_packages, *map(Path, filter(None, lines))]
        return [*(folder for folder in folders if os.path.isdir(folder)), self._scripts]

    def shadow(self) -> str | None:
        """A message about another compas_cem that would be found before ours, if there is one."""
        for folder in self.search_path():
            if folder.resolve() != self._scripts.resolve() and _has_package(folder, "compas_cem"):
                return (
                    f"Rhino {self._version} would load another compas_cem in place of this plugin's: "
                    f"{folder / 'compas_cem'}. Remove that folder, and restart Rhino."
                )
        return None

    def check_our_package(self) -> str:
        """Check that the compas_cem that is found first is ours."""
        if shadow := self.shadow():
            raise CEMError(shadow)
        return str(self._scripts / "compas_cem")

    def check_compas(self) -> str:
        """Check the COMPAS that is found first, as a component does."""
        return self.run(_COMPAS)

    def check_other_environments(self) -> str:
        """Check what other plugins have installed for themselves: whichever runs first loads its packages for all."""
        own = self.search_path()
        others = [path for path in sorted(self._runtime.glob("site-envs/*")) if path.is_dir() and path not in own]
        faults = []
        for folder in others:
            version = _compas_version(folder)
            if version and not supports_compas(version):
                faults.append(f"{NEEDS_COMPAS}, but {folder / 'compas'} is {version}.")
            if _has_package(folder, "compas_cem"):
                faults.append(f"{folder / 'compas_cem'} is another compas_cem.")
        if faults:
            raise CEMError(
                f"{' '.join(faults)} Once the plugin that installed it has run, ours cannot until Rhino restarts. "
                "Upgrade or remove it, or use the two in separate sessions of Rhino."
            )
        return f"{len(others)} found, none in conflict"

    def run(self, code: str, remedy: str = "") -> str:
        """Run code with the search path that it has in Rhino, and return what it prints."""
        python = self.executable()
        environment = {**child_environment(python), "PYTHONPATH": os.pathsep.join(map(str, self.search_path()))}
        # The working folder is searched first, so it is one that has no packages.
        done = subprocess.run(
            [python, "-c", code], env=environment, cwd=self._root, capture_output=True, timeout=TIMEOUT_SECONDS
        )
        if done.returncode:
            reason = done.stderr.decode(errors="replace").strip().rpartition("Error: ")[2][-MOST_OUTPUT:]
            raise CEMError(f"{reason.rstrip('.')}. {remedy}".strip())
        return done.stdout.decode(errors="replace").strip()
