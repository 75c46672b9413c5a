"""Forecasts of the Equateur workbook's real years, 2000 to 2006, from every starting year.

Needs GHAT_EXTERNAL_DATA. Each method is scored by `ghat hindcast`, without animals.
"""

import logging

import pandas as pd

import ghat_engine as ghat
from benchmarks.common import COORDINATION, external_folder, machine, scratch_home
from ghat_engine.inference.holding_out import scores_of
from ghat_engine.study.analyses.hindcast_totals import total_scores

REAL_YEARS = range(2000, 2007)
METHODS: dict[str, dict[str, object]] = {
    "published": {"method": "published"},
    "stochastic": {"method": "stochastic", "drift": True},
    "without drift": {"method": "stochastic", "drift": False},
}


def hindcasts() -> tuple[pd.DataFrame, pd.DataFrame]:
    """The forecasts of each zone's counts, and those of the province's totals."""
    zones, totals = [], []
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
                zones.append(rows[rows["forecast"]].assign(method=name, until=until))
                rows = ghat.hindcast("real", until, variant="humans", table="totals")
                totals.append(rows.assign(method=name, until=until))
    return pd.concat(zones).dropna(subset=["crps", "crps_trend"]), pd.concat(totals)


def summary(rows: pd.DataFrame, *by: str) -> str:
    table = rows.groupby(list(by)).apply(
        lambda own: pd.Series(scores_of(own) | {"converged": own["converged"].mean()})
    )
    return str(table.round(3).to_string())


def mean_over_observed(rows: pd.DataFrame) -> str:
    ahead = rows.assign(years_ahead=rows["year"] - rows["until"]).groupby(["method", "years_ahead"])
    return str((ahead["mean"].sum() / ahead["observed"].sum()).unstack().round(2).to_string())


def summary_of_totals(rows: pd.DataFrame, *by: str) -> str:
    table = rows.groupby(list(by)).apply(total_scores).droplevel(-1).drop(columns="source")
    return str(table.set_index("correlation", append=True).round(3).to_string())


def main() -> None:
    logging.getLogger("ghat").setLevel(logging.ERROR)
    print(machine())
    rows, totals = hindcasts()
    print("Every forecast that each method can make:", summary(rows, "method"), sep="\n")
    print(summary(rows, "until", "method"))
    count = rows.groupby(["place", "quantity", "year", "until"])["method"].transform("size")
    print("Those that every method can:", summary(rows[count == len(METHODS)], "method"), sep="\n")
    print("The zones' mean forecasts over what was observed:", mean_over_observed(rows), sep="\n")
    print("The province's yearly total. At a correlation of 0, its zones are independent:")
    print(summary_of_totals(totals, "method"))
    print(summary_of_totals(totals, "until", "method"))


if __name__ == "__main__":
    main()
