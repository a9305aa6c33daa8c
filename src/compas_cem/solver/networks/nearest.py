"""The equilibrium that is nearest to an expected form and its expected forces."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from compas_cem.arrays import Floats
from compas_cem.solver.formulas import Formula
from compas_cem.solver.least_squares.jacobians import ExactJacobian
from compas_cem.solver.least_squares.monitor import Monitor
from compas_cem.solver.least_squares.objective import Iterate, Objective
from compas_cem.solver.least_squares.residuals import Block, Residuals
from compas_cem.solver.least_squares.subproblem import Subproblem
from compas_cem.solver.networks import review
from compas_cem.solver.networks.descent import NetworkDescent
from compas_cem.solver.networks.expectation import Expectation, common_state
from compas_cem.solver.networks.network import Network, Shape
from compas_cem.solver.networks.system import NetworkSystem
from compas_cem.solver.networks.views import NetworkEdges, NetworkNodes
from compas_cem.solver.problem import Term
from compas_cem.solver.vectors import anp

LEAST_REDUCTION, MOST_STEPS = 1e-5, 60


class Attempt(NamedTuple):
    """A shape that form-finding ended at."""

    shape: Shape
    is_balanced: bool
    faults: int = 0  # how many bars are slack, folded or collapsed

    @property
    def is_sound(self) -> bool:
        """Whether it is a form that nothing need be said against."""
        return self.is_balanced and not self.faults


def nearest(network: Network, expected: Expectation) -> Attempt:
    """Forces that vanish, or bars that do, would balance anything. Such an end does not count as balanced."""
    system = NetworkSystem.inside(network, expected.shape)
    objective = _distance_from(system, expected)
    start = objective.iterate(np.zeros(len(objective.design)), system.given)
    weights = np.ones(len(objective.residuals))
    curvature = partial(_curvature_of_logarithms, system)
    subproblem = Subproblem(
        weights, lambda _: False, least_reduction=LEAST_REDUCTION, most_steps=MOST_STEPS, curvature=curvature
    )
    balanced = objective(start.x) if common_state(network) and system.is_definite and len(objective.design) else None
    jacobian = ExactJacobian(objective, with_all_equations=not balanced)
    descent = NetworkDescent(system, jacobian, Monitor(start), offers_iterates=False)
    end = descent.reduced(balanced, subproblem) if balanced else descent.relaxed(start, subproblem)

    shape = network.shape((end or descent.restore.last or start).state)
    has_vanished = review.collapsed_bars(network, shape, review.VANISHED).any()
    if end is None or has_vanished or review.has_lost_its_stress(network, shape, system.force_scale):
        return Attempt(shape, False)
    return Attempt(shape, True, int(review.faulty_bars(network, shape).sum()))


def _position_error(node: NetworkNodes, xyz: Floats, metric: Floats) -> Floats:
    return anp.einsum("kij,kj->ki", metric, node.xyz - xyz)


def _marked_error(edge: NetworkEdges, density: Floats) -> Floats:
    return anp.log(edge.density / density)


def _curvature_of_logarithms(system: NetworkSystem, iterate: Iterate) -> Floats:
    """(p,) r * r'' for each marked bar that has less force than expected. Without it, their steps overshoot."""
    network = system.network
    densities, expected = network.shape(iterate.state).densities, network.shape(system.given).densities
    shortfalls = np.maximum(np.log(expected / densities), 0.0)
    return np.where(network.states != 0, shortfalls / densities**2, 0.0)[network.is_open]


def _unmarked_error(edge: NetworkEdges, density: Floats, size: Floats) -> Floats:
    return (edge.density - density) / size


def _distance_from(system: NetworkSystem, expected: Expectation) -> Objective:
    network = system.network
    densities = network.shape(system.given).densities
    sizes = np.maximum(np.abs(densities), system.force_scale / network.drawn_lengths)
    errors = [
        (NetworkNodes, ~network.is_support, _position_error, (expected.shape.xyz, expected.metrics)),
        (NetworkEdges, network.is_open & (network.states != 0), _marked_error, (densities,)),
        (NetworkEdges, network.is_open & (network.states == 0), _unmarked_error, (densities, sizes)),
    ]
    blocks = []
    for term, (view, mask, function, data) in enumerate(errors):
        if mask.any():
            formula = Formula(network, view, np.flatnonzero(mask), function, *(values[mask] for values in data))
            blocks.append(Block(formula, np.full(np.count_nonzero(mask), term)))
    terms = [Term(network.length_scale**-2, dimension=(1, 0)), Term(1.0), Term(1.0)]
    return Objective(system, system.design(), Residuals(terms, blocks, network.length_scale, system.force_scale), 0.0)
