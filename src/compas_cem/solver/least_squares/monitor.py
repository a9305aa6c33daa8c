"""Keeps the best iterate of a solve, counts its iterations, and ends it."""

from __future__ import annotations

from typing import Callable

from compas_cem.solver.least_squares.objective import Iterate
from compas_cem.solver.options import CANCELLED, OUT_OF_ITERATIONS

# Gets the number of iterations and the best iterate so far. Returns whether to cancel.
Callback = Callable[[int, Iterate], bool]


class Stop(Exception):
    """Ends a solve early, from however deep within it."""

    def __init__(self, status: str) -> None:
        self.status = status


class Monitor:
    """All descents of one solve share it, and with it one budget of iterations."""

    def __init__(
        self,
        start: Iterate,
        most_iterations: int = 10**9,
        callback: Callback | None = None,
        rank: Callable[[Iterate], tuple[float, ...]] = lambda iterate: (iterate.objective,),
    ) -> None:
        """The best iterate is the one with the lowest ``rank``."""
        self._rank = rank
        self._most_iterations = most_iterations
        self._callback = callback
        self.start = start
        self._keep(start)
        self.history = [start.objective]  # the best objective at the start and after each iteration
        self.warm: Iterate | None = None  # where an earlier solve suggests to begin
        self.warm_was_met = False

    def _keep(self, iterate: Iterate) -> None:
        self.best, self._best_rank = iterate, self._rank(iterate)

    def warm_start(self, warm: Iterate | None, was_met: bool) -> None:
        """Begin where an earlier solve ended, unless the problem has changed so much that the start is better."""
        if warm is not None and self._rank(warm) <= self._best_rank:
            self._keep(warm)
            self.warm = warm
            self.warm_was_met = was_met
            self.history = [warm.objective]

    @property
    def iteration(self) -> int:
        """How many iterations have begun."""
        return len(self.history) - 1

    @property
    def iterations_left(self) -> int:
        """How many more may begin."""
        return self._most_iterations - self.iteration

    def offer(self, iterate: Iterate | None) -> None:
        """Keep an iterate if it is the best so far. It must be in equilibrium."""
        if iterate is not None and (rank := self._rank(iterate)) < self._best_rank:
            self.best, self._best_rank = iterate, rank
            if self.iteration:
                self.history[-1] = iterate.objective

    def go_back_to(self, earlier: Iterate) -> None:
        """Make an earlier iterate the best again."""
        self._keep(earlier)
        self.history = [max(objective, earlier.objective) for objective in self.history]

    def next_iteration(self) -> None:
        """Begin an iteration, or raise ``Stop`` if there may be no further one."""
        if self._callback is not None and self._callback(self.iteration, self.best):
            raise Stop(CANCELLED)
        if self.iterations_left <= 0:
            raise Stop(OUT_OF_ITERATIONS)
        self.history.append(self.best.objective)
