"""The last release beside this checkout, so that both are measured in one run. Needs git."""

import io
import math
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

COMMIT = "ff776c2"
_ROOT = Path(__file__).parents[1]


class Used(NamedTuple):
    seconds: float  # On the clock.
    busy: float  # Seconds of processor time, over all threads, known at its end.
    megabytes: float  # At the peak.


class Run:
    """A process that works only during its turns."""

    def __init__(self, command: list[str], folder: Path, environment: dict[str, str]) -> None:
        self._said = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as the process)
        self._start = partial(
            psutil.Popen,
            command,
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=self._said,
        )
        self._child: psutil.Popen | None = None
        self.used, self.finished = Used(0, 0, 0), False

    def take_turn(self, seconds: float = math.inf) -> Used:
        start, before, peak = time.perf_counter(), sum(os.times()[2:4]), self.used.megabytes
        if self._child:
            self._child.resume()
        child = self._child = self._child or self._start()
        while child.poll() is None and time.perf_counter() - start < seconds:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, child.memory_info().rss / 1e6)
            time.sleep(0.02)
        if child.returncode is None:
            child.suspend()
        elif child.returncode:
            self._said.seek(0)
            raise SystemExit(self._said.read().decode())
        else:
            self._said.close()
            self.finished = True
        spent = self.used.seconds + time.perf_counter() - start
        self.used = Used(spent, sum(os.times()[2:4]) - before, peak)
        return self.used

    def abandon(self) -> None:
        if self._child and self._child.poll() is None:
            self._child.kill()


def in_turns(turns: Mapping[Run, float]) -> None:
    """Each for its number of seconds at a time, so that a machine's drift reaches all alike."""
    try:
        while unfinished := [run for run in turns if not run.finished]:
            for run in unfinished:
                run.take_turn(turns[run])
    finally:
        for run in turns:
            run.abandon()  # A suspended process would stay for ever.


@dataclass(frozen=True)
class Version:
    name: str
    folder: Path
    kernels: Path  # Its own cache.

    def python(self, home: Path, *arguments: object, threads: int = 2) -> Run:
        own = {"GHAT_HOME": home, "NUMBA_CACHE_DIR": self.kernels, "GHAT_THREADS": threads}
        own |= {"PYTHONPATH": self.folder, "PYTHONDONTWRITEBYTECODE": ""}
        environment = os.environ | {name: str(value) for name, value in own.items()}
        return Run([sys.executable, *map(str, arguments)], self.folder, environment)

    def ghat(self, home: Path, *arguments: object, threads: int = 2) -> Run:
        return self.python(home, "-m", "app", *arguments, threads=threads)


@contextmanager
def versions() -> Iterator[tuple[Version, Version, Path]]:
    """The release and this checkout, each with a cold kernel cache, and a scratch folder."""
    packed = subprocess.check_output(["git", "archive", "--format=zip", COMMIT], cwd=_ROOT)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        zipfile.ZipFile(io.BytesIO(packed)).extractall(scratch / COMMIT)
        release = Version(COMMIT, scratch / COMMIT, scratch / "kernels then")
        yield release, Version("Now", _ROOT, scratch / "kernels now"), scratch
