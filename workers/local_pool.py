"""The server's side of the local pool: starting it, starting it again, and stopping it."""

import atexit
import logging
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path

from filelock import FileLock

from ghat_engine.errors import Message
from ghat_engine.files import python_path
from workers.board import Job
from workers.stopping import STOP_SIGNALS, on_console_end

log = logging.getLogger("ghat")

NO_POOL = Message("The background process keeps stopping. The server's log has the details.")
_RESTART_SECONDS = 10  # It is started at most twice in this time.
_STOP_SECONDS = 4  # Windows allows five for a console that is closed.
_BELOW_NORMAL_PRIORITY = 0x4000  # On Windows. A redirector's child inherits it.
# Allocators otherwise keep each thread's largest moment for good.
_FRUGAL = {"MALLOC_ARENA_MAX": "1", "ARROW_DEFAULT_MEMORY_POOL": "system"}


class _Process:
    """One run of `workers.local`, and the lifeline that it watches."""

    def __init__(self) -> None:
        # Not in the workspace, whose file server may drop its locks.
        self._path = Path(tempfile.gettempdir()) / f"ghat-pool-{uuid.uuid4().hex}.lock"
        self._lifeline = FileLock(self._path, thread_local=False)
        self._lifeline.acquire()
        # -P keeps a folder called "workers", wherever the user is, from being taken for ours.
        try:
            self.child = subprocess.Popen(
                [sys.executable, "-P", "-m", "workers.local", str(self._path)],
                stdin=subprocess.DEVNULL,
                env=_FRUGAL | os.environ | {"PYTHONPATH": python_path()},
                creationflags=_BELOW_NORMAL_PRIORITY if sys.platform == "win32" else 0,
            )
        except OSError:
            self._let_go()
            raise

    def _let_go(self) -> None:
        self._lifeline.release()
        with suppress(OSError):
            self._path.unlink()

    def stop(self) -> None:
        self._let_go()
        if sys.platform != "win32":  # There it would be a kill.
            self.child.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(_STOP_SECONDS)


class LocalPool:
    def __init__(self) -> None:
        self._process: _Process | None = None
        self._starts = (-float("inf"),) * 2  # The last two.
        self._closed, self._lock = False, threading.RLock()

    def start(self) -> None:
        """From now on the server waits for the pool to stop before it does.

        The pool would notice by itself, but a container kills all that outlasts its first process.
        """
        atexit.register(self.close)
        on_console_end(self.close)
        if threading.current_thread() is threading.main_thread():
            for number in STOP_SIGNALS:
                if (earlier := signal.getsignal(number)) != signal.SIG_IGN:
                    signal.signal(number, partial(self._close_and_end, earlier))
        self.obstacle()

    def _close_and_end(self, earlier: object, number: int, frame: object) -> None:
        self.close()
        if callable(earlier):  # Dash has handlers too, and Python's raises KeyboardInterrupt.
            earlier(number, frame)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        os._exit(128 + number)  # A container's first process is not ended by that.

    def close(self) -> None:
        """Stop the pool for good. Its unfinished tasks stay on the board."""
        with self._lock:
            self._closed = True
            if self._process:
                self._process.stop()

    def notify(self, job: Job) -> None:
        self.obstacle()  # The pool reads the board by itself.

    def obstacle(self) -> Message | None:
        with self._lock:
            if self._closed or (self._process and self._process.child.poll() is None):
                return None
            if self._process:
                if code := self._process.child.returncode:
                    log.warning(f"The background process stopped, with code {code}.")
                self._process.stop()
                self._process = None
            if time.monotonic() - self._starts[0] < _RESTART_SECONDS:
                return NO_POOL
            self._starts = (self._starts[1], time.monotonic())
            try:
                self._process = _Process()
            except OSError as error:
                log.error(f"The background process could not be started: {error}")
                return NO_POOL
            return None
