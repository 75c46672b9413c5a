"""A progress bar with the time left, for loops that run while standard error is a terminal."""

import logging
import math
import sys
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import timedelta

from ghat_engine.study.steps.progress import WATCHER, Count

# The pace is that of the last few, since the first wait for the compiler, or are stored already.
_RECENT = 32


def seconds_left(moments: Sequence[float], remaining: int, now: float) -> float | None:
    """From the moments at which the last few were done, after that at which they began."""
    if len(moments) < 2:
        return None
    each = (moments[-1] - moments[0]) / (len(moments) - 1)
    return max(each * remaining - min(now - moments[-1], each), 0)


class _Bar(Count):
    def __init__(self, total: int) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn

        self._total, self._done = total, list[None]()  # Threads can append without a lock.
        self._began = time.monotonic()
        self._moments = deque([self._began], _RECENT + 1)
        self._progress = Progress(
            *(SpinnerColumn("line"), BarColumn(), MofNCompleteColumn()),
            TextColumn("{task.fields[times]}"),
            console=Console(file=sys.stderr, soft_wrap=True),
            transient=True,
            refresh_per_second=4,
            redirect_stdout=sys.stdout.isatty(),  # A table for a file or a pipe is left alone.
        )
        self._task = self._progress.add_task("", total=total, times=self)
        self._shown = ExitStack()
        if self._progress.console.is_interactive:
            self._show()

    def _show(self) -> None:
        """Rich shows above the bar what is written to its `sys.stderr`, so the log goes there."""
        terminal = sys.stderr
        self._shown.enter_context(self._progress)
        for handler in logging.getLogger("ghat").handlers:
            if isinstance(handler, logging.StreamHandler) and handler.stream is terminal:
                self._shown.callback(handler.setStream, handler.setStream(sys.stderr))

    def __str__(self) -> str:
        now = time.monotonic()
        left = seconds_left(self._moments.copy(), self._total - len(self._done), now)
        spent = f"{timedelta(seconds=int(now - self._began))} so far"
        if left is None:
            return spent
        return f"{spent}, about {timedelta(seconds=math.ceil(left))} left"

    def advance(self) -> None:
        self._done.append(None)
        self._moments.append(time.monotonic())
        self._progress.advance(self._task)

    def close(self) -> None:
        self._shown.close()


@contextmanager
def progress_bars() -> Iterator[None]:
    """However the command ends, its bar is gone before the last message."""
    with ExitStack() as bars:

        def watch(total: int) -> Count:
            bars.callback((bar := _Bar(total)).close)
            return bar

        token = WATCHER.set(watch if sys.stderr.isatty() else None)
        try:
            yield
        finally:
            WATCHER.reset(token)
