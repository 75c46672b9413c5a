"""The Hindcast page: would the model have predicted the last few years?"""

import pandas as pd

from app import advice, labels
from app.dashboard import blocks, controls, progress
from app.dashboard.cautions import fit_cautions, imported_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures import base
from app.dashboard.figures.fit import model_and_data
from app.dashboard.pages.what_if.page import scope_controls
from app.dashboard.view import View
from ghat_engine.inputs.place import zeros_warning
from ghat_engine.study.analyses.hindcast import HINDCAST, HindcastOptions
from ghat_engine.study.tables.fits import with_imported

_USUAL_YEARS = 4  # Held out.


def _form(view: View) -> tuple[HindcastOptions, Node]:
    scope = scope_controls(view)
    usual = max(1950, max(site.data_end for site in view.sites) - 1 - _USUAL_YEARS)
    until = int(view.number("until", 1950, 2100, True) or usual)
    field = controls.typed(
        view, "until", view.t("Fit up to"), str(usual), className="control narrow filled"
    )
    return HindcastOptions(until=until), controls.toolbar(*scope, field)


ACTIONS = {"hindcast": progress.starter("hindcast", lambda view: _form(view)[0])}


def _lead(view: View, score: pd.Series) -> Node:
    t = view.t
    if not score["counts"]:
        return t("No later count can be compared with a forecast.")
    inside = t(
        "Of {count} later counts, {share} fell inside the forecast's 95% interval.",
        count=int(score["counts"]),
        share=t.percent(score["inside_95"]),
    )
    verdict = (
        t("The model did better than repeating the last fitted year.")
        if score["crps"] < score["crps_last_fitted"]
        else t("The model did no better than repeating the last fitted year.")
    )
    if pd.isna(score["crps_trend"]):  # An earlier version did not score it.
        return [html.Strong(inside), " ", verdict]
    trend = (
        t("It did better than a plain trend.")
        if score["crps"] < score["crps_trend"]
        else t("It did no better than a plain trend.")
    )
    return [html.Strong(inside), " ", verdict, " ", trend]


def _scores(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    head = [t("Health zone"), t("Counts"), t("Inside 50%"), t("Inside 95%"), t("Error: model")]
    head += [
        t("Error: trend"),
        t("Error: same as the last fitted year"),
        t("Error: same as the year before"),
    ]
    body = [
        [
            labels.area_name(t, r.place),
            t.fixed(r.counts),
            *map(t.percent, (r.inside_50, r.inside_95)),
            *(
                t.fixed(each, 1)
                for each in (r.crps, r.crps_trend, r.crps_last_fitted, r.crps_previous_year)
            ),
        ]
        for r in rows.itertuples()
    ]
    note = t(
        "The error is the mean CRPS, in cases: lower is better. “The year before” sees counts that "
        "the model does not."
    )
    note += " " + t(
        "The trend carries on the fitted years' rise or fall, given the screening done."
    )
    shown = blocks.grid(head, [body[-1], *body[:-1]])
    return blocks.table(view, "scores", t("How good the forecasts were"), note, rows, shown)


def _total(view: View, scores: pd.DataFrame, totals: pd.DataFrame) -> list[Node]:
    """The first of the `scores` is that of the zones as the advice adds them up."""
    t, used = view.t, scores["correlation"].iat[0]
    head = [t("How zones are added up"), t("Years"), t("Inside 50%"), t("Inside 95%")]
    body = [
        [
            t("Sharing uncertainty") if r.correlation else t("As independent"),
            t.fixed(r.counts),
            *map(t.percent, (r.inside_50, r.inside_95)),
            t.fixed(r.crps, 1),
        ]
        for r in scores.itertuples()
    ]
    shown = blocks.grid([*head, t("Error: model")], body)
    note = t("The first row adds up the zones as the advice does.")
    note += " " + advice.sharing(t, [used])
    boxes = t("Per year. Boxes are the model's 50% and 95% prediction intervals.")
    figure = model_and_data(t, rows := totals[totals["correlation"] == used], always=True)
    figure["layout"]["xaxis"] |= {"dtick": 1 + len(rows) // 10}  # A few years get no half ticks.
    return [
        blocks.table(view, "total-scores", t("How good the total was"), note, scores, shown, ""),
        blocks.chart(view, "totals", t("Cases in all zones together"), boxes, rows, figure),
    ]


def _charts(view: View, forecasts: pd.DataFrame, until: int) -> list[Node]:
    t, charts = view.t, []
    titles = {
        "active": t("Cases found by active screening"),
        "passive": t("Cases found at clinics"),
    }
    note = t("Per year. Boxes are the model's 50% and 95% prediction intervals.")
    for name, title in titles.items():
        figure = model_and_data(t, rows := forecasts[forecasts["quantity"] == name])
        rule = base.rule(until + 0.5, t("Forecast"))
        rule["label"] |= {"textposition": "end", "yanchor": "top"}
        figure["layout"]["shapes"] = [rule]
        charts.append(blocks.chart(view, name, title, note, rows, figure))
    return charts


def page(view: View) -> Node:
    t, (asked, tools) = view.t, _form(view)
    title = t("Would the model have predicted the last few years?")
    if (found := progress.answers(view, HINDCAST, asked)) is None:
        lead = t("It is fitted to the earlier years, and given the screening that really happened.")
        offer = progress.offer_analysis(view, "hindcast", HINDCAST, asked)
        return [blocks.heading(title, lead), tools, progress.panel(view), offer]
    scores, forecasts = found["scores"], found["forecasts"]
    doubts = [
        zeros_warning(years) for years in {s.place.doubtful_zeros for s in view.sites} if years
    ]
    cards = [_scores(view, scores)]
    if len(scores) == 1:
        cards += _charts(
            view, with_imported(view.study.sites[scores["place"].iat[0]], forecasts), asked.until
        )
    else:
        if len(found["totals"]):  # An earlier version kept no runs to add up.
            cards[:0] = _total(view, found["total-scores"], found["totals"])
        cards.append(
            blocks.table(view, "forecasts", t("Every forecast"), t("Per year."), forecasts, None)
        )
    return [
        blocks.heading(title, _lead(view, scores.iloc[-1])),
        tools,
        fit_cautions(view, forecasts),
        imported_notice(view),
        blocks.problems(view, doubts, "warning") if doubts else None,
        blocks.cards(*cards),
    ]
