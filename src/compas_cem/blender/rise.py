"""The rise of a vault, or the sag of a net: a first value, and a solve that holds it. It needs no Blender."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compas_cem.diagrams import FormDiagram
from compas_cem.files.preparing import crown_constraints
from compas_cem.geometry import XYZ
from compas_cem.hosts.background import Keywords, Optimization, Solve, fingerprint
from compas_cem.notes import CEMError
from compas_cem.optimization import Problem, Result
from compas_cem.rpc import Client

_OF_SPAN = 0.25
_NARROW = 1e-3  # A plan whose width is less than this share of its length is a line.


def first_rise(points: Sequence[XYZ]) -> float:
    """A quarter of the plan's shorter span, to two digits."""
    plan = np.array(points, float)[:, :2]
    plan -= plan.mean(axis=0)
    _, axes = np.linalg.eigh(plan.T @ plan)
    # A square has no principal axes of its own, so the world's are tried too.
    spans = np.ptp(np.hstack([plan, plan @ axes]), axis=0)
    span = spans.min() if spans.min() >= _NARROW * spans.max() else spans.max()
    return float(f"{_OF_SPAN * span:.2g}")


def _side(form: FormDiagram) -> int:
    """A net hangs with its load and a vault rises against it, however far a support is lifted. 0 for a mixed form."""
    forces = np.array(form.edges_attribute("force"))
    state = int((forces > 0).any()) - int((forces < 0).any())
    return state * int(np.sign(form.nodes_array(["qz"]).sum()))


def with_rise(client: Client, problem: Problem, rise: float) -> Problem:
    """The problem with its crown held at a rise, unless that is 0. The service finds where the crown is."""
    if not rise:
        return problem
    if not problem.topology.has_bars():
        raise CEMError("Rise is for bars, and this model has trails. Set Rise to 0.")
    form = client.static_equilibrium(problem.topology)
    crowns = crown_constraints(form, rise, side=_side(form)) or crown_constraints(form, rise)
    if not crowns:
        raise CEMError("The form has no crown above or below supports. Give it supports and a load, or set Rise to 0.")
    return Problem(problem.topology, [*problem.constraints, *crowns], problem.parameters)


@dataclass
class Rising:
    """The task of solving a problem at a rise, with the options of an ``Optimization``."""

    problem: Problem
    rise: float
    options: Keywords

    def fingerprint(self) -> str:
        return fingerprint(self.problem, self.rise, self.options)

    def run(self, client: Client, solve: Solve[object]) -> Result:
        return Optimization(with_rise(client, self.problem, self.rise), self.options).run(client, solve)
