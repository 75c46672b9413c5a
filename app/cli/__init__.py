"""The `ghat` command. Tables go to standard output, and everything else to standard error."""

import atexit
import gc
import io
import logging
import os
import sys
from typing import Any

from app.cli.progress_bar import progress_bars
from ghat_engine.errors import InputError

BAD_INPUT, FAILED = 2, 1


def __getattr__(name: str) -> Any:
    """`cli` has every command. It is made when asked for, so that `main` can start lightly."""
    if name != "cli":
        raise AttributeError(name)
    from app.cli.subjects import gathered

    return gathered()


def _start_lightly(command: str) -> None:
    # ghat has threads of its own and no plugins. Starting BLAS's and seeking pydantic's take time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # Most objects are loaded once and stay. Searching them again and again takes time too.
    gc.set_threshold(2_000_000 if command == "export" else 50_000)  # An export is soon over.
    atexit.register(gc.freeze)  # Nor are they searched on the way out.


def main() -> None:
    _start_lightly(command := "".join(sys.argv[1:2]))
    from app.cli.subjects import enough_for

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    log = logging.getLogger("ghat")
    log.handlers = [logging.StreamHandler()]
    log.setLevel(logging.INFO)
    log.propagate = False
    try:
        with progress_bars():
            enough_for(command)(prog_name="ghat")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    except BrokenPipeError:  # The reader has had enough, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        print(f"{error}. Finished results are kept.", file=sys.stderr)
        sys.exit(FAILED)
