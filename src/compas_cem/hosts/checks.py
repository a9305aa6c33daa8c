"""A report on a chain of checks, for ``compas-cem doctor`` and for the self-test inside Rhino."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Callable

from compas_cem.notes import CEMError
from compas_cem.rpc import Client

Check = tuple[str, Callable[[], str]]


def run_checks(checks: Iterable[Check], stop: bool = True) -> bool:
    """Print each check's outcome. A check returns what it found, or raises an error that has the remedy."""
    is_sound = True
    for name, check in checks:
        try:
            print(f"ok      {name}: {check()}", flush=True)
        except Exception as error:
            reason = error if isinstance(error, CEMError) else f"{type(error).__name__}: {error}"
            print(f"FAILED  {name}: {reason}", flush=True)
            is_sound = False
            if stop:
                break
    return is_sound


def solve_strut(client: Client) -> str:
    from compas_cem.demos import strut

    problem = strut()
    start, end = client.static_equilibrium(problem.topology), client.optimize(problem).form
    found = start.node_xyz(2)[0], end.node_xyz(2)[0]
    if abs(found[0] - 2) > 1e-9 or abs(found[1] - 3) > 1e-3:
        raise CEMError(f"The strut's support is at {found}, not at 2 and then 3. Install compas_cem again.")
    return f"form-found and optimized a strut, through {client.status()['python']}"
