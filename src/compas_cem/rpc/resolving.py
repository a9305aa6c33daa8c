"""The service's side of a slider: it keeps each problem with its optimum, and takes the next one as changes to it."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from typing import Callable, NamedTuple

from compas_cem.data.stamps import stamp
from compas_cem.equilibrium import static_equilibrium
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Progress, Result
from compas_cem.optimization.result import MET, WarmStart
from compas_cem.optimization.settings import Settings
from compas_cem.optimization.slider_step import Step, step_of
from compas_cem.rpc.answers import pack_form, pack_parts, pack_result
from compas_cem.rpc.changes import Changes, Stamps, changed_problem, checksum_of_keys
from compas_cem.rpc.jobs import JobProgress, Jobs, ProgressCallback
from compas_cem.rpc.kept import Kept
from compas_cem.rpc.wire import Payload

Options = Mapping[str, Payload]
Optimization = Callable[[ProgressCallback], Result]


class _Solved(NamedTuple):
    problem: Problem
    size: int  # at least that of its stamps
    optimum: WarmStart | None = None
    step: Step | None = None  # the latest of this problem or of an earlier one


def _warm_step(given: _Solved, options: Options, callback: ProgressCallback) -> Step | None:
    if options.get("start") is None:
        return None
    settings = Settings(**{name: value for name, value in options.items() if name not in ("start", "callback")})
    return step_of(given.problem, settings, callback, WarmStart.of(options["start"]), given.step)


class Resolver:
    """Two calls, which start a job and wait some seconds for it. Their ``options`` are None for form-finding.

    Each answers as ``poll`` does, with the ``job`` and the ``name`` under which the problem is kept once that has
    ended. A name stands for one content and can be used once, so nothing that is kept can be stale. An error of the
    solve comes by ``poll``; an error of the call itself means that the client should send more.

    Args:
        jobs: Where the solves run.
        optimization_of: Checks the options for a problem, and gives its optimization.
    """

    def __init__(self, jobs: Jobs, optimization_of: Callable[[Problem, Options], Optimization]) -> None:
        self._jobs = jobs
        self._optimization_of = optimization_of
        self._kept: Kept[_Solved] = Kept()

    def solve_whole(self, problem: Problem, checksum: int, options: Options | None, seconds: float) -> Payload:
        """Solve a problem, and keep it."""
        if not isinstance(problem, Problem) or checksum != checksum_of_keys(problem):
            raise CEMError("The problem does not read as it was written. Give it to 'start'.")
        return self._start(_Solved(problem, len(Stamps.of(problem).joined())), options, seconds)

    def solve_changed(
        self, name: str, changes: Changes, was_met: bool | None, options: Options | None, seconds: float
    ) -> Payload:
        """Solve a kept problem with some changes. Unless ``was_met`` is None, it starts from the kept optimum."""
        last = self._kept.take(str(name))
        if last is None:
            raise CEMError("The service no longer has that problem. Send the whole of it.")
        if was_met is not None:
            if last.optimum is None or not isinstance(options, dict):
                raise CEMError("The service has no optimum to start from. Send the start.")
            options = {**options, "start": last.optimum._replace(converged=bool(was_met))}
        problem = changed_problem(last.problem, changes)
        return self._start(_Solved(problem, last.size + len(stamp(changes)), step=last.step), options, seconds)

    def _start(self, given: _Solved, options: Options | None, seconds: float) -> Payload:
        if options is not None and not isinstance(options, dict):
            raise CEMError("The options are no dictionary. Give the keywords of optimize.")
        name, topology = secrets.token_hex(16), given.problem.topology
        optimization = options is not None and self._optimization_of(given.problem, options)

        def task(callback: ProgressCallback) -> Payload:
            def on_progress(progress: Progress | JobProgress) -> bool:
                form = progress.form
                return callback(progress._replace(form=form and (lambda: pack_form(form(), topology))))

            solved = given
            try:
                if not optimization:
                    return pack_form(static_equilibrium(topology), topology)
                if step := _warm_step(given, options or {}, on_progress):
                    optimum = WarmStart(step.fields["parameters"], step.fields["status"] == MET)
                    solved = given._replace(optimum=optimum, step=step)
                    return pack_parts(step.fields, step.form, step.topology)
                result = optimization(on_progress)
                solved = given._replace(optimum=WarmStart.of(result))
                return pack_result(result, topology)
            finally:
                self._kept.put(name, solved, solved.size)

        job = self._jobs.start(task)
        return {"job": job, "name": name, **self._jobs.poll_unless_failed(job, seconds)}
