"""A report on a chain of checks, for ``compas-cem doctor`` and for the self-test inside Rhino."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable

from compas_cem.demos import strut
from compas_cem.notes import CEMError
from compas_cem.rpc import Client

# A name, and a function that returns what it found, or raises an error that has the remedy
Check = tuple[str, Callable[[], str]]

# For checks that run another program
TIMEOUT_SECONDS = 300
MOST_OUTPUT = 600  # characters of its output that an error quotes


def run_checks(checks: Iterable[Check], stop: bool = True) -> bool:
    """Print each check's outcome, and with ``stop`` end at the first failure. Returns whether all passed."""
    all_passed = True
    for name, check in checks:
        try:
            print(f"ok      {name}: {check()}", flush=True)
        except Exception as error:
            reason = error if isinstance(error, CEMError) else f"{type(error).__name__}: {error}"
            print(f"FAILED  {name}: {reason}", flush=True)
            all_passed = False
            if stop:
                break
    return all_passed


def require(holds: bool, failure: str) -> None:
    """Fail the running check with that message, unless something holds."""
    if not holds:
        raise CEMError(failure)


def solve_strut(client: Client) -> str:
    """Check that the service form-finds and optimizes a strut whose answers are known."""
    problem = strut()
    support = 2
    before = client.static_equilibrium(problem.topology).node_xyz(support)[0]
    after = client.optimize(problem).form.node_xyz(support)[0]
    if abs(before - 2) > 1e-9 or abs(after - 3) > 1e-3:
        raise CEMError(f"The strut's support is at {(before, after)}, not at 2 and then 3. Install compas_cem again.")
    return f"form-found and optimized a strut, through {client.status()['python']}"
