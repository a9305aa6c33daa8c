"""The penalty of compas-cem 0.8.6 as a plain function, for scripts that run an optimizer of their own."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.codes import Code
from compas_cem.notes import CEMError
from compas_cem.optimization.problem import Problem
from compas_cem.optimization.settings import Settings
from compas_cem.optimization.solve import steering_of
from compas_cem.optimization.to_arrays import ProblemArrays
from compas_cem.solver.least_squares.jacobians import ExactJacobian
from compas_cem.solver.least_squares.objective import Iterate


class Penalty:
    """Twice the objective, as a function of the values of the k parameters."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        arrays = ProblemArrays(problem, keep_states=False, unloads_auxiliary=False)
        self._parameters = arrays.parameters
        self._starts = arrays.compiled.structure.given[arrays.parameters.slots]
        self._objective = steering_of(arrays, settings).objective

    def value(self, values: Floats) -> float:
        """The penalty at (k,) values."""
        return 2 * self._iterate(values).objective

    def gradient(self, values: Floats) -> Floats:
        """(k,) its exact gradient."""
        return 2 * self._parameters.by_member(self._jacobian.gradient(self._iterate(values)))

    @cached_property
    def _jacobian(self) -> ExactJacobian:
        return ExactJacobian(self._objective)

    def _iterate(self, values: Floats) -> Iterate:
        iterate = self._objective((np.asarray(values, float) - self._starts)[self._parameters.leaders])
        if iterate is None:
            text = "There is no equilibrium for these values of the parameters. Try values nearer the start."
            raise CEMError(text, code=Code.NO_EQUILIBRIUM)
        return iterate
