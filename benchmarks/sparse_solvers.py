"""Times our factorization beside other libraries', on the KKT systems of real steps. Those not installed are left out.

A step factorizes new values in a known pattern, and solves with them about twice.
"""

import contextlib
from functools import partial
from unittest.mock import patch

import bar_designs as designs
import numpy as np
import qdldl
from generator import tower
from scipy import sparse
from scipy.sparse.linalg import splu
from timing import timed

from compas_cem import optimize
from compas_cem.solver.factorization.factors import factorize
from compas_cem.solver.least_squares import step

PROBLEMS = {
    "Tent": lambda: designs.tent().problem(),
    "Cable net, 30 x 30": lambda: designs.cable_net(30).problem(),
    "Shell, 32 x 32": lambda: designs.shell(32).problem(),
    "Shell, 100 x 100": lambda: designs.shell(100).problem(),
    "Tower of trails, 40 x 25": tower,
}


def first_system(problem):
    """The upper triangle and the groups of the first step towards the constraints."""
    systems = []

    def noted(upper, groups):
        systems.append((upper.copy(), groups))
        return factorize(upper, groups)

    with patch.object(step, "factorize", noted):
        optimize(problem, callback=lambda progress: progress.iteration > 0)
    return systems[-1]


def ours(upper, groups, right):
    factors = factorize(upper, groups)
    return lambda: (factors.update(upper), factors.solve(right), factors.solve(right))


def with_qdldl(upper, groups, right):
    factors = qdldl.Solver(upper, upper=True)
    return lambda: (factors.update(upper, upper=True), factors.solve(right), factors.solve(right))


def with_superlu(upper, groups, right):
    """It cannot keep an ordering, so the matrix is put in order beforehand."""
    matrix = sparse.csc_matrix(upper + sparse.triu(upper, 1).T)
    order = qdldl.Solver(upper, upper=True).factors()[2]
    ordered = sparse.csc_matrix(matrix[order][:, order])

    def work():
        factors = splu(ordered, "NATURAL", 0.0, options={"SymmetricMode": True})
        return factors.solve(right), factors.solve(right)

    return work


def _as_programme(upper):
    """The quadratic programme with this KKT pattern: its Hessian, and its rows."""
    width = int((upper.diagonal() > 0).sum())
    return sparse.csc_matrix(upper[:width, :width]), sparse.csc_matrix(upper[:width, width:].T)


def with_clarabel(upper, groups, right):
    """Only Clarabel brings faer's supernodal LDL' to Python. With no iteration it factorizes once, for its start."""
    import clarabel

    hessian, rows = _as_programme(upper)
    settings, (height, width) = clarabel.DefaultSettings(), rows.shape
    settings.direct_solve_method, settings.max_iter, settings.verbose = "faer", 0, False
    settings.iterative_refinement_enable = settings.equilibrate_enable = settings.presolve_enable = False
    cones = [clarabel.NonnegativeConeT(height)]
    return clarabel.DefaultSolver(hessian, right[:width], rows, right[width:], cones, settings).solve


def with_pardiso(upper, groups, right):
    """For comparison only: Intel's library has no build for Apple's processors."""
    import pypardiso

    solver, rows = pypardiso.PyPardisoSolver(mtype=-2), sparse.csr_matrix(upper)

    def in_phase(phase):
        solver.set_phase(phase)
        return solver._call_pardiso(rows, right[:, None])

    in_phase(11)
    return lambda: (in_phase(22), in_phase(33), in_phase(33))


SOLVERS = {"qdldl": with_qdldl, "SuperLU": with_superlu, "faer, in Clarabel": with_clarabel, "PARDISO": with_pardiso}


def seconds_of(solver, **system):
    with contextlib.suppress(ImportError):
        return timed(solver(**system))[0]
    return np.nan


if __name__ == "__main__":
    print("| System | Rows | Ours, ms |", " | ".join(SOLVERS), "|\n" + "|---" * (3 + len(SOLVERS)) + "|")
    for name, make in PROBLEMS.items():
        upper, groups = first_system(make())
        time_of = partial(seconds_of, upper=upper, groups=groups, right=np.ones(len(groups)))
        own = time_of(ours)
        ratios = " | ".join(f"{time_of(solver) / own:.1f}" for solver in SOLVERS.values())
        print(f"| {name} | {len(groups):,} | {1000 * own:.1f} | {ratios} |", flush=True)
