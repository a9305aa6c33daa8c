"""How to solve, and the ways in which a solve can end."""

from __future__ import annotations

from dataclasses import dataclass

GAUSS_NEWTON = "GN"
MET, COMPROMISE, CANCELLED, OUT_OF_ITERATIONS = "met", "compromise", "cancelled", "out of iterations"


@dataclass
class Options:
    """The arguments of ``optimize``, which explains them."""

    algorithm: str
    grad: str
    iters: int
    eps: float | None
    kappa: float | None
    keep_states: bool
    tmax: int
    eta: float
    step_size: float
