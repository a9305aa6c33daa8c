"""The service in a real process, on loopback."""

import base64
import contextlib
import http.client
import os
import socket
import subprocess
import sys
import threading
import xmlrpc.client
from xmlrpc.server import SimpleXMLRPCServer

import psutil
import pytest
from compas.rpc import Proxy, RPCServerError
from helpers import ENDLESS, arch, braced, endless_problem, eventually, positions, run_python
from problems import reach

from compas_cem import CEMError, Code, demos, optimize, static_equilibrium
from compas_cem.data import codec
from compas_cem.engineering import Material, size_members
from compas_cem.equilibrium.compile import compile_topology
from compas_cem.notes import EquilibriumError
from compas_cem.rpc import Client, ServiceError, connection, home, service_url, wire
from compas_cem.rpc.service import LARGEST_LOG

SERVICE = "compas_cem.rpc.service"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def post(client, body, token=True, **headers):
    if token:
        headers["Authorization"] = "Basic " + base64.b64encode(f"user:{home.token()}".encode()).decode()
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", client.status()["port"], timeout=20)) as link:
        link.request("POST", "/RPC2", body, {name.replace("_", "-"): value for name, value in headers.items()})
        return link.getresponse().status


def test_the_service_gives_what_this_process_gives(client):
    form, local = client.static_equilibrium(braced()), static_equilibrium(braced())
    assert positions(form) == pytest.approx(positions(local)) and form.warnings == local.warnings
    result = client.optimize(demos.bridge(), keep_states=True)
    assert positions(result.form) == pytest.approx(positions(optimize(demos.bridge(), keep_states=True).form))


def test_errors_arrive_with_their_geometry(client):
    problem = reach(braced())
    with pytest.raises(CEMError, match=r"edge \(2, 0\)"):
        client.optimize(problem)
    problem.parameters = []
    with pytest.raises(EquilibriumError) as caught:
        client.optimize(problem, tmax=1)
    assert len(caught.value.notes[0].points) == 1
    with pytest.raises(CEMError, match="arguments are wrong"):
        client.optimize(reach(), speed="high")


def test_errors_arrive_with_their_codes(client):
    with pytest.raises(CEMError, match="cut off") as caught:
        client.call("decode_file", base64.b64encode(b"0\nSECTION\n").decode(), ".dxf")
    assert [note.code for note in caught.value.notes] == [Code.DAMAGED_FILE]
    with pytest.raises(ServiceError) as caught:
        client.call("poll", "no such job")
    assert [note.code for note in caught.value.notes] == [Code.SERVICE_FAILED]


def test_codes_stand_beside_the_notes_and_may_be_missing(client):
    with xmlrpc.client.ServerProxy(f"{service_url()}:{client.status()['port']}") as proxy:
        answer = codec.loads(proxy.peek('{"args": ["no such job"]}'))
    assert answer["notes"] == [[answer["error"], "error", [], []]] and answer.pop("codes") == ["service-failed"]
    error = wire.unpack_error(answer)
    assert type(error) is ServiceError and error.notes[0].code == Code.SERVICE_FAILED


@pytest.mark.parametrize("is_connected", [True, False])
def test_a_fault_in_the_client_is_not_blamed_on_the_service(client, monkeypatch, is_connected):
    def fail(*_):
        raise AttributeError("ours")

    with Client(client.status()["port"]) as own:
        if is_connected:
            own.status()
        monkeypatch.setattr(connection.Connection, "_post", fail)
        with pytest.raises(AttributeError, match="ours"):
            own.status()


def test_a_solve_reports_progress_and_can_be_cancelled(client):
    seen = []

    def watch(progress):
        seen.append(progress.form().number_of_nodes())
        return progress.iteration >= 2

    result = client.optimize(endless_problem(), watch, **ENDLESS)
    assert result.status == "cancelled" and set(seen) == {512} and client.status()["jobs"] == 0


def test_a_stock_proxy_starts_and_calls_it(monkeypatch):
    # This proxy is told its service, so it can never start COMPAS's own.
    options = {"url": service_url(), "port": free_port(), "service": SERVICE, "python": sys.executable}
    with Proxy("compas_cem.optimization", max_conn_attempts=600, **options) as proxy:
        problem = reach()
        assert proxy.optimize(problem, eps=1e-12).form.edge_force((0, 2)) == pytest.approx(-2)
        assert proxy.solve_proxy(problem.topology, problem.constraints, problem.parameters, "SLSQP", 100)[2] < 1e-6
        assert proxy.static_equilibrium(arch()).reaction_force(3) == pytest.approx([-1, 0, 1])
        with pytest.raises(RPCServerError, match="no call"):
            proxy.getcwd()
        with pytest.raises(RPCServerError, match="not a type"):
            proxy.optimize({"dtype": "this/s", "data": {}})
        tokenless = Proxy(port=options["port"], service=SERVICE, python=sys.executable)
        with pytest.raises(xmlrpc.client.ProtocolError, match="service_url"):
            tokenless.optimize(demos.wheel(256))


def test_it_listens_on_loopback_alone(client):
    sockets = psutil.Process(client.status()["pid"]).net_connections()
    assert [item.laddr.ip for item in sockets if item.status == "LISTEN"] == ["127.0.0.1"]


def test_the_door(client):
    def call(name):
        return xmlrpc.client.dumps((), name)

    assert post(client, call("status")) == post(client, call("ping"), token=False) == 200
    assert post(client, call("status"), token=False) == post(client, call("remote_shutdown"), token=False) == 401
    assert post(client, call("status"), token=False, Authorization="Basic dXNlcjpndWVzcw==") == 401
    assert (
        post(client, call("status"), Origin="http://localhost") == post(client, call("status"), Host="example") == 403
    )
    assert post(client, "", Content_Length=str(wire.LARGEST_REQUEST + 1)) == 413
    assert post(client, "nonsense") == post(client, '<!DOCTYPE a [<!ENTITY b "c">]>' + call("ping")[22:]) == 400
    if os.name == "posix":
        assert (home.folder() / "token").stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("with_token", [True, False])
def test_an_oversized_request_gets_the_reason_and_takes_no_memory(client, with_token):
    status = client.status()
    service, memory = psutil.Process(status["pid"]), []

    def body():
        for _ in range(200):
            memory.append(service.memory_info().rss)
            yield bytes(wire.MEGABYTE)

    assert post(client, body(), with_token, Content_Length=str(200 * wire.MEGABYTE)) == 413
    assert len(memory) == 200 and max(memory) - memory[0] < 20 * wire.MEGABYTE
    assert post(client, body(), with_token) == 411

    # The service is running, and this proxy is told its name, so it can never start COMPAS's own.
    address = {"url": service_url()} if with_token else {}
    proxy = Proxy(port=status["port"], service=SERVICE, python=sys.executable, **address)
    with pytest.raises(xmlrpc.client.ProtocolError, match="64 MB"):
        proxy.status("x" * wire.LARGEST_REQUEST)


def test_arrays_that_do_not_fit_never_reach_the_kernel(client):
    packed = wire.pack_structure(compile_topology(arch()).structure)
    with pytest.raises(CEMError, match="don't fit"):
        client.call("sweep", {**packed, "heads": wire.pack([1, 2, 10**9], "<i4")}, 100, 1e-6)


def test_the_log_is_bounded(monkeypatch, tmp_path):
    monkeypatch.setenv("COMPAS_CEM_HOME", str(tmp_path))
    (tmp_path / "service.log").write_text("x" * LARGEST_LOG)
    with Client() as client:
        client.optimize(reach())
    assert (tmp_path / "service.log").stat().st_size < 1000 and "met after" in (tmp_path / "service.log").read_text()


def test_the_client_restarts_a_crashed_service_and_ends_its_own():
    with Client() as client:
        first = client.status()["pid"]
        psutil.Process(first).kill()
        eventually(lambda: is_gone(first))
        second = client.status()["pid"]
    assert second != first
    eventually(lambda: is_gone(second))


def test_a_hung_service_times_out_and_is_replaced():
    with Client(timeout=2.0) as client:
        first = client.status()["pid"]
        with pytest.raises(ServiceError, match="within 2 s"):
            client.call("optimize", endless_problem(), **ENDLESS)
        assert client.status()["pid"] != first


def test_a_host_that_dies_leaves_no_orphan():
    code = (
        "import os; from compas_cem.rpc import Client; c = Client(); print(c.status()['pid'], flush=True); os._exit(0)"
    )
    pid = int(run_python(sys.executable, code))
    eventually(lambda: is_gone(pid))


def test_serve_is_used_and_left_running(monkeypatch):
    port = free_port()
    command = [sys.executable, "-m", "compas_cem", "serve", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as service:
        try:
            assert service.stdout.readline().strip() == f"{wire.READY}{port}"
            with Client(port) as client:
                assert client.optimize(reach()).converged
            second = subprocess.run(command, capture_output=True, text=True, timeout=60)
            assert second.returncode == 1 and f"Port {port} cannot be used" in second.stderr
            monkeypatch.setattr(connection, "__version__", "0.9")
            with pytest.raises(ServiceError, match="is version 1.*this is 0.9"):
                Client(port).status()
            assert service.poll() is None
        finally:
            service.kill()


def test_a_stranger_on_the_port_never_gets_the_token():
    heard = []
    with SimpleXMLRPCServer(("127.0.0.1", 0), logRequests=False) as stranger:
        stranger.register_function(
            lambda challenge: heard.append(challenge) or {"version": "1.0.0", "proof": "0"}, "hello"
        )
        threading.Thread(target=stranger.handle_request, daemon=True).start()
        with pytest.raises(ServiceError, match="taken by another"):
            Client(stranger.server_address[1]).status()
    assert len(heard) == 1 and home.token() not in heard[0]


def test_a_silent_listener_does_not_block():
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(ServiceError, match="does not answer"):
        Client(silent.getsockname()[1], timeout=0.3).status()


def test_a_failed_start_says_why(tmp_path):
    with pytest.raises(ServiceError, match="nowhere.*cannot be run"):
        Client(python=str(tmp_path / "nowhere")).status()
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare"], check=True)
    python = tmp_path / "bare" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    with pytest.raises(ServiceError, match="No module named 'compas_cem'"):
        Client(python=str(python)).status()


def test_the_host_side_needs_no_solver_packages(host_python):
    code = """if True:
        import sys
        from compas_cem import demos, drawing, load
        from compas_cem.loads import SelfWeight
        from compas_cem.rpc import Client
        with Client() as client:
            problem = demos.bridge()
            drawing.draw(client.static_equilibrium(problem.topology))
            for topology in (demos.bridge().topology, demos.vault(4).topology):
                topology.add_load(SelfWeight(0.01))
                for kmax in (None, 1):
                    drawing.draw(client.static_equilibrium(topology, kmax))
            print(client.optimize(problem).status, {"numba", "nlopt", "matplotlib", "qdldl"} & set(sys.modules))
    """
    assert run_python(host_python, code, COMPAS_CEM_PYTHON=sys.executable).split() == ["met", "set()"]


def test_the_checks_run_as_calls_and_as_jobs(client):
    steel = Material("Steel", 200, 2e5, 8000)
    form = static_equilibrium(arch())
    sizing = client.check("size_members", form, steel, "m", "kN")
    assert str(sizing) == str(size_members(form, steel, "m", "kN")) and sizing.warnings
    assert not client.call("stability", form, sizing, "kN").stable
    with pytest.raises(CEMError, match="no check 'optimize'"):
        client.check("optimize", form)
    with pytest.raises(CEMError, match="arguments are wrong"):
        client.check("analyze", form)
