"""Set up `.venv` if need be, then run a command in it. Needs only Python 3.11 or later.

python run.py serve    the dashboard; any other `ghat` command works too
python run.py test     the tests, passing further arguments to pytest
python run.py check    style, types and the direction of imports
python run.py wheels   download all that an installation needs, for a computer with no network
"""

# Even Python 2 must be able to read this file, to say that it is too old.

import os
import shutil
import signal
import subprocess
import sys

# The first has no window to draw, so it takes a third less work.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def main(arguments):  # type: (list[str]) -> int
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("ghat needs Python 3.11 or later. This is " + sys.version.split()[0] + ".")
    if not arguments:
        sys.exit(__doc__)
    sys.path.insert(0, os.path.dirname(os.path.realpath(__file__)))  # noqa: PTH120
    from installer.environment import PYTHON, ROOT, TOOLS, install

    if arguments[0] == "wheels":
        from installer.wheels import download_for

        return download_for(arguments[1:])
    for_development = arguments[0] in ("test", "check")
    if install(for_development) and for_development and not any(map(shutil.which, BROWSERS)):
        # If this fails, the browser tests are skipped and say why.
        subprocess.call([PYTHON, "-m", "playwright", "install", "chromium"], stdout=sys.stderr)
    if arguments[0] == "test":
        workers = ["--numprocesses", "auto", "--maxprocesses", "4", "--dist", "loadfile"]
        workers += ["--no-loadscope-reorder"]  # tests/conftest.py puts the slow files first.
        return subprocess.call([PYTHON, "-m", "pytest"] + workers + arguments[1:], cwd=ROOT)
    if arguments[0] == "check":
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
        return max(subprocess.call([str(TOOLS / x[0])] + x[1:], cwd=ROOT) for x in checks)
    command = [str(TOOLS / "ghat")] + arguments
    if os.name == "posix":
        os.execv(command[0], command)  # So that signals reach the command itself.
    # Ctrl-C reaches the command too. Raised here, it would kill it before it had stopped cleanly.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
