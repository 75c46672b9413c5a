"""What a reader must know before relying on a page's results."""

from collections import defaultdict
from functools import partial

import numpy as np

from app.context import context
from app.cost_labels import ASSUMED
from app.dashboard import blocks, controls, coverage, progress
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.view import View
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.place import imported_note
from ghat_engine.study.store.clock import this_year
from ghat_engine.study.store.recipes import earlier_fits
from ghat_engine.study.store.studies import DEMO
from ghat_engine.study.tables.columns import Rows
from ghat_engine.study.tables.doubts import doubt_warnings, impossible_posteriors, thin_places
from ghat_engine.study.tables.fits import (
    poor_fit_warning,
    poor_fits,
    unconverged,
    unconverged_warning,
)
from ghat_engine.study.tables.versions import EARLIER_WARNING
from ghat_engine.study.tables.year_cautions import year_cautions


def fit_cautions(view: View, rows: Rows) -> Node:
    """What a reader must know of the fits behind a table of the page's places."""
    texts = [poor_fit_warning(poor)] if (poor := poor_fits(view.study, view.sites)) else []
    texts += doubt_warnings(view.as_run, view.sites)
    others = blocks.problems(view, texts, "warning") if texts else None
    return others if rows["converged"].all() else [_offer_to_try_harder(view, rows), others]


def _offer_to_try_harder(view: View, rows: Rows) -> Node:
    t, button = view.t, None
    texts, view.unconverged = [t(unconverged_warning(rows))], unconverged(rows)
    if view.study.name == DEMO:
        texts.append(t("The demonstration is read-only, so copy it first."))
    elif not (context().read_only or progress.is_working(view)):
        button = controls.action(t("Try harder"), "try-harder")
    return blocks.notice(html.Div([*map(html.P, texts), button], className="remedy"), "warning")


def _near_ties(rows: Rows) -> list[str]:
    if "near_tie" not in rows:
        return []
    return np.asarray(rows["place"])[np.asarray(rows["near_tie"], bool)].tolist()


def zone_marks(view: View, rows: Rows, in_full: bool = False) -> dict[str, str]:
    """The same in a few words for each place that needs any, to go beside its name or value."""
    return view.once(
        "full marks" if in_full else "marks", rows, partial(_marks, view, rows, in_full)
    )


def _marks(view: View, rows: Rows, in_full: bool) -> dict[str, str]:
    t, study, sites = view.t, view.as_run, view.sites
    marks = defaultdict(list)
    for names, text in (
        (impossible_posteriors(study, sites), t("impossible posterior")),
        (unconverged(rows), t("fit did not converge")),
        (poor_fits(view.study, sites), t("the model does not fit here")),
        (thin_places(study, sites), t("thin data")),
        (_near_ties(rows), t("near tie")),
    ):
        for name in names:
            marks[name].append(text)
    for pick in coverage.depending(rows):
        marks[pick["place"]].append(
            t("depends on coverage: {others}", others=coverage.flips(view, pick))
            if in_full
            else t("depends on coverage")
        )
    return {name: ", ".join(texts) for name, texts in marks.items()}


def imported_notice(view: View) -> Node:
    """For a page that sets counts beside the model."""
    count = int(sum(np.nansum(site.place.column("imported")) for site in view.sites))
    return blocks.notice(view.t(imported_note(count))) if count else None


def year_notice(view: View) -> Node:
    """For a page about plans. Call it once the page's places are known."""
    find = partial(year_cautions, view.study, view.sites)
    view.year_cautions = list(view.study.of_places(("years", this_year()), view.sites, find))
    if not view.year_cautions:
        return None
    link = dcc.Link(view.t("Settings"), href=view.link("/data", tab="settings"))
    *first, last = map(view.t, view.year_cautions)
    lines = [*map(html.P, first), html.P([last, " ", link])]
    return blocks.notice(lines, "info" if view.study.name == DEMO else "warning")


def history_notice(view: View, site: Site) -> Node:
    """What was read into a place's data, beyond what they state."""
    t, past, texts = view.t, site.screening, []
    if past.unknown:
        text = t(
            "The number screened is unknown in {years}. The model takes it from the nearest known "
            "years, and leaves those years out of mean screening.",
            years=t.listed(map(str, past.unknown)),
        )
        texts.append(text)
    if past.resumed_in:
        texts.append(t("Its data show that screening resumed in {year}.", year=past.resumed_in))
        if site.rules.passive_years and not past.clinics_reopened_in:
            texts.append(t("With no passive case since, its clinics are taken to be closed."))
    return blocks.notice(" ".join(texts)) if texts else None


def version_notice(view: View) -> Node:
    """Call it after the page is built, since only then is it known what the page shows."""
    t, button = view.t, None
    if view.looks_back:
        text = t(
            "You are looking at the results of an earlier version of ghat, where there are any."
        )
        button = controls.button_link(t("Show current results"), view.link(version=None))
    elif view.shows_earlier:
        text = t(EARLIER_WARNING)
        if not (context().read_only or progress.is_working(view)):
            # An analysis can be brought up to date only after the fits that it rests on.
            refit = any(earlier_fits(view.study, site) for site in view.sites)
            button = controls.action(t("Run again"), "run" if refit else view.rerun)
    else:
        return None
    return blocks.notice(html.Div([html.P(text), button], className="offer"), "warning")


def assumed_notice(view: View) -> Node:
    """The planning figures behind the page's costs that nobody has given."""
    t, sites = (
        view.t,
        view.study.of_places(
            "assumed", view.sites, lambda: [site for site in view.sites if site.assumed.given()]
        ),
    )
    if not sites:
        return None
    if len(view.sites) == 1:
        figures = sites[0].assumed.given().items()
        said = "; ".join(
            t("{name}: {value}", name=t(ASSUMED[k]), value=t.number(v)) for k, v in figures
        )
        text = t("Costs here rest on figures scaled from the DRC's. {figures}.", figures=said)
    else:
        text = t(
            "Costs in {names} rest on planning figures scaled from the DRC's.",
            names=first_few([site.place.name for site in sites]),
        )
    link = view.link("/data", tab="planning", place=sites[0].place.name)
    button = controls.button_link(t("Enter your own"), link)
    return blocks.notice(html.Div([html.P(text), button], className="offer"), "warning")
