"""Runs the service: ``compas-cem serve``, or ``python -m compas_cem.rpc.service`` as a proxy starts it."""

from __future__ import annotations

import argparse
import gc
import logging
import os
import sys
import threading
import warnings
from logging.handlers import RotatingFileHandler

from compas_cem.notes import CEMError, CEMWarning
from compas_cem.release import PROXY_PORT, __version__
from compas_cem.rpc.home import log_path
from compas_cem.rpc.server import LoopbackServer, log
from compas_cem.rpc.wire import READY, ServiceError

LARGEST_LOG = 512 * 2**10  # bytes
# A poll or a cancel needs the interpreter several times, and each time waits this long for a running solve.
SWITCH_SECONDS = 0.0005


def serve(port: int = PROXY_PORT) -> None:
    """Serve until interrupted or shut down. Port 0 is any free one."""
    try:
        server = LoopbackServer(port)
    except (OSError, OverflowError) as error:
        raise ServiceError(f"Port {port} cannot be used ({error}). Choose another, or stop what is using it.") from None
    with server:
        _open_log()
        # Only now, because this loads numba: a stock proxy gives up on a port that is not bound soon.
        from compas_cem.rpc.calls import Calls

        server.register_instance(Calls())
        warm_up()
        gc.freeze()  # Or else each full collection would go through all of numba's objects, and hold up a slider.
        sys.setswitchinterval(SWITCH_SECONDS)
        log.info("compas_cem %s on port %d, run by %s", __version__, server.port, sys.executable)
        print(f"{READY}{server.port}", flush=True)
        server.serve_forever(poll_interval=0.1)


def _open_log() -> None:
    handler = RotatingFileHandler(log_path(), maxBytes=LARGEST_LOG, backupCount=1, encoding="utf-8")
    handler.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(message)s"))
    logging.raiseExceptions = False
    logging.captureWarnings(True)
    logging.getLogger().addHandler(handler)
    log.setLevel(logging.INFO)
    # Our warnings reach the client as the form's notes.
    warnings.simplefilter("ignore", CEMWarning)


def warm_up() -> None:
    """Compile or load the sweep, and import all that a solve needs, so that the user's first is like any other."""
    # Here and not at the top: it loads numba, which takes seconds, and the port must be bound before that.
    from compas_cem.rpc.warm_up import warm_up as solve_once

    solve_once()


def _exit_with_parent() -> None:
    """End this process when its standard input closes: the parent holds that open, however it ends itself."""
    # On Windows, a read that waits on standard input itself would block the loading of libraries.
    from_parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        while os.read(from_parent, 1024):
            pass
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


def main() -> None:
    """Run the service with the options on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=PROXY_PORT)
    parser.add_argument("--attached", action="store_true", help="end when standard input closes")
    parser.add_argument("--autoreload", "--no-autoreload", action="store_true", help="ignored; a stock proxy passes it")
    options = parser.parse_args()
    if options.attached:
        _exit_with_parent()
    try:
        serve(options.port)
    except CEMError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
