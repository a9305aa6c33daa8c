"""The command ``serve``."""

from __future__ import annotations

from argparse import Namespace

from compas_cem.cli.exit_codes import SUCCESS
from compas_cem.rpc import service


def serve(options: Namespace) -> int:
    """Run the service until Ctrl+C."""
    try:
        service.serve(options.port)
    except KeyboardInterrupt:
        print("The service has stopped.")
    return SUCCESS
