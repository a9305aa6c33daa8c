"""The rules of docs/architecture.md that import-linter cannot state."""

import ast
import pickle
import re
from functools import cache
from graphlib import TopologicalSorter

import pytest
from helpers import ROOT, braced

from compas_cem import CEMError, Code, Problem, optimize
from compas_cem.notes import Note

HEAVY = {
    "distributed",
    "ezdxf",
    "loky",
    "matplotlib",
    "networkx",
    "nlopt",
    "numba",
    "qdldl",
    "rhino3dm",
    "scipy",
    "tqdm",
}
OF_ONE_HOST = {"Grasshopper", "Rhino", "System", "bmesh", "bpy", "scriptcontext"}
MODULES = {
    ".".join(path.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text("utf-8")
    )
    for path in sorted((ROOT / "src/compas_cem").rglob("*.py"))
}


def imports_in(node):
    """The modules that the import statements anywhere within a node name."""
    found = set()
    for statement in ast.walk(node):
        if isinstance(statement, ast.Import):
            found |= {alias.name for alias in statement.names}
        elif isinstance(statement, ast.ImportFrom):
            names = (f"{statement.module}.{alias.name}" for alias in statement.names)
            found |= {name if name in MODULES else statement.module for name in names}
    return found


@cache
def packages_loaded_by(module):
    if module not in MODULES:
        return {module.partition(".")[0]}
    statements = [node for node in MODULES[module].body if isinstance(node, (ast.Import, ast.ImportFrom))]
    return {package for node in statements for other in imports_in(node) for package in packages_loaded_by(other)}


def test_no_files_import_each_other_in_a_circle():
    graph = {module: imports_in(tree) & MODULES.keys() for module, tree in MODULES.items()}
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("compas_cem.solver.trails.sweep") < order.index("compas_cem.optimization.api")


def test_an_import_inside_a_function_keeps_a_heavy_package_or_a_host_out():
    late = {
        (module, other)
        for module, tree in MODULES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
        for other in imports_in(node)
    }
    assert ("compas_cem.optimization.api", "compas_cem.optimization.solve") in late
    assert [pair for pair in sorted(late) if not packages_loaded_by(pair[1]) & (HEAVY | OF_ONE_HOST)] == []


def test_every_warning_and_remark_has_a_code():
    def names_in(call):
        return {getattr(value, "id", None) for value in (*call.args, *(keyword.value for keyword in call.keywords))}

    calls = [
        ast.unparse(node)
        for tree in MODULES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and names_in(node) & {"WARNING", "REMARK"}
    ]
    assert len(calls) > 20 and [call for call in calls if not re.search(r"\b[Cc]ode\b", call)] == []


def test_the_manual_lists_each_code():
    listed = set(re.findall(r"`([a-z-]+)`", (ROOT / "docs/notes.md").read_text("utf-8")))
    assert {code.value for code in Code} <= listed


def test_notes_can_be_told_apart_by_their_codes():
    codes = [note.code for note in optimize(Problem(braced())).notes]
    assert codes == ["compromise", "constraints-unaffected", Code.AUXILIARY_TRAIL_LOADED]
    with pytest.raises(CEMError) as refusal:
        braced().find_node([9, 9, 9])
    assert [note.code for note in pickle.loads(pickle.dumps(refusal.value)).notes] == ["no-such-node"]


def test_a_note_is_still_a_row_of_four():
    text, level, points, lines = note = Note("Look.", "warning", [[0, 0, 0]], code=Code.HINT)
    assert (text, level, points, lines) == ("Look.", "warning", [[0, 0, 0]], ())
    assert note.reworded("See.").code == Code.HINT and Note("New.", code="from-a-later-release").code == Code.UNKNOWN
