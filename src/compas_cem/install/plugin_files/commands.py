"""The commands' scripts, and three ways for Rhino to find them."""

from __future__ import annotations

import base64
import inspect
import json

from compas_cem.install.plugin_files.archive import stable_id
from compas_cem.install.plugin_files.preamble import REQUIREMENTS, guarded_import
from compas_cem.release import __version__
from compas_cem.rhino.commands import COMMANDS

PLUGIN_ID = stable_id("Rhino plugin")
PLUGIN_FOLDER = f"compas_cem {{{PLUGIN_ID}}}"

# Rhino finds commands in a plugin folder with no compiler, but may run them in IronPython. So they only forward.
_FORWARDER = """import os

import Rhino

__commandname__ = "{name}"


def RunCommand(is_interactive):
    script = os.path.join(os.path.dirname(os.path.abspath(__file__)), "commands", "{name}.py")
    return 0 if Rhino.RhinoApp.RunScript('_-ScriptEditor _R "' + script + '"', False) else 1
"""
_ALIASES = '''#! python 3
"""Run this once in each Rhino. It adds the CEM commands as aliases, so that Rhino need not find them itself."""

from pathlib import Path

from Rhino.ApplicationSettings import CommandAliasList

for script in sorted(Path(__file__).with_name("commands").glob("CEM*.py")):
    CommandAliasList.Delete(script.stem)
    is_added = CommandAliasList.Add(script.stem, f'_-ScriptEditor _R "{script}"')
    print("Added" if is_added else "Rhino refused the alias", script.stem)
'''
_COMMAND = '''{requirements}"""{description}"""

import Rhino

{imports}
if FAULT:
    Rhino.RhinoApp.WriteLine("Error: " + FAULT)
else:
    run_command("{name}")
'''
_SELFTEST = """{requirements}
{imports}
FAULT = FAULT or compas_fault()
if FAULT:
    print("FAILED ", FAULT)
else:
    from compas_cem.ghpython.native.selftest import grasshopper_checks
    from compas_cem.rhino.native.selftest import main

    main(grasshopper_checks())
"""
_LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" fill="none" stroke-linecap="round">\
<path d="M3 20 6 10 12 5 18 10 21 20" stroke="#0c78b8" stroke-width="3"/>\
<path d="M3 20H21" stroke="#e3064b" stroke-width="2"/></svg>"""


def _project() -> str:
    """The .rhproj file, from which Rhino's script editor compiles a plugin."""
    image = {shade: {"type": "svg", "data": base64.b64encode(_LOGO.encode()).decode()} for shade in ("light", "dark")}
    language = {"id": "*.*.python", "version": "3.*.*"}
    project = {
        "host": {"name": "Rhino3D", "version": "8.20.25157+13001", "os": "macOS", "arch": "arm64"},
        "id": str(stable_id("Rhino project")),
        "identity": {
            "name": "compas_cem",
            "version": __version__,
            "publisher": {"name": "The compas_cem contributors"},
            "description": "Constrained form-finding of tension-compression structures.",
            "copyright": "The compas_cem contributors",
            "license": "MIT",
            "image": image,
        },
        "settings": {
            "buildPath": "build/",
            "buildTarget": {"host": {"name": "Rhino3D", "version": "8"}, "title": "Rhino3D (8.*)", "slug": "rh8"},
            "publishTarget": {"title": "McNeel Yak Server"},
        },
        "codes": [
            {
                "id": str(stable_id(name)),
                "language": language,
                "title": name,
                "uri": f"commands/{name}.py",
                "image": image,
            }
            for name in sorted(COMMANDS)
        ],
    }
    return json.dumps(project, indent=2) + "\n"


def scripts() -> dict[str, bytes]:
    """The files of the folder ``rhino_plugin``, by their paths in it."""
    files = {"compas_cem.rhproj": _project(), "add_aliases.py": _ALIASES}
    imports = guarded_import("from compas_cem.rhino import run_command")
    for name, function in COMMANDS.items():
        files[f"commands/{name}.py"] = _COMMAND.format(
            requirements=REQUIREMENTS, description=inspect.getdoc(function), imports=imports, name=name
        )
    imports = guarded_import("from compas_cem.release import compas_fault")
    files["selftest.py"] = _SELFTEST.format(requirements=REQUIREMENTS, imports=imports)
    return {name: text.encode() for name, text in files.items()}


def plugin() -> dict[str, bytes]:
    """The scripts, as a plugin that Rhino loads from its folder of Python plugins."""
    files = {f"{name}_cmd.py": _FORWARDER.format(name=name) for name in COMMANDS}
    files["__plugin__.py"] = f'id = "{{{PLUGIN_ID}}}"\nversion = "{__version__}"\ntitle = "compas_cem"\n'
    return {**scripts(), **{name: text.encode() for name, text in files.items()}}
