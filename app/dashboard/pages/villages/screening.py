"""The Villages page's ranked list: where teams should screen next year."""

import pandas as pd

from app.dashboard import blocks, controls
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures import villages as figures
from app.dashboard.grids.grid import long_table
from app.dashboard.view import View
from app.language import marked
from ghat_engine.errors import InputError
from ghat_engine.study.analyses.villages import ranking, ranking_notes
from ghat_engine.villages.ranking import LIMITS, Effort, compared
from ghat_engine.villages.zone import Zone

_LISTED = 1000
_LABELS = {
    "team_days": marked("Team-days"),
    "people_per_day": marked("People screened a day"),
    "travel_days": marked("Days of travel for each village"),
    "attendance": marked("Attendance, %"),
}
_SCALES = dict.fromkeys(_LABELS, 1) | {"attendance": 100}


def subheading(text: str) -> Node:
    return html.H2(text, style={"marginTop": "1.25rem"})


def asked_effort(view: View, years: pd.Series) -> Effort:
    given = {
        "year": view.number(
            "screen_in", int(years.min()) + 1, min(int(years.max()) + 1, 2100), True
        )
    }
    for name, scale in _SCALES.items():
        value = view.number(name, scale * LIMITS[name][0], scale * LIMITS[name][1])
        given[name] = None if value is None else value / scale
    return Effort.check({name: value for name, value in given.items() if value is not None})


def _fields(view: View, year: int) -> Node:
    t, usual = view.t, Effort()
    fields = [
        controls.typed(view, x, t(label), t.number(_SCALES[x] * getattr(usual, x)))
        for x, label in _LABELS.items()
    ]
    return controls.toolbar(
        *fields, controls.typed(view, "screen_in", t("Year of screening"), str(year))
    )


def _tiles(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    titles = {
        "ranking": t("Cases expected: ranked list"),
        "who-rule": t("Cases expected: WHO's rule"),
    }
    tiles = [
        (
            titles[each["plan"]],
            t.fixed(each["cases_expected"], 2),
            t(
                "Villages: {count:,}. People: {people:,}. Team-days: {days}.",
                count=each["villages"],
                people=int(each["screened"]),
                days=t.fixed(each["team_days"]),
            ),
        )
        for each in compared(rows).to_dict("records")
    ]
    if len(tiles) > 1:
        due = rows[rows["who_due"]]
        days = t("Team-days to screen them all: {days}", days=t.fixed(due["visit_days"].sum()))
        tiles.append((t("Villages with a case in three years"), t.fixed(len(due)), days))
    return blocks.tiles(*tiles)


def _list(view: View, rows: pd.DataFrame, effort: Effort) -> Node:
    t, ruled = view.t, bool(rows["who_rank"].notna().all())
    listed = rows[rows["screened"] > 0].head(_LISTED)
    cells = [
        (
            f"{row['rank']}. {row['village']}",
            t.fixed(row["screened"]),
            t.fixed(row["team_days"], 1),
            t.fixed(row["cases_expected"], 2),
            t.chance(row["p_infection"]),
            *("–" if pd.isna(row[x]) else str(row[x]) for x in ("last_screened", "last_case")),
            *[t("Yes") if row["who_due"] else t("No")] * ruled,
        )
        for row in listed.to_dict("records")
    ]
    head = [t("Village"), t("People screened"), t("Team-days"), t("Cases expected")]
    head += [t("Chance of infection"), t("Last screened"), t("Last case")]
    head += [t("Due by WHO's rule")] * ruled
    title = t("Villages to screen in {year}", year=int(rows["year"].iat[0]))
    notes = (
        t("By the cases expected for each team-day."),
        t(effort.assumptions()),
        t("Downloads have every village."),
    )
    amounts = [listed[x] for x in ("screened", "team_days", "cases_expected")]
    amounts += [100 * listed["p_infection"], listed["last_screened"], listed["last_case"]]
    shown = long_table(
        view, "screening-list", title, head, cells, numbers=dict(enumerate(amounts, 1))
    )
    return blocks.table(view, "screening-list", title, " ".join(notes), rows, shown)


def _map(view: View, rows: pd.DataFrame) -> Node:
    t, missing = view.t, int(rows["latitude"].isna().sum())
    if missing == len(rows):
        return None
    note = t("Larger points are villages where a visit would find more cases.")
    note += " " + t("Villages with no position: {count}.", count=missing) if missing else ""
    figure = figures.screening_map(t, rows)
    return blocks.chart(view, "screening-map", t("Where to screen"), note, rows, figure)


def section(view: View, zone: Zone, villages: pd.DataFrame) -> list[Node]:
    t, effort = view.t, asked_effort(view, villages["year"])
    title = subheading(t("Which villages should be screened next?"))
    try:
        rows = ranking(view.study, zone, villages, effort)
    except InputError as error:
        return [title, blocks.problems(view, error.problems, "info")]
    year = int(rows["year"].iat[0])
    if view.faults:
        return [
            title,
            _fields(view, year),
            blocks.notice(t("Correct the marked fields to go on."), "problem"),
        ]
    curve = blocks.chart(
        view,
        "screening-effort",
        t("Cases expected, by effort"),
        t(
            "Means, in the model that makes the ranking. WHO's rule takes villages with a case in "
            "the last three years, and then those with older cases."
        ),
        rows,
        figures.cases_by_effort(t, rows, effort.team_days),
        kind="" if rows["latitude"].notna().any() else "wide",
    )
    notes = ranking_notes(zone, year)
    return [
        title,
        _fields(view, year),
        blocks.problems(view, notes, "info") if notes else None,
        _tiles(view, rows),
        blocks.cards(_map(view, rows), curve, _list(view, rows, effort)),
    ]
