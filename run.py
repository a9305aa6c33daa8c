#!/usr/bin/env python3
"""Sets compas_cem up in an environment of its own, and runs it.

python run.py demo          solve the paper's curved bridge
python run.py test [...]    run the tests; further arguments go to pytest
python run.py SCRIPT.py     run a script, such as examples/sail.py
python run.py manual        build the manual into site/
python run.py pictures      remake the manual's pictures
python run.py ...           anything else goes to the compas-cem command
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# For each job on the project itself: the extra that it needs, and Python's arguments.
JOBS = {
    "test": ("test", ["-m", "pytest", "-n", "2"]),
    "manual": ("manual", ["-m", "mkdocs", "build", "--strict"]),
    "pictures": ("manual", ["docs/scripts/pictures.py"]),
}


def step(doing: str, command: list[str | Path], remedy: str) -> None:
    """Run a command quietly. If it fails, exit with the end of its output and the remedy."""
    print(f"{doing} ...", file=sys.stderr, flush=True)
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    if done.returncode:
        sys.exit("\n".join([*done.stdout.splitlines()[-15:], "", f"That failed. {remedy}"]))


def prepare(extra: str = "") -> None:
    """Install what is missing. A stamp records what was installed, and for which folder."""
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / "installed.txt"
    installed = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if recipe in installed and (not extra or extra in installed):
        return
    if not installed:
        remedy = "This Python cannot make environments. On Debian and Ubuntu, install python3-venv."
        step(
            f"Making a Python environment in {ENVIRONMENT}",
            [sys.executable, "-m", "venv", "--clear", ENVIRONMENT],
            remedy,
        )
    step(
        f"Installing compas_cem{f' and its {extra} tools' if extra else ''}, which can take a few minutes",
        [PYTHON, "-m", "pip", "install", "--prefer-binary", "--editable", f"{ROOT}[{extra}]" if extra else ROOT],
        f"Check the internet connection and try again; or delete {ENVIRONMENT} and use another version of Python.",
    )
    stamp.write_text(" ".join([*(installed if recipe in installed else [recipe]), extra]))


def main(arguments: list[str]) -> int:
    """Set up what is missing, run the job, the script or the command, and return its exit code."""
    if sys.version_info < (3, 9):  # noqa: UP036
        sys.exit("compas_cem needs Python 3.9 or later.")
    first, *rest = arguments or ["--help"]
    if first in JOBS:
        extra, command = JOBS[first]
        prepare(extra)
        process = subprocess.Popen([PYTHON, *command, *rest], cwd=ROOT)
    else:
        prepare()
        process = subprocess.Popen([PYTHON, *([] if first.endswith(".py") else ["-m", "compas_cem"]), first, *rest])
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # The command hears it too, and may still write its best result.
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
