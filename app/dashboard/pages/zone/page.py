"""The Zone page: what one place should do, and why."""

from app import advice, rules
from app.dashboard import blocks, controls, coverage, headline, pickers, progress
from app.dashboard.cautions import assumed_notice, fit_cautions, history_notice, year_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages.zone import costs, fit, future, rivers
from app.dashboard.report_links import report_links
from app.dashboard.view import View
from app.language import marked
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import zeros_warning
from ghat_engine.study.tables import national
from ghat_engine.study.tables.catalogue import why_missing

TABS = {
    "fit": (marked("Fit to data"), fit.fit_tab),
    "projections": (marked("Projections"), future.projections_tab),
    "eot": (marked("End of transmission"), future.elimination_tab),
    "costs": (marked("Cost-effectiveness"), costs.costs_tab),
    "rivers": (marked("Rivers"), rivers.rivers_tab),
    "parameters": (marked("Parameters"), fit.parameters_tab),
}


def _falling_short(view: View, site: Site) -> str:
    objective, options = view.objective, national.all_options(view.study, [site])
    if national.chance_by(options, objective.year).max() < (objective.certainty or 0) - 1e-6:
        return view.t(
            "No strategy reaches the goal, and this is the cheapest of those that come closest."
        )
    return view.t("That is just short of the goal, and costs less than reaching it.")


def recommendation(view: View, site: Site) -> Node:
    t, picked = view.t, view.table("decisions")
    if picked.empty:
        return t(
            "There is no recommendation for this zone. {reason}",
            reason=why_missing(view.study, site, "outcomes"),
        )
    pick, usual = picked.iloc[0], view.table("decisions", objective="status-quo").iloc[0]
    said = [advice.outlook(t, pick, view.objective.year)]
    if not pick["status_quo"]:
        said.append(advice.trade(t, pick["cost"] - usual["cost"], usual["dalys"] - pick["dalys"]))
    if pick["falls_short"]:
        said.append(_falling_short(view, site))
    sure = [*advice.sureness(t, pick, view.objective), coverage.flip_sentence(view, pick)]
    sure += [advice.near_tie_rule(t, view.objective)] if pick["near_tie"] else []
    return [
        html.Strong(" ".join(advice.changes(t, pick))),
        " ",
        " ".join([*advice.kept(t, pick), *said]),
        headline.detail(rules.of_zone(t, view.as_run, site, view.criteria, pick)),
        headline.detail(sure),
    ]


def _resurgence_notice(view: View, site: Site) -> Node:
    """The mean is then over half of the top of its own 95% interval."""
    rows = view.table("outcomes") if site.method == "stochastic" else None
    if (
        rows is None
        or rows.empty
        or not (2 * rows["dalys"] > rows["dalys_q975"] + 1)[rows["status_quo"]].any()
    ):
        return None
    text = view.t(
        "A few simulations in which transmission rises again decide the mean DALYs here, and so "
        "the advice. To see by how much, set the chance of an outbreak to 0 under Assumptions."
    )
    return blocks.notice(text, "warning")


def cautions(view: View, site: Site) -> Node:
    t, zeros, fits = view.t, site.place.doubtful_zeros, view.table("fits")
    # Conditioned runs set out from other fits than those that the page shows.
    converged = national.all_options(view.study, [site])["converged"].all()
    unsure = fit_cautions(
        view, fits.assign(converged=converged & (fits["status"] != "not converged"))
    )
    waiting = national.waiting(view.study, [site])
    text = t("This zone has not been run with its current data and figures.")
    return [
        progress.panel(view),
        year_notice(view),
        history_notice(view, site),
        unsure,
        assumed_notice(view),
        _resurgence_notice(view, site),
        blocks.notice(t(zeros_warning(zeros)), "warning") if zeros else None,
        progress.offer_to_run(view, text) if waiting else None,
    ]


def page(view: View) -> Node:
    t, site = view.t, view.show_place()
    tab = view.choice("tab", TABS)
    links = [
        controls.button_link(t("What if…"), view.link("/what-if", place=site.place.name)),
        controls.button_link(t("Brief"), view.link("/brief", place=site.place.name, of="zone")),
        report_links(view, place=site.place.name) if len(view.table("outcomes")) else None,
    ]
    return [
        blocks.heading(site.place.name, recommendation(view, site), site.place.coordination),
        controls.toolbar(
            pickers.place_picker(view, site.place.name),
            *pickers.objective_controls(view),
            *pickers.basis_controls(view),
            html.Div(links, className="toolbar push"),
        ),
        pickers.tolerance_note(view),
        cautions(view, site),
        controls.tabs(view, {key: t(label) for key, (label, _) in TABS.items()}, tab),
        TABS[tab][1](view, site),
    ]
