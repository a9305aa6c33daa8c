#!/usr/bin/env python3
"""Sets compas_cem up in an environment of its own, and runs it.

python run.py demo          solve the paper's curved bridge
python run.py test [...]    run the tests; further arguments go to pytest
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


def step(doing: str, command: list[str | Path], remedy: str) -> None:
    """Run a command quietly. If it fails, exit with the end of its output and the remedy."""
    print(f"{doing} ...", file=sys.stderr, flush=True)
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    if done.returncode:
        sys.exit("\n".join([*done.stdout.splitlines()[-15:], "", f"That failed. {remedy}"]))


def prepare(for_tests: bool) -> None:
    """Install what is missing. A stamp records what was installed, and for which folder."""
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / "installed.txt"
    installed = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if recipe in installed and ("tests" in installed or not for_tests):
        return
    if not installed:
        remedy = "This Python cannot make environments. On Debian and Ubuntu, install python3-venv."
        step(
            f"Making a Python environment in {ENVIRONMENT}",
            [sys.executable, "-m", "venv", "--clear", ENVIRONMENT],
            remedy,
        )
    step(
        f"Installing compas_cem{' and its test tools' if for_tests else ''}, which can take a few minutes",
        [PYTHON, "-m", "pip", "install", "--prefer-binary", "--editable", f"{ROOT}[test]" if for_tests else ROOT],
        f"Check the internet connection and try again; or delete {ENVIRONMENT} and use another version of Python.",
    )
    stamp.write_text(recipe + (" tests" if for_tests else ""))


def main(arguments: list[str]) -> int:
    """Set up what is missing, run the command or the tests, and return their exit code."""
    if sys.version_info < (3, 9):  # noqa: UP036
        sys.exit("compas_cem needs Python 3.9 or later.")
    for_tests = arguments[:1] == ["test"]
    prepare(for_tests)
    if for_tests:
        process = subprocess.Popen([PYTHON, "-m", "pytest", "-n", "2", *arguments[1:]], cwd=ROOT)
    else:
        process = subprocess.Popen([PYTHON, "-m", "compas_cem", *(arguments or ["--help"])])
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # The command hears it too, and may still write its best result.
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
