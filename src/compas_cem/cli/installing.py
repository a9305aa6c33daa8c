"""The commands ``install``, ``uninstall`` and ``doctor``."""

from __future__ import annotations

import sys
from argparse import Namespace
from importlib import import_module
from typing import Any

from compas_cem import __version__
from compas_cem.hosts.checks import run_checks, solve_strut
from compas_cem.install import warm_kernel
from compas_cem.rpc import Client, home

HOSTS = ("rhino", "blender")


def _host(name: str) -> Any:
    return import_module(f"compas_cem.install.{name}")


def install(options: Namespace) -> int:
    done = _host(options.host).install(options.to)
    print("Compiling the solver ...", flush=True)
    warm_kernel()
    print(done)
    return 0


def uninstall(options: Namespace) -> int:
    print(_host(options.host).uninstall(options.to))
    return 0


def doctor(options: Namespace) -> int:
    def service() -> str:
        with Client() as client:
            return solve_strut(client)

    print(f"compas_cem {__version__}, Python {sys.version.split()[0]}")
    is_sound = run_checks([("The service's log", lambda: str(home.log_path())), ("The service", service)])
    for name in [options.host] if options.host else HOSTS:
        if options.host or _host(name).is_present():
            is_sound &= run_checks(_host(name).checks(options.to))
        else:
            print(f"skipped {name.capitalize()}: not found on this computer")
    return 0 if is_sound else 1
