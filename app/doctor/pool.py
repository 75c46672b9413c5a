"""Running the trial in a process of its own, so that a crash or a hang can be reported."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from app.doctor.findings import Finding
from ghat_engine.errors import Message
from ghat_engine.files import python_path, read_stored

TRIAL = [sys.executable, "-P", "-m", "app.doctor.trial"]
_GRACE_SECONDS = 60  # For the trial to load, before and after its job.
_SHOWN_LINES = 15


def _end_with_its_pool(trial: subprocess.Popen[bytes]) -> None:
    """A pool that hangs might not notice that its parent has gone."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(trial.pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(trial.pid, signal.SIGKILL)
    trial.kill()
    trial.wait()


def _tried(scratch: Path, wait: float) -> list[Finding]:
    verdict, log, limit = scratch / "verdict.json", scratch / "log", wait + _GRACE_SECONDS
    settings = {"PYTHONPATH": python_path(), "PYTHONFAULTHANDLER": "1"}
    settings |= {"PYTHONIOENCODING": "utf-8", "TMPDIR": str(scratch)}  # For what a kill leaves.
    if not os.environ.get("GHAT_REDIS_URL", "").strip():
        settings["GHAT_HOME"] = str(scratch / "home")  # Or this pool would take the user's jobs.
    with log.open("ab") as output:
        trial = subprocess.Popen(
            [*TRIAL, str(verdict), str(wait), str(limit)],
            env=os.environ | settings,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + limit + 5  # By then it has said where it hangs, if it can.
        while trial.poll() is None and not verdict.exists() and time.monotonic() < deadline:
            time.sleep(0.05)
    finally:
        _end_with_its_pool(trial)
    if verdict.exists():
        stated = json.loads(read_stored(verdict))
        found = [Finding(level, Message.from_json(text)) for level, text in stated]
    else:
        text = Message("The check itself stopped or hung (code {code}).", code=trial.returncode)
        found = [Finding("fault", text)]
    if found[-1].level == "fault":
        lines = filter(str.strip, log.read_text("utf-8", "replace").splitlines())
        said = [line for line in lines if not line.startswith("Extension modules:")]
        found[-1] = found[-1]._replace(log=tuple(said[-_SHOWN_LINES:]))
    return found


def findings(wait: float) -> list[Finding]:
    try:
        with tempfile.TemporaryDirectory(prefix="ghat-", ignore_cleanup_errors=True) as scratch:
            return _tried(Path(scratch), wait)
    except OSError as error:
        text = Message("No job could be tried ({reason}).", reason=str(error))
        return [Finding("fault", text)]
