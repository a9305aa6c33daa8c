"""Problems that the service keeps, and gets only the changes of. The service is a real process."""

import json
import random
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest
from compas.geometry import Plane
from helpers import arch, braced, snapshot
from problems import reach

from compas_cem import CEMError, Problem, demos, optimize
from compas_cem import optimization as opt
from compas_cem.data.stamps import stamp
from compas_cem.diagrams import build_topology
from compas_cem.elements import Bar, Node, TrailEdge
from compas_cem.loads import AreaLoad, SelfWeight
from compas_cem.optimization.result import WarmStart
from compas_cem.rpc import Client, kept
from compas_cem.rpc.changes import checksum_of_keys
from compas_cem.supports import NodeSupport

NO_CHANGES = {"nodes": [], "edges": [], "loads": {}, "constraints": [], "parameters": []}


@pytest.fixture
def own(client):
    """A client of the shared service that has sent nothing yet, and lists the names of its calls."""
    with Client(client.status()["port"]) as own:
        own.calls, call = [], own.call
        own.call = lambda name, *args, **kwargs: own.calls.append(name) or call(name, *args, **kwargs)
        yield own


def content(item):
    """All that is stored of a form or a result, but for identities and times."""

    def stripped(fields):
        return {name: value for name, value in fields.items() if name not in ("guid", "duration")}

    return json.loads(snapshot(item), object_hook=stripped)


def outcome(solve, *args, **kwargs):
    try:
        return solve(*args, **kwargs)
    except CEMError as error:
        return [(note.text, note.code) for note in error.notes]


def trails():
    topology = braced()
    topology.add_load(SelfWeight(per_length=0.01))
    parameters = opt.DeviationEdgeParameter.for_all(topology, 1.0, 1.0)[:4]
    linked = opt.LinkedParameter([opt.OriginNodeXParameter(0), opt.OriginNodeXParameter(3)], [1, -1])
    others = [opt.NodeLoadYParameter([0, 0, 3]), opt.TrailEdgeParameter((0, 1)), opt.TrailEdgeParameter((4, 3))]
    return Problem(topology, [opt.PointConstraint([2, 0, 0], [2.2, 0.1, 0.3])], [*parameters, linked, *others])


def unbuilt():
    problem = reach()
    problem.topology.attributes["_trails"] = {}
    return problem


def bars():
    corners = [[x, y, 0.0] for x, y in ((0, 0), (2, 0), (2, 2), (0, 2))]
    middle = [1.0, 1.0, 1.0]
    roof = AreaLoad(([*corners, middle], [[0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]]), [0, 0, -0.5])
    edges = [Bar(corner, middle, density=-2.0) for corner in corners]
    topology = build_topology(edges, [roof], list(map(NodeSupport, corners)))
    return Problem(topology, [opt.PointConstraint(middle, [1.0, 1.0, 0.2])], [opt.OriginNodeZParameter(0, 0.1, 0.1)])


def edit(problem, rng):
    """Change one thing in place. A few edits change more than a value, and a few are faults."""
    topology, factor = problem.topology, rng.uniform(0.9, 1.1)
    node, edge = rng.choice(list(topology.node.values())), rng.choice(topology.edge_rows())
    constraint, parameter = rng.choice(problem.constraints), rng.choice(problem.parameters)
    kind = rng.randrange(15)
    if kind == 0:
        node["qz"] = -factor
    elif kind == 1:
        node["y"] += (factor - 1) / 200
    elif kind == 2:
        edge.update({name: edge[name] * factor for name in ("force", "length", "density") if name in edge})
    elif kind == 3:
        constraint.target()[0] *= factor
    elif kind == 4:
        constraint.weight = factor
    elif kind == 5:
        parameter.members()[0][0].room_above = factor
    elif kind == 6:
        for row in topology.edge_rows():
            if row.get("plane"):
                row["plane"].point.z += (factor - 1) / 1e9  # far less than COMPAS tells apart
    elif kind == 7:
        for load in topology.bar_loads:
            load.per_length *= factor
        for load in topology.face_loads:
            load.vector[2] *= factor
    elif kind == 8:
        node.pop("qz", None)
        edge["mark"] = [rng.random()]
    elif kind == 9:
        problem.constraints.append(opt.PointConstraint(constraint.key(), list(constraint.target())))
    elif kind == 10:
        problem.topology = topology.copy()
    elif kind == 11:
        topology.default_node_attributes["qx"] = (factor - 1) / 10
    elif kind == 12 and topology.has_trails():
        topology.shift_trail(next(topology.origin_nodes()), rng.randrange(2))
    elif kind == 13 and edge["type"] == "trail":
        edge["plane"] = None
    elif kind == 14:
        earlier = dict(node)
        node["qx"] = float("nan")
        return lambda: (node.clear(), node.update(earlier))


@pytest.mark.parametrize(("model", "seed"), [(trails, 0), (trails, 1), (bars, 2), (bars, 3), (unbuilt, 4)])
def test_after_any_edit_the_answer_is_that_of_the_plain_call(client, own, model, seed):
    problem, rng, results = model(), random.Random(seed), []
    for _ in range(20):
        undo = edit(problem, rng)
        start = rng.choice([None, *[result for result, _ in results[-2:] + results[-1:]]])
        before = snapshot(problem)
        options = {"iters": 4, "keep_states": rng.random() < 0.2}
        result = outcome(own.optimize, problem, start=start, **options)
        plain = outcome(client.call, "optimize", problem, start=start and WarmStart.of(start), **options)
        assert content(result) == content(plain) and snapshot(problem) == before
        if model is bars:
            form = outcome(own.static_equilibrium, problem.topology)
            assert content(form) == content(outcome(client.call, "static_equilibrium", problem.topology))
        if undo:
            undo()
        elif not isinstance(result, list):
            results.append((result, content(result)))
    assert len(results) > 10 and all(content(result) == then for result, then in results)
    assert own.calls.count("solve_changed") >= 8


def test_parameters_are_looked_up_again_when_a_plane_or_a_node_has_changed(client, own):
    problem = trails()
    edits = [
        lambda: None,
        lambda: problem.topology.edge[0][1].update(plane=None),
        lambda: problem.topology.edge[3][4].update(plane=Plane([0, 0, 1.5], [0, 0, 1])),
        lambda: [problem.topology.node_xyz(node, xyz) for node, xyz in ((0, [0, 0, 3.1]), (6, [0, 0, 3]))],
    ]
    start = own.optimize(problem, iters=2)
    for change in edits:
        change()
        plain = client.call("optimize", problem, start=WarmStart.of(start), iters=2)
        assert content(own.optimize(problem, start=start, iters=2)) == content(plain)
    assert own.calls.count("solve_whole") == 1


def test_a_changed_value_is_one_small_call(own):
    problem, sizes, send = demos.tree(), [], own._send
    result = own.optimize(problem)
    own._send = lambda request, may_start: sizes.append(len(request)) or send(request, may_start)
    problem.topology.node_attribute(0, "qz", -0.501)
    assert own.optimize(problem, start=result).converged
    assert own.calls == ["solve_whole", "solve_changed"] and sizes[0] < 1000


def test_a_result_that_the_user_changes_is_the_start_and_reaches_no_other_result(own):
    problem = trails()
    first = own.optimize(problem, iters=3)
    first.parameters[0] = first.parameters[0]._replace(value=0.0)
    for diagram in (first.form, first.topology):
        diagram.edge_plane((0, 1)).point.z += 1
        diagram.node_attribute(0, "qx", 5.0)
    second = own.optimize(problem, start=first, iters=0)
    assert second.objective == pytest.approx(optimize(problem, start=first, iters=0).objective)
    assert second.form.edge_plane((0, 1)).point.z == 2 and second.topology.node_load(0)[0] == 0.1


def test_a_constraint_on_a_former_foot_is_translated_as_in_a_whole_problem(client, own):
    problem = demos.tree()
    foot = problem.topology.attributes["_former_feet"][0]
    problem.constraints.append(opt.ReactionForceConstraint(foot.anchor, [0, 0, 8]))
    own.optimize(problem, iters=1)
    for constraint in (opt.EdgeForceConstraint((foot.anchor, foot.key), 0), opt.PointConstraint(foot.key, [0, 0, 0])):
        problem.constraints[0] = constraint
        assert content(own.optimize(problem, iters=1)) == content(client.call("optimize", problem, iters=1))


def test_the_client_sends_all_again_after_an_eviction(client, own):
    own.optimize(reach())
    for _ in range(kept.MOST_ITEMS):
        client.call("solve_whole", Problem(arch()), checksum_of_keys(Problem(arch())), None, 10)
    assert own.optimize(reach(x=4.0)).form.node_xyz(3) == pytest.approx([4, 0, 0], abs=1e-3)
    assert own.calls == ["solve_whole", "solve_changed", "solve_whole"]


def test_the_client_sends_all_again_after_a_crash():
    with Client() as client:
        first = client.optimize(reach())
        service = psutil.Process(client.status()["pid"])
        service.kill()
        service.wait()
        assert client.optimize(reach(x=4.0), start=first).form.node_xyz(3) == pytest.approx([4, 0, 0], abs=1e-3)


def test_a_service_without_these_calls_gets_the_plain_ones(own):
    call = own.call
    own.call = lambda name, *args, **kwargs: call(name.replace("solve_", "unknown_"), *args, **kwargs)
    assert own.optimize(reach(), start=own.optimize(reach())).converged
    assert own.static_equilibrium(bars().topology).has_bars()
    assert own.calls[-2:] == ["unknown_whole", "static_equilibrium"] and own.calls.count("start") == 2


def test_threads_and_clients_never_get_each_others_answers(client, own):
    def drag(number):
        result = None
        for step in range(5):
            x = 3 + number / 4 + step / 100
            result = (own if number % 2 else client).optimize(reach(x=x), start=result, eps=1e-12)
            assert result.form.node_xyz(3) == pytest.approx([x, 0, 0], abs=1e-4)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(drag, range(4)))


@pytest.mark.parametrize(
    "changes",
    [
        {"nodes": [[99, {}]]},
        {"nodes": [[-1, {}]]},
        {"nodes": [[0, {"type": "_origin", "_k": 0, "x": "far"}]]},
        {"nodes": [[0, {"type": "_origin", "_k": 10**12}]]},
        {"edges": [[0, {"type": "trail", "length": None}]]},
        {"loads": {"_trails": []}},
        {"loads": {"bar_loads": [Node(0)]}},
        {"constraints": [[0, TrailEdge(0, 1, 1.0)]]},
        {"parameters": [[2, opt.TrailEdgeParameter((0, 1))]]},
    ],
)
def test_bad_changes_are_refused_and_a_name_serves_once(client, changes):
    name = client.call("solve_whole", reach(), checksum_of_keys(reach()), {}, 10)["name"]
    with pytest.raises(CEMError) as caught:
        client.call("solve_changed", name, {**NO_CHANGES, **changes}, None, {}, 10)
    assert type(caught.value) is CEMError
    with pytest.raises(CEMError, match="no longer has"):
        client.call("solve_changed", name, NO_CHANGES, None, {}, 10)


def test_what_is_kept_is_bounded_in_size():
    store = kept.Kept()
    for name, share in (("old", 0.6), ("new", 0.6), ("huge", 1.1)):
        store.put(name, SimpleNamespace(), share * kept.MOST_BYTES)
    assert [store.take(name) is not None for name in ("old", "huge", "new", "new")] == [False, False, True, False]


def test_stamps_tell_values_apart_and_not_identities():
    planes = [Plane([0, 0, z], [0, 0, 1]) for z in (1, 1 + 1e-15)]
    values = [0, 0.0, -0.0, False, None, "0", [0], *planes, opt.NodeLoadXParameter(0), opt.NodeLoadYParameter(0)]
    assert len(set(map(stamp, values))) == len(values)
    assert stamp({"plane": planes[0]}) == stamp({"plane": Plane([0, 0, 1], [0, 0, 1])})
