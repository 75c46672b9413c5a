"""The home page: what each zone should do."""

from app.dashboard import blocks, controls, coverage, headline, pickers, progress
from app.dashboard.cautions import assumed_notice, fit_cautions, year_notice
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.pages.national_map.indicators import year_picker
from app.dashboard.pages.national_map.measures import MEASURES, goal_year, years_on_offer
from app.dashboard.view import View
from app.dashboard.zone_map import Column, map_card, ranking
from ghat_engine.inputs.place import zeros_warning
from ghat_engine.study.tables import national
from ghat_engine.study.tables.offers import every_option


def cautions(view: View) -> Node:
    """What a reader must know before adding up these places."""
    t, options = view.t, every_option(view.study, view.sites)
    zeros = view.study.of_places(
        "zeros", view.sites, lambda: {site.place.doubtful_zeros for site in view.sites}
    )
    texts = [t(zeros_warning(years)) for years in zeros if years]
    warning = blocks.notice([html.P(text) for text in texts], "warning") if texts else None
    waiting = len(national.waiting(view.study, view.sites))
    text = t(
        "Zones that have not been run with their current data and figures: {count}.", count=waiting
    )
    offer = progress.offer_to_run(view, text) if waiting else None
    return [
        progress.panel(view),
        year_notice(view),
        warning,
        fit_cautions(view, options),
        assumed_notice(view),
        offer,
    ]


def _how_to_get_a_map(view: View) -> Node:
    t = view.t
    if view.study.settings.country:
        text = t("For a map, import cases with a latitude and a longitude, or import boundaries.")
        return blocks.notice(dcc.Link(text, href=view.link("/data")))
    if any(site.place.position for site in view.sites):
        text = t("Choose the study's country, to see these places on its map.")
        return blocks.notice(dcc.Link(text, href=view.link("/data", tab="settings")))
    return None


def page(view: View) -> Node:
    t, area = view.t, view.show_area()
    study, sites, criteria = view.study, view.sites, view.criteria
    chosen, usual = national.overall(study, sites, criteria, view.objective)
    measure = view.choice("show", MEASURES, "strategy" if chosen["zones"] else "chance")
    year = goal_year(view) if measure == "chance" else view.goal_year
    zones = national.outlook(study, sites, criteria, view.objective, year, not view.on_screen)
    _, needs, shade = MEASURES[measure]

    names = {name: t(label) for name, (label, *_) in MEASURES.items()}
    years = {each: each for each in years_on_offer(view)}
    panel = [
        *pickers.objective_controls(view),
        pickers.tolerance_note(view),
        html.Div(pickers.basis_controls(view), className="toolbar"),
        controls.select(view, "show", t("Show on the map"), names, measure),
        controls.select(view, "year", t("By the year"), years, str(year))
        if measure == "chance"
        else None,
        year_picker(view) if needs == "indicators" else None,
        pickers.area_picker(view, area),
    ]
    drawn = map_card(view, *shade(view, zones), needs)
    columns = {
        "strategy": Column(t("Strategy"), lambda name: blocks.strategy_tag(view, name), False),
        "p_eot": Column(t("Transmission ends by {year}", year=year), t.chance, False),
        "eot_year_median": Column(t("Median year"), view.year_name),
        "dalys": Column(t("DALYs"), t.count),
        "cost": Column(t("Cost"), t.money),
    }
    note = f"{t('Means.')} {pickers.basis(view)}"
    if chosen["zones"] < (count := len(zones["place"])):
        note += " " + t("A zone without costs shows its status quo.")
    table = ranking(view, zones, columns, "dalys", note) if count else None
    depends = coverage.count_sentence(view, zones)
    chosen |= {"zones_near_tie": zones["near_tie"].sum()}
    lead = headline.sentence(view, chosen, depends) if chosen["zones"] else None
    side = [html.Div(blocks.slots(panel), className="panel")]
    side += [headline.tiles(view, chosen, usual)] if chosen["zones"] else []
    return [
        blocks.heading(t("What should each zone do?"), lead),
        cautions(view),
        None if drawn else _how_to_get_a_map(view),
        html.Div([html.Aside(side), drawn or table], className=f"beside shows-{measure}"),
        table if drawn else None,
    ]
