"""The compiled parts of a step, each against a plain statement of the same thing."""

import numpy as np
import pytest
from autograd import jacobian
from hypothesis import given
from hypothesis import strategies as st
from networks import grid
from scipy import sparse
from scipy.optimize import lsq_linear

from compas_cem.equilibrium.networks.compile import compile_network
from compas_cem.solver.least_squares.step import EXACT, ROUGH, StepSolver
from compas_cem.solver.networks.equations import Equations
from compas_cem.solver.networks.laplacian import Laplacian
from compas_cem.solver.networks.network import Shape
from compas_cem.solver.networks.system import NetworkSystem


def incidence(network):
    rows = np.eye(len(network.xyz))
    return rows[network.heads] - rows[network.tails]


@given(st.integers(0, 1000))
def test_the_balance_of_bars_and_its_derivatives_against_autograd(seed):
    network = compile_network(grid(bays=2, on_corners=True)[0]).structure
    slots, c = network.slots, incidence(network)

    def balance(state):
        pulls = -c.T @ (state[slots.densities][:, None] * (c @ state[slots.xyz]))
        return (state[slots.loads] + state[slots.reactions] * network.is_support[:, None] + pulls).ravel()

    state, equations = np.random.default_rng(seed).normal(size=len(network.given)), Equations(network)
    assert equations(state)[equations.rows] == pytest.approx(balance(state))
    ours = sparse.csr_matrix((equations.derivatives(state), equations.pattern), (len(state),) * 2)
    assert ours[equations.rows].toarray() == pytest.approx(jacobian(balance)(state))


@pytest.mark.parametrize("least", [0.5, -3.0], ids=["one state", "mixed"])
def test_the_force_density_method_follows_each_change_of_the_densities(least):
    network, rng = compile_network(grid(bays=4)[0]).structure, np.random.default_rng(0)
    laplacian = Laplacian(network)
    c, forces = incidence(network)[:, laplacian.free], rng.normal(size=(len(laplacian.free), 3))
    densities = np.empty(len(c))
    for sign in (1, -1, 1):
        densities[:] = sign * rng.uniform(least, 3, len(c))
        assert c.T @ (densities[:, None] * c) @ laplacian.solver(densities)(forces) == pytest.approx(forces)


@pytest.mark.parametrize("accuracy", [EXACT, ROUGH])
@pytest.mark.parametrize("size", [20, 450])
def test_a_step_is_the_bounded_least_squares_solution(size, accuracy):
    rng = np.random.default_rng(size)
    matrix = sparse.random(size, size, 4 / size, "csr", random_state=size)
    b, damping, bounds = rng.normal(size=size), np.full(size, 0.1), np.full(10, 0.2)
    solver = StepSolver(matrix, len(bounds), np.tile(np.arange(size) // 3, 2), accuracy)
    solver.set_model(matrix, damping, np.ones(size))
    limits = np.append(bounds, np.full(size - len(bounds), np.inf))
    stacked = np.vstack([matrix.toarray(), np.diag(np.sqrt(damping))])
    expected = lsq_linear(stacked, np.append(-b, np.zeros(size)), (-limits, limits), "bvls").x
    assert solver(b, -bounds, bounds) == pytest.approx(expected, abs=1e-6)
    assert (np.abs(expected[:10]) == 0.2).any()


@given(st.integers(0, 1000))
def test_the_bound_on_the_curvature_holds(seed):
    network, rng = compile_network(grid(bays=2, on_corners=True)[0]).structure, np.random.default_rng(seed)
    system = NetworkSystem(network, Shape(network.xyz, -np.ones(len(network.tails))))
    multipliers, step = rng.normal(size=(2, len(system.given)))
    # The balance is quadratic, so a second difference is exact.
    second = system.equations(system.given + step) + system.equations(system.given - step)
    along_step = multipliers @ (second - 2 * system.equations(system.given))
    bound = system.curvature(multipliers, rng.uniform(0.5, 2, len(step)))
    assert 0 < abs(along_step) <= 2 * bound @ step**2
