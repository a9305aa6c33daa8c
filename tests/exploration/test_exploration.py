import csv
import math
import os
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import DATA, arch, bar, snapshot, unbalanced
from problems import reach

from compas_cem import CEMError, Problem, demos, load, save
from compas_cem import optimization as opt
from compas_cem.cli import main
from compas_cem.exploration import explore

THRUST = [opt.DeviationEdgeParameter((0, 2), 1, 0.5)]


@pytest.fixture
def threads():
    with ThreadPoolExecutor(1) as executor:
        yield executor


def numbers(study):
    return [(variant.number, variant.values, variant.score) for variant in study.variants]


def test_variants_are_within_range_ranked_and_the_same_on_any_executor(threads):
    topology, heard = arch(), []
    before = snapshot(topology)
    study = explore(topology, 12, THRUST, seed=3, callback=lambda *progress: heard.append(progress))
    assert heard == [(done, 12) for done in range(1, 13)] and snapshot(topology) == before
    assert len(study.solved) + study.duplicates == 12 and len(study.solved) > 8
    for _, (thrust,), score, result in study.variants:
        assert -2 <= thrust <= -0.5 and unbalanced(result.form) < 1e-9
        assert score == pytest.approx(2 * abs(thrust) + 2 * math.hypot(thrust, 1))
    assert [variant.score for variant in study.variants] == sorted(variant.score for variant in study.variants)
    assert numbers(explore(topology, 12, THRUST, seed=3, executor=threads)) == numbers(study)
    assert numbers(explore(topology, 12, THRUST, seed=4, executor=threads)) != numbers(study)


def test_states_give_each_combination_once(threads):
    study = explore(arch(), 30, states=[[(0, 1), (2, 3)], [(0, 2)]], measure="height", executor=threads)
    signs = {tuple(math.copysign(1, v.result.form.edge_force(edge)) for edge in ((0, 1), (0, 2))) for v in study.solved}
    assert len(study.variants) == len(signs) == 4 and study.duplicates == 26


def test_random_starts_keep_the_problems_bounds(threads):
    problem = Problem(bar(), [opt.PointConstraint(1, [0, 0, -5])], [opt.TrailEdgeParameter((0, 1), 1, 0.5)])
    study = explore(problem, 6, executor=threads)
    assert not study.solved and study.duplicates == 5 and "1 did not meet" in str(study)
    assert study.variants[0].result.form.edge_length_2((0, 1)) == pytest.approx(-2)


def test_picks_by_position_survive_a_moved_origin(threads):
    target = opt.PlaneConstraint([-1, 0, 1], ([0, 0, 1], [0, 0, 1]))
    study = explore(Problem(arch(), [target]), 4, [opt.OriginNodeXParameter([-1, 0, 1], 1, 1)], executor=threads)
    assert len(study.solved) == 4


@pytest.mark.parametrize("crashes", [False, True])
def test_one_failure_loses_no_others(crashes):
    class Touchy(opt.EdgeForceConstraint):
        def find(self, topology):
            if topology.edge_force((0, 2)) == doomed:
                os._exit(1) if crashes else 1 / 0
            return super().find(topology)

    with ThreadPoolExecutor(1) as executor:
        sound = explore(arch(), 5, THRUST, executor=executor)
    (doomed,) = next(variant.values for variant in sound.variants if variant.number == 1)
    study = explore(Problem(arch(), [Touchy((0, 2), -1)]), 5, THRUST)
    assert [failure.number for failure in study.failures] == [1] and len(study.variants) + study.duplicates == 4
    assert ("process ended" if crashes else "ZeroDivisionError") in study.failures[0].reason


def test_cancelling_keeps_what_is_done(threads):
    study = explore(arch(), 50, THRUST, executor=threads, callback=lambda done, _: done == 3)
    assert len(study.variants) + study.duplicates == 3 and study.cancelled == 47


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "nothing to vary"),
        ({"vary": reach().parameters}, "both bounds"),
        ({"vary": THRUST, "measure": "beauty"}, "no measure"),
        ({"vary": THRUST, "count": 0}, "count from 1"),
        ({"states": [[(0, 3)]]}, r"edge \(0, 3\)"),
    ],
)
def test_bad_studies_are_refused(options, cause):
    with pytest.raises(CEMError, match=cause):
        explore(arch(), **options)


def test_the_command_on_a_dask_cluster(tmp_path, threads):
    from distributed import LocalCluster

    save(demos.bridge(4), source := tmp_path / "bridge.json")
    outputs = [tmp_path / f"study{suffix}" for suffix in (".json", ".csv", ".html", ".png")]
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, scheduler_kwargs=scheduler, **loopback) as cluster:
        flags = ["--count", "4", "--dask", cluster.scheduler_address, *(f"-o{path}" for path in outputs)]
        assert main(["explore", str(source), *flags]) == 0
    study, local = load(outputs[0]), explore(demos.bridge(4), 4, executor=threads)
    assert [variant.score for variant in study.variants] == pytest.approx([v.score for v in local.variants])
    rows = list(csv.DictReader(outputs[1].read_text("utf-8-sig").splitlines()))
    assert [float(row["load path"]) for row in rows] == pytest.approx([variant.score for variant in study.variants])
    assert "data:image/png" in outputs[2].read_text("utf-8") and outputs[3].read_bytes().startswith(b"\x89PNG")


def test_a_study_of_format_version_1_opens():
    study = load(DATA / "study_v1.json")
    assert [variant.values for variant in study.solved] == [[v.result.form.edge_force((0, 2))] for v in study.variants]
    assert len(study.solved) == 2 and study.varied == ["force of edge (0, 2)"]
