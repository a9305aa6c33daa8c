"""The installer, on the folder layouts of Windows and macOS."""

import os
import sys
from pathlib import Path

import pytest
from helpers import run_python

from compas_cem.cli import main
from compas_cem.install import rhino

BASES = {"win32": "AppData/Roaming/McNeel/Rhinoceros", "darwin": "Library/Application Support/McNeel/Rhinoceros"}
USER_OBJECTS = {
    "win32": "AppData/Roaming/Grasshopper/UserObjects",
    "darwin": f"{BASES['darwin']}/8.0/Plug-ins/Grasshopper (b45a29b1-4343-4035-989e-044e8580d9cf)/UserObjects",
}


@pytest.fixture(params=BASES)
def account(request, tmp_path, monkeypatch):
    """A user's home, the folder of Rhino's settings in it, and that of Grasshopper's user objects."""
    home = tmp_path / "Zoë Müller"
    (home / BASES[request.param] / "7.0").mkdir(parents=True)
    monkeypatch.setattr(rhino, "system", lambda: request.param)
    monkeypatch.setattr(Path, "home", lambda: home)
    monkeypatch.setenv("APPDATA", str(home / "AppData/Roaming"))
    return home, home / BASES[request.param] / "8.0", home / USER_OBJECTS[request.param]


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_install_and_uninstall_are_repeatable_and_leave_the_rest(account, host_python):
    home, version, user_objects = account
    for folder in (version / "scripts", user_objects):
        folder.mkdir(parents=True)
        (folder / "theirs").write_text("keep")
    before = contents(home)
    assert main(["install", "rhino"]) == 0
    once = contents(home)
    assert main(["install", "rhino"]) == 0 and contents(home) == once
    assert (user_objects / "compas_cem/cem_optimize.ghuser").is_file()
    (plugin,) = version.glob("Plug-ins/PythonPlugIns/compas_cem {*}/dev")
    assert {"__plugin__.py", "CEMTrail_cmd.py", "commands", "selftest.py"} < {path.name for path in plugin.iterdir()}

    code = "from compas_cem.hosts import checks, shared_client; print(ascii(checks.__file__))"
    code += "; print(checks.solve_strut(shared_client()))"
    printed = run_python(host_python, code, path=version / "scripts")
    assert "scripts" in printed and sys.executable in printed
    assert main(["uninstall", "rhino"]) == main(["uninstall", "rhino"]) == 0
    assert contents(home) == before


def test_rhino_7_is_not_enough(account, capsys):
    before = contents(account[0])
    assert main(["install", "rhino"]) == 1 and "Rhino 8 is needed. Only Rhino 7" in capsys.readouterr().err
    assert main(["doctor"]) == 1 and "Rhino 8 is needed. Only Rhino 7" in capsys.readouterr().out
    assert contents(account[0]) == before


def test_another_compas_cem_is_never_overwritten(tmp_path, capsys):
    theirs = tmp_path / "scripts/compas_cem/__init__.py"
    theirs.parent.mkdir(parents=True)
    theirs.write_text("theirs")
    before = contents(tmp_path)
    assert main(["install", "rhino", "--to", str(tmp_path)]) == 1 and "not ours" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_an_upgrade_removes_what_is_outdated(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(rhino, "user_objects", lambda: {"old.ghuser": b"old"})
        rhino.install(tmp_path)
    assert list(tmp_path.rglob("old.ghuser"))
    rhino.install(tmp_path)
    assert not list(tmp_path.rglob("old.ghuser")) and list(tmp_path.rglob("bridge.ghx"))


@pytest.mark.skipif(os.name != "posix", reason="a shell script stands in for Rhino's Python")
def test_the_doctor_finds_each_broken_link(account, host_python, capsys):
    home, version, _ = account

    def diagnosis():
        code, printed = main(["doctor", "rhino"]), capsys.readouterr().out
        assert code == ("FAILED" in printed)
        return printed.splitlines()[-1]

    def provide_python(flags):
        python.write_text(f'#!/bin/sh\nexec "{host_python}" {flags} "$@"\n')
        python.chmod(0o755)

    version.mkdir()
    assert "Run 'compas-cem install rhino'" in diagnosis()
    rhino.install(None)
    assert "ScriptEditor" in diagnosis()
    python = home / ".rhinocode/py39-rh8/python3.9"
    python.parent.mkdir(parents=True)
    provide_python("-S")
    assert "No module named 'autograd'. Place any CEM component" in diagnosis()
    provide_python("")
    assert diagnosis().startswith("ok      A solve from it")
