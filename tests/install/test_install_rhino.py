"""The installer, on the folder layouts of Windows and macOS."""

import ast
import json
import os
import shutil
import sys
from pathlib import Path

import pytest
from helpers import ROOT, run_python

from compas_cem import CEMError
from compas_cem.cli import installing, main
from compas_cem.install import package_files, rhino, rhino_folders
from compas_cem.install.ledger import Ledger
from compas_cem.install.plugin_files import commands
from compas_cem.install.rhino_python import RhinoPython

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
    monkeypatch.setattr(rhino_folders, "system", lambda: request.param)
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

    # As in Rhino, the folder is on the search path and not in the environment, which the service would inherit.
    code = "import sys; sys.path.insert(0, sys.argv[1])"
    code += "; from compas_cem.hosts import checks, shared_client; print(ascii(checks.__file__))"
    code += "; print(checks.solve_strut(shared_client()))"
    printed = run_python(host_python, code, version / "scripts")
    assert "scripts" in printed and sys.executable in printed
    assert main(["uninstall", "rhino"]) == main(["uninstall", "rhino"]) == 0
    assert contents(home) == before


@pytest.fixture
def few_files(monkeypatch):
    """A small plugin, for tests of where things go."""
    monkeypatch.setattr(rhino, "package_files", lambda: {"compas_cem/__init__.py": b""})
    monkeypatch.setattr(rhino, "user_objects", lambda: {"cem_bars.ghuser": b"new"})
    monkeypatch.setattr(rhino, "examples", lambda: {"arch.ghx": b""})
    monkeypatch.setattr(rhino, "plugin", lambda: {"add_aliases.py": b""})


@pytest.mark.parametrize("versions", [["9.0"], ["8.0", "9.0"]])
def test_each_rhino_gets_the_plugin_and_its_own_step_for_the_aliases(account, few_files, versions):
    home, eight, user_objects = account
    for version in versions:
        eight.with_name(version).mkdir()
    before = contents(home)
    said = rhino.install(None)
    assert rhino.install(None) == said and "EditPythonScript" in said
    for version in versions:
        assert (eight.with_name(version) / "scripts/compas_cem/__init__.py").is_file()
        assert Path(str(user_objects).replace("/8.0/", f"/{version}/"), "compas_cem/cem_bars.ghuser").is_file()
        (aliases,) = eight.with_name(version).rglob("add_aliases.py")
        assert f'_-ScriptEditor _R "{aliases}"' in said
    number = sum(path.is_file() and path.name != "installed.json" for path in home.rglob("*"))
    assert f"Removed {number} files" in rhino.uninstall(None) and contents(home) == before


def install_as_released(eight, user_objects):
    """Some files for Rhino 8, with a ledger in the words of release 1.0.0."""
    extras = eight / "scripts/compas_cem_plugin"
    files = [
        eight / "scripts/compas_cem/gone.py",
        *(user_objects / f"compas_cem/cem_{n}.ghuser" for n in ("bars", "x")),
    ]
    folders = {folder for path in (*files, extras / "ledger") for folder in path.parents if not folder.exists()}
    for folder in folders:
        folder.mkdir(parents=True, exist_ok=True)
    for path in files:
        path.write_text("old")
    names = [[os.path.relpath(path, extras) for path in paths] for paths in (files, folders)]
    (extras / "installed.json").write_text(json.dumps({"version": 1, "files": names[0], "folders": names[1]}))


@pytest.mark.parametrize("then", ["nothing", "upgrade", "upgrade, and delete Rhino 8"])
def test_what_the_release_installed_is_removed_after_rhino_9_has_come(account, few_files, then):
    home, eight, user_objects = account
    eight.with_name("9.0").mkdir()
    before = contents(home)
    eight.mkdir()
    install_as_released(eight, user_objects)
    if then != "nothing":
        rhino.install(None)
        assert [path.read_text() for path in user_objects.rglob("*.ghuser")] == ["new"]
    if "delete" in then:
        shutil.rmtree(eight)
        rhino.install(None)
    rhino.uninstall(None)
    assert contents(home).keys() - {eight} == before.keys()


def test_a_refusal_for_one_rhino_changes_neither(account, few_files):
    home, eight, _ = account
    eight.mkdir()
    add_package(eight.with_name("9.0") / "scripts/compas_cem")
    before = contents(home)
    assert main(["install", "rhino"]) == 1 and contents(home) == before


def add_package(folder, source=""):
    folder.mkdir(parents=True)
    (folder / "__init__.py").write_text(source)
    return folder


def test_hosts_get_every_file_of_the_report():
    files = [path for path in (ROOT / "src/compas_cem/files").rglob("*.*") if "__pycache__" not in path.parts]
    assert {path.relative_to(ROOT / "src").as_posix() for path in files} <= package_files().keys()


def test_rhino_7_is_not_enough(account, capsys):
    before = contents(account[0])
    assert main(["install", "rhino"]) == 1 and "Rhino 8 or 9 is needed. Only Rhino 7" in capsys.readouterr().err
    assert main(["doctor"]) == 1 and "Rhino 8 or 9 is needed. Only Rhino 7" in capsys.readouterr().out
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


def cache_for(module):
    """Make the files that several versions of Python and of numba leave for a module."""
    endings = ["cpython-39.pyc", "cpython-313.opt-1.pyc", "cpython-39.pyc.1402", "f-63.py311.nbi", "f-63.py311.1.nbc"]
    endings += ["f.locals.g-7.py39.12.nbc", "f-63.py311.nbi.tmp.0a1b2c"]
    (module.parent / "__pycache__").mkdir(exist_ok=True)
    for ending in endings:
        (module.parent / "__pycache__" / f"{module.stem}.{ending}").write_text("cache")


def test_an_upgrade_leaves_no_module_cache_or_folder_of_the_old_layout(tmp_path, monkeypatch):
    fresh, upgraded = tmp_path / "fresh", tmp_path / "upgraded"
    old_modules = ["__init__.py", "gone.py", "equilibrium/sweep.py", "old/__init__.py", "old/deeper/kernel.py"]
    with monkeypatch.context() as patch:
        patch.setattr(rhino, "package_files", lambda: {f"compas_cem/{name}": b"" for name in old_modules})
        rhino.install(upgraded)
    for name in old_modules:
        cache_for(upgraded / "scripts/compas_cem" / name)
    rhino.install(upgraded)
    rhino.install(fresh)

    def state(folder):
        files = {path.relative_to(folder): content for path, content in contents(folder).items()}
        return files, json.loads(files.pop(Path("scripts/compas_cem_plugin/installed.json")))

    assert state(upgraded) == state(fresh)


def test_only_the_caches_of_our_modules_are_removed(tmp_path):
    for name in ("sweeper.py", "sweep.old.py", "python.py"):
        (tmp_path / name).write_text("theirs")
    cache_for(tmp_path / "sweeper.py")
    cache_for(tmp_path / "python.py")
    for name in ("sweep.old.cpython-39.pyc", "sweep.notes.txt"):
        (tmp_path / "__pycache__" / name).write_text("theirs")
    before = contents(tmp_path)
    Ledger(tmp_path / "ledger.json").install({tmp_path / "sweep.py": b"", tmp_path / "python.txt": b""})
    cache_for(tmp_path / "sweep.py")
    assert Ledger(tmp_path / "ledger.json").uninstall() == 2 and contents(tmp_path) == before


def test_a_folder_that_an_upgrade_removed_is_no_longer_ours(tmp_path):
    Ledger(tmp_path / "ledger.json").install({tmp_path / "old/module.py": b""})
    Ledger(tmp_path / "ledger.json").install({tmp_path / "module.py": b""})
    (tmp_path / "old").mkdir()
    Ledger(tmp_path / "ledger.json").uninstall()
    assert list(tmp_path.iterdir()) == [tmp_path / "old"]


def imports_in(source):
    """Each module that some code imports, and each name that it takes from one, which may be a module too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]


def test_hosts_get_no_installer_and_no_command_line_but_all_that_they_import():
    def module(path):
        return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")

    shipped = {module(path): source for path, source in package_files().items() if path.endswith(".py")}
    ours = {module(path.relative_to(ROOT / "src").as_posix()) for path in (ROOT / "src/compas_cem").rglob("*.py")}
    left_out = ours - shipped.keys()
    assert left_out == {name for name in ours if name.partition(".")[2].startswith(("install", "cli", "__main__"))}
    assert {"compas_cem.install.plugin_files", "compas_cem.cli"} < left_out and "compas_cem.rpc.service" in shipped
    scripts = {name: source for name, source in commands.plugin().items() if name.endswith(".py")}
    for name, source in {**shipped, **scripts}.items():
        assert left_out.isdisjoint(imports_in(source)), name


@pytest.mark.skipif(os.name != "posix", reason="a shell script stands in for Rhino's Python")
def test_the_doctor_finds_each_broken_link(account, host_python, capsys, monkeypatch):
    home, version, _ = account
    # Rhino's Python is not the service's. If it were, the service would run the installed copy, and compile it again.
    folder, program = os.path.split(sys.executable)
    monkeypatch.setenv("COMPAS_CEM_PYTHON", os.path.join(folder, ".", program))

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
    assert "Rhino has none" in diagnosis()
    provide_python("")
    assert diagnosis().startswith("ok      Other plugins' environments")


@pytest.mark.skipif(os.name != "posix", reason="a shell script stands in for Rhino's Python")
@pytest.mark.parametrize("account", ["darwin"], indirect=True)
def test_the_doctor_looks_at_what_each_rhino_would_load_first(account, capsys, monkeypatch):
    home, eight, _ = account
    monkeypatch.setattr(rhino, "examples", dict)
    monkeypatch.setattr(rhino, "user_objects", dict)
    monkeypatch.setattr(installing, "_check_service", str)
    runtimes = {"8.0": home / ".rhinocode/py39-rh8/python3.9", "9.0": home / ".rhinocode/py313-rh9/python3.13"}
    for version, python in runtimes.items():
        eight.with_name(version).mkdir()
        python.parent.mkdir(parents=True)
        python.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "$@"\n')
        python.chmod(0o755)
    theirs = add_package(home / ".rhinocode/py39-rh8/site-envs/default-a1/compas_cem")
    old = add_package(home / ".rhinocode/py313-rh9/site-envs/default-b2/compas", '__version__ = "2.11.0"')
    add_package(eight.with_name("9.0") / "scripts/compas", '__version__ = "2.15.0"')
    assert f"Warning: Rhino 8 would load another compas_cem in place of this plugin's: {theirs}" in rhino.install(None)

    def failures():
        assert main(["doctor", "rhino"]) == 1
        return [line for line in capsys.readouterr().out.splitlines() if line.startswith("FAILED")]

    in_eight, in_nine = failures()
    assert str(theirs) in in_eight and f"compas 2.11.0 from {old}." in in_nine

    shutil.rmtree(old)
    moved = add_package(home / "checkout/compas_cem")
    shutil.rmtree(theirs)
    (eight / "scripts/python-3_theirs.pth").write_text(f"{moved.parent}\n")
    in_eight, in_nine = failures()
    assert str(moved) in in_eight and "No module named 'autograd'. Place any CEM component" in in_nine


def test_the_doctor_names_what_another_plugin_may_load_before_ours(account):
    home, eight, _ = account
    environments = home / ".rhinocode/py39-rh8/site-envs"
    add_package(environments / "current-a1/compas", '__version__ = "2.14.1"')
    python = RhinoPython(8, eight / "scripts")
    assert python.check_other_environments() == "1 found, none in conflict"
    old = add_package(environments / "timber-b2/compas", 'import os\n\n__version__ = "2.1.0"\n')
    theirs = add_package(environments / "timber-b2/compas_cem")
    with pytest.raises(CEMError) as refusal:
        python.check_other_environments()
    assert f"{old} is 2.1.0" in str(refusal.value) and str(theirs) in str(refusal.value)
