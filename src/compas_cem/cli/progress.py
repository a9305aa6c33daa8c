"""A progress bar for long solves, on which Ctrl+C cancels and keeps the best result."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable

from compas_cem.optimization import Progress


@contextmanager
def _bar(total: int, doing: str) -> Iterator[tuple[Any, threading.Event]]:
    from tqdm import tqdm

    interrupted = threading.Event()

    def interrupt(*_: Any) -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        with tqdm(total=total, desc=doing, delay=1.0, mininterval=0.25, leave=False) as bar:
            yield bar, interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def progress_bar(iters: int) -> Iterator[Callable[[Progress], bool]]:
    def show(progress: Progress) -> bool:
        bar.set_postfix_str(f"objective {progress.objective:.2e}", refresh=False)
        bar.update(progress.iteration - bar.n)
        return interrupted.is_set()

    with _bar(iters, "Optimizing") as (bar, interrupted):
        yield show


@contextmanager
def counting_bar(count: int) -> Iterator[Callable[[int, int], bool]]:
    def show(done: int, _: int) -> bool:
        bar.update(done - bar.n)
        return interrupted.is_set()

    with _bar(count, "Exploring") as (bar, interrupted):
        yield show
