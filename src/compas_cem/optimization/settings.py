"""The options of an optimization, with their defaults, checked once."""

from __future__ import annotations

from dataclasses import dataclass

from compas_cem.geometry import as_number
from compas_cem.keys import is_key
from compas_cem.notes import CEMError
from compas_cem.solver.options import GAUSS_NEWTON, Options

ALGORITHMS = (GAUSS_NEWTON, "SLSQP", "LBFGS", "MMA", "TNEWTON", "AUGLAG", "VAR")
ITERATIONS = 1000


@dataclass
class Settings(Options):
    """The arguments of ``optimize``, which explains them. Making one raises a ``CEMError`` if any is unusable."""

    algorithm: str = GAUSS_NEWTON
    grad: str = "AD"
    iters: int = ITERATIONS
    eps: float | None = None
    kappa: float | None = None
    keep_states: bool = False
    tmax: int = 100
    eta: float = 1e-6
    step_size: float = 1e-6

    def __post_init__(self) -> None:
        self.algorithm = str(self.algorithm or GAUSS_NEWTON).strip().upper()
        self.grad = str(self.grad).strip().upper()
        if self.algorithm not in ALGORITHMS:
            raise CEMError(f"There is no algorithm {self.algorithm!r}. Choose from {', '.join(ALGORITHMS)}.")
        if self.grad not in ("AD", "FD"):
            raise CEMError(f"grad is {self.grad!r}. Choose AD (exact) or FD (finite differences).")
        if not is_key(self.iters) or self.iters < 0:
            raise CEMError(f"iters is {self.iters!r}. Give a whole number of iterations, such as {ITERATIONS}.")
        for name in ("eps", "kappa", "eta", "step_size"):
            if getattr(self, name) is None and name in ("eps", "kappa"):
                continue
            value = as_number(getattr(self, name) or 0.0, name)
            if value < 0 or (name == "step_size" and value == 0):
                raise CEMError(f"{name} is {value}. Give a small positive number, such as 1e-6.")
            setattr(self, name, value)
