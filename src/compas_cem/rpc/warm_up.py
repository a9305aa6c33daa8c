"""A small solve that the service runs as it starts. Importing this loads numba, so a host never does."""

from __future__ import annotations

from compas_cem.data import codec
from compas_cem.demos import bridge, vault
from compas_cem.optimization import optimize
from compas_cem.solver.least_squares import nlopt_descent  # noqa: F401  The solve below does not import it.


def warm_up() -> None:
    """Compile or load the kernels, and import all that a solve needs, so that the user's first is like any other."""
    problem = bridge(4)
    problem.topology.shift_trail(next(problem.topology.origin_nodes()), 1)
    codec.dumps(optimize(codec.loads(codec.dumps(problem)), iters=2))
    optimize(vault(10), iters=2)  # large enough for the supernodal factorization
