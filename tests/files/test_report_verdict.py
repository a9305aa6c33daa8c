"""The report's banner is green only if nothing needs attention, and says in words what does."""

import re
from dataclasses import replace

import pytest
from elastic import STEEL, braced_post, taut_cable
from helpers import ROOT, arch
from problems import reach

from compas_cem import Code, Problem, demos, load, optimize, save, static_equilibrium
from compas_cem.diagrams import FormDiagram, build_topology
from compas_cem.elements import Bar
from compas_cem.engineering import analyze, envelope, load_case, size_members, stability, statics
from compas_cem.exploration.study import Failure
from compas_cem.loads import NodeLoad, SelfWeight
from compas_cem.notes import REMARK, WARNING, Note, collecting
from compas_cem.optimization import PointConstraint
from compas_cem.supports import NodeSupport

HEADLINES = {"good": "Nothing needs attention.", "caution": "Needs attention.", "bad": "Do not build from this."}
PUSH = [NodeLoad(0, [1, 0, 0])]


def tripod():
    feet, top = [[1, 0, 0], [-1, 1, 0], [-1, -1, 0]], [0, 0, 1]
    bars = [Bar(top, foot, density=-1) for foot in feet]
    return static_equilibrium(build_topology(bars, [NodeLoad(top, [0, 0, -3])], list(map(NodeSupport, feet))))


def arch_form(change=lambda form: None):
    form = static_equilibrium(arch())
    change(form)
    return form


def with_note(item, level, code=Code.STATE_CHANGED):
    item.notes.append(Note("Mind this.", level, code=code))
    return item


def without_notes(item):
    getattr(item, "form", item).notes.clear()
    return item


def conflict(hard=False):
    targets = [PointConstraint(3, [x, 0, 0], hard=hard) for x in (3, 4)]
    return optimize(Problem(arch(), targets, reach().parameters))


def study(**changes):
    return replace(load(ROOT / "tests/data/study_v1.json"), **changes)


def study_with_warning():
    found = study()
    with_note(found.variants[1].result, WARNING)
    return found


CASES = {
    "met": (lambda: optimize(reach()), "good", "the constraints are met"),
    "remark": (lambda: with_note(arch_form(), REMARK, Code.UNITS), "good", "in equilibrium"),
    "stiff": (lambda: analyze(tripod(), PUSH, 100, "kN", STEEL), "good", "carries the load"),
    "determinate": (lambda: statics(tripod()), "good", "0 mechanisms"),
    "sized": (lambda: size_members(tripod(), "S355", "m", "kN"), "good", "3 members"),
    "study": (study, "good", "2 solved variants"),
    "warning": (lambda: with_note(optimize(reach()), WARNING), "caution", "Mind"),
    "free": (lambda: with_note(arch_form(), REMARK, Code.FREE_TO_MOVE), "caution", "Mind this"),
    "compromise": (conflict, "caution", "compromise"),
    "mechanism": (lambda: statics(arch_form()), "caution", "without stretching a bar"),
    "buckling": (lambda: stability(arch_form(), 100, "kN", STEEL), "caution", "NOT stable"),
    "overstress": (lambda: stability(tripod(), 1, "kN", "S355"), "caution", "strength"),
    "slack": (lambda: analyze(taut_cable(), [NodeLoad(1, [50, 0, 0])], 100, "kN", STEEL), "caution", "goes slack"),
    "deflection": (lambda: analyze(tripod(), PUSH, 0.2, "kN", STEEL), "caution", "deflection is large"),
    "envelope": (lambda: envelope(tripod(), {"wind": PUSH}, 0.2, "kN", STEEL), "caution", "deflection is large"),
    "reversal": (lambda: load_case(tripod(), PUSH), "caution", "sign changes in edge"),
    "no section": (lambda: size_members(braced_post(), "S355", "m", "kN"), "caution", "no section for 2 members"),
    "failed variant": (lambda: study(failures=[Failure(2, [1.0], "No form.")]), "caution", "1 variant marked"),
    "variant's warning": (study_with_warning, "caution", "rank 2: Mind this"),
    "topology": (arch, "bad", "no solved form"),
    "empty": (FormDiagram, "bad", "no members"),
    "never solved": (lambda: FormDiagram.from_topology_diagram(arch()), "bad", "out of balance"),
    "other load": (lambda: arch_form(lambda form: form.node_attribute(0, "qz", -1.5)), "bad", "0.5 is left over"),
    "moved": (lambda: arch_form(lambda form: form.update_node_xyz(1, [0, 0, 2])), "bad", "out of date"),
    "other topology": (lambda: replace(optimize(reach()), topology=arch()), "bad", "topology has changed"),
    "auxiliary": (lambda: without_notes(static_equilibrium(demos.wheel().topology)), "bad", "not stand alone"),
    "unfinished": (lambda: static_equilibrium(demos.bridge(4).topology, kmax=0), "bad", "stopped after"),
    "cancelled": (lambda: without_notes(optimize(reach(), callback=lambda _: True)), "bad", "cancelled"),
    "hard": (lambda: conflict(hard=True), "bad", "hard constraint"),
    "not carried": (lambda: without_notes(load_case(arch_form(), PUSH)), "bad", "cannot carry"),
    "interrupted study": (lambda: study(cancelled=3), "bad", "interrupted"),
    "unsolved study": (lambda: study(variants=[]), "bad", "No variant"),
}


def banner(item, folder, **options):
    save(item, folder / "report.html", **options)
    text = (folder / "report.html").read_text("utf-8")
    return re.search(r'id="verdict" class="(\w+)">(.*?)</div>', text).groups()


@pytest.mark.parametrize("name", CASES)
def test_the_banner_of_an_item_that_was_stored(name, tmp_path):
    make, expected, words = CASES[name]
    with collecting():
        save(make(), tmp_path / "item.json")
    level, text = banner(load(tmp_path / "item.json"), tmp_path)
    assert level == expected and HEADLINES[level] in text and words in text
    assert level != "bad" or "is in equilibrium" not in text


def test_self_weight_is_no_change_of_the_topology_but_another_load_is(tmp_path):
    heavy, loaded = arch(), arch()
    heavy.add_load(SelfWeight(0.1))
    assert banner(static_equilibrium(heavy), tmp_path, topology=heavy)[0] == "good"
    loaded.node_attribute(0, "qz", -2.0)
    assert "topology has changed" in banner(arch_form(), tmp_path, topology=loaded)[1]
