"""The last release beside this checkout, so that both are measured in one run. Needs git."""

import io
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import psutil

from ghat_engine.study.store.settings import PUBLISHED_YEARS

COMMIT = "145215b"
_ROOT = Path(__file__).parents[1]


class Used(NamedTuple):
    seconds: float  # On the clock.
    busy: float  # Seconds of processor time, over all threads.
    megabytes: float  # At the peak.


@dataclass(frozen=True)
class Version:
    name: str
    folder: Path
    kernels: Path  # Its own cache.

    def python(self, home: Path, *arguments: object, threads: int = 2) -> Used:
        own = {"GHAT_HOME": home, "NUMBA_CACHE_DIR": self.kernels, "GHAT_THREADS": threads}
        own |= {"PYTHONPATH": self.folder, "PYTHONDONTWRITEBYTECODE": ""}
        start, before, peak = time.perf_counter(), sum(os.times()[2:4]), 0
        with tempfile.TemporaryFile() as said:
            child = psutil.Popen(
                [sys.executable, *map(str, arguments)],
                cwd=self.folder,
                env=os.environ | {name: str(value) for name, value in own.items()},
                stdout=subprocess.DEVNULL,
                stderr=said,
            )
            while child.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    peak = max(peak, child.memory_info().rss)
                time.sleep(0.02)
            if child.returncode:
                said.seek(0)
                raise SystemExit(said.read().decode())
        return Used(time.perf_counter() - start, sum(os.times()[2:4]) - before, peak / 1e6)

    def ghat(self, home: Path, *arguments: object, threads: int = 2) -> Used:
        return self.python(home, "-m", "app", *arguments, threads=threads)

    def make_study(self, home: Path, cases: Path) -> None:
        """Called "s", with the published method and years. The release knows no others."""
        code = f"import ghat_engine as g; g.import_cases({str(cases)!r}, 's')"
        if self.folder == _ROOT:
            code += f"; g.settings('s', method='published', **{PUBLISHED_YEARS})"
        self.python(home, "-c", code)


@contextmanager
def versions() -> Iterator[tuple[Version, Version, Path]]:
    """The release and this checkout, each with a cold kernel cache, and a scratch folder."""
    packed = subprocess.check_output(["git", "archive", "--format=zip", COMMIT], cwd=_ROOT)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        zipfile.ZipFile(io.BytesIO(packed)).extractall(scratch / COMMIT)
        release = Version(COMMIT, scratch / COMMIT, scratch / "kernels then")
        yield release, Version("Now", _ROOT, scratch / "kernels now"), scratch
