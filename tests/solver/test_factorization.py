"""The sparse factors, against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from compas_cem.solver.factorization.analysis import analyse
from compas_cem.solver.factorization.factors import factorize
from compas_cem.solver.factorization.supernodal import Supernodal


def quasi_definite(seed, size, density):
    rng = np.random.default_rng(seed)
    coupling = sparse.random(size, size, density, random_state=seed).tolil()
    coupling[seed % size] = rng.normal(size=size)  # a hub
    return sparse.bmat([[sparse.diags(rng.uniform(0.1, 1, size)), coupling], [coupling.T, -sparse.identity(size)]])


@given(st.integers(0, 1000), st.sampled_from([1, 3, 150]), st.sampled_from([0.002, 0.01, 0.05]), st.integers(0, 80))
def test_any_grouping_solves_any_quasi_definite_system(seed, size, density, group_count):
    rng, matrix = np.random.default_rng(seed), quasi_definite(seed, size, density)
    upper, right = sparse.triu(matrix, format="csc"), rng.normal(size=2 * size)
    factors = Supernodal(upper, analyse(upper, rng.integers(-1, group_count, 2 * size)))
    factors.update(2 * upper)
    assert factors.solve(right) == pytest.approx(np.linalg.solve(2 * matrix.toarray(), right), abs=1e-8)
    pivots = factors.pivots()
    assert np.count_nonzero(pivots < 0) == size
    assert np.log(np.abs(pivots)).sum() == pytest.approx(np.linalg.slogdet(2 * matrix.toarray())[1])


def test_a_diagonal_matrix_is_its_own_factor():
    upper = sparse.diags([2.0, -4.0, 5.0], format="csc")
    assert Supernodal(upper, analyse(upper, np.full(3, -1))).solve(np.ones(3)) == pytest.approx([0.5, -0.25, 0.2])


def test_an_ordering_is_kept_for_its_own_pattern_alone():
    first, other = (sparse.triu(quasi_definite(seed, 40, 0.05), format="csc") for seed in (1, 2))
    groups = np.arange(80) // 2
    analysis = analyse(first, groups)
    assert analyse(3 * first, groups) is analysis
    assert analyse(other, groups) is not analysis and analyse(first, groups // 2) is not analysis


def test_a_pivot_of_zero_gives_a_solution_that_is_not_finite():
    assert not np.isfinite(factorize(sparse.csc_matrix([[1.0, 1.0], [0.0, 1.0]])).solve(np.array([1.0, 2.0]))).all()
