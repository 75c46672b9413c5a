"""Real processes that start in no time, being forked from one that has loaded the code."""

import multiprocessing
import os
import signal
import threading
from contextlib import contextmanager, suppress

_FORKS = multiprocessing.get_context("forkserver")


def _end_with_the_tests():
    multiprocessing.parent_process().join()
    os.killpg(0, signal.SIGKILL)


def _enter(environment, role, arguments):
    os.setsid()
    threading.Thread(target=_end_with_the_tests, daemon=True).start()
    os.environ.clear()
    os.environ.update(environment)
    role(*arguments)


@contextmanager
def forked(role, *arguments, preload=None, **environment):
    """`role(*arguments)` in a process group of its own, which is killed at the end.

    Only the first call's `preload`, a module's name, takes effect. It saves time and nothing else.
    """
    _FORKS.set_forkserver_preload([preload or role.__module__])
    settings = os.environ | {name: str(value) for name, value in environment.items()}
    process = _FORKS.Process(target=_enter, args=(settings, role, arguments))
    process.start()
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.join()
