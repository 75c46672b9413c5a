"""The Four models page: what the fits project, and how far they agree."""

import pandas as pd

from app.dashboard import blocks
from app.dashboard.controls import Node
from app.dashboard.figures import models as figures
from app.dashboard.pages.four_models.fits import Tables, data_set_picker, estimates
from app.dashboard.view import View
from app.language import marked
from ghat_engine.comparison import design
from ghat_engine.comparison.dependence import fits_favouring_control

_STRATEGIES = {
    design.NO_CHANGE: marked("No change"),
    design.VECTOR_CONTROL: marked("Vector control"),
    design.ENHANCED_PASSIVE: marked("Enhanced passive detection"),
}
_AVERTED = {
    design.VECTOR_CONTROL: marked("Infections averted by vector control"),
    design.ENHANCED_PASSIVE: marked("Infections averted by enhanced passive detection"),
}
_MEASURES = {
    "share_averted": marked("Share of infections averted"),
    "new_infections": marked("New infections"),
    "eot_year": marked("Year transmission ends"),
}
_YEARLY = {"new_infections": marked("New infections"), "cases": marked("Reported cases")}
_GAPS = {
    "gap_model": marked("Gap from the model"),
    "gap_staging": marked("Gap from staging"),
    "gap_shortening": marked("Gap from shortening"),
    "interval_width": marked("Width of one fit's interval"),
}


def verdict(view: View, tables: Tables) -> str:
    return view.t(
        "In {count} of the {total} fits, vector control averts more infections than enhanced "
        "passive detection.",
        count=fits_favouring_control(tables["conclusions"]),
        total=len(design.FITS),
    )


def _dependence(view: View, rows: pd.DataFrame, period: str) -> Node:
    t = view.t
    forms: dict[str, tuple[figures.Format, figures.Format]] = {  # Of a value, and of a gap.
        "share_averted": (t.percent, lambda gap: t("{gap} points", gap=t.fixed(100 * gap, 1))),
        "new_infections": (t.count, t.count),
        "eot_year": (view.year_name, lambda x: t("{gap} years", gap=t.fixed(x, 1))),
    }
    body: list[list[Node]] = []
    for measure, title in _MEASURES.items():
        value, gap = forms[measure]
        body.append([t(title)])
        for row in rows[rows["measure"] == measure].to_dict("records"):
            ends = value(row["lowest"]), value(row["highest"])
            span = ends[0] if ends[0] == ends[1] else t.between(*ends)
            body.append([t(_STRATEGIES[row["strategy"]]), span, *(gap(row[x]) for x in _GAPS)])
    note = t(
        "{period}. A gap is the mean difference between the medians of two fits that differ only "
        "in that respect. Gaps in years are understated where transmission outlasts the period.",
        period=period,
    )
    shown = blocks.grid([t("Strategy"), t("Range of medians"), *map(t, _GAPS.values())], body)
    title = t("How far conclusions depend on the model and on staging")
    return blocks.table(view, "dependence", title, note, rows, shown)


def _elimination(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    body: list[list[Node]] = []
    for model, own in rows.groupby("model"):
        body.append([figures.model_name(t, str(model))])
        for data_set, fit in own.groupby("data", sort=False):
            cells = estimates(view, fit, "strategy", design.STRATEGIES, view.year_name)
            body.append([figures.data_name(t, str(data_set)), *cells])
    shown = blocks.grid([t("Fitted to"), *map(t, _STRATEGIES.values())], body)
    note = t(
        "The year after the last with at least one new infection in all these zones together. "
        "Medians, with 95% intervals."
    )
    return blocks.table(view, "elimination", t("Year transmission ends"), note, rows, shown)


def conclusions(view: View, tables: Tables) -> Node:
    t, rows = view.t, tables["conclusions"]
    period, charts = f"{tables['projections']['year'].min()}–{view.last_year}", []
    note = t("{period}, against no change. Medians, with 95% intervals.", period=period)
    for strategy, title in _AVERTED.items():
        own = rows[(rows["strategy"] == strategy) & (rows["measure"] == "share_averted")]
        figure = figures.twelve_shares(t, own)
        charts.append(blocks.chart(view, strategy, t(title), note, own, figure))
    return blocks.cards(
        *charts,
        _dependence(view, tables["dependence"], period),
        _elimination(view, rows[rows["measure"] == "eot_year"]),
    )


def projections(view: View, tables: Tables) -> Node:
    t, (data_set, picker) = view.t, data_set_picker(view)
    note, charts = t("Per year. Medians, with 95% intervals."), []
    for quantity, text in _YEARLY.items():
        rows = tables["projections"]
        rows = rows[(rows["data"] == data_set) & (rows["quantity"] == quantity)]
        for strategy, name in _STRATEGIES.items():
            own, title = rows[rows["strategy"] == strategy], f"{t(text)} · {t(name)}"
            figure = figures.over_years(t, own, top=rows["q975"].max())
            block = f"{quantity}-{strategy}"
            charts.append(blocks.chart(view, block, title, note, own, figure, kind="small"))
    return [picker, blocks.cards(*charts)]
