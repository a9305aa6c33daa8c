"""Keeps the best point of a solve, counts its iterations, and ends it."""

from __future__ import annotations

from typing import Callable

from compas_cem.equilibrium.forms import form_diagram
from compas_cem.optimization.objective import Objective, Point
from compas_cem.optimization.result import CANCELLED, OUT_OF_ITERATIONS, Progress


class Stop(Exception):
    def __init__(self, status: str) -> None:
        self.status = status


class Monitor:
    def __init__(
        self, objective: Objective, start: Point, iters: int, callback: Callable[[Progress], object] | None
    ) -> None:
        self._compiled, self._iters, self._callback = objective.compiled, iters, callback
        self.start = self.best = start
        self.warm: Point | None = None  # where an earlier solve suggests to begin
        self.expects_success = True  # False after an earlier solve that did not meet its constraints
        self.history = [start.objective]

    def begin_at(self, warm: Point | None, expects_success: bool) -> None:
        """It is ignored if the problem has changed so much that the plain start is better."""
        if warm is not None and warm.rank <= self.best.rank:
            self.warm, self.best, self.history, self.expects_success = warm, warm, [warm.objective], expects_success

    @property
    def iteration(self) -> int:
        return len(self.history) - 1

    @property
    def left(self) -> int:
        return self._iters - self.iteration

    def offer(self, point: Point | None) -> None:
        if point is not None and point.rank < self.best.rank:
            self.best = point
            if len(self.history) > 1:
                self.history[-1] = point.objective

    def next_iteration(self) -> None:
        """Raises ``Stop`` if there may be no further one."""
        if self._callback is not None:
            best = self.best
            progress = Progress(self.iteration, best.objective, lambda: form_diagram(self._compiled, best.state))
            if self._callback(progress) is True:
                raise Stop(CANCELLED)
        if self.left <= 0:
            raise Stop(OUT_OF_ITERATIONS)
        self.history.append(self.best.objective)
