"""Run as a program. Does one thing to a workspace again and again, killed one step later each time.

A step is any writing, renaming, making or removing of a file or folder there. Each attempt is left
in a numbered folder, beside one that nothing disturbed.
"""

import os
import shutil
import signal
import sys
from itertools import count
from pathlib import Path

import ghat_engine as ghat
from ghat_engine.api.history import redo

DEEDS = {
    "create": lambda root: ghat.import_cases(root / "new.csv", "new"),
    "import": lambda root: ghat.import_cases(root / "new.csv", "s"),
    "migrate": lambda root: ghat.settings("old", seed=9),
    "undo": lambda root: ghat.undo("s"),
    "undo all": lambda root: ghat.undo("young"),
    "redo": lambda root: redo("s"),
    "copy": lambda root: ghat.copy("young", "new"),
    "unpack": lambda root: ghat.unpack(root / "s.ghat", "new"),
    "rename": lambda root: ghat.rename("s", "new"),
    "delete": lambda root: ghat.delete("s"),
    "restore": lambda root: ghat.restore("gone"),
}


def die_at(step, home):
    steps = count()

    def watch(event, arguments):
        if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            return
        if event in ("open", "os.rename", "os.mkdir", "os.remove", "os.rmdir"):
            path = str(arguments[0])
            if path.startswith(str(home)) and "locks" not in path and next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)


def attempts(root, name):
    # Undisturbed, which also loads what each attempt would otherwise load again.
    os.environ["GHAT_HOME"] = str(shutil.copytree(root / "start", root / name / "whole"))
    DEEDS[name](root)
    for step in count():
        home = shutil.copytree(root / "start", root / name / str(step))
        os.environ["GHAT_HOME"] = str(home)
        if not (child := os.fork()):
            die_at(step, home)
            DEEDS[name](root)
            os._exit(0)
        if (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            return code


if __name__ == "__main__":
    sys.exit(any(attempts(Path(sys.argv[1]), name) for name in DEEDS))
