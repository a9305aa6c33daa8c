import os
import sys

import pytest
from drawings import dxf_file, rhino_file
from hypothesis import settings

from compas_cem.rpc import Client

os.environ["MPLBACKEND"] = "agg"
settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """Tests never touch the user's own token, log or installation."""
    folder = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COMPAS_CEM_HOME", str(folder))
        patch.delenv("COMPAS_CEM_PORT", raising=False)
        patch.delenv("COMPAS_CEM_PYTHON", raising=False)
        yield folder


@pytest.fixture(scope="session")
def client(home):
    with Client() as client:
        yield client


@pytest.fixture(scope="session")
def host_python():
    """The Python that stands in for Rhino's. CI names a 3.9 that has compas, autograd and rhino3dm alone."""
    return os.environ.get("CEM_TEST_HOST_PYTHON") or sys.executable


@pytest.fixture(params=[".3dm", ".dxf"])
def drawn(request, tmp_path):
    """Writes objects to a drawing, once in each format."""

    def write(objects, suffix=request.param):
        path = tmp_path / f"Brücke{suffix.upper()}"
        dxf_file(objects).saveas(path) if suffix == ".dxf" else rhino_file(objects).Write(str(path))
        return path

    return write


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks the tests that a CEM_TEST_ variable changes, so that `-m hosts` runs just those."""
    for item in items:
        reasons = " ".join(mark.kwargs.get("reason", "") for mark in item.iter_markers("skipif"))
        if "host_python" in item.fixturenames or "CEM_TEST_" in reasons:
            item.add_marker("hosts")
