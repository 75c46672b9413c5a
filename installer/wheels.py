"""Downloading every wheel that ghat needs, for a computer that may be unlike this one.

`pip download --platform` chooses wheels for that computer, but their dependencies for this one: it
would leave out what only Windows needs. So dependencies are followed here, a level at a time.
"""

import argparse
import email
import sys
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path
from shutil import copyfile
from typing import NamedTuple

from installer.causes import Cause, explained
from installer.environment import FILLED_FOR, OPTIONAL, WHEELS, have_pip, pip, requirements


class Platform(NamedTuple):
    tags: list[str]
    os_name: str
    sys_platform: str
    platform_system: str
    platform_machine: str


def _linux(machine: str) -> Platform:
    kinds = [*(f"manylinux_2_{minor}" for minor in range(28, 4, -1)), "manylinux2014"]
    return Platform([f"{kind}_{machine}" for kind in kinds], "posix", "linux", "Linux", machine)


PLATFORMS = {
    "windows": Platform(["win_amd64"], "nt", "win32", "Windows", "AMD64"),
    "macos": Platform(["macosx_14_0_arm64"], "posix", "darwin", "Darwin", "arm64"),
    "linux": _linux("x86_64"),
    "linux-arm": _linux("aarch64"),
}
PYTHONS = ("3.11", "3.12", "3.13", "3.14")

_PURPOSE = "Download all that an installation needs, for a computer with no network."
_DONE = Cause(
    '{folder} has the {count} wheels for {target}. Carry it as the folder "wheels" beside '
    "run.py, with Python's own installer.",
    "{folder} contient les {count} paquets pour {target}. Emportez-le comme dossier « wheels » à "
    "côté de run.py, avec l’installateur de Python.",
)
_WITHOUT = Cause(
    "mat-io was not found for {target}, and is left out. Only `ghat import posteriors` needs it.",
    "mat-io est introuvable pour {target}, et omis. Seul `ghat import posteriors` en a besoin.",
)


class _Unavailable(Exception):
    """Holds what pip said."""


class _Download:
    def __init__(self, folder: Path, platform: str, python: str) -> None:
        target = PLATFORMS[platform]
        self._folder, self.wheels = folder, dict[str, Path]()
        self._options = [f"--python-version={python}", *(f"--platform={x}" for x in target.tags)]
        self._markers = {x: getattr(target, x) for x in target._fields[1:]}
        self._markers |= {"python_version": python, "python_full_version": f"{python}.0"}

    def fetch(self, names: Iterable[str]) -> None:
        """Their pinned wheels alone. The folder may hold other computers' too."""
        if not (new := [name for name in dict.fromkeys(names) if name not in self.wheels]):
            return
        with tempfile.TemporaryDirectory() as level:
            if trouble := pip("download", "--no-deps", f"--dest={level}", *self._options, *new):
                raise _Unavailable(trouble)
            for wheel in Path(level).iterdir():
                name = wheel.name.partition("-")[0].lower().replace("_", "-").replace(".", "-")
                self.wheels[name] = copyfile(wheel, self._folder / wheel.name)

    def _needs(self, name: str) -> list[str]:
        with zipfile.ZipFile(self.wheels[name]) as wheel:
            (about,) = (x for x in wheel.namelist() if x.partition("/")[2] == "METADATA")
            return email.message_from_bytes(wheel.read(about)).get_all("Requires-Dist", [])

    def follow(self, asked: list[str]) -> None:
        """These, and all that they need there."""
        self.fetch(["packaging"])  # Which reads requirements, and runs straight from its wheel.
        sys.path.append(str(self.wheels["packaging"]))
        from packaging.requirements import Requirement
        from packaging.utils import canonicalize_name

        waiting, seen = [(text, "") for text in asked], set[tuple[str, str]]()
        while waiting:
            found = {
                (str(canonicalize_name(each.name)), its_extra)
                for each, extra in ((Requirement(text), extra) for text, extra in waiting)
                if not each.marker or each.marker.evaluate(self._markers | {"extra": extra})
                for its_extra in ("", *each.extras)
            } - seen
            seen |= found
            self.fetch(sorted(name for name, _ in found))
            waiting = [(text, extra) for name, extra in found for text in self._needs(name)]


def download_for(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("python run.py wheels", description=_PURPOSE)
    parser.add_argument("folder", nargs="?", type=Path, default=WHEELS, help="default: wheels")
    parser.add_argument("--platform", choices=PLATFORMS, required=True, help="the other computer")
    parser.add_argument("--python", choices=PYTHONS, required=True, help="the version there")
    asked = parser.parse_args(arguments)
    folder, target = asked.folder.resolve(), f"Python {asked.python}, {asked.platform}"
    have_pip()
    download = _Download(folder, asked.platform, asked.python)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        download.follow(requirements())
        try:
            download.follow([OPTIONAL])
        except _Unavailable:
            print(_WITHOUT.said(target=target), file=sys.stderr)
        with (folder / FILLED_FOR).open("a", encoding="utf-8") as filled:
            print(target, file=filled)
    except (_Unavailable, OSError) as trouble:
        sys.exit(explained(str(trouble), target))
    print(_DONE.said(folder=folder, count=len(download.wheels), target=target), file=sys.stderr)
    return 0
