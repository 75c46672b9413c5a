"""Forecasts of the Equateur workbook's real years, 2000 to 2006, from every starting year.

Needs GHAT_EXTERNAL_DATA. Each method is scored by `ghat hindcast`, without animals.
"""

import logging

import pandas as pd

import ghat_engine as ghat
from benchmarks.common import COORDINATION, external_folder, machine, scratch_home
from ghat_engine.inference.holding_out import scores_of

REAL_YEARS = range(2000, 2007)
METHODS: dict[str, dict[str, object]] = {
    "published": {"method": "published"},
    "stochastic": {"method": "stochastic", "drift": True},
    "without drift": {"method": "stochastic", "drift": False},
}


def forecasts() -> pd.DataFrame:
    parts = []
    with scratch_home() as home:
        ghat.import_cases(external_folder() / "equateur_2000_2012.xlsx", "all")
        ghat.export("cases", "all").query(f"year <= {REAL_YEARS[-1]}").to_csv(home / "real.csv")
        ghat.import_cases(home / "real.csv", "real", coordination=COORDINATION)
        for name, settings in METHODS.items():
            ghat.settings("real", **settings)
            for until in REAL_YEARS[:-1]:
                try:
                    rows = ghat.hindcast("real", until, variant="humans", table="forecasts")
                except ghat.InputError:  # No zone has enough years for this method yet.
                    continue
                parts.append(rows[rows["forecast"]].assign(method=name, until=until))
    return pd.concat(parts).dropna(subset=["crps", "crps_trend"])


def summary(rows: pd.DataFrame, *by: str) -> str:
    table = rows.groupby(list(by)).apply(
        lambda own: pd.Series(scores_of(own) | {"converged": own["converged"].mean()})
    )
    return str(table.round(3).to_string())


def main() -> None:
    logging.getLogger("ghat").setLevel(logging.ERROR)
    print(machine())
    rows = forecasts()
    print("Every forecast that each method can make:", summary(rows, "method"), sep="\n")
    print(summary(rows, "until", "method"))
    count = rows.groupby(["place", "quantity", "year", "until"])["method"].transform("size")
    print("Those that all three can:", summary(rows[count == len(METHODS)], "method"), sep="\n")


if __name__ == "__main__":
    main()
