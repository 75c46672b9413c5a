import logging
import os
import re
import sys
import threading
from contextlib import contextmanager, suppress

import pytest

from app.cli import main
from app.cli.progress_bar import progress_bars, seconds_left
from ghat_engine.study.steps.progress import counted

pty = pytest.importorskip("pty")
ERASE_LINE, SHOW_CURSOR = "\x1b[2K", "\x1b[?25h"


@contextmanager
def terminal(kind="xterm"):
    """Standard error is one. What it was sent is in the list afterwards."""
    (ours, theirs), sent, shown = pty.openpty(), bytearray(), []

    def read():
        with suppress(OSError):
            while part := os.read(ours, 4096):
                sent.extend(part)

    (reader := threading.Thread(target=read)).start()
    with pytest.MonkeyPatch.context() as patch, os.fdopen(theirs, "w", encoding="utf-8") as stream:
        patch.setenv("TERM", kind)
        patch.setattr(sys, "stderr", stream)
        patch.setattr(logging.getLogger("ghat"), "handlers", [])
        yield shown
    reader.join()
    os.close(ours)
    shown.append(sent.decode())


def lines_left(sent):
    """What stays on the screen, of lines that may each have been erased and written again."""
    lines = (line.rpartition(ERASE_LINE)[2] for line in sent.split("\r\n"))
    return [re.sub(r"\x1b\[[\d;?]*\w|\r", "", line) for line in lines]


def test_a_terminal_gets_a_bar_and_the_same_lines_and_table_as_a_pipe(
    example, command, monkeypatch, capsys
):
    monkeypatch.setenv("FORCE_COLOR", "1")
    piped = command("project", "--study", example)
    assert "\x1b" not in piped.err and "[2/2]" in piped.err
    with terminal() as shown, pytest.raises(SystemExit):
        main()
    assert capsys.readouterr().out == piped.out
    assert re.search(r"2/2.* so far, about 0:00:00 left", shown[0])
    left = [line for line in lines_left(shown[0]) if line and "so far" not in line]
    assert left == piped.err.splitlines()


def test_the_bar_is_gone_and_the_cursor_is_back_after_an_interruption():
    with terminal() as shown, pytest.raises(KeyboardInterrupt), progress_bars():
        next(unfinished := counted("abc"))
        raise KeyboardInterrupt(unfinished)
    assert "0/3" in shown[0] and SHOW_CURSOR in shown[0] and shown[0].endswith(ERASE_LINE)


def test_a_terminal_that_cannot_erase_gets_no_bar():
    with terminal("dumb") as shown, progress_bars():
        assert list(counted("abc")) == ["a", "b", "c"]
    assert shown == [""]


def test_the_time_left_follows_the_pace_and_stops_falling_while_a_place_is_overdue():
    assert seconds_left([100], 5, 130) is None
    assert [seconds_left([100, 110, 120], 5, now) for now in (120, 124, 500)] == [50, 46, 40]
