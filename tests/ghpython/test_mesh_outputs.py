"""A form's faces on the canvas."""

import numpy as np
import pytest
from grasshopper import Placed
from shells import patchwork, saddle, vault

from compas_cem import static_equilibrium
from compas_cem.ghpython.components import COMPONENTS
from compas_cem.install.plugin_files.userobjects import user_object
from compas_cem.marks.baking import is_replaceable


def place(key):
    return Placed.from_user_object(user_object(COMPONENTS[key]))


def test_form_results_gives_meshes_and_each_faces_deviation():
    found = place("form_results").solve(form=static_equilibrium(saddle(8)))
    (mesh,), (deviations,) = found.meshes, found.deviations
    assert mesh.IsValid and mesh.Faces.QuadCount == len(deviations) == 64
    # On z = c x y, a unit square's corners are c / 4 off its mean plane, along z.
    twist = 1.5 / 8
    assert max(deviations) == pytest.approx(twist / 4 / np.sqrt(1 + twist**2 / 2))


def test_display_shades_the_faces_unless_told_not_to_or_given_some_edges():
    form, display = static_equilibrium(patchwork()), place("display")
    for wires, is_shaded in (({}, True), ({"faces": False}, False), ({"edges": ["0,1"]}, False)):
        display.solve(diagram=form, **wires)
        assert ("Faces" in display.preview()[0].layers()) == is_shaded


def test_display_hides_layers_by_name():
    form, display = static_equilibrium(vault(2)), place("display")
    assert display.solve(diagram=form).loads and "Faces" in display.preview()[0].layers()
    outputs = display.solve(diagram=form, hide=["loads, Faces", None, "supports"])
    assert not outputs.loads and outputs.reactions
    assert {arrow.color for arrow in display.preview()[0].arrows} == {place("colors").solve().reaction}
    assert not {"Loads", "Faces", "Supports"} & set(display.preview()[0].layers())


def test_baked_faces_are_replaced_with_the_bars():
    form, bake = static_equilibrium(patchwork()), place("bake")
    bake.solve(diagram=form, bake=True)
    (mesh,) = [item for item in bake.baked["CEM Bake"] if item.faces]
    assert mesh.layer == "Faces" and is_replaceable(mesh.text, "CEM Bake")
    assert sorted(mesh.points) == sorted(map(form.node_xyz, form.nodes()))
