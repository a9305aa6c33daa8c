"""Progress bars for long solves, on which Ctrl+C cancels and keeps the best result."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Callable, NoReturn

from compas_cem.optimization import Progress

if TYPE_CHECKING:
    from tqdm import tqdm


@contextmanager
def _catching_interrupt() -> Iterator[threading.Event]:
    """In the block, the first Ctrl+C only sets the event. The second interrupts as usual."""
    interrupted = threading.Event()

    def on_interrupt(*_: object) -> None:
        if interrupted.is_set():
            raise KeyboardInterrupt
        interrupted.set()

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous)


def _bar(total: int, title: str) -> tqdm[NoReturn]:
    """It shows only after a second, and leaves nothing behind."""
    from tqdm import tqdm  # would slow the start of every command

    return tqdm(total=total, desc=title, delay=1.0, mininterval=0.25, leave=False)


@contextmanager
def progress_bar(iters: int) -> Iterator[Callable[[Progress], bool]]:
    """A callback for ``optimize``, which shows the iterations and the objective."""
    with _catching_interrupt() as interrupted, _bar(iters, "Optimizing") as bar:

        def show(progress: Progress) -> bool:
            bar.set_postfix_str(f"objective {progress.objective:.2e}", refresh=False)
            bar.update(progress.iteration - bar.n)
            return interrupted.is_set()

        yield show


@contextmanager
def counting_bar(count: int) -> Iterator[Callable[[int, int], bool]]:
    """A callback for ``explore``, which shows how many variants are done."""
    with _catching_interrupt() as interrupted, _bar(count, "Exploring") as bar:

        def show(done: int, _: int) -> bool:
            bar.update(done - bar.n)
            return interrupted.is_set()

        yield show
