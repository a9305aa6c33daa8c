"""The commands ``install``, ``uninstall`` and ``doctor``."""

from __future__ import annotations

import sys
from argparse import Namespace

from compas_cem.cli.exit_codes import CHECK_FAILED, SUCCESS
from compas_cem.hosts.checks import run_checks, solve_strut
from compas_cem.install import blender, rhino, warm_kernel
from compas_cem.release import __version__
from compas_cem.rpc import Client, home

# Each has ``install``, ``uninstall``, ``is_present`` and ``checks``.
INSTALLERS = {"rhino": rhino, "blender": blender}


def install(options: Namespace) -> int:
    """Install a host's plugin, and compile the solver for it."""
    report = INSTALLERS[options.host].install(options.to)
    print("Compiling the solver ...", flush=True)
    warm_kernel()
    print(report)
    return SUCCESS


def uninstall(options: Namespace) -> int:
    """Remove what ``install`` wrote."""
    print(INSTALLERS[options.host].uninstall(options.to))
    return SUCCESS


def doctor(options: Namespace) -> int:
    """Check the service, and then the host that was named, or each one on this computer."""
    print(f"compas_cem {__version__}, Python {sys.version.split()[0]}")
    passed = [run_checks([("The service's log", lambda: str(home.log_path())), ("The service", _check_service)])]
    names = [options.host] if options.host else list(INSTALLERS)
    for name in names:
        installer = INSTALLERS[name]
        if options.host or installer.is_present():
            # Each version of Rhino has its own chain, so that a fault in one does not hide the other.
            chains = rhino.checks(options.to) if name == "rhino" else [blender.checks(options.to)]
            passed += map(run_checks, chains)
        else:
            print(f"skipped {name.capitalize()}: not found on this computer")
    return SUCCESS if all(passed) else CHECK_FAILED


def _check_service() -> str:
    with Client() as client:
        return solve_strut(client)
