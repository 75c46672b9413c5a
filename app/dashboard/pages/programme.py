"""The Programme page: what the decisions add up to, in a coordination or the country."""

import pandas as pd

from app import advice, labels
from app.dashboard import blocks, controls, headline, pickers
from app.dashboard.cautions import zone_marks
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.figures import economics as figures
from app.dashboard.figures.strategies import projection
from app.dashboard.grids.grid import long_table
from app.dashboard.pages.national_map.page import cautions
from app.dashboard.pages.zone.costs import ranged
from app.dashboard.report_links import report_links
from app.dashboard.view import View
from app.dashboard.who_series import who_chart
from app.dashboard.zone_map import marked_zone
from app.language import marked
from ghat_engine.economics.objectives import standard_objectives
from ghat_engine.economics.tariff import TOOL_RESOURCES
from ghat_engine.planning.catalogue import STATUS_QUO
from ghat_engine.study.tables import national
from ghat_engine.study.tables.criteria import objective_in

_HEALTH = {
    "cases": marked("Reported cases"),
    "deaths": marked("Deaths without a diagnosis"),
    "dalys": marked("DALYs"),
}
_NEEDS = {
    "teams": (marked("Mobile teams"), {"teams": (marked("Mobile teams"), "#35607a")}),
    "tests": (marked("Tests"), labels.TESTS),
    "drugs": (
        marked("Courses of treatment"),
        labels.DRUGS | {"acoziborole_courses": (marked("Acoziborole"), "#8fb3a5")},
    ),
    "unconfirmed": (
        marked("Treated without confirmation"),
        {
            "treated_unconfirmed": (marked("Infected"), "#a34f4f"),
            "treated_uninfected": (marked("Not infected"), "#8fb3a5"),
        },
    ),
    "targets": (marked("Tsetse targets"), {"targets": (marked("Tsetse targets"), "#d9a75f")}),
}


def for_every_objective(view: View, table: str, area: str) -> pd.DataFrame:
    """The area's rows for the standard objectives, and for the reader's own."""
    label = (table, area, view.criteria.horizon, view.criteria.discounted)
    rows = view.study.until_changed(label, lambda: view.table(table, area, objective=None))
    if view.objective.name in standard_objectives(view.goal_year, view.last_year):
        return rows.copy(deep=False)
    return pd.concat([rows, view.table(table, area)], ignore_index=True)


def _names(view: View, rows: pd.DataFrame) -> dict[str, str]:
    return {
        x: labels.objective_name(view.t, objective_in(view.study, x))
        for x in rows["objective"].unique()
    }


def objectives_table(view: View, totals: pd.DataFrame) -> Node:
    t = view.t
    names = [
        html.Strong(text) if x == view.objective.name else text
        for x, text in _names(view, totals).items()
    ]
    columns = {
        t("Objective"): names,
        t("Zones that change"): list(map(t.fixed, totals["zones_changed"])),
        t("Zones ending transmission by {year}", year=view.goal_year): list(
            map(t.fixed, totals["zones_eot_goal"])
        ),
        t("Reported cases"): ranged(view, totals, "cases", t.count),
        t("Deaths"): ranged(view, totals, "deaths", t.count),
        t("DALYs"): ranged(view, totals, "dalys", t.count),
        t("Cost"): ranged(view, totals, "cost", t.money),
    }
    note = f"{t('Means, with 95% prediction intervals.')} {pickers.basis(view)}"
    if len(view.sites) > 1:
        note += " " + advice.sharing(t, national.correlations_used(view.study, view.sites))
    shown = blocks.grid(list(columns), zip(*columns.values(), strict=True))
    return blocks.table(view, "totals", t("The objectives compared"), note, totals, shown)


def changes_table(view: View) -> Node:
    t, rows = view.t, view.table("decisions")
    if (rows := rows[~rows["status_quo"]]).empty:
        return None
    marks = zone_marks(view, rows.drop(columns="near_tie"))
    body = [
        [
            marked_zone(dcc.Link(name, href=view.link("/zone", place=name)), marks.get(name)),
            " ".join(advice.changes(t, row)),
            " ".join(advice.sureness(t, row, view.objective)),
        ]
        for name, row in zip(rows["place"], rows.to_dict("records"), strict=True)
    ]
    title, head = t("The zones that change"), [t("Health zone"), t("What to do"), t("How sure")]
    shown = long_table(view, "changes", title, head, body, 3)
    note = f"{advice.near_tie_rule(t, view.objective)} {pickers.basis(view)}"
    return blocks.table(view, "changes", title, note, rows, shown)


def yearly_rows(view: View, area: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The reader's objective by year, and the same with the status quo beside it."""
    rows = for_every_objective(view, "programme", area)
    rows = rows[
        rows["objective"].isin([STATUS_QUO, view.objective.name])
        & (rows["year"] <= view.criteria.horizon)
    ]
    return rows[rows["objective"] == view.objective.name], rows


def cost_chart(view: View, own: pd.DataFrame, kind: str = "") -> Node:
    t = view.t
    figure = figures.stacked_years(t, own, labels.ACTIVITIES, t.money)
    note = t("Mean per year, in {prices}, not discounted.", prices=pickers.prices(view))
    return blocks.chart(view, "cost", t("Cost by activity"), note, own, figure, kind=kind)


def _in_use(parts: dict[str, tuple[str, str]], rows: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """A new tool is shown only where the chosen strategies use it."""
    return {
        column: each
        for column, each in parts.items()
        if column not in TOOL_RESOURCES or (column in rows and rows[column].any())
    }


def page(view: View) -> Node:
    t, area = view.t, view.show_area()
    title, totals = t("What does it add up to?"), for_every_objective(view, "totals", area)
    brief = controls.button_link(t("Brief"), view.link("/brief", area=area, of="area"))
    tools = controls.toolbar(
        pickers.area_picker(view, area),
        *pickers.objective_controls(view),
        *pickers.basis_controls(view),
        html.Div([brief, None if totals.empty else report_links(view)], className="toolbar push"),
    )
    if totals.empty:
        return [
            blocks.heading(title, t("No zone here has been costed yet.")),
            tools,
            cautions(view),
            blocks.cards(who_chart(view)),
        ]
    by_objective = totals.set_index("objective")
    chosen, usual = by_objective.loc[view.objective.name], by_objective.loc[STATUS_QUO]
    own, both = yearly_rows(view, area)
    lines = both.assign(
        strategy=both["objective"].map(_names(view, both) | {STATUS_QUO: STATUS_QUO})
    )
    mean = t("Mean per year, not discounted.")
    counts = for_every_objective(view, "strategy-counts", area)
    counted = figures.strategy_counts(t, counts, _names(view, counts))
    lead = [*headline.sentence(view, chosen), headline.detail(advice.national_actions(t, chosen))]
    return [
        blocks.heading(title, lead, labels.area_name(t, area)),
        tools,
        cautions(view),
        headline.tiles(view, chosen, usual),
        blocks.cards(
            cost_chart(view, own),
            *(
                blocks.chart(view, name, t(text), mean, both, projection(t, lines, name, "", None))
                for name, text in _HEALTH.items()
            ),
            objectives_table(view, totals),
            who_chart(view),
            blocks.chart(
                view,
                "strategies",
                t("Strategies under each objective"),
                t("Number of zones."),
                counts,
                counted,
                kind="wide",
            ),
            *(
                blocks.chart(
                    view,
                    name,
                    t(text),
                    t("Mean number needed per year."),
                    own,
                    figures.stacked_years(t, own, parts, t.count),
                )
                for name, (text, every) in _NEEDS.items()
                if (parts := _in_use(every, own))
            ),
            changes_table(view),
        ),
    ]
