"""Importing simulated Atlas records over the real boundaries, against pandas reading the file.

Needs GHAT_EXTERNAL_DATA. The real Atlas is not public.
"""

from functools import partial

import pandas as pd

import ghat_engine as ghat
from benchmarks.common import external_folder, machine, peak_megabytes, scratch_home, seconds
from tests.geography.drawn import real_zones, simulated_records

RECORDS = 150_000


def main() -> None:
    print(machine())
    zones, times = real_zones(external_folder()), []
    with scratch_home() as home:
        ghat.import_boundaries(external_folder() / "drc_health_zones.topojson", "s")
        for count, repeats in ((RECORDS, 3), (10 * RECORDS, 1)):
            path = home / f"{count}.csv"
            simulated_records(zones, count).drop(columns="truth").to_csv(path, index=False)
            times.append(seconds(partial(ghat.import_atlas, path, "s"), repeats))
            plain = seconds(partial(pd.read_csv, path), repeats)
            print(f"{count:,}: {times[-1]:.1f} s, {times[-1] / plain:.0f}× pandas's {plain:.2f} s")
        print(f"Ten times as many cost {times[1] / times[0]:.1f} times as much")
        code = f"import ghat_engine as g; g.import_atlas({str(home / f'{RECORDS}.csv')!r}, 's')"
        print(f"Peak memory for {RECORDS:,}: {peak_megabytes(code):.0f} MB")


if __name__ == "__main__":
    main()
