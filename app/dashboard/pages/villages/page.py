"""The Villages page: where infection is likely to linger, and when the zone is free of it."""

from collections.abc import Callable

import pandas as pd
from dash import html

from app.context import READ_ONLY, context
from app.dashboard import blocks, controls, progress
from app.dashboard.controls import Node
from app.dashboard.figures import villages as figures
from app.dashboard.pages.villages import form as asked
from app.dashboard.view import View
from ghat_engine.errors import InputError
from ghat_engine.planning.strategy import GOAL_YEAR
from ghat_engine.study.analyses.villages import VILLAGES, milestones
from ghat_engine.villages.zone import Zone

_RANKED, _PREVIEWED = 10, 5


def _provenance(view: View, zone: Zone) -> tuple[bool, str]:
    t, file = view.t, asked.chosen_file(view).name
    if zone.source == "simulated":
        return True, t("Source: ghat, from SIMULATED village sizes and screening. Not advice.")
    return False, t("Source: ghat, from the villages in “{file}”. Not fitted to cases.", file=file)


def _inputs(view: View, zone: Zone) -> Node:
    t, rows = view.t, zone.as_table()
    cells = [
        (name, t.fixed(people), *(("", "") if pd.isna(year) else (str(year), t.fixed(screened))))
        for name, people, year, screened, _ in rows.head(_PREVIEWED).itertuples(index=False)
    ]
    note = t(
        "Villages: {count:,}. People: {people:,}. These are the first rows. Download the table to "
        "use it as a template: a row for each village and year of screening.",
        count=len(zone.villages),
        people=zone.population,
    )
    shown = blocks.grid([t("Village"), t("Population"), t("Year"), t("People screened")], cells)
    return blocks.table(view, "village-list", t("Villages and their screening"), note, rows, shown)


def _offer(view: View) -> Node:
    t = view.t
    if progress.is_working(view):
        return None
    run = controls.action(t("Run the village model"), "villages", "primary")
    text = t("These villages have not been run with these parameters.")
    parts = [html.P(text), t(READ_ONLY) if context().read_only else run]
    return blocks.notice(html.Div(parts, className="offer"))


def _tiles(view: View, whole: pd.DataFrame, year: int, count: int) -> Node:
    t, then = view.t, whole.set_index("year").loc[year]
    likely, ode_year = milestones(whole)
    later = t("after {year}", year=whole["year"].max())
    return blocks.tiles(
        (
            t("Chance that nobody is infected"),
            t.chance(then["p_elimination"]),
            t("At the end of {year}", year=year),
        ),
        (
            t("People infected"),
            t.count(then["infected"]),
            t("ODE: {value}", value=t.count(then["ode_infected"])),
        ),
        (
            t("Villages with infection"),
            t.count(then["villages_infected"]),
            t("Expected, out of {count:,}", count=count),
        ),
        (
            t("Elimination is more likely than not"),
            str(likely or later),
            t("ODE: {value}", value=ode_year or later),
        ),
    )


def _ranking(view: View, ranked: pd.DataFrame, year: int) -> Node:
    t = view.t
    cells = [
        (
            row["village"],
            t.fixed(row["population"]),
            t.chance(row["p_infection"]),
            blocks.with_interval(
                t.number(row["infected"], 2) if row["infected"] >= 0.01 else "<" + t.number(0.01),
                t.between(t.fixed(row["infected_lower"]), t.fixed(row["infected_upper"])),
            ),
        )
        for row in ranked.head(_RANKED).to_dict("records")
    ]
    head = [t("Village"), t("Population"), t("Chance of infection"), t("People infected")]
    title = t("Villages most at risk at the end of {year}", year=year)
    note = t("Means, with 95% prediction intervals.") + " " + t("Downloads have every village.")
    return blocks.table(view, "village-ranking", title, note, ranked, blocks.grid(head, cells))


def _results(view: View, zone: Zone, tables: dict[str, pd.DataFrame]) -> tuple[Node, list[Node]]:
    """What goes above the cards, and the cards."""
    t, whole, villages = view.t, tables["zone"], tables["villages"]
    years = {str(each): str(each) for each in zone.parameters.years}
    usual = min(max(GOAL_YEAR, zone.parameters.first_year), zone.parameters.last_year)
    year = int(view.choice("year", years, str(usual)))
    ranked = villages[villages["year"] == year].sort_values(
        ["p_infection", "infected"], ascending=False, ignore_index=True
    )
    names = {each.name: each.name for each in zone.villages}
    name = view.choice("village", names, ranked["village"][0])
    own = villages[villages["village"] == name]
    tools = controls.toolbar(
        controls.select(view, "year", t("Year"), years, str(year), className="control narrow"),
        controls.select(view, "village", t("Village"), names, name),
    )
    charts = {
        "elimination": (
            t("Probability of elimination in the zone"),
            t("The chance that nobody in any village is infected, at the end of each year."),
            whole,
            figures.elimination(t, whole, milestones(whole)[1]),
        ),
        "infected": (
            t("People infected in the zone"),
            t("Mean and 95% prediction interval. The ODE takes the zone as one population."),
            whole,
            figures.infected(t, whole),
        ),
        "village-risk": (
            t("Each village's risk at the end of {year}", year=year),
            t("The chance that at least one person is infected. Each point is a village."),
            ranked,
            figures.risk_by_size(t, ranked),
        ),
        "village": (
            t("Risk and screening in {village}", village=name),
            t("The chance that at least one person is infected, at the end of each year."),
            own,
            figures.one_village(t, own),
        ),
    }
    cards = [blocks.chart(view, key, *parts) for key, parts in charts.items()]
    return [tools, _tiles(view, whole, year, len(names))], [*cards, _ranking(view, ranked, year)]


def page(view: View) -> Node:
    t, parameters = view.t, asked.read_parameters(view)
    lead = t(
        "The exact chance of every number of infected people in each village, from its size and "
        "its screening."
    )
    top = [blocks.heading(t("Where does infection linger?"), lead), asked.tools(view)]
    top += [asked.form(view), progress.panel(view)]
    try:
        zone, notes = asked.read_villages(view, parameters)
    except InputError as error:
        return [*top, blocks.problems(view, error.problems)]
    view.provenance = _provenance(view, zone)
    top.append(blocks.problems(view, notes, "warning") if notes else None)
    cards: list[Node] = []
    if parameters is None:
        above = blocks.notice(t("Correct the marked fields to go on."), "problem")
    elif found := progress.answers(view, VILLAGES, zone):
        above, cards = _results(view, zone, found)
    else:
        above = _offer(view)
    return [*top, above, blocks.cards(*cards, _inputs(view, zone))]


def _run(view: View, _: str) -> str:
    if (parameters := asked.read_parameters(view)) is None:
        return view.link()  # The page then shows each fault beside its field.
    zone, _notes = asked.read_villages(view, parameters)
    job = context().submit({"kind": "villages", "study": view.study.name, "options": zone.given()})
    return view.link(job=job.id)


ACTIONS: dict[str, Callable[[View, str], str]] = {"villages": _run}
