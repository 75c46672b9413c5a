"""The Zone page's tabs about the future under each strategy."""

import pandas as pd

from app import labels
from app.dashboard import blocks
from app.dashboard.controls import Node
from app.dashboard.figures import strategies as figures
from app.dashboard.view import View
from ghat_engine.inference.site import Site
from ghat_engine.study.tables import result_table, why_missing


def elimination_tab(view: View, site: Site) -> Node:
    t, curves = view.t, result_table(view.study, "eot-curves", [site])
    if curves.empty:
        return blocks.notice(t(why_missing(view.study, site, "yearly")))
    return blocks.cards(
        blocks.chart(
            view,
            "eot",
            t("Probability that transmission has ended"),
            t("Share of simulations with no new human infection in that year or any later one."),
            curves,
            figures.elimination_curves(t, curves),
            kind="wide",
        ),
        _milestones(view, result_table(view.study, "elimination", [site])),
    )


def eot_year(view: View, row: pd.Series) -> Node:
    t = view.t
    low, median, high = (
        labels.year_name(t, row[f"eot_year_{x}"]) for x in ("q025", "median", "q975")
    )
    return blocks.with_interval(median, t.between(low, high))


def _milestones(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    head = [
        t("Strategy"),
        t("Transmission ends by 2030"),
        t("Year transmission ends"),
        t("Year nobody is infected"),
        t("Last reported case"),
    ]
    body = [
        [
            blocks.strategy_tag(view, row["strategy"]),
            t.chance(row["p_eot_2030"]),
            eot_year(view, row),
            labels.year_name(t, row["eoi_year_median"]),
            str(row["last_case_year_median"]),
        ]
        for _, row in rows.iterrows()
    ]
    note = t(
        "Median years, with the 95% prediction interval. Reported cases include false positives."
    )
    title = t("When each strategy ends transmission")
    return blocks.table(view, "elimination", title, note, rows, blocks.grid(head, body))
