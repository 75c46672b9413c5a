"""The Data page: bringing in files, editing planning figures, and looking after studies."""

from app.context import READ_ONLY, context
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.grids.grid import long_table
from app.dashboard.pages.data import (
    history,
    places,
    planning,
    planning_grid,
    settings,
    studies,
    upload,
)
from app.dashboard.pages.data.map_importers import placement_grid
from app.dashboard.view import View
from app.language import marked
from ghat_engine.study.tables import national
from ghat_engine.study.tables.catalogue import why_missing
from ghat_engine.study.tables.versions import made_earlier


def _status(view: View) -> Node:
    t, study = view.t, view.study
    view.sites = study.select()
    options = national.all_options(study, view.sites)
    costed, waiting = (
        set(options["place"][options["cost"].notna()]),
        len(national.waiting(study, view.sites)),
    )
    rest = [site for site in view.sites if site.place.name not in costed]
    text = t(
        "Zones with a recommendation: {done} of {total}.", done=len(costed), total=len(view.sites)
    )
    body = [
        [
            dcc.Link(site.place.name, href=view.link("/zone", place=site.place.name)),
            t(why_missing(study, site, "outcomes")),
        ]
        for site in rest
    ]
    done = controls.button_link(t("See the map"), view.link("/"), "primary") if costed else None
    pending = t(
        "Zones that have not been run with their current data and figures: {count}.", count=waiting
    )
    kept = set(made_earlier(study.as_it_was(), view.sites)) - set(made_earlier(study, view.sites))
    back = controls.button_link(t("Show the earlier results"), view.link("/", version="earlier"))
    since = t("Zones run again since an earlier version of ghat: {count}.", count=len(kept))
    return [
        progress.offer_to_run(view, pending) if waiting else None,
        blocks.notice(html.Div([html.P(since), back], className="offer")) if kept else None,
        blocks.section(
            t("Results of “{study}”", study=study.name),
            text,
            [
                done,
                long_table(view, "missing", text, [t("Health zone"), t("Why it has none")], body, 2)
                if body and not progress.is_working(view)
                else None,
            ],
        ),
    ]


def _records(view: View) -> Node:
    t = view.t
    if "records" not in view.study.contents.layers:
        return blocks.notice(t("This study has no Atlas records."))
    view.sites = view.study.select()
    every, lost, summary = (view.table(name) for name in ("records", "unplaced", "placement"))
    how = t("The download has every record, with its place and the step that placed it.")
    why = t("Correct their names or positions, and import the file again.")
    return blocks.cards(
        blocks.table(
            view,
            "records",
            t("How the records were placed"),
            how,
            every,
            placement_grid(view, summary),
        ),
        blocks.table(
            view,
            "unplaced",
            t("Records that were not placed: {count}", count=len(lost)),
            why,
            lost,
            None,
        ),
    )


def _planning(view: View) -> Node:
    site = view.show_place()
    return [
        controls.toolbar(pickers.place_picker(view, site.place.name)),
        blocks.cards(planning.editor(view, site), planning_grid.all_zones(view)),
    ]


TABS = {
    "import": (marked("Import"), upload.tab),
    "run": (marked("Run"), _status),
    "records": (marked("Records"), _records),
    "places": (marked("Places"), places.tab),
    "settings": (marked("Settings"), settings.tab),
    "planning": (marked("Planning figures"), _planning),
    "history": (marked("History"), history.tab),
    "studies": (marked("Studies"), studies.tab),
}


def page(view: View) -> Node:
    t, tab = view.t, view.choice("tab", TABS)
    lead = t(
        "Your files stay on this server. Nothing is changed until you have seen what was "
        "understood."
    )
    names = {key: t(label) for key, (label, _) in TABS.items()}
    return [
        blocks.heading(t("Use your own data"), lead),
        blocks.notice(t(READ_ONLY)) if context().read_only else None,
        controls.tabs(view, names, tab),
        progress.panel(view),
        html.Div(blocks.slots(TABS[tab][1](view)), className="stack"),
    ]
