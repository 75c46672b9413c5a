"""What the benchmarks share: the Equateur zones, a timer, and a description of the machine."""

import os
import platform
import time
from collections.abc import Callable
from pathlib import Path

import numba

from ghat_engine.inference.profile import load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.cases import read_cases
from ghat_engine.inputs.place import COUNT_COLUMNS, Place, counts_of

PROFILE, COORDINATION = "drc-2024", "Equateur Nord"


def external_folder() -> Path:
    folder = os.environ.get("GHAT_EXTERNAL_DATA")
    if not folder:
        raise SystemExit("Set GHAT_EXTERNAL_DATA to the folder with equateur_2000_2012.xlsx.")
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
    return f"{processor}, one core; Python {platform.python_version()}, numba {numba.__version__}"
