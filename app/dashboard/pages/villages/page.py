"""The Villages page: where infection is likely to linger, and when the zone is free of it."""

from collections.abc import Callable

import pandas as pd

from app.context import READ_ONLY, context
from app.dashboard import blocks, controls, progress
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures import villages as figures
from app.dashboard.grids.grid import long_table
from app.dashboard.pages.villages import form as asked
from app.dashboard.pages.villages import screening
from app.dashboard.view import View
from ghat_engine.errors import InputError
from ghat_engine.planning.strategy import GOAL_YEAR
from ghat_engine.study.analyses import villages_fit
from ghat_engine.study.analyses.villages import VILLAGES, milestones, unexplained
from ghat_engine.villages.zone import Zone

_RANKED, _PREVIEWED = 1000, 5


def _provenance(view: View, zone: Zone) -> tuple[bool, str]:
    t, path = view.t, asked.chosen_file(view)
    if zone.source == "simulated":
        return True, t("Source: ghat, from SIMULATED village sizes and screening. Not advice.")
    if zone.place:
        if view.study.sites[zone.place].place.source == "simulated":
            return True, t("Source: ghat, with a fit to SIMULATED data. Not advice.")
        origin = f"“{path.name}”" if path else t("the Atlas records")
        text = t(
            "Source: ghat, from {origin} and the fit of {place}.", origin=origin, place=zone.place
        )
        return False, text
    file = path.name if path else ""
    return False, t("Source: ghat, from the villages in “{file}”. Not fitted to cases.", file=file)


def _inputs(view: View, zone: Zone) -> Node:
    t, rows = view.t, zone.as_table()
    titles = {
        "population": t("Population"),
        "year": t("Year"),
        "screened": t("People screened"),
        "cases": t("Active cases"),
        "passive": t("Passive cases"),
    }
    columns = [name for name in titles if name in rows]
    cells = [
        (
            row["village"],
            *(
                "" if pd.isna(row[x]) else str(row[x]) if x == "year" else t.fixed(row[x])
                for x in columns
            ),
        )
        for row in rows.head(_PREVIEWED).to_dict("records")
    ]
    note = t(
        "Villages: {count:,}. People: {people:,}. These are the first rows. Download the table to "
        "use it as a template: a row for each village and year of screening.",
        count=len(zone.villages),
        people=zone.population,
    )
    shown = blocks.grid([t("Village"), *(titles[name] for name in columns)], cells)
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
    t, listed = view.t, ranked.head(_RANKED)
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
        for row in listed.to_dict("records")
    ]
    head = [t("Village"), t("Population"), t("Chance of infection"), t("People infected")]
    title = t("Villages most at risk at the end of {year}", year=year)
    note = t("Means, with 95% prediction intervals.") + " " + t("Downloads have every village.")
    numbers = {1: listed["population"], 2: 100 * listed["p_infection"], 3: listed["infected"]}
    shown = long_table(view, "village-ranking", title, head, cells, numbers=numbers)
    return blocks.table(view, "village-ranking", title, note, ranked, shown)


def _results(
    view: View, zone: Zone, tables: dict[str, pd.DataFrame]
) -> tuple[list[Node], list[Node]]:
    """What goes above the cards, and the cards."""
    t, whole, villages = view.t, tables["zone"], tables["villages"]
    years = {str(each): str(each) for each in whole["year"]}
    usual = min(max(GOAL_YEAR, whole["year"].min()), whole["year"].max())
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
    warnings = unexplained(villages)
    above = [
        blocks.problems(view, warnings, "warning") if warnings else None,
        screening.section(view, zone, villages),
        screening.subheading(t("The outlook")),
    ]
    return [*above, tools, _tiles(view, whole, year, len(names))], [
        *cards,
        _ranking(view, ranked, year),
    ]


def page(view: View) -> Node:
    t, parameters = view.t, asked.read_parameters(view)
    lead = t(
        "The exact chance of every number of infected people in each village, from its size, "
        "its screening and its cases."
    )
    top = [blocks.heading(t("Where does infection linger?"), lead), asked.tools(view)]
    top += [asked.form(view), progress.panel(view)]
    try:
        zone, notes = asked.read_villages(view, parameters)
    except InputError as error:
        return [*top, blocks.problems(view, error.problems)]
    view.provenance = _provenance(view, zone)
    top.append(blocks.problems(view, notes, "warning") if notes else None)
    if assumed := villages_fit.assumptions(view.study, zone):
        top.append(html.P(" ".join(map(t, assumed)), className="note"))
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
    return view.link(job=job.id, fit=zone.place or view.params.get("fit"))


ACTIONS: dict[str, Callable[[View, str], str]] = {"villages": _run}
