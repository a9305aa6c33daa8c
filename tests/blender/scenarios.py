"""What a user does in Blender, with the installed extension. ``test_blender.py`` runs each in a process of its own."""

import math
import runpy
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import bmesh
import bpy
import numpy as np

from compas_cem import demos, load
from compas_cem.blender import attributes, latest, overlay, panel, solving
from compas_cem.hosts import shared_client
from compas_cem.marks.mark import FREEDOMS, TARGETS

cem = bpy.ops.cem


def close(found, expected, tolerance=2e-3):
    assert np.allclose(found, expected, atol=tolerance), (found, expected)


def new_mesh(points, edges):
    for other in list(bpy.data.objects):
        bpy.data.objects.remove(other)
    mesh = bpy.data.meshes.new("Model")
    mesh.from_pydata(points, edges, [])
    obj = bpy.data.objects.new("Model", mesh)
    bpy.context.scene.collection.objects.link(obj)
    bpy.context.view_layer.objects.active = obj
    return obj


def new_object(name, data=None, location=(0, 0, 0)):
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    bpy.context.scene.collection.objects.link(obj)
    bpy.context.view_layer.update()
    return obj


def choose(verts=(), edges=()):
    attributes.select(
        bpy.context.object, [*(("verts", index) for index in verts), *(("edges", index) for index in edges)]
    )


def arch():
    obj = new_mesh([(-1, 0, 1), (-2, 0, 0), (1, 0, 1), (2, 0, 0)], [(0, 1), (2, 3), (0, 2)])
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type="EDGE")
    for edge in (0, 1):
        choose(edges=[edge])
        cem.mark_trail()
    choose(edges=[2])
    cem.mark_deviation(force=-0.1)
    bpy.ops.mesh.select_mode(type="VERT")
    choose([1, 3])
    cem.mark_support()
    choose([0, 2])
    cem.mark_load(vector=(0, 0, -1))
    return obj


def reaching_arch():
    obj = arch()
    goal = new_object("Goal", location=(3, 0, 0))
    choose([3])
    cem.add_rule(kind="target_point", target="Goal")
    for edge, kind in ((1, "free_length"), (2, "free_force")):
        choose(edges=[edge])
        cem.add_rule(kind=kind)
    return obj, goal


def drawn():
    return {obj["cem_layer"]: obj for obj in bpy.data.objects if "cem_layer" in obj}


def greyed():
    """The layers that are marked as out of date, which must be those that look grey."""
    layers = {layer for layer, obj in drawn().items() if "cem_out_of_date" in obj}
    for layer, obj in drawn().items():
        assert obj.material_slots[0].material.name == ("CEM Out of date" if layer in layers else f"CEM {layer}")
    return layers


def settle():
    """Blender's timers don't run without its event loop, so this stands in for that."""
    bpy.context.view_layer.update()
    assert bpy.app.timers.is_registered(solving.tick)
    deadline = time.monotonic() + 120
    while solving.tick() is not None:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def refused(operator, words, **options):
    try:
        operator(**options)
    except RuntimeError as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"No error about {words}")


def solve_save_and_reopen(folder):
    assert find_spec("scipy") is None and find_spec("numba") is None and "scipy" not in sys.modules
    obj, _ = reaching_arch()
    cem.form_find()
    assert latest(obj).reaction_force(3) == [-0.1, 0, 1]
    cem.optimize()
    close([latest(obj).form.edge_force((0, 2)), *latest(obj).form.node_xyz(3)], [-2, 3, 0, 0])
    assert drawn().keys() == {"Compression", "Loads", "Reactions", "Supports"}
    cem.export(filepath=f"{folder}/result.json")
    assert load(f"{folder}/result.json").converged

    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/Brücke 1.blend")
    bpy.ops.wm.open_mainfile(filepath=f"{folder}/Brücke 1.blend")
    bpy.data.objects["Goal"].location.x = 4
    bpy.context.view_layer.update()
    cem.optimize()
    close(latest(bpy.context.object).form.edge_force((0, 2)), -3, 1e-2)
    assert len(bpy.data.objects) == 6


def transforms_count(folder):
    obj = arch()
    choose(edges=[1])
    cem.mark_trail(plane=(0, 0, 1))
    bpy.ops.object.mode_set(mode="OBJECT")
    obj.location, obj.scale, obj.rotation_euler = (10, 0, 5), (2, 2, 2), (0, 0, math.pi / 2)
    bpy.context.view_layer.update()
    cem.form_find()
    close(latest(obj).node_xyz(3), [10, 2.2, 5], 1e-5)
    close(latest(obj).edge_length_2((0, 1)), -(8**0.5), 1e-5)


def every_kind_of_target(folder):
    obj, goal = reaching_arch()
    rail = bpy.data.curves.new("Rail", "CURVE")
    rail.dimensions, spline = "3D", rail.splines.new("POLY")
    spline.points.add(2)
    spline.points.foreach_set("co", [0, 0, 0, 1, 1, 0, 0, 1, 1, 0, 3, 1])
    new_object("Rail", rail, (2, 0, 0))
    for kind, target in (("line", "Goal"), ("plane", "Goal"), ("polyline", "Rail"), ("plane", ""), ("reaction", "")):
        choose([3])
        cem.add_rule(kind=f"target_{kind}", target=target)
    obj.data.cem.rules[-1].vector = (-2, 0, 1)
    choose(edges=[2])
    cem.add_rule(kind="target_force")
    obj.data.cem.rules[-1].value = -2
    cem.optimize()
    assert latest(obj).converged and len(latest(obj).errors) == 7
    cem.remove_rule()
    assert len(solving.read_problem(obj).constraints) == 6 and "cem_rule_9" not in obj.data.attributes


def limits_loads_and_checks(folder):
    obj = arch()
    ground = bpy.data.meshes.new("Ground")
    ground.from_pydata([(-9, -9, 0), (9, -9, 0), (9, 9, 0), (-9, 9, 0)], [], [(0, 1, 2, 3)])
    new_object("Ground", ground, (0, 0, -1))
    settings = obj.data.cem
    settings.weight_per_length, settings.force_diagram = 0.1, True
    choose([1, 3])
    cem.add_rule(kind="target_mesh", target="Ground")
    choose(edges=[2])
    cem.add_rule(kind="target_force_range")
    cem.add_rule(kind="free_force")
    choose(edges=[0, 1])
    cem.add_rule(kind="free_length")
    cem.add_rule(kind="target_least_load_path")
    on_ground, limit, _, lengths, _ = settings.rules
    on_ground.hard, limit.hard, limit.limits, limit.greatest, lengths.linked = True, True, "GREATEST", -0.5, True
    cem.optimize()
    form = latest(obj).form
    assert latest(obj).converged and form.reaction_force(1)[2] > 1.3
    close([form.node_xyz(1)[2], form.node_xyz(3)[2], form.edge_force((0, 2))], [-1, -1, -0.5])
    assert max(vertex.co.x for vertex in drawn()["Compression"].data.vertices) > form.node_xyz(3)[0] + 1
    cem.size(material="S355", wall_ratio=20)
    assert bpy.data.texts["CEM Schedule"].as_string().count("tube") == 3
    assert "not stable as sized" in bpy.data.texts["CEM Schedule"].as_string()
    cem.mechanisms(in_plane=True)
    assert "Motion" in drawn()


def live_mode_follows_edits(folder):
    obj, goal = reaching_arch()
    obj.data.cem.live = True
    settle()
    close(latest(obj).form.edge_force((0, 2)), -2)
    goal.location.x = 3.01
    settle()
    assert latest(obj).iterations == 1  # from the last optimum
    goal.location.x = 2
    settle()
    close(latest(obj).form.edge_force((0, 2)), -1)
    mesh = bmesh.from_edit_mesh(obj.data)
    for vertex in mesh.verts:
        vertex.co.z *= 2
    bmesh.update_edit_mesh(obj.data)
    settle()
    close(latest(obj).form.edge_force((0, 2)), -0.5)
    before = [tuple(vertex.co) for vertex in drawn()["Compression"].data.vertices]
    assert not greyed()

    choose([1])
    cem.unmark(elements="VERTICES")
    settle()
    assert "no support" in solving.work_of(obj).lines[0] and greyed() == drawn().keys()
    assert before == [tuple(vertex.co) for vertex in drawn()["Compression"].data.vertices]
    cem.mark_support()
    settle()
    assert drawn() and not greyed()

    # A drag changes the model before every tick, and the form must follow while it lasts.
    shown, deadline = solving.work_of(obj).shown, time.monotonic() + 60
    while solving.work_of(obj).shown is shown:
        assert time.monotonic() < deadline
        goal.location.x += 1e-4
        bpy.context.view_layer.update()
        solving.tick()
        time.sleep(0.01)
    settle()

    obj.data.cem.live = False
    for shift, is_old in ((1, True), (0, False)):
        obj.location.z = shift
        settle()
        assert bool(greyed()) == is_old
    failed_solves_keep_the_form(folder)


def failed_solves_keep_the_form(folder):
    """This one fails in the service, and not as the model is read."""
    obj = new_mesh([(-2, 0, 0), (0, 0, 1), (2, 0, 0)], [(0, 1), (1, 2)])
    choose([0, 2])
    cem.mark_support()
    choose([1])
    cem.mark_load()
    cem.form_find()
    choose(edges=[0])
    cem.mark_bar(state="TENSION", density=1)
    choose(edges=[1])
    cem.mark_bar(state="COMPRESSION", density=1)
    refused(cem.form_find, "densit")
    assert "Compression" in greyed() and greyed() == drawn().keys()
    refused(cem.export, "has not been solved", filepath=f"{folder}/old.json")
    refused(cem.size, "has not been solved")
    obj.data.cem.thickness = 2
    settle()
    assert greyed() == drawn().keys() and not Path(folder, "old.json").exists()


def a_failed_check_selects(folder):
    obj = arch()
    choose([3])
    cem.unmark(elements="VERTICES")
    choose([0])
    refused(cem.check, "no support")
    assert [vertex.index for vertex in bmesh.from_edit_mesh(obj.data).verts if vertex.select] == [2, 3]
    choose()
    refused(cem.mark_support, "No vertices are selected")
    choose([3])
    cem.mark_support()
    cem.check()
    assert "Origins" in drawn()
    refused(cem.optimize, "Nothing is free")

    obj, rim, _ = loaded_grid()
    choose(rim)
    cem.mark_support()
    choose(range(81))
    cem.mark_shift()  # Bars have none, which is an error at each vertex.
    refused(cem.check, "And 80 more like it")
    assert len(solving.work_of(obj).lines) == 1


def undo_works(folder):
    arch()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.ed.undo_push(message="Marked")
    choose(edges=[2])
    cem.mark_deviation("EXEC_DEFAULT", True, force=-5)
    cem.form_find("EXEC_DEFAULT", True)
    assert drawn() and latest(bpy.context.object).edge_force((0, 2)) == -5
    bpy.ops.ed.undo()
    assert not drawn()
    bpy.ops.ed.undo()
    cem.form_find()
    assert latest(bpy.context.object).edge_force((0, 2)) == -0.1


def grid(rows, columns):
    points = [
        (10 * math.cos(2 * math.pi * i / columns), 10 * math.sin(2 * math.pi * i / columns), -j)
        for j in range(rows)
        for i in range(columns)
    ]
    posts = [(index, index + columns) for index in range(len(points) - columns)]
    obj = new_mesh(points, posts + [(u, u - u % columns + (u + 1) % columns) for u, _ in posts])
    for verts, edges, operator in (
        ((), range(len(posts)), cem.mark_trail),
        ((), range(len(posts), 2 * len(posts)), cem.mark_deviation),
        (range(len(posts)), (), cem.mark_load),
        (range(len(posts), len(points)), (), cem.mark_support),
    ):
        choose(verts, edges)
        operator()
    return obj


def ten_thousand_edges_are_a_few_objects(folder):
    obj = grid(101, 50)
    cem.form_find()
    assert latest(obj).number_of_edges() == 10_000 and len(bpy.data.objects) == 5
    assert not drawn()["Compression"].data.validate()


def a_long_solve_can_be_cancelled(folder):
    obj = grid(40, 20)
    for kind, verts, edges in (("target_point", range(800), ()), ("free_force", (), range(780, 1560))):
        choose(verts, edges)
        cem.add_rule(kind=kind)
    obj.data.cem.algorithm, obj.data.cem.iters = "MMA", 10**7
    solve = solving.start(obj, optimizing=True)  # what the button's invoke does, which needs a window
    while not drawn():
        assert solving.tick() is not None
        time.sleep(0.02)
    assert "Iteration" in str(solve) and "unfinished" in drawn()["Loads"]["cem_warnings"]
    cem.cancel()
    settle()
    assert latest(obj).status == "cancelled"


def drawn_ui(cls):
    """What a panel or a menu shows. With no window, a stand-in layout checks each operator, property and icon."""
    functions = bpy.types.UILayout.bl_rna.functions
    icons = functions["label"].parameters["icon"].enum_items.keys()
    items = []

    class Layout:
        def __getattr__(self, name):
            def call(*arguments, **options):
                assert options.get("icon", "NONE") in icons
                assert set(options) <= set(functions[name].parameters.keys())
                item = SimpleNamespace(call=name, text=options.get("text", ""), name="")
                items.append(item)
                if name == "operator":
                    item.name = getattr(cem, arguments[0].removeprefix("cem.")).get_rna_type().identifier
                    return item
                if name == "prop":
                    item.name = arguments[0].bl_rna.properties[arguments[1]].identifier
                elif name == "menu":
                    item.name = getattr(bpy.types, arguments[0]).__name__
                return self

            return call

    stand_in = SimpleNamespace(layout=Layout())
    stand_in.draw_model = lambda obj: cls.draw_model(stand_in, obj)
    cls.draw(stand_in, bpy.context)
    return items


def sidebar():
    """The names and the texts on the CEM tab."""
    panels = [cls for cls in panel.CLASSES if issubclass(cls, bpy.types.Panel) and cls.poll(bpy.context)]
    return {word for cls in panels for item in drawn_ui(cls) for word in (item.name, item.text) if word}


def the_panels_name_what_exists(folder):
    obj, goal = reaching_arch()
    cem.optimize()
    for obj.data.cem.active_rule in range(3):
        assert {"rise", "crossings", "pressure", "show_faces", "CEM_MT_add_rule", "CEM_OT_preset"} < sidebar()

    menu = drawn_ui(panel.CEM_MT_add_rule)
    entries = [item for item in menu if item.call == "operator"]
    assert sorted(item.kind for item in entries) == sorted([*TARGETS, *FREEDOMS])
    assert len({item.text for item in entries}) == len(entries) and not any("arget" in item.text for item in entries)
    assert [item.call for item in menu].count("label") == 5

    bpy.ops.object.mode_set(mode="OBJECT")
    for active in (goal, drawn()["Compression"]):
        bpy.context.view_layer.objects.active = active
        assert {"Model: Model", "CEM_OT_optimize"} < sidebar() and cem.optimize() == {"FINISHED"}
    bpy.ops.object.mode_set(mode="EDIT")  # of the result, as Tab does
    refused(cem.form_find, "is in Edit Mode")
    cem.edit()
    assert bpy.context.object == obj and obj.mode == "EDIT" and "The grey form is out of date" in sidebar()
    bpy.ops.object.mode_set(mode="OBJECT")
    for active in (new_object("Other"), None):
        bpy.context.view_layer.objects.active = active
        assert "Select a mesh" in " ".join(sidebar()) and not cem.form_find.poll()
    marks_show_as_they_are_set()


def marks_show_as_they_are_set():
    assert len(overlay._handlers) == 2
    for mode in ("EDIT", "OBJECT"):
        obj = new_mesh([(-2, 0, 0), (0, 0, 1), (2, 0, 0)], [(0, 1), (1, 2), (0, 2)])
        bpy.ops.object.mode_set(mode=mode)
        bpy.context.tool_settings.mesh_select_mode = (False, True, False)
        layers = set()
        for layer, verts, edges, operator, options in (
            ("Supports", [0], [], cem.mark_support, {}),
            ("Rollers", [2], [], cem.mark_support, {"free": (True, False, False)}),
            ("Loads", [1], [], cem.mark_load, {}),
            ("Compression", [], [0], cem.mark_bar, {"state": "COMPRESSION"}),
            ("Tension", [], [2], cem.mark_deviation, {"force": 1}),
        ):
            choose(verts, edges)
            operator(**options)
            layers.add(layer)
            assert overlay.symbols_of(obj).strokes.keys() == layers
        assert overlay.symbols_of(obj).left_out == 1 and "leaves out" in " ".join(sidebar()) and not drawn()
        obj.location.z = 5
        bpy.context.view_layer.update()
        close(overlay.symbols_of(obj).strokes["Loads"][0, 1], [0, 0, 6])
        bpy.ops.object.mode_set(mode="OBJECT")


def heights(obj):
    return latest(obj).form.nodes_array("xyz")[:, 2]


def one_click(folder):
    new_mesh([], [])
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=4, y_subdivisions=4, size=8)
    obj = bpy.context.object
    obj.display_type, settings = "SOLID", obj.data.cem
    cem.preset(kind="VAULT")
    settle()
    close([settings.rise, heights(obj).max(), settings.version], [2, 2, 2])
    assert len(list(latest(obj).form.support_nodes())) == 16 and "Tension" not in drawn() and "Faces" in drawn()
    assert len(solving.work_of(obj).lines) == 1
    settings.rise, settings.show_faces = 3, False
    settle()
    close(heights(obj).max(), 3)
    assert "Faces" not in drawn()
    cem.export(filepath=f"{folder}/vault.json", what="MODEL")
    close(shared_client().optimize(load(f"{folder}/vault.json")).form.nodes_array("xyz")[:, 2].max(), 3)

    cem.preset(kind="NET")
    cem.form_find()
    close(heights(obj).min(), -3)
    assert obj.display_type == "WIRE" and obj.hide_render and "Compression" not in drawn()
    settings.wire = False
    assert obj.display_type == "SOLID" and not obj.hide_render and not obj.show_in_front
    assert not any(vertex.co.z for vertex in obj.data.vertices)

    choose(edges=[0])
    cem.mark_bar(density=5)
    refused(cem.preset, "replaces 40 edge marks")
    assert obj.data.attributes["cem_density"].data[0].value == 5
    choose(range(25))
    cem.unmark(elements="VERTICES")
    choose([0, 4, 20, 24])
    cem.mark_support()
    settings.area_load = (0, 0, -1)
    cem.preset(kind="VAULT", replace=True)
    settle()
    close(heights(obj).max(), 3)
    assert len(list(latest(obj).form.support_nodes())) == 4 and not any(
        item.vector.length for item in obj.data.attributes["cem_load"].data
    )
    assert len(overlay.symbols_of(obj).strokes["Loads"]) == 5 * 16

    for add, words in (
        (bpy.ops.mesh.primitive_cube_add, "no boundary"),
        (bpy.ops.mesh.primitive_plane_add, "Subdivide"),
    ):
        add()
        refused(cem.preset, words)
        assert not bpy.context.object.data.cem.version and "cem_role" not in bpy.context.object.data.attributes
    crossings_can_be_joined()
    a_file_of_the_first_release_opens_whole()


def crossings_can_be_joined():
    obj = new_mesh([(-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0)], [(0, 1), (2, 3)])
    choose(range(4))
    cem.mark_support()
    assert solving.read_problem(obj).topology.number_of_edges() == 2 and obj.data.cem.version == 1
    obj.data.cem.crossings = True
    cem.form_find()
    assert latest(obj).number_of_edges() == 4 and obj.data.cem.version == 2


def a_file_of_the_first_release_opens_whole():
    """The first release saved it in Blender 4.5, after it had optimized ``reaching_arch`` with these settings."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("release_1.blend")))
    obj = bpy.context.object
    settings = obj.data.cem
    assert [rule.name for rule in settings.rules] == ["Target point", "Free length", "Free force"]
    assert (settings.thickness, settings.keep_states, settings.rules[0].weight, settings.rules[2].below) == (
        2,
        True,
        3,
        5,
    )
    assert len(drawn()) == 4 and not greyed() and "Supports" in overlay.symbols_of(obj).strokes
    for height in (0, 1, 0):
        obj.location.z = height
        solving.notify_change()
        settle()
        assert bool(greyed()) == bool(height)
    cem.optimize()
    close(latest(obj).form.edge_force((0, 2)), -2)
    assert len(bpy.data.objects) == 6 and settings.version == 1
    settings.rise = 1
    assert settings.version == 2
    refused(cem.form_find, "Rise is for bars")


def automatic_trails(folder):
    obj = new_mesh([(-1, 0, 1), (-2, 0, 0), (1, 0, 1), (2, 0, 0)], [(0, 1), (2, 3), (0, 2)])
    choose([1, 3])
    cem.mark_support()
    choose([0, 2])
    cem.mark_load(vector=(0, 0, -2))
    cem.auto_trails()
    assert "2 trail edges and 1 deviation edge" in " ".join(solving.work_of(obj).lines) and "Origins" in drawn()
    cem.form_find()
    close(sorted(latest(obj).edges_attribute("force")), [-(8**0.5), -(8**0.5), -2])
    obj.data.vertices[0].co.z = 1.2
    obj.data.cem.nearest = True
    cem.form_find()
    form = latest(obj)
    close(form.node_xyz(form.find_node([2, 0, 0])), [2, 0, 0])
    assert not form.warnings and 1 < form.node_xyz(form.find_node([-1, 0, 1.2]))[2] < 1.2


def loaded_grid():
    """Blender's own grid, with 9 by 9 vertices. Returns it, and the indices of its rim and of its middle."""
    new_mesh([], [])
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=8, y_subdivisions=8, size=8)
    obj = bpy.context.object
    reach = [max(abs(vertex.co.x), abs(vertex.co.y)) for vertex in obj.data.vertices]
    choose([index for index, size in enumerate(reach) if size < 3.5])
    cem.mark_load()
    return obj, [index for index, size in enumerate(reach) if size > 3.5], reach.index(0)


def a_grid_rises_into_a_vault(folder):
    obj, rim, middle = loaded_grid()
    choose(rim)
    cem.mark_support()
    cem.form_find()  # No edge is marked.
    form = latest(obj)
    crown = form.find_node([0, 0, 0])
    assert 1 < form.node_xyz(crown)[2] < 3 and not form.warnings and "Tension" not in drawn()
    close(np.sum([form.reaction_force(node) for node in form.support_nodes()], axis=0), [0, 0, 49])
    assert obj.data.cem.version == 1 and not {"cem_density", "cem_roller"} & set(obj.data.attributes.keys())

    choose(edges=range(len(obj.data.edges)))
    cem.mark_bar(state="COMPRESSION")
    cem.check()
    assert obj.data.cem.version == 2 and "144 bars" in solving.work_of(obj).lines[0]
    goal = new_object("Goal", location=(0, 0, 3.5))
    choose([middle])
    cem.add_rule(kind="target_point", target="Goal")
    cem.optimize()
    close(latest(obj).form.node_xyz(crown), [0, 0, 3.5])
    assert latest(obj).converged and max(latest(obj).form.edges_attribute("force")) <= 0
    obj.data.cem.live, goal.location.z = True, 3.0
    settle()
    close(latest(obj).form.node_xyz(crown), [0, 0, 3])


def faces_take_loads_and_aims(folder):
    obj, rim, _ = loaded_grid()
    choose(rim)
    cem.mark_support()
    settings = obj.data.cem
    settings.projected_load, settings.pressure = (0, 0, -2), 0.5
    assert settings.version == 2
    for mirror in (1, -1):
        obj.scale.x = mirror
        bpy.context.view_layer.update()
        cem.form_find()
        close(latest(obj).nodes_array(["rz"]).sum(), 49 + 64 * (2 - 0.5))
    choose([0])
    cem.add_rule(kind="target_smooth")
    refused(cem.optimize, "is on no face")
    cem.remove_rule()
    choose(range(81))
    cem.add_rule(kind="target_flat_faces")
    cem.optimize()
    assert latest(obj).converged and "from flat" in " ".join(solving.work_of(obj).lines)


def a_net_hangs_and_follows_its_support(folder):
    obj, rim, _ = loaded_grid()
    corners = [index for index in rim if obj.data.vertices[index].co.length > 5.5]
    choose(corners)
    cem.mark_support()
    choose(edges=range(len(obj.data.edges)))
    cem.mark_bar(state="TENSION", density=10)
    obj.data.cem.live = True
    settle()
    before = latest(obj)
    middle = before.find_node([0, 0, 0])
    close([before.edge_force(edge) / before.edge_length(edge) for edge in before.edges()], 10)
    assert before.node_xyz(middle)[2] < -1 and "Compression" not in drawn()

    bpy.ops.object.mode_set(mode="EDIT")
    mesh = bmesh.from_edit_mesh(obj.data)
    mesh.verts.ensure_lookup_table()
    mesh.verts[corners[0]].co.z = 2
    bmesh.update_edit_mesh(obj.data)
    settle()
    after = latest(obj)
    close(sorted(after.node_xyz(node)[2] for node in after.support_nodes()), [0, 0, 0, 2])
    # Given densities make it linear, and the middle is as near to each corner.
    close(after.node_xyz(middle)[2] - before.node_xyz(middle)[2], 2 / 4)


def a_roller_loads_the_tie(folder):
    obj = new_mesh([(-2, 0, 0), (0, 0, 1), (2, 0, 0)], [(0, 1), (1, 2), (0, 2)])
    choose([1])
    cem.mark_load()
    choose([0])
    cem.mark_support()
    choose([2])
    refused(cem.mark_support, "at most two", free=(True, True, True))
    cem.mark_support(free=(True, False, False))
    bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/tied.blend")
    bpy.ops.wm.open_mainfile(filepath=f"{folder}/tied.blend")
    obj = bpy.context.object
    cem.form_find()
    close(sorted(latest(obj).edges_attribute("force")), [-(5**0.5) / 2, -(5**0.5) / 2, 1])
    assert obj.data.cem.version == 2

    bpy.ops.object.mode_set(mode="EDIT")
    choose([2])
    bpy.ops.ed.undo_push(message="Roller")
    cem.mark_support("EXEC_DEFAULT", True)
    assert obj.data.cem.version == 1
    bpy.ops.ed.undo()
    assert bpy.context.object.data.cem.version == 2
    bpy.context.object.data.cem.version = 3
    refused(cem.form_find, "format version 3")


def check_faces(client):
    """Faces are one object with a translucent material, which the next drawing replaces."""
    from compas_cem.blender.display import erase_drawing, show_drawing
    from compas_cem.drawing import draw

    shells = runpy.run_path(str(Path(__file__).parents[1] / "shells.py"))
    owner = bpy.data.objects["Model"]
    show_drawing(owner, draw(client.static_equilibrium(shells["kagome"]())), 1.0, [])
    assert sorted(len(face.vertices) for face in bpy.data.objects["Model Faces"].data.polygons) == [3] * 6 + [6] * 7
    show_drawing(owner, draw(shells["patchwork"]()) + draw(shells["vault"](2)), 1.0, [])
    mesh = bpy.data.objects["Model Faces"].data
    close(sum(face.area for face in mesh.polygons), 4.5 + 4)
    assert not mesh.validate() and 0.2 < mesh.materials["CEM Faces"].diffuse_color[3] < 0.8
    erase_drawing(owner)
    assert "Model Faces" not in bpy.data.objects


def a_scene_draws_and_renders(folder):
    from compas.scene import Scene

    new_mesh([], [])
    scene = Scene()
    scene.add(shared_client().optimize(demos.bridge()).form, thickness=1.2)
    scene.draw()
    assert {"FormDiagram Tension", "FormDiagram Compression", "FormDiagram Loads"} < set(bpy.data.objects.keys())

    check_faces(shared_client())

    stage, camera = bpy.context.scene, new_object("Camera", bpy.data.cameras.new("Camera"), (17, -10, 7))
    camera.constraints.new("TRACK_TO").target = new_object("Focus", location=(-0.6, -0.3, 0.8))
    new_object("Sun", bpy.data.lights.new("Sun", "SUN")).data.energy = 2
    stage.camera, stage.render.engine, stage.cycles.samples, stage.cycles.use_denoising = camera, "CYCLES", 24, False
    stage.world.node_tree.nodes["Background"].inputs["Color"].default_value = (1, 1, 1, 1)
    stage.view_settings.view_transform = "Standard"
    stage.render.resolution_x, stage.render.resolution_y, stage.render.filepath = 1000, 520, f"{folder}/blender.png"
    bpy.ops.render.render(write_still=True)
