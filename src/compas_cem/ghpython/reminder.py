"""Has a component run again while its solve goes on in the background.

Grasshopper erases a scheduled solution when another one starts, and does not say what becomes of its callback. So a
timer, which no solution can erase, checks that the component did run, and otherwise starts a solution itself.
"""

from __future__ import annotations

from enum import Enum
from typing import Callable, Protocol

CHECK_MILLISECONDS = 500  # how late a scheduled solution may be, and the time between checks after that


class State(Enum):
    """Whether a component can be solved now."""

    READY = "ready"
    SOLVING = "solving"  # Nothing may be expired during a solution.
    DISABLED = "disabled"  # the solver, the definition or the component
    GONE = "gone"  # deleted, or its definition closed


class Solutions(Protocol):
    """Grasshopper's solutions, for one component. It and all its callbacks run in the thread of the user interface."""

    def state(self) -> State:
        """Whether the component can be solved now."""
        ...

    def schedule(self, milliseconds: int, callback: Callable[[], None]) -> None:
        """Schedule a solution. The callback may come just before it, at any other time, or never."""

    def start_timer(self, milliseconds: int, callback: Callable[[], None]) -> None:
        """Call back once after a delay, whatever Grasshopper does meanwhile."""

    def expire(self, recompute: bool) -> None:
        """Have the component run in the next solution; and with ``recompute``, start that now."""


class Reminder:
    """One component's wish to run again.

    Args:
        solutions: Grasshopper's side.

    Attributes:
        on_gone: Called if the component is found to be gone while it waits.
    """

    def __init__(self, solutions: Solutions) -> None:
        self.on_gone: Callable[[], None] = lambda: None
        self._solutions = solutions
        self._request: object | None = None  # the open one, by which late callbacks know that they are late

    def request(self, milliseconds: int) -> None:
        """Have the component run after a delay, or as soon after that as it can."""
        if self._request is None:  # All iterations of one solution share a request.
            request = self._request = object()
            self._solutions.schedule(milliseconds, lambda: self._before_solution(request))
            self._solutions.start_timer(milliseconds + CHECK_MILLISECONDS, lambda: self._check(request))

    def fulfil(self) -> None:
        """Note that the component is running, for whatever reason."""
        self._request = None

    def _before_solution(self, request: object) -> None:
        # The request stays open: that a solution follows is not certain.
        if request is self._request and self._solutions.state() is State.READY:
            self._solutions.expire(recompute=False)

    def _check(self, request: object) -> None:
        if request is not self._request:
            return
        state = self._solutions.state()
        if state in (State.SOLVING, State.DISABLED):
            self._solutions.start_timer(CHECK_MILLISECONDS, lambda: self._check(request))
            return
        self._request = None  # One try is enough: a component stays expired until it has run.
        if state is State.READY:
            self._solutions.expire(recompute=True)
        else:
            self.on_gone()
