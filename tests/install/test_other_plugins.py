"""What the scripts say when Rhino's one interpreter has another plugin's packages. Mocks stand in for Rhino."""

import json
import os
import subprocess
import sys

import pytest
from helpers import ROOT

from compas_cem.install import package_files
from compas_cem.install.plugin_files import commands
from compas_cem.install.plugin_files.userobjects import COMPONENTS, script
from compas_cem.release import OLDEST_COMPAS, supports_compas

# As it is frozen in definitions that were made with 1.0.0
RELEASED_COMPONENT = """
import Grasshopper
import Rhino

try:
    from compas_cem import ghpython
except ImportError as error:
    ghpython = None
    MISSING = f"compas_cem cannot be loaded ({error}). Run 'compas-cem install rhino', and restart Rhino."


class Component(Grasshopper.Kernel.GH_ScriptInstance):
    def RunScript(self, topology):
        outputs = ['form', 'faults']
        if ghpython is None:
            ghenv.Component.AddRuntimeMessage(Grasshopper.Kernel.GH_RuntimeMessageLevel.Error, MISSING)
            return (None,) * len(outputs)
        return ghpython.run(ghenv, 'form_find', outputs, topology=topology)

    def DrawViewportWires(self, args):
        if ghpython:
            ghpython.draw(ghenv, args)

    @property
    def ClippingBox(self):
        return ghpython.clipping_box(ghenv) if ghpython else Rhino.Geometry.BoundingBox.Empty
"""
RELEASED = {
    "released component": RELEASED_COMPONENT,
    "released command": 'from compas_cem.rhino import run_command\n\nrun_command("CEMTrail")\n',
}
CURRENT = {
    "component": script(COMPONENTS["optimize"]),
    "command": commands.scripts()["commands/CEMTrail.py"].decode(),
    "self-test": commands.scripts()["selftest.py"].decode(),
}


def messages(scripts, *search_path):
    """Each script's one message, and the plugins that we offer to COMPAS, in a Python that has no other packages."""
    done = subprocess.run(
        [sys.executable, "-S", ROOT / "tests/frozen_scripts.py"],
        input=json.dumps(scripts),
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, search_path))},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    answers = json.loads(done.stdout)
    assert all(len(answers[name]) == 1 for name in scripts), answers
    return [answers[name][0] for name in scripts], answers["plugins"]


def package(folder, source=""):
    folder.mkdir()
    (folder / "__init__.py").write_text(source)
    return folder


@pytest.mark.parametrize(
    "source, cause",
    [
        ('__version__ = "1.17.10"', "loads compas 1.17.10"),
        ('__version__ = "2.9.1"', "loads compas 2.9.1"),
        ("import distutils_that_is_gone", "does not load (No module named 'distutils_that_is_gone')"),
    ],
)
def test_an_unsuitable_compas_is_named_with_its_path(tmp_path, source, cause):
    compas = package(tmp_path / "compas", source)
    said, plugins = messages({**CURRENT, **RELEASED}, tmp_path, ROOT / "src")
    assert all(cause in text and str(compas) in text and "restart Rhino" in text for text in said), said
    assert plugins == []  # That COMPAS would import them, and fail in the other plugin.


def test_a_missing_compas_and_a_missing_package_are_told_apart(tmp_path):
    assert all("Rhino has none" in text for text in messages({**CURRENT, **RELEASED}, ROOT / "src")[0])
    assert all("not installed for this Rhino" in text for text in messages(CURRENT, tmp_path)[0])


def test_any_other_failure_to_load_is_a_plain_message(tmp_path):
    package(tmp_path / "compas", f'__version__ = "{OLDEST_COMPAS}.0"')
    said, plugins = messages({"component": CURRENT["component"], **RELEASED}, tmp_path, ROOT / "src")
    assert all("compas_cem failed (ModuleNotFoundError" in text and "doctor" in text for text in said) and plugins


@pytest.mark.parametrize("source", ["", "raise AttributeError('made for compas 1')"])
def test_another_compas_cem_is_named_with_its_path(tmp_path, source):
    theirs = package(tmp_path / "compas_cem", source)
    package(theirs / "ghpython")
    said, _ = messages(CURRENT, tmp_path, ROOT / "src")
    assert all("Another compas_cem" in text and str(theirs) in text for text in said), said


def test_the_versions_of_compas_are_those_that_pip_is_told():
    assert f'"compas>={OLDEST_COMPAS},<3"' in (ROOT / "pyproject.toml").read_text("utf-8")
    assert all(map(supports_compas, ["2.12.0", "2.14.1-1a2b3c4d", "2.100.0rc1"]))
    assert not any(map(supports_compas, ["1.17.10", "2.2.0", "2.11.9", "3.0.0", ""]))


def test_nothing_needs_the_helpers_that_differ_between_versions_of_compas():
    assert [name for name, content in package_files().items() if b"compas_ghpython" in content] == []
