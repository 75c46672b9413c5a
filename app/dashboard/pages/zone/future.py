"""The Zone page's tabs about the future under each strategy."""

import pandas as pd

from app import labels
from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.figures import strategies as figures
from app.dashboard.view import View
from app.language import marked
from ghat_engine.inference.site import Site
from ghat_engine.planning.catalogue import status_quo
from ghat_engine.study.tables.catalogue import why_missing

OUTPUTS = {
    "cases": marked("Reported cases"),
    "new_infections": marked("New infections"),
    "deaths": marked("Deaths without a diagnosis"),
}


def projections_tab(view: View, site: Site) -> Node:
    t, yearly = view.t, view.table("yearly")
    if yearly.empty:
        return blocks.notice(t(why_missing(view.study, site, "yearly")))
    names = {name: labels.strategy_name(t, name) for name in yearly["strategy"].unique()}
    picked = view.table("decisions")["strategy"].tolist() or [
        status_quo(site, view.study.analysis_year)
    ]
    banded, start = view.choice("strategy", names, picked[0]), view.study.analysis_year
    yearly = yearly[yearly["year"] <= view.criteria.horizon]
    note = t(
        "Mean per year. Strategies start in {year}. The band is the 95% prediction interval of "
        "“{strategy}”.",
        year=start,
        strategy=names[banded],
    )
    notes = {"cases": f"{note} {t('Real reports scatter more than this.')}"}
    charts = [
        blocks.chart(
            view,
            name,
            t(title),
            notes.get(name, note),
            yearly,
            figures.projection(t, yearly, name, banded, start),
        )
        for name, title in OUTPUTS.items()
    ]
    screened = figures.projection(t, yearly, "screened", banded, start)
    note = t("Mean per year. It falls as simulations without cases stop screening.")
    charts.append(
        blocks.chart(view, "screened", t("People screened by mobile teams"), note, yearly, screened)
    )
    control = controls.select(
        view, "strategy", t("Show the interval of"), names, banded, className="control broad"
    )
    return [controls.toolbar(control), blocks.cards(*charts)]


def elimination_tab(view: View, site: Site) -> Node:
    t, curves = view.t, view.table("eot-curves")
    if curves.empty:
        return blocks.notice(t(why_missing(view.study, site, "yearly")))
    note = t("Share of simulations with no new human infection in that year or any later one.")
    if len(view.table("response")):
        note += " " + t("Infections after a reintroduction are left out, here and below.")
    return blocks.cards(
        blocks.chart(
            view,
            "eot",
            t("Probability that transmission has ended"),
            note,
            curves,
            figures.elimination_curves(t, curves, view.goal_year),
            kind="wide",
        ),
        _milestones(view, view.table("elimination")),
    )


def eot_year(view: View, row: pd.Series) -> Node:
    t = view.t
    low, median, high = (view.year_name(row[f"eot_year_{x}"]) for x in ("q025", "median", "q975"))
    return blocks.with_interval(median, t.between(low, high))


def _milestones(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    head = [
        t("Strategy"),
        t("Transmission ends by {year}", year=view.goal_year),
        t("Year transmission ends"),
        t("Year nobody is infected"),
        t("Last reported case"),
    ]
    body = [
        [
            blocks.strategy_tag(view, row["strategy"]),
            t.chance(row["p_eot_goal"]),
            eot_year(view, row),
            view.year_name(row["eoi_year_median"]),
            str(row["last_case_year_median"]),
        ]
        for _, row in rows.iterrows()
    ]
    note = t(
        "Median years, with the 95% prediction interval. Reported cases include false positives."
    )
    title = t("When each strategy ends transmission")
    link = view.link("/who-criteria", place=view.sites[0].place.name)
    more = html.P(dcc.Link(t("When will WHO's criteria be met?"), href=link), className="more")
    return blocks.table(view, "elimination", title, note, rows, [blocks.grid(head, body), more])
