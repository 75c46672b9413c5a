"""Making `.venv`, and installing the pinned dependencies into it."""

import hashlib
import os
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path
from typing import NoReturn

from installer.causes import Cause, explained

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
TOOLS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(TOOLS / "python")
WHEELS = ROOT / "wheels"
FILLED_FOR = "filled-for.txt"  # In that folder.
OPTIONAL = "mat-io"  # Only the import of posteriors needs it.

_DESCRIBE = (
    "import sys, sysconfig; assert sys.version_info >= (3, 11);"
    "print('Python %d.%d, ' % sys.version_info[:2] + sysconfig.get_platform())"
)
_FAILED = Cause(
    "ghat could not be installed. See docs/install.md.",
    "ghat n’a pas pu être installé. Voir docs/install.md.",
)
_32_BITS = Cause(
    "This Python is 32-bit, and ghat's libraries are made only for 64. Install a 64-bit Python.",
    "Ce Python est en 32 bits, et les bibliothèques de ghat en 64. Installez un Python 64 bits.",
)
_FOREIGN = Cause(
    "{venv} was made by a Python that is too old, is gone, or is on another computer. Delete that "
    "folder, which holds no study, and run again.",
    "{venv} vient d’un Python trop ancien, supprimé, ou d’un autre ordinateur. Supprimez ce "
    "dossier, qui ne contient aucune étude, puis relancez.",
)
_ANOTHER = Cause(
    "{venv} was made by {python}. Delete that folder to use {this} instead.",
    "{venv} vient de {python}. Supprimez ce dossier pour utiliser plutôt {this}.",
)
_WITHOUT = Cause(
    "Going on without mat-io, which could not be installed for {python}. Only `ghat import "
    "posteriors` needs it.",
    "mat-io n’a pas pu être installé pour {python}. On continue : seul `ghat import posteriors` "
    "en a besoin.",
)
_BEGINNING = Cause(
    "Installing into .venv, from {source}. This takes a few minutes, once.",
    "Installation dans .venv, depuis {origine}. Cela prend quelques minutes, une seule fois.",
)


def this_python() -> str:
    return f"Python {sys.version_info[0]}.{sys.version_info[1]}, {sysconfig.get_platform()}"


def requirements(for_development: bool = False) -> list[str]:
    """The build tools, and then all that ghat cannot do without."""
    stated = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    needed = [x for x in stated["project"]["dependencies"] if not x.startswith(OPTIONAL)]
    extra = stated["project"]["optional-dependencies"]["dev"] if for_development else []
    return [*stated["build-system"]["requires"], "editables", *needed, *extra]


def _trouble(*command: str) -> str | None:
    """All that the command said, if it failed. A terminal is shown what is being fetched."""
    settings = os.environ | {"PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"}
    said = []
    with subprocess.Popen(
        command, cwd=ROOT, env=settings, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        for line in process.stdout or ():
            said.append(text := line.decode(errors="replace").rstrip())
            if sys.stderr.isatty() and text.lstrip().startswith(("Downloading", "Installing c")):
                print(f"  {text.strip()[:76]}", file=sys.stderr)
    return "\n".join([*said, ""]) if process.returncode else None


def pip(action: str, *arguments: str) -> str | None:
    """What went wrong, if anything. It compiles nothing, since few users have a compiler."""
    options = ["--disable-pip-version-check", "--no-input", "--progress-bar=off"]
    options += ["--only-binary=:all:", "--constraint=constraints.txt"]
    return _trouble(PYTHON, "-m", "pip", action, *options, *arguments)


def _stop(*reasons: str) -> NoReturn:
    sys.exit("\n\n".join([*reasons, _FAILED.said()]))


def _python_of_venv() -> str:
    """Its version and platform. It is made first, if there is none."""
    if not (VENV / "pyvenv.cfg").exists():
        if sys.maxsize < 2**32:
            _stop(_32_BITS.said())
        if trouble := _trouble(sys.executable, "-m", "venv", "--without-pip", str(VENV)):
            _stop(explained(trouble, this_python()))
    try:
        described = subprocess.check_output([PYTHON, "-c", _DESCRIBE], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        _stop(_FOREIGN.said(venv=VENV))
    return described.decode().splitlines()[-1]


def have_pip() -> None:
    python = _python_of_venv()
    if _trouble(PYTHON, "-c", "import pip") and (trouble := _trouble(PYTHON, "-m", "ensurepip")):
        _stop(explained(trouble, python))


def _escape_path() -> None:
    """Python 3.11 and 3.12 misread an accent in a .pth file, unless their locale is UTF-8."""
    if not str(ROOT).isascii():
        for path in VENV.glob("[Ll]ib/**/site-packages/*ghat.pth"):
            path.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", "ascii")


def install(for_development: bool) -> bool:
    """Install the pinned dependencies. False if these very ones are there already."""
    python = _python_of_venv()
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(pins + os.fsencode(f"{ROOT}{python}")).hexdigest()
    stamp = VENV / ("installed-dev" if for_development else "installed")
    if stamp.exists() and stamp.read_text() == wanted:
        return False
    filled, source, names = None, [], {"source": "the network", "origine": "le réseau"}
    if WHEELS.is_dir() and not for_development:  # The folder has no development tools.
        listed = (WHEELS / FILLED_FOR).read_text("utf-8") if (WHEELS / FILLED_FOR).exists() else ""
        filled, source = "; ".join(listed.splitlines()) or "?", ["--no-index", "-f", WHEELS.name]
        names = dict.fromkeys(names, str(WHEELS))
    print(_BEGINNING.said(**names), file=sys.stderr)
    _escape_path()  # That of an installation that was interrupted.
    have_pip()
    trouble = pip("install", *source, *requirements(for_development)) or pip(
        "install", "--no-index", "--no-deps", "--no-build-isolation", "--editable", "."
    )
    if trouble:
        other = _ANOTHER.said(venv=VENV, python=python, this=this_python())
        _stop(explained(trouble, python, filled), *[other] * (python != this_python()))
    _escape_path()
    if pip("install", *source, OPTIONAL):
        print(_WITHOUT.said(python=python), file=sys.stderr)
    for done in {stamp, VENV / "installed"}:
        done.write_text(wanted)
    return True
