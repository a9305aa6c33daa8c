"""The extension in the real ``bpy``, which needs an environment of its own: see the manual's page on Blender."""

import os
import subprocess
import zipfile

import numpy as np
import pytest
from helpers import ROOT
from matplotlib.image import imread

from compas_cem.cli import main
from compas_cem.install import blender as installer

BPY = os.environ.get("CEM_TEST_BPY_PYTHON")
needs_bpy = pytest.mark.skipif(not BPY or os.name != "posix", reason="CEM_TEST_BPY_PYTHON names no Python with bpy")
HERE = ROOT / "tests/blender"


def set_up(folder, patch):
    program = folder / "blender"
    program.write_text(f'#!/bin/sh\nexec "{BPY}" -I "{HERE / "blender.py"}" "$@"\n')
    program.chmod(0o755)
    patch.setenv("COMPAS_CEM_BLENDER", str(program))
    patch.setenv("BLENDER_USER_RESOURCES", str(folder / "Zoë Müller"))
    (folder / "Zoë Müller").mkdir()
    return program


@pytest.fixture(scope="module")
def blender(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        program = set_up(tmp_path_factory.mktemp("blender"), patch)
        assert main(["install", "blender"]) == 0

        def run(*arguments):
            done = subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=280)
            assert done.returncode == 0, done.stdout[-1500:] + done.stderr[-3000:]

        yield run


@needs_bpy
@pytest.mark.parametrize(
    "scenario",
    [
        "solve_save_and_reopen",
        "transforms_count",
        "automatic_trails",
        "one_click",
        "a_grid_rises_into_a_vault",
        "a_net_hangs_and_follows_its_support",
        "a_roller_loads_the_tie",
        "faces_take_loads_and_aims",
        "every_kind_of_target",
        "limits_loads_and_checks",
        "live_mode_follows_edits",
        "a_failed_check_selects",
        "undo_works",
        "ten_thousand_edges_are_a_few_objects",
        "a_long_solve_can_be_cancelled",
        "the_panels_name_what_exists",
    ],
)
def test_scenario(blender, scenario, tmp_path):
    blender("--python", HERE / "scenarios.py", scenario, tmp_path)


@needs_bpy
def test_a_form_renders_in_its_colours(blender, tmp_path):
    blender("--python", HERE / "scenarios.py", "a_scene_draws_and_renders", tmp_path)
    pixels = imread(tmp_path / "blender.png")[..., :3].reshape(-1, 3)
    coloured = pixels[np.ptp(pixels, axis=1) > 0.3]
    assert (np.bincount(coloured.argmax(axis=1), minlength=3) > 500).all()


@needs_bpy
def test_the_zip_passes_blenders_validator(blender, tmp_path):
    assert main(["install", "blender", "--to", str(tmp_path)]) == 0
    blender("--command", "extension", "validate", tmp_path / installer.ZIP)


@needs_bpy
def test_install_doctor_and_uninstall(tmp_path, monkeypatch, capsys):
    set_up(tmp_path, monkeypatch)
    monkeypatch.setenv("COMPAS_CEM_HOME", str(tmp_path / "home"))
    assert main(["install", "blender"]) == main(["install", "blender"]) == main(["doctor", "blender"]) == 0
    assert "ok      A solve from it: form-found" in capsys.readouterr().out
    assert main(["uninstall", "blender"]) == main(["uninstall", "blender"]) == 0
    assert not list((tmp_path / "Zoë Müller").rglob("compas_cem/__init__.py")) and main(["doctor", "blender"]) == 1


def test_without_blender_the_zip_is_still_built(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(installer, "_candidates", list)
    assert main(["install", "blender"]) == 1 and "Blender 4.2 or later is needed" in capsys.readouterr().err
    assert (
        main(["install", "blender", "--to", str(tmp_path)]) == main(["doctor", "blender", "--to", str(tmp_path)]) == 0
    )
    with zipfile.ZipFile(tmp_path / installer.ZIP) as archive:
        assert len(archive.namelist()) == 6 and "blender_manifest.toml" in archive.namelist()
        assert b'blender_version_min = "4.2.0"' in archive.read("blender_manifest.toml")
    assert main(["uninstall", "blender", "--to", str(tmp_path)]) == 0 and not list(tmp_path.iterdir())
