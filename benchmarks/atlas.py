"""Importing simulated Atlas records over the real boundaries, against pandas reading the file.

Needs GHAT_EXTERNAL_DATA. The real Atlas is not public.
"""

import itertools
from functools import partial

import pandas as pd

import ghat_engine as ghat
from benchmarks.common import external_folder, machine, peak_megabytes, scratch_home, seconds
from tests.geography.drawn import real_zones, simulated_records

RECORDS = 150_000


def main() -> None:
    print(machine())
    zones, times = real_zones(external_folder()), []
    names = (f"study {n}" for n in itertools.count())
    with scratch_home() as home:
        ghat.import_boundaries(external_folder() / "drc_health_zones.topojson", "boundaries")

        def new_study() -> str:
            ghat.copy("boundaries", name := next(names))
            return name

        for count, repeats in ((RECORDS, 5), (10 * RECORDS, 2)):
            path = home / f"{count}.csv"
            simulated_records(zones, count).drop(columns="truth").to_csv(path, index=False)
            studies = [new_study() for _ in range(repeats)]
            times.append(min(seconds(partial(ghat.import_atlas, path, each)) for each in studies))
            plain = seconds(partial(pd.read_csv, path), repeats)
            print(f"{count:,}: {times[-1]:.1f} s, {times[-1] / plain:.0f}× pandas's {plain:.2f} s")
        print(f"Ten times as many cost {times[1] / times[0]:.1f} times as much")
        fewer = str(home / f"{RECORDS}.csv")
        for label, study in (("a new study", new_study()), ("one that has the rest", studies[0])):
            peak = peak_megabytes(f"import ghat_engine as g; g.import_atlas({fewer!r}, {study!r})")
            print(f"Peak memory for {RECORDS:,}, in {label}: {peak:.0f} MB")


if __name__ == "__main__":
    main()
