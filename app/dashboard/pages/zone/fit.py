"""The Zone page's tabs about the fit: the model beside the data, and its parameters."""

import pandas as pd

from app import labels
from app.dashboard import blocks, controls
from app.dashboard.cautions import imported_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures import fit as figures
from app.dashboard.view import View
from app.language import marked
from ghat_engine.inference.site import Site
from ghat_engine.study.tables.catalogue import why_missing

_PREDICTED = marked("Per year. Boxes are the model's 50% and 95% prediction intervals.")
_INFERRED = marked("Per year, not observed. Boxes are 50% and 95% credible intervals.")
_QUANTITIES = {
    "screened": (
        marked("People screened by mobile teams"),
        marked("Per year. Where the count is missing, boxes give its 50% and 95% intervals."),
    ),
    "active": (marked("Cases found by active screening"), _PREDICTED),
    "passive": (marked("Cases found at clinics"), _PREDICTED),
    "new_infections": (marked("New infections"), _INFERRED),
    "deaths": (marked("Deaths without a diagnosis"), _INFERRED),
    "share_reported": (
        marked("Share of infections that are reported"),
        marked("Of those ending in diagnosis or death. Boxes are 50% and 95% credible intervals."),
    ),
}


def _variant(view: View, rows: pd.DataFrame) -> tuple[str, Node]:
    """The variant to show, by default the better supported, and the control that picks it."""
    t, fitted = view.t, list(rows["variant"].unique())
    evidence = view.table("evidence")
    if evidence.empty:
        return fitted[0], None
    weighed = evidence.iloc[0]
    variant = view.choice("variant", fitted, weighed["favours"])
    options = {each: t(labels.VARIANTS[each]) for each in fitted}
    text = t(
        "Projections mix both models by their evidence. The one with animals has a weight of "
        "{weight}.",
        weight=t.chance(weighed["p_animals"]),
    )
    control = controls.segments(view, "variant", t("Model"), options, variant)
    return variant, controls.toolbar(control, html.P(text, className="aside"))


def fit_tab(view: View, site: Site) -> Node:
    t, predicted = view.t, view.table("predicted")
    if predicted.empty:
        return _data_alone(view, site)
    variant, control = _variant(view, predicted)
    by_quantity = predicted[predicted["variant"] == variant].groupby("quantity")
    charts = []
    for quantity, (title, note) in _QUANTITIES.items():
        rows = by_quantity.get_group(quantity)
        figure = figures.model_and_data(t, rows, quantity == "share_reported")
        charts.append(blocks.chart(view, quantity, t(title), t(note), rows, figure))
    check = view.table("fit-checks")
    note = t(
        "Counts outside the model's 95% interval: {outside} of {counts}. Most years in a row on "
        "one "
        "side of its 50% interval: {drift}.",
        outside=int(check["outside_95"][0]),
        counts=int(check["counts"][0]),
        drift=int(check["longest_drift"][0]),
    )
    verdict = t("The model does not fit") if check["poor_fit"][0] else t("No sign of a poor fit")
    hindcast = controls.button_link(
        t("Test its forecasts"), view.link("/hindcast", place=site.place.name)
    )
    return [
        control,
        imported_notice(view),
        blocks.cards(*charts, blocks.table(view, "check", verdict, note, check, html.P(hindcast))),
    ]


def _data_alone(view: View, site: Site) -> Node:
    t, cases = view.t, view.table("cases")
    if cases.empty:
        return blocks.notice(t(why_missing(view.study, site, "cases")))
    charts = [
        blocks.chart(
            view, name, t(title), t("Per year."), cases, figures.data_alone(t, cases, name)
        )
        for name, (title, _) in _QUANTITIES.items()
        if name in cases
    ]
    return [imported_notice(view), blocks.cards(*charts)]


def parameters_tab(view: View, site: Site) -> Node:
    t, summary = view.t, view.table("posterior")
    if summary.empty:
        return blocks.notice(t(why_missing(view.study, site, "posterior")))
    variant, control = _variant(view, summary)
    summary = summary[summary["variant"] == variant]
    densities = view.table("densities")
    charts = [
        blocks.chart(
            view,
            str(name),
            labels.parameter_name(t, str(name)),
            t("Probability density."),
            rows,
            figures.prior_and_posterior(t, rows),
            kind="small",
        )
        for name, rows in densities[densities["variant"] == variant].groupby(
            "parameter", sort=False
        )
    ]
    return [control, blocks.cards(_summary(view, site, summary), *charts)]


def _diagnostics(view: View, site: Site) -> str:
    t = view.t
    if site.place.release:
        return t("Published posteriors come without their diagnostics.")
    if site.method == "published":
        return t(
            "A fit has converged when every R-hat is at most 1.01, with 1,000 effective draws."
        )
    from ghat_engine.inference.stochastic_fit import LEAST_DRAWS, MOST_RHAT  # Slow to load.

    return t(
        "A stochastic fit adds independent batches until they agree, with every R-hat between them "
        "at most {rhat}, and hold {draws} effective draws. That number is the same for every "
        "parameter.",
        rhat=MOST_RHAT,
        draws=LEAST_DRAWS,
    )


def _summary(view: View, site: Site, summary: pd.DataFrame) -> Node:
    t = view.t

    def shown(name: str, value: float) -> str:
        if name == "d_change":
            return t("{year:.1f}", year=value)
        if name.endswith("overdispersion"):
            return t("{value:.1e}", value=value)
        return t.number(value, {"specificity": 5, "specificity_early": 4, "R0": 4}.get(name, 3))

    body = [
        [
            labels.parameter_name(t, row.parameter),
            shown(row.parameter, row.median),
            t.between(shown(row.parameter, row.q025), shown(row.parameter, row.q975)),
            t.fixed(row.rhat, 3),
            t.number(row.ess, 2),
        ]
        for row in summary.itertuples()
    ]
    head = [
        t("Parameter"),
        t("Median"),
        t("95% interval"),
        "R-hat",
        t("Effective draws"),
    ]
    note = _diagnostics(view, site)
    title = t("Fitted parameters and convergence")
    return blocks.table(view, "posterior", title, note, summary, blocks.grid(head, body, 1))
