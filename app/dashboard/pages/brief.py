"""A brief about a zone or a coordination, laid out for printing."""

from app import labels
from app.dashboard import blocks, controls, coverage, headline, pickers
from app.dashboard.cautions import zone_marks
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.pages import programme
from app.dashboard.pages.national_map import page as national_map
from app.dashboard.pages.national_map.measures import MEASURES
from app.dashboard.pages.zone import costs, future
from app.dashboard.pages.zone import page as zone
from app.dashboard.view import View
from app.dashboard.zone_map import map_card, marked_zone
from ghat_engine.planning.catalogue import STATUS_QUO
from ghat_engine.study.tables import national


def _of_zone(view: View) -> tuple[str, Node, list[Node]]:
    site = view.show_place()
    parts = [zone.cautions(view, site), future.elimination_tab(view, site)]
    if len(view.table("outcomes")):
        parts += [costs.summary_table(view), costs.assumptions(view, site)]
    return site.place.name, zone.recommendation(view, site), parts


def _of_area(view: View) -> tuple[str, Node, list[Node]]:
    t, area = view.t, view.show_area()
    totals, name = programme.for_every_objective(view, "totals", area), labels.area_name(t, area)
    if totals.empty:
        return name, t("No zone here has been costed yet."), [national_map.cautions(view)]
    chosen, usual = (
        totals.set_index("objective").loc[x] for x in (view.objective.name, STATUS_QUO)
    )
    zones = national.zone_outlook(
        view.study, view.sites, view.criteria, view.objective, view.goal_year
    )
    costed = zones[zones["cost"].notna()]
    marks = zone_marks(view, costed, in_full=True)
    body = [
        [
            marked_zone(row.place, marks.get(row.place)),
            blocks.strategy_tag(view, row.strategy),
            t.chance(row.p_eot),
            t.count(row.dalys),
            t.money(row.cost),
        ]
        for row in costed.itertuples()
    ]
    head = [
        t("Health zone"),
        t("Strategy"),
        t("Transmission ends by {year}", year=view.goal_year),
        t("DALYs"),
        t("Cost"),
    ]
    note = f"{t('Means.')} {pickers.basis(view)}"
    parts = [
        national_map.cautions(view),
        headline.tiles(view, chosen, usual),
        map_card(view, *MEASURES["strategy"][2](view, zones)),
        programme.objectives_table(view, totals),
        programme.cost_chart(view, programme.yearly_rows(view, area)[0], "wide"),
        blocks.table(
            view, "zones", t("The strategy for each zone"), note, costed, blocks.grid(head, body, 2)
        ),
    ]
    lead = headline.sentence(view, chosen, coverage.count_sentence(view, zones))
    return name, lead, parts


def page(view: View) -> Node:
    t = view.t
    name, lead, parts = _of_area(view) if view.params.get("of") == "area" else _of_zone(view)
    above = t(
        "Sleeping sickness brief · {objective}", objective=labels.objective_name(t, view.objective)
    )
    printing = html.Button(t("Print, or save as PDF"), className="button primary print")
    limits = t(
        "These are model projections, not forecasts of certain events. They assume that "
        "strategies, and any response to a rise in cases, are carried out as planned."
    )
    return [
        blocks.heading(name, lead, above),
        controls.toolbar(printing),
        parts,
        pickers.tolerance_note(view),
        html.P(limits, className="note"),
    ]
