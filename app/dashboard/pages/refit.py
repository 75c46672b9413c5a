"""The Refit page: the study beside itself before a change of priors, fixed values or settings."""

from collections.abc import Callable

import pandas as pd

from app import labels
from app.context import READ_ONLY, context
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.cautions import fit_cautions
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.what_if.scope import where
from app.dashboard.view import View
from ghat_engine.study.analyses import refit
from ghat_engine.study.analyses.refit import REFIT, SIDES, RefitOptions
from ghat_engine.study.store.studies import DEMO


def _form(view: View) -> tuple[RefitOptions, Node]:
    t, scope = view.t, where(view)
    usual = refit.usual_change(view.study, view.sites)
    names = {str(n): f"{n}. {t(x.change.message)}" for n, x in refit.edits(view.study).items()}
    change = view.choice("change", names, str(usual))
    label = t("The original is from before")
    picker = controls.select(view, "change", label, names, change, className="control broad")
    tools = [*scope, picker, *pickers.objective_controls(view), *pickers.basis_controls(view)[:2]]
    asked = RefitOptions.check(view.criteria.given() | {"change": int(change)})
    return asked, controls.toolbar(*tools)


def _as_stored(view: View) -> None:
    """Each side keeps its own settings, and shows its current results."""
    for name in ("runs", "version"):
        view.params.pop(name, None)
    vars(view).pop("study", None)


def _start(view: View, _: str) -> str:
    _as_stored(view)
    return progress.starter(REFIT.name, lambda each: _form(each)[0])(view, "")


ACTIONS: dict[str, Callable[[View, str], str]] = {REFIT.name: _start}


def _has_original(view: View) -> bool:
    """A public server shows no history, since earlier figures were not published."""
    return not context().read_only and view.study.name != DEMO and bool(refit.edits(view.study))


def refit_link(view: View) -> Node:
    """For the pages on which the changes are made."""
    text = view.t("Compare with the original")
    return controls.button_link(text, view.link("/refit")) if _has_original(view) else None


def _both(view: View, title: str) -> list[str]:
    return [view.t("{what}: original", what=title), view.t("{what}: refit", what=title)]


def _advice(view: View, rows: pd.DataFrame) -> Node:
    t, rows = view.t, rows.sort_values("changed", ascending=False, kind="stable")

    def cell(row: pd.Series, side: str) -> Node:
        if pd.isna(name := row[f"strategy_{side}"]):
            return t("Not costed")
        figures = t(
            "{cost} and {dalys} DALYs, to {year}",
            cost=t.money(row[f"cost_{side}"]),
            dalys=t.count(row[f"dalys_{side}"]),
            year=int(row[f"horizon_{side}"]),
        )
        return blocks.with_interval(blocks.strategy_tag(view, name), figures)

    body = [
        [row["place"], *(cell(row, x) for x in SIDES), t("Yes") if row["changed"] else t("No")]
        for _, row in rows.iterrows()
    ]
    head = [t("Health zone"), *_both(view, t("Strategy")), t("Changed")]
    note = t("Objective: {name}.", name=labels.objective_name(t, view.objective))
    note += f" {t('Means.')} {pickers.basis(view)}"
    return blocks.table(view, "advice", t("Advice"), note, rows, blocks.grid(head, body))


def _elimination(view: View, rows: pd.DataFrame, alone: bool) -> Node:
    t, ends = view.t, view.t("Transmission ends by {year}", year=view.goal_year)
    shown = rows if alone else rows[rows["status_quo_after"].eq(True)]
    sides = refit.original(view.study, int(view.shown["change"])), view.study
    last_years = dict(zip(SIDES, (each.settings.last_year for each in sides), strict=True))
    body = [
        [
            blocks.strategy_tag(view, row["strategy"]) if alone else row["place"],
            *(t.chance(row[f"p_eot_{x}"]) for x in SIDES),
            *(labels.year_name(t, row[f"eot_year_median_{x}"], last_years[x]) for x in SIDES),
        ]
        for _, row in shown.iterrows()
    ]
    first = t("Strategy") if alone else t("Health zone")
    head = [first, *_both(view, ends), *_both(view, t("Median year"))]
    note = t("Two fits also differ a little by chance.")
    note += "" if alone else " " + t("Under the status quo. The download has every strategy.")
    title = t("End of transmission")
    return blocks.table(view, "elimination", title, note, rows, blocks.grid(head, body))


def _posteriors(view: View, rows: pd.DataFrame, alone: bool) -> Node:
    t, body = view.t, list[list[Node]]()

    def cell(row: pd.Series, side: str) -> Node:
        median, low, high = (row[f"{x}_{side}"] for x in ("median", "q025", "q975"))
        digits = 6 if row["parameter"].startswith(("specificity", "d_change")) else 4

        def number(value: float) -> str:
            text = t.number(value, digits)
            return text.replace(t.separators[1], "") if row["parameter"] == "d_change" else text

        below = "" if pd.isna(low) else t.between(number(low), number(high))
        return blocks.with_interval(number(median), t("fixed") if row[f"fixed_{side}"] else below)

    for variant, own in rows.groupby("variant", sort=False) if alone else ():
        body.append([t(labels.VARIANTS[str(variant)])])
        body += [
            [labels.parameter_name(t, row["parameter"]), *(cell(row, x) for x in SIDES)]
            for _, row in own.iterrows()
        ]
    note = t("Medians, with 95% credible intervals.")
    note += "" if alone else " " + t("Choose one zone to see them here. The download has them all.")
    shown = blocks.grid([t("Parameter"), *_both(view, t("Posterior"))], body) if alone else None
    return blocks.table(view, "posteriors", t("Parameters"), note, rows, shown)


def _nothing_yet(view: View) -> Node:
    t = view.t
    if context().read_only:
        return blocks.notice(t(READ_ONLY))
    if view.study.name == DEMO:
        return blocks.notice(t("The demonstration cannot be changed. Copy it under Studies first."))
    return blocks.notice(t(refit.NO_CHANGE))


def page(view: View) -> Node:
    _as_stored(view)
    t, title = view.t, view.t("What did the refit change?")
    lead = t(
        "Change priors, fixed values or settings, and see the refit beside the original. The "
        "original's results are kept, and Undo brings them back."
    )
    links = [
        controls.button_link(t("Edit priors and fixed values"), view.link("/assumptions")),
        controls.button_link(t("Edit the settings"), view.link("/data", tab="settings")),
    ]
    if not _has_original(view):
        return [blocks.heading(title, lead), _nothing_yet(view), controls.toolbar(*links)]
    asked, tools = _form(view)
    last, record = next(iter(refit.edits(view.study).items()))
    if refit.is_latest(view.study, last):
        links.append(controls.action(t("Undo change {number}", number=last), f"undo:{record.key}"))
    caution = refit.not_refitted(view.sites)
    top = [
        tools,
        blocks.notice(t(refit.what_differs(view.study, asked.change))),
        blocks.notice(t(caution), "warning") if caution else None,
        controls.toolbar(*links),
        progress.panel(view),
    ]
    if (found := progress.answers(view, REFIT, asked)) is None:
        offer = progress.offer_analysis(view, REFIT.name, REFIT, asked)
        return [blocks.heading(title, lead), *top, offer]
    advice, zones = found["advice"], found["elimination"]["place"].nunique()
    said = t(
        "Zones whose advice changes: {count} of {zones}.",
        count=int(advice["changed"].sum()),
        zones=len(advice),
    )
    left = t("Zones left out for want of a fit: {count}.", count=len(view.sites) - zones)
    return [
        blocks.heading(title, [html.Strong(said), " ", left if zones < len(view.sites) else ""]),
        *top,
        fit_cautions(view, found["elimination"]),
        blocks.cards(
            _advice(view, advice),
            _elimination(view, found["elimination"], zones == 1),
            _posteriors(view, found["posteriors"], zones == 1),
        ),
    ]
