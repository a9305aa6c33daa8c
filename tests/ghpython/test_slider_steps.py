"""What a slider's step does and does not do, by counting. The canvas is a stand-in, and the service is real."""

import pytest
from grasshopper import Placed, curve, point
from helpers import ENDLESS, ROOT, endless_problem, eventually

from compas_cem import demos
from compas_cem.diagrams import builder, topology
from compas_cem.ghpython.components import build
from compas_cem.ghpython.components import solve as solving
from compas_cem.ghpython.values import Token
from compas_cem.hosts import background, shared_client
from compas_cem.optimization.result import CANCELLED, WarmStart

LEGS = [[(-1, 0, 1), (-2, 0, 0)], [(1, 0, 1), (2, 0, 0)]]
HANGER = [(0, 0, 1), (0, 0, 0.5)]  # It ends on the crown, which is therefore split.


def place(key):
    return Placed.from_user_object((ROOT / f"ghuser/cem_{key}.ghuser").read_bytes())


def run(key, **wires):
    return place(key).settle(**wires)


def counted(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *args, **kwargs: calls.append(args) or function(*args, **kwargs))
    return calls


def arch(kind, load=-1.0, force=-1.0, length=-1.5, weight=0.1, width=1):
    legs, crown = [curve(*leg) for leg in LEGS], curve(LEGS[0][0], LEGS[1][0])
    if kind == "trails":
        edges = run("trail_edges", curves=legs, length=length).edges
        edges += run("deviation_edges", curves=crown, force=force).edges
    else:
        edges = run("bars", curves=legs, density=length).edges + run("bars", curves=crown, force=force).edges
        edges += run("bars", curves=curve(*HANGER), density=1).edges
    points = [point(LEGS[0][0]), point(HANGER[kind == "bars"])][: 1 + width]
    loads = run("loads", points=points, vector=f"0, 0, {load}").loads + run("self_weight", per_length=weight).loads
    return {"edges": edges, "loads": loads, "supports": [point(leg[1]) for leg in LEGS]}


@pytest.mark.parametrize("kind", ["trails", "bars"])
def test_a_changed_value_is_neither_welded_nor_routed_again(kind, monkeypatch):
    steps = [{"load": -2.0}, {"force": -3.0}, {"length": -1.0}, {"force": 1.0, "length": 2.0}, {"weight": 0.2}]
    fresh = [run("assemble", **arch(kind, **step)).topology for step in steps]
    assemble = place("assemble")
    assemble.solve(**arch(kind))
    remarks = assemble.messages
    welds, routes = counted(monkeypatch, build, "weld"), counted(monkeypatch, topology, "find_trails")
    for step, expected in zip(steps, fresh):
        found = assemble.solve(**arch(kind, **step)).topology
        assert (found.node, found.edge, assemble.messages) == (expected.node, expected.edge, remarks)
        assert found.bar_loads[0].per_length == expected.bar_loads[0].per_length
    assert not welds and not routes
    assemble.solve(**arch(kind, width=0))
    assert len(welds) == 1


def test_a_meshs_faces_are_placed_once(monkeypatch):
    from compas.datastructures import Mesh

    from compas_cem.diagrams import diagram
    from compas_cem.elements import Bar

    calls = [counted(monkeypatch, module, "faces_in_model") for module in (builder, diagram)]
    assert len(builder.build_topology(Bar.from_mesh(Mesh.from_meshgrid(2, 2))).faces()) == 4
    assert sum(map(len, calls)) == 1


def test_a_changed_target_sends_that_target_alone(monkeypatch):
    given, solver = run("assemble", **arch("trails")).topology, place("optimize")
    parameters = run("free_forces").parameters + run("free_lengths").parameters
    calls = counted(monkeypatch, shared_client(), "call")
    for x in (2.5, 2.6):
        constraints = run("node_target", nodes=point(LEGS[1][1]), target=point([x, 0, 0])).constraints
        solver.settle(topology=given, constraints=constraints, parameters=parameters)
    name, _, changes, *_ = calls[-1]
    assert name == "solve_changed" and [part for part, items in changes.items() if items] == ["constraints"]


def test_a_warm_search_shows_its_best_and_the_next_step_starts_from_that(monkeypatch):
    monkeypatch.setattr(solving, "WAIT_SECONDS", 200)  # so only an unfinished form can end the wait
    monkeypatch.setattr(background, "FORM_INTERVAL_SECONDS", 200)
    problem, solver = endless_problem(), place("optimize")

    def step(**options):
        settings = Token({**options, "warm_start": True}, "")
        return solver.solve(topology=problem.topology, parameters=problem.parameters, settings=settings)

    first = step(iters=0).result
    optimizations = counted(monkeypatch, shared_client(), "_optimize")
    searching = step(**ENDLESS)
    assert searching.form and not searching.converged and searching.result is None
    assert "unfinished" in solver.said("warning") and solver.wants_another_solution
    assert shared_client().status()["jobs"] == 1

    step(iters=0)
    eventually(lambda: shared_client().status()["jobs"] == 0)
    earlier, later = (options["start"] for _, _, options, _ in optimizations)
    assert earlier == WarmStart.of(first) and later.parameters is not earlier.parameters


def test_a_search_that_was_cancelled_is_owed_to_the_next_step():
    client, problem = shared_client(), demos.bridge()
    met, unmet = client.optimize(problem), client.optimize(problem, iters=1)
    known = background.Known(WarmStart.of(met), met.duration)
    assert not known.after(unmet).start.converged
    unmet.status = CANCELLED
    assert known.after(unmet) == (WarmStart.of(unmet)._replace(converged=True), met.duration)
