"""Blender's command line, on the real ``bpy`` module, for the few arguments that the installer and the tests use."""

import os
import runpy
import sys
import traceback
from pathlib import Path

import bpy


def load_preferences():
    """The module starts with factory settings; the program doesn't."""
    if bpy.app.version >= (4, 3):
        bpy.ops.wm.read_userpref()
        return
    # That call crashes the module of 4.2, with or without our extension. So enable whatever is installed.
    import addon_utils

    for manifest in Path(bpy.utils.user_resource("EXTENSIONS")).glob("user_default/*/blender_manifest.toml"):
        addon_utils.enable(f"bl_ext.user_default.{manifest.parent.name}", default_set=True)


def main(arguments):
    if arguments == ["--version"]:
        print("Blender", bpy.app.version_string)
        return 0
    load_preferences()
    if arguments[:2] == ["--command", "extension"]:
        from bl_pkg.bl_extension_cli import cli_extension_handler

        return cli_extension_handler(arguments[2:])
    if "--python-expr" in arguments:
        exec(arguments[-1], {})
    else:
        runpy.run_path(arguments[1])[arguments[2]](*arguments[3:])
    return 0


try:
    code = main(sys.argv[1:])
except BaseException:
    traceback.print_exc()
    code = 1
sys.stdout.flush()
sys.stderr.flush()
os._exit(code)
