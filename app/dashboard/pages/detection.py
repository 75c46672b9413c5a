"""The Found and missed page: of the people who fell ill, how many were diagnosed?"""

import pandas as pd

from app import labels
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.cautions import fit_cautions
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures.fit import data_alone, model_and_data
from app.dashboard.view import View
from app.language import marked
from ghat_engine.study.tables import national
from ghat_engine.study.tables.catalogue import missing_from
from ghat_engine.study.tables.detection import ALL, CLOSED, OPEN

_GROUPS = {
    ALL: marked("All zones"),
    OPEN: marked("Those that kept their clinics"),
    CLOSED: marked("Those whose clinics closed"),
}
_TITLES = {
    "detected": marked("Ill people who were diagnosed"),
    "undetected": marked("Ill people who died undiagnosed"),
    "false_positives": marked("Healthy people diagnosed in error"),
    "share_detected": marked("Share of the ill who were diagnosed"),
}
_MOST_REASONS = 5


def _lead(view: View, rows: pd.DataFrame) -> Node:
    t, totals = view.t, rows.groupby("quantity")["mean"].sum()
    first = t(
        "From {first} to {last}, about {found} ill people were diagnosed, and {missed} died "
        "undiagnosed.",
        first=str(rows["year"].min()),
        last=str(rows["year"].max()),
        found=t.count(totals["detected"]),
        missed=t.count(totals["undetected"]),
    )
    rest = t(
        "About {count} more diagnoses were false. No data count the missed: the model infers them.",
        count=t.count(totals["false_positives"]),
    )
    return [html.Strong(first), " ", rest]


def _charts(view: View, rows: pd.DataFrame) -> list[Node]:
    t, charts = view.t, []
    note = t("In each year, summed over the zones that have data for it.")
    for name, title in _TITLES.items():
        own = rows[rows["quantity"] == name]
        seen = own["reported"] if name == "detected" else float("nan")
        figure = model_and_data(t, own.assign(observed=seen), name == "share_detected", True)
        said = [note, *[t("The data include the false diagnoses.")] * (name == "detected")]
        charts.append(blocks.chart(view, name, t(title), " ".join(said), own, figure))
    note = t("By mobile teams, where the number is known.")
    figure = data_alone(t, own, "screened")
    return [*charts, blocks.chart(view, "screened", t("People screened"), note, own, figure)]


def page(view: View) -> Node:
    t, area = view.t, view.show_area()
    title, study, sites = t("How many cases were found?"), view.study, view.sites
    rows = study.until_changed(("detection", area), lambda: view.table("detection"))
    reasons = missing_from(study, "detection", sites, rows)[:_MOST_REASONS]
    notices = [progress.panel(view), blocks.problems(view, reasons, "warning") if reasons else None]
    if rows.empty:
        offer = progress.offer(view, "run", sites) if national.waiting(study, sites) else None
        return [
            blocks.heading(title),
            controls.toolbar(pickers.area_picker(view, area)),
            *notices,
            offer,
        ]
    rows = rows[rows["area"] == area]
    groups = {name: t(text) for name, text in _GROUPS.items() if name in set(rows["group"])}
    group = view.choice("group", groups)
    which = controls.select(view, "group", t("Zones"), groups, group, className="control broad")
    rows = rows[rows["group"] == group]
    return [
        blocks.heading(title, _lead(view, rows), labels.area_name(t, area)),
        controls.toolbar(pickers.area_picker(view, area), which if len(groups) > 1 else None),
        *notices,
        fit_cautions(view, rows),
        blocks.cards(*_charts(view, rows)),
    ]
