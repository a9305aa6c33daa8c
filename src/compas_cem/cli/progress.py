"""A progress bar for long solves, on which Ctrl+C cancels and keeps the best result."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable

from compas_cem.optimization import Progress


@contextmanager
def progress_bar(iters: int) -> Iterator[Callable[[Progress], bool]]:
    from tqdm import tqdm

    interrupted = threading.Event()

    def interrupt(*_: Any) -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    def show(progress: Progress) -> bool:
        bar.set_postfix_str(f"objective {progress.objective:.2e}", refresh=False)
        bar.update(progress.iteration - bar.n)
        return interrupted.is_set()

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        with tqdm(total=iters, desc="Optimizing", delay=1.0, mininterval=0.25, leave=False) as bar:
            yield show
    finally:
        signal.signal(signal.SIGINT, previous)
