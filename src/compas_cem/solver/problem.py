"""What is asked of a structure, as arrays: the input to an optimization, besides the structure itself."""

from __future__ import annotations

from typing import NamedTuple

from compas_cem.arrays import Floats, Ints
from compas_cem.solver.formulas import ElementFunction
from compas_cem.solver.views import View


class Term(NamedTuple):
    """One summand of the objective, ``weight / 2 * |residual|^2``: a constraint or an aim."""

    weight: float
    dimension: tuple[float, float] = (0, 0)  # the residual's unit, as powers of length and of force
    is_hard: bool = False  # It must hold, whatever the others lose.
    is_one_sided: bool = False  # Only a positive residual is an error.
    is_aim: bool = False  # It is minimized, and not expected to vanish.
    size: float = 0.0  # of its target, if that is a length or a force and not a place


class Batch(NamedTuple):
    """k nodes or edges whose residuals come from one function, and are therefore evaluated together."""

    function: ElementFunction
    view: type[View]  # of the kind of structure that is solved
    picks: Ints  # (k,) the nodes or edges; (k, j) for groups of j
    targets: Floats | None  # (k, ...); None stands for each node's position in the starting form
    terms: Ints  # (k,) the term that each belongs to


class WarmPoint(NamedTuple):
    """Where an earlier solve of a similar problem ended."""

    x: Floats  # (p,) the design variables
    was_met: bool
    shape: tuple[Floats, Floats] | None = None  # of a network: (n, 3) positions and (m,) force densities
