"""Noticing that this process is asked to stop, in each of the ways in which that can be asked."""

import ctypes
import signal
import sys
from collections.abc import Callable

# The last two are a closed terminal, and Ctrl-Break on Windows.
STOP_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
_CONSOLE_ENDS = (2, 5, 6)  # Its window is closed; the user logs off; the machine shuts down.
_console_handlers: list[object] = []  # Windows holds only their addresses.


def on_console_end(stop: Callable[[], None]) -> None:
    """Windows ends a process as soon as this handler returns, before Python could see a signal."""
    if sys.platform == "win32":

        def handle(event: int) -> bool:
            if event in _CONSOLE_ENDS:
                stop()
            return False

        _console_handlers.append(ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(handle))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(_console_handlers[-1], True)


def on_stop(stop: Callable[[], None]) -> None:
    """Under nohup, a closed terminal still stops nothing."""
    for number in STOP_SIGNALS:
        if number.name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: stop())
    on_console_end(stop)
