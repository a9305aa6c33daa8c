"""The client's side of a slider: it remembers what the service has, and sends only what has changed since."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Callable

from compas_cem.diagrams import TopologyDiagram
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result
from compas_cem.optimization.result import WarmStart
from compas_cem.rpc.answers import separate_copy
from compas_cem.rpc.changes import Stamps, changed_topology, changes_in, checksum_of_keys
from compas_cem.rpc.kept import Kept
from compas_cem.rpc.wire import Payload, ServiceError

Options = Mapping[str, Payload]  # of ``optimize``, with any start as a ``WarmStart``


@dataclass
class Sent:
    """A problem that the service has got."""

    stamps: Stamps
    topology: TopologyDiagram  # as it was then. Nobody else has it, and it is never changed.
    answer: Payload  # the service's first: as that of ``poll``, with the job and the problem's name
    optimum: WarmStart | None = None  # if the service has it too

    def note_result(self, result: Result) -> None:
        """Remember the optimum, before the user can change the result."""
        optimum = WarmStart.of(result)
        self.optimum = optimum._replace(parameters=list(optimum.parameters))

    def has_optimum(self, start: WarmStart) -> bool:
        """Whether the service has the numbers of this start."""
        return self.optimum is not None and self.optimum._replace(converged=start.converged) == start


class Sender:
    """Starts solves with the least that the service will take."""

    def __init__(self) -> None:
        self._sent: Kept[Sent] = Kept()

    @contextmanager
    def solving(
        self, call: Callable[..., Payload], problem: Problem, options: Options | None, seconds: float
    ) -> Iterator[Sent | None]:
        """Start a job, and wait some seconds for it. The block sees it to its end.

        Args:
            call: As ``Client.call``.
            problem: What to solve.
            options: Those of the optimization, or None for form-finding.
            seconds: How long the service may wait for the end before it answers.

        Yields:
            What was sent; or None if the service takes the problem only by its plain calls, which then say why.
        """
        stamps = Stamps.of(problem)
        last = self._sent.take(stamps.outline)
        sent = last and _unless_refused(lambda: _send_changes(call, last, problem, stamps, options, seconds))
        sent = sent or _unless_refused(lambda: _send_whole(call, problem, stamps, options, seconds))
        try:
            yield sent
        finally:
            if sent:
                self._sent.put(stamps.outline, sent, len(stamps.joined()))


def _unless_refused(send: Callable[[], Sent]) -> Sent | None:
    """The service may be new, have forgotten the problem, or be too old to know the call."""
    try:
        return send()
    except ServiceError:
        raise
    except CEMError:
        return None


def _send_whole(
    call: Callable[..., Payload], problem: Problem, stamps: Stamps, options: Options | None, seconds: float
) -> Sent:
    topology = separate_copy(problem.topology, TopologyDiagram)
    return Sent(stamps, topology, call("solve_whole", problem, checksum_of_keys(problem), options, seconds))


def _send_changes(
    call: Callable[..., Payload], last: Sent, problem: Problem, stamps: Stamps, options: Options | None, seconds: float
) -> Sent:
    changes = changes_in(problem, last.stamps, stamps)
    topology = changed_topology(last.topology, changes)
    was_met = None
    if options and options.get("start") and last.has_optimum(options["start"]):
        was_met, options = options["start"].converged, {**options, "start": None}
    return Sent(stamps, topology, call("solve_changed", last.answer["name"], changes, was_met, options, seconds))
