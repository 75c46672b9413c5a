"""What the benchmarks share: the Equateur zones, a timer, and a description of the machine."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numba
import numpy as np
import pandas as pd
import psutil

from ghat_engine.inference.profile import load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.cases import read_cases
from ghat_engine.inputs.place import COUNT_COLUMNS, Place, counts_of

PROFILE, COORDINATION = "drc-2024", "Equateur Nord"


def simulated_cases(places: Collection[str] = ()) -> pd.DataFrame:
    """Simulated histories of 2000 to 2020, the years of Antillon et al. They never change."""
    rows = pd.read_csv(Path(__file__).with_name("simulated-cases.csv")).convert_dtypes()
    return rows[rows["place"].isin(places)] if places else rows


def external_folder() -> Path:
    folder = os.environ.get("GHAT_EXTERNAL_DATA")
    if not folder:
        raise SystemExit("Set GHAT_EXTERNAL_DATA to the folder with the external data files.")
    return Path(folder)


def equateur_sites(folder: Path) -> dict[str, Site]:
    """Every zone of the Equateur workbook, under Equateur's priors."""
    profile, sites = load_profile(PROFILE), {}
    for name, rows in read_cases(folder / "equateur_2000_2012.xlsx").rows.groupby("place"):
        place = Place(
            name=str(name),
            profile=PROFILE,
            coordination=COORDINATION,
            years=tuple(rows["year"]),
            counts=counts_of(rows[list(COUNT_COLUMNS)]),
        )
        sites[place.name] = Site(place, profile.rules_for(place))
    return sites


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The least processor time that `work` takes, which other programs hardly disturb."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def machine() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor() or platform.machine()
    features = np._core._multiarray_umath.__cpu_features__  # type: ignore[attr-defined]
    widest = next((x for x in ("AVX512F", "AVX2", "NEON") if features.get(x)), "no AVX2")
    versions = f"Python {platform.python_version()}, numba {numba.__version__}"
    return f"{processor} with {widest}, {os.cpu_count()} cores; {versions}"


def peak_megabytes(code: str) -> float:
    """Of a new process that runs `code`, with its kernels cached."""
    child = subprocess.Popen([sys.executable, "-c", code], cwd=Path(__file__).parents[1])
    watched, peak = psutil.Process(child.pid), 0
    while child.poll() is None:
        try:
            peak = max(peak, watched.memory_info().rss)
        except psutil.NoSuchProcess:
            break
        time.sleep(0.01)
    if child.wait():
        raise SystemExit("The process failed.")
    return peak / 1e6


def until_idle(processes: list[psutil.Process]) -> None:
    """Wait until their kernels and first pages are warm."""
    quiet = 0
    while quiet < 5:  # The server rests between the pages that it draws ahead.
        quiet = quiet + 1 if max(each.cpu_percent(1) for each in processes) <= 15 else 0


@contextmanager
def scratch_home() -> Iterator[Path]:
    """An empty workspace, for this process and those that it starts."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, GHAT_HOME=folder):
        yield Path(folder)
