"""The shell launchers are run. That of Windows can only be read."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from app.cli import cli

ROOT = Path(__file__).parents[2]
SHELL = ("start-linux.sh", "start-macos.command")


@pytest.fixture
def launch(tmp_path):
    """From another folder, with only an old Python at hand unless a new one is named."""
    folder, tools = tmp_path / "Côte d'Ivoire" / "ghat (2)", tmp_path / "bin"
    for each in (folder, tools):
        each.mkdir(parents=True)
    for name in SHELL:
        shutil.copy(ROOT / name, folder)
    for name in ("sh", "dirname"):
        (tools / name).symlink_to(shutil.which(name))
    (tools / "python3").symlink_to(shutil.which("false"))

    def start(name, python="python", status=0, terminal=None):
        (folder / "run.py").write_text(f"import sys; print(sys.argv[1:]); sys.exit({status})")
        if python:
            (tools / python).symlink_to(Path(sys.executable).resolve())
        if terminal:
            (tools / terminal).write_text('#!/bin/sh\necho "in a window"; shift; exec "$@"')
            (tools / terminal).chmod(0o755)
        settings = {"PATH": str(tools), "DISPLAY": ":9" if terminal else ""}
        return subprocess.run(
            [folder / name], env=settings, input="\n", capture_output=True, text=True, cwd="/"
        )

    return start


@pytest.mark.parametrize("name", SHELL)
def test_it_finds_python_and_serves_from_a_folder_with_spaces_and_accents(name, launch):
    done = launch(name)
    assert (done.returncode, done.stdout, done.stderr) == (0, "['serve', '--open']\n", "")


def test_the_option_that_the_launchers_give_exists():
    serve = typer.main.get_command(cli).commands["serve"]
    assert any("--open" in each.opts for each in serve.params)


@pytest.mark.parametrize(("status", "waits"), [(2, True), (130, False)])
def test_the_window_stays_open_after_an_error_but_not_after_ctrl_c(status, waits, launch):
    assert ("Press Enter" in launch(SHELL[0], status=status).stderr) == waits


def test_without_a_recent_python_it_says_what_to_install(launch):
    done = launch(SHELL[0], python=None)
    assert done.returncode == 1 and "Install 3.13" in done.stderr and "Press Enter" in done.stderr


def test_started_with_no_window_it_opens_one(launch):
    assert launch(SHELL[0], terminal="xterm").stdout == "in a window\n['serve', '--open']\n"


def test_the_windows_launcher_is_ascii_with_crlf_and_has_every_label_that_it_jumps_to():
    text = (ROOT / "start-windows.bat").read_bytes().decode("ascii")
    assert text.count("\n") == text.count("\r\n") > 0
    assert set(re.findall(r"goto (\w+)", text)) == set(re.findall(r"(?m)^:(\w+)", text))
