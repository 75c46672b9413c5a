"""The chart of a study's yearly cases against those that its country reported to the WHO."""

from dataclasses import replace

import pandas as pd

from app.dashboard import blocks
from app.dashboard.controls import Node
from app.dashboard.figures.series import Style, part_of_whole
from app.dashboard.view import View
from app.language import Translator
from ghat_engine.study.tables.who_cases import who_cases


def _spans(years: pd.Series) -> list[str]:
    runs = years.groupby((years.diff() != 1).cumsum()).agg(["min", "max"])
    return [str(a) if a == b else f"{a}–{b}" for a, b in zip(runs["min"], runs["max"], strict=True)]


def _findings(t: Translator, rows: pd.DataFrame) -> list[str]:
    who, own = rows["who_cases"].astype(float), rows["study_cases"].astype(float)
    lacking, above = rows["year"][(who > 0) & own.isna()], rows["year"][own > who]
    found = []
    if len(lacking):
        found.append(t("The study has no counts for {years}.", years=t.listed(_spans(lacking))))
    if len(above):
        found.append(t("It has more cases than the WHO in {years}.", years=t.listed(_spans(above))))
    return found


def who_chart(view: View) -> Node:
    """From the study's first year of cases. None if it has no country."""
    t, study, sites = view.t, view.study, view.sites
    rows = study.of_places("who cases", sites, lambda: who_cases(study, sites))
    if rows.empty:
        return None
    rows = rows[rows["year"] >= rows["year"][rows["study_cases"].notna().idxmax()]]
    country = t.country(rows["country"].iloc[0])
    own = t("This study (simulated)") if view.simulated else t("This study")
    if len(sites) < len(study.sites):
        own += f", {view.params['area']}"
    styles = {
        "who_cases": Style(
            t("{country}, as reported to the WHO (real)", country=country), "#c5ced6"
        ),
        "study_cases": Style(own, "#0068a6"),
    }
    reporting = [
        t("Zones with both active and passive counts: {count} of {total}", count=count, total=total)
        for count, total in zip(rows["places_reporting"], rows["places"], strict=True)
    ]
    note = t(
        "Cases per year. The WHO counts the whole country, so grey shows cases from places or "
        "years that are missing here."
    )
    source = t(
        "Source: WHO Global Health Observatory, and the study “{study}”.", study=view.study_name
    )
    # Nothing here was fitted, so the page's own source line does not apply.
    credited = replace(view, provenance=(view.simulated, source), analysis_is_earlier=False)
    return blocks.chart(
        credited,
        "who-cases",
        t("The study's cases beside the WHO's national series"),
        " ".join([note, *_findings(t, rows)]),
        rows,
        part_of_whole(rows, styles, t.fixed, reporting),
        kind="wide",
    )
