"""The Four models page: whether the answer depends on the model, or on staging the cases."""

from collections.abc import Callable

from app import labels
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.cautions import imported_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.four_models import conclusions, fits
from app.dashboard.view import View
from app.language import marked
from ghat_engine.comparison.design import LEAST_TESTED, LEAST_YEARS, MOST_TESTED, Options
from ghat_engine.errors import InputError
from ghat_engine.study.analyses.four_models import Comparison, fit_cautions
from ghat_engine.study.tables.versions import has_earlier

TABS = {
    "conclusions": (marked("Conclusions"), conclusions.conclusions),
    "projections": (marked("Projections"), conclusions.projections),
    "fits": (marked("Fit to data"), fits.fits),
    "parameters": (marked("Parameters"), fits.parameters),
}
_EFFORTS = {"full": marked("Thorough"), "quick": marked("Quick")}
_USUAL = Options()


def asked_options(view: View) -> Options:
    years = view.number("short", LEAST_YEARS, 100, whole=True) or _USUAL.short_years
    given = {"effort": view.choice("effort", _EFFORTS), "short_years": int(years)}
    percent = view.number("tested", 100 * LEAST_TESTED, 100 * MOST_TESTED)
    tested = round(percent / 100, 12) if percent else _USUAL.passively_tested
    return Options.check(given | {"passively_tested": tested})


def _compare(view: View, _: str) -> str:
    view.show_area()
    options = asked_options(view)
    return view.link() if view.faults else progress.start(view, "models", options.given())


ACTIONS: dict[str, Callable[[View, str], str]] = {"compare-models": _compare}


def _toolbar(view: View, area: str, options: Options) -> Node:
    t = view.t
    efforts = {name: t(text) for name, text in _EFFORTS.items()}
    return controls.toolbar(
        pickers.area_picker(view, area),
        controls.segments(view, "effort", t("Calibration"), efforts, options.effort),
        controls.typed(view, "short", t("Shortened to, years"), str(_USUAL.short_years)),
        controls.typed(
            view, "tested", t("Tested at clinics, %"), t.number(100 * _USUAL.passively_tested)
        ),
    )


def page(view: View) -> Node:
    t, area = view.t, view.show_area()
    comparison, view.of_fits = Comparison(view.study, view.sites, asked_options(view)), False
    title, above = t("Does the answer depend on the model?"), labels.area_name(t, area)
    lead = t(
        "Four models are each fitted to these zones' summed cases three times: without disease "
        "stage, with it, and with it for the first years only."
    )
    tools = [_toolbar(view, area, comparison.options), progress.panel(view)]
    try:
        tables = comparison.tables()
    except InputError as error:
        return [blocks.heading(title, lead, above), tools, blocks.problems(view, error.problems)]
    view.analysis_is_earlier, view.rerun = any(map(has_earlier, tables.values())), "compare-models"
    about_data = blocks.problems(
        view, [*comparison.model_notes(), *comparison.data_cautions()], "info"
    )
    if view.faults or "dependence" not in tables:
        wait = t("The twelve fits take a few minutes, or a few seconds if they are quick.")
        offer = (
            blocks.notice(t("Correct the marked fields to go on."), "warning")
            if view.faults
            else progress.offer_to_run(view, wait, "compare-models")
        )
        summed = blocks.cards(fits.data_table(view, tables["data"]))
        return [blocks.heading(title, lead, above), tools, offer, about_data, summed]
    tab, cautions = view.choice("tab", TABS), fit_cautions(tables["fits"])
    warnings = html.Details(
        [
            html.Summary(fits.caution_summary(view, tables["fits"])),
            html.Ul([html.Li(t(each)) for each in cautions]),
        ]
    )
    return [
        blocks.heading(title, f"{lead} {conclusions.verdict(view, tables)}", above),
        tools,
        about_data,
        imported_notice(view),
        blocks.notice(warnings, "warning") if cautions else None,
        controls.tabs(view, {name: t(text) for name, (text, _) in TABS.items()}, tab),
        TABS[tab][1](view, tables),
    ]
