"""WHO's two indicators as the map shows them, for a year of the data."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd

from app.dashboard import controls
from app.dashboard.controls import Node
from app.dashboard.figures.map import Shade
from app.dashboard.view import View
from app.language import Translator
from ghat_engine.planning.indicators import THRESHOLD, YEARS
from ghat_engine.study.tables.catalogue import why_missing

# A title, a note, the key, the shades and the rows, as `measures.Shading` has them.
Parts = tuple[str, str, list[tuple[str, str]], list[Shade], pd.DataFrame]
_WELL_MET, _MET, _OPEN = "#1d5f8a", "#8dbbd9", "#efe8d3"
_NEARLY, _SHORT, _FAR = "#f5cf87", "#e69a62", "#b2452a"


class _Indicators(NamedTuple):
    table: pd.DataFrame
    places: set[str]
    by_year: dict[int, tuple[pd.DataFrame, list[Any]]]  # The rows, and the same as tuples.


def _indicators(view: View) -> _Indicators:
    def read() -> _Indicators:
        rows, by_year = view.table("indicators"), defaultdict(list)
        for row in rows.itertuples():
            by_year[row.year].append(row)
        years = {year: (rows[rows["year"] == year], own) for year, own in by_year.items()}
        return _Indicators(rows, set(rows["place"].tolist()), years)

    return view.study.of_places("indicators", view.sites, read)


def data_years(view: View) -> tuple[list[str], str]:
    """Those on offer, the latest first, and the chosen one."""
    found = sorted(_indicators(view).by_year, reverse=True)
    years = list(map(str, found or [view.study.analysis_year - 1]))
    return years, view.choice("in", years)


def year_picker(view: View) -> Node:
    years, year = data_years(view)
    return controls.select(view, "in", view.t("Year"), {each: each for each in years}, year)


def _shaded(
    view: View, column: str, shade: Callable[[Any], tuple[int, str]]
) -> tuple[int, list[Shade], pd.DataFrame]:
    """Every place has a shade, so that a grey one can say why it is."""
    t, (every, with_data, by_year), year = view.t, _indicators(view), int(data_years(view)[1])
    rows, own = by_year.get(year, (every, []))
    known = {row.place: row for row in own if pd.notna(getattr(row, column))}
    shades = []
    for site in view.sites:
        if (name := site.place.name) in known:
            shades.append(Shade(name, *shade(known[name])))
        elif name not in with_data:
            shades.append(Shade(name, None, t(why_missing(view.study, site, "indicators"))))
        elif column == "cases_per_10000" and "population" not in site.place.counts:
            shades.append(Shade(name, None, t(site.why_not_fitted("humans") or "")))
        else:
            shades.append(Shade(name, None, t("Its cases in {year} are unknown.", year=year)))
    return year, shades, rows


def rate_text(t: Translator, row: Any) -> str:
    if row.years_in_mean == YEARS:
        return t("{rate} per 10,000 a year", rate=t.number(row.cases_per_10000))
    return t(
        "{rate} per 10,000 a year, with {count} of the five years known",
        rate=t.number(row.cases_per_10000),
        count=row.years_in_mean,
    )


def quiet_text(t: Translator, row: Any) -> str:
    if row.may_be_longer:
        return t("{value} or more", value=row.years_without_case)
    return str(row.years_without_case)


def rate_map(view: View) -> Parts:
    t = view.t

    def shade(row: Any) -> tuple[int, str]:
        rate = row.cases_per_10000
        if pd.isna(row.under_threshold):
            group = 2
        elif row.under_threshold:
            group = int(rate >= THRESHOLD / 10)
        else:
            group = 3 + (rate >= 10 * THRESHOLD)
        return int(group), rate_text(t, row)

    key = [
        (t("Meets WHO's threshold: under 0.1"), _WELL_MET),
        (t("Meets WHO's threshold: 0.1 to under 1"), _MET),
        (t("Too few known years to tell"), _OPEN),
        (t("Misses WHO's threshold: 1 to under 10"), _SHORT),
        (t("Misses WHO's threshold: 10 or more"), _FAR),
    ]
    year, shades, rows = _shaded(view, "cases_per_10000", shade)
    title = t(
        "Reported cases per 10,000 people a year, {first}–{last}", first=year - YEARS + 1, last=year
    )
    note = t(
        "From the data alone. WHO's threshold for elimination as a public health problem is a "
        "five-year mean under 1."
    )
    return title, note, key, shades, rows


def quiet_map(view: View) -> Parts:
    t = view.t

    def shade(row: Any) -> tuple[int, str]:
        text = t("Years without a case: {count}", count=quiet_text(t, row))
        return bisect_right((1, 3, YEARS), row.years_without_case), text

    key = [
        (t("A case that year"), _FAR),
        (t.between("1", "2"), _SHORT),
        (t.between("3", "4"), _NEARLY),
        (t("Meets WHO's threshold: 5 or more"), _WELL_MET),
    ]
    year, shades, rows = _shaded(view, "years_without_case", shade)
    note = t(
        "From the data alone. WHO asks for five years, with adequate surveillance, which is not "
        "judged here. The count starts again after an unknown year."
    )
    return (
        t("Years in a row without a local case, up to {year}", year=year),
        note,
        key,
        shades,
        rows,
    )
