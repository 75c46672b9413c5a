"""The national analysis of the Warwick release, beside the figures of Antillon et al.

Needs GHAT_EXTERNAL_DATA. Nothing here is tuned to those figures, and a gap is not a failure.
"""

import time

import pandas as pd

import ghat_engine as ghat
from benchmarks.common import external_folder, scratch_home
from ghat_engine.study.store.settings import PUBLISHED_YEARS

# Zones that reach EoT by 2030, of 166, and the total cost in millions of dollars.
PUBLISHED = {"status-quo": (117, 159), "wtp-500": (130, 175), "eot-2030": (138, 206)}


def comparison(study: str) -> pd.DataFrame:
    """Strategies are chosen on discounted values to 2040, and their cost is given both ways."""
    totals = ghat.export("totals", study).query("area == 'All'").set_index("objective")
    yearly = ghat.export("programme", study).query("area == 'All' and year <= 2040")
    totals["undiscounted"] = yearly.groupby("objective")[["cost"]].sum()["cost"]
    money = ["undiscounted", "cost", "cost_q025", "cost_q975"]
    counts = ["zones", "zones_eot_2030", "zones_eot_2030_likely", "zones_eot_2030_certain"]
    published = pd.DataFrame(PUBLISHED, index=["published_zones", "published_cost"]).T
    return published.join([totals[counts], totals[money] / 1e6]).round(1)


def main() -> None:
    with scratch_home():
        ghat.import_posteriors(external_folder() / "warwick-release", "release")
        ghat.settings("release", **PUBLISHED_YEARS)
        start = time.process_time()
        ghat.run("release")
        print(f"ghat run: {time.process_time() - start:.0f} s of processor time")
        print(comparison("release").to_string())


if __name__ == "__main__":
    main()
