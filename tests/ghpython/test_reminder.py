"""A background solve shows its result, whatever a stand-in for Grasshopper does to the solution that it scheduled."""

import copy
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from grasshopper import ERASURES, Placed
from helpers import eventually

from compas_cem import demos, optimize
from compas_cem.exploration import explore
from compas_cem.ghpython.components import explore as explore_component
from compas_cem.ghpython.components import solve as solve_component
from compas_cem.ghpython.reminder import State
from compas_cem.hosts import background
from compas_cem.install.plugin_files.userobjects import COMPONENTS, user_object
from compas_cem.optimization.result import CANCELLED


class Service:
    """Works until it is told to finish or to stop."""

    def __init__(self, outcomes):
        self.outcomes, self.finish, self.started, self.stopped = outcomes, threading.Event(), 0, 0

    def work(self, task, client, solve):
        self.started += 1
        finished, cancelled = self.outcomes
        while not self.finish.wait(0.002):
            if solve.on_iteration(1):
                self.stopped += 1
                return cancelled
        return finished


@pytest.fixture(scope="module")
def outcomes():
    strut = demos.strut()
    cancelled = optimize(strut, callback=lambda progress: True)
    assert cancelled.status == CANCELLED
    with ThreadPoolExecutor(1) as executor:
        study = explore(strut, count=2, states=[[next(iter(strut.topology.edges()))]], executor=executor)
    cut_short = copy.copy(study)
    cut_short.cancelled = 1
    return {"optimize": (optimize(strut), cancelled), "explore": (study, cut_short)}


@pytest.fixture(params=["optimize", "explore"])
def running(request, outcomes, monkeypatch):
    """A component whose solve is under way, the service, and a function that says whether the outcome is shown."""
    service = Service(outcomes[request.param])
    for task in (background.Optimization, background.Exploration):
        monkeypatch.setattr(task, "run", lambda *arguments: service.work(*arguments))
    for module in (solve_component, explore_component):
        monkeypatch.setattr(module, "WAIT_SECONDS", 0.01)
    placed, strut = Placed.from_user_object(user_object(COMPONENTS[request.param])), demos.strut()
    placed.solve(topology=strut.topology, constraints=list(strut.constraints), parameters=list(strut.parameters))
    assert placed.wants_another_solution
    eventually(lambda: service.started)
    output = "result" if request.param == "optimize" else "study"
    yield placed, service, lambda: getattr(placed.latest, output) is service.outcomes[0]
    service.finish.set()


def finish(placed, service):
    """Let the solve end, and time pass until nothing is pending."""
    service.finish.set()
    for _ in range(500):
        placed.document.wait(100)
        if not placed.document.pending:
            return
    pytest.fail("It never came to rest.")


def test_undisturbed_it_runs_once_for_each_scheduled_solution(running):
    placed, service, is_shown = running
    placed.document.wait(1000)
    assert placed.document.solutions == 5
    finish(placed, service)
    assert is_shown()


@pytest.mark.parametrize("erasure", ERASURES)
def test_other_solutions_erase_each_schedule(running, erasure):
    placed, service, is_shown = running
    for step in range(500):
        placed.document.other_solution(erasure)
        placed.document.wait(100)
        if step == 10:
            service.finish.set()
        if not placed.document.pending:
            break
    assert is_shown() and service.started == 1 and not placed.document.pending


@pytest.mark.parametrize("state", [State.DISABLED, State.SOLVING])
def test_it_waits_while_grasshopper_cannot_solve(running, state):
    placed, service, is_shown = running
    placed.document.condition = state
    service.finish.set()
    placed.document.wait(5000)
    assert placed.document.solutions == 0
    placed.document.condition = State.READY
    finish(placed, service)
    assert is_shown()


def test_a_solve_that_was_abandoned_under_a_disabled_solver_starts_again(running, monkeypatch):
    placed, service, is_shown = running
    placed.document.condition = State.DISABLED
    with monkeypatch.context() as patch:
        patch.setattr(background, "ABANDONED_SECONDS", 0)
        eventually(lambda: service.stopped)
    placed.document.wait(1000)
    placed.document.condition = State.READY
    finish(placed, service)
    assert is_shown() and service.started == 2


def test_deleting_the_component_or_closing_its_document_stops_the_solve(running):
    placed, service, _ = running
    placed.is_placed = False
    placed.document.wait(1000)
    assert placed.document.solutions == 0 and not placed.document.pending
    eventually(lambda: service.stopped, 5)


def test_a_script_that_no_longer_runs_is_not_solved_for_ever(running, monkeypatch):
    placed, service, _ = running
    monkeypatch.setattr(placed, "solve", lambda **wires: None)
    finish(placed, service)
    assert placed.document.solutions == 2
