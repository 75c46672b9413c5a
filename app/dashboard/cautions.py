"""What a reader must know before relying on a page's results."""

import pandas as pd
from dash import dcc, html

from app.context import context
from app.dashboard import blocks, controls, progress
from app.dashboard.controls import Node
from app.dashboard.view import View
from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.study.store.recipes import earlier_fits
from ghat_engine.study.store.studies import DEMO
from ghat_engine.study.tables.fits import poor_fit_warning, poor_fits, thin_warning
from ghat_engine.study.tables.versions import EARLIER_WARNING
from ghat_engine.study.tables.year_cautions import year_cautions


def fit_cautions(view: View, rows: pd.DataFrame) -> Node:
    """What a reader must know of the fits behind a table of the page's places."""
    t, texts = view.t, []
    if unsure := sorted(set(rows["place"][~rows["converged"].astype(bool)])):
        text = Message(
            "These fits did not converge, so do not rely on them: {names}.", names=t.listed(unsure)
        )
        texts.append(text)
    if poor := poor_fits(view.study, view.sites):
        texts.append(poor_fit_warning(poor))
    if thin := [site.place.name for site in view.sites if site.is_thin]:
        texts.append(thin_warning(thin))
    return blocks.problems(view, texts, "warning") if texts else None


def year_notice(view: View) -> Node:
    """For a page about plans. Call it once the page's places are known."""
    view.year_cautions = year_cautions(view.study, view.sites)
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
