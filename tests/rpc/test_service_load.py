"""The service under load and abuse, on loopback."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from helpers import ENDLESS, arch, endless_problem, eventually
from problems import reach

from compas_cem.rpc import Client, ServiceError


def test_five_thousand_calls_leave_nothing_behind():
    topology, problem = arch(), reach()
    with Client() as client:
        service = psutil.Process(client.status()["pid"])

        def call(times):
            for index in range(times):
                assert client.static_equilibrium(topology).reaction_force(3) == [-1, 0, 1]
                if index % 50 == 0:
                    assert client.optimize(problem).converged

        call(200)
        threads, memory, own_threads = service.num_threads(), service.memory_info().rss, psutil.Process().num_threads()
        call(5000)
        eventually(lambda: service.num_threads() <= threads and psutil.Process().num_threads() <= own_threads)
        assert service.memory_info().rss < memory + 5 * 2**20 and client.status()["pid"] == service.pid


def test_two_clients_at_once_get_their_own_answers(client):
    def work(x):
        with Client(client.status()["port"]) as own:
            return [own.optimize(reach(x=x + step / 100)).form.node_xyz(3)[0] - step / 100 for step in range(40)]

    job = client.call("start", endless_problem(), **ENDLESS)
    try:
        with ThreadPoolExecutor(2) as pool:
            assert list(pool.map(work, (3, 4))) == [pytest.approx([x] * 40, abs=2e-3) for x in (3, 4)]
    finally:
        client.call("cancel", job)
    eventually(lambda: client.call("poll", job, 1.0)["result"] is not None)


def test_a_service_killed_during_a_solve_is_an_error_and_then_replaced():
    with Client() as client:
        service = psutil.Process(client.status()["pid"])
        with pytest.raises(ServiceError, match="stopped before it answered"):
            client.optimize(endless_problem(), lambda progress: service.kill(), **ENDLESS)
        assert client.optimize(reach()).converged
