"""The Zone page's tab about where to put tsetse targets."""

from app.dashboard import blocks
from app.dashboard.controls import Node
from app.dashboard.elements import dcc
from app.dashboard.figures.rivers import stretches_map
from app.dashboard.view import View
from app.language import UNKNOWN
from ghat_engine.inference.site import Site
from ghat_engine.planning.levels import control_coverages, control_lengths, given_full_coverage
from ghat_engine.study.importing.rivers import located_cases, stretches_of
from ghat_engine.study.store.layers import zone_map


def rivers_tab(view: View, site: Site) -> Node:
    t, study, planning = view.t, view.study, site.planning
    lengths, coverages = control_lengths(site.figures), control_coverages(site)
    given = {"targeted": planning.vc_targeted_coverage, "full": given_full_coverage(site)}
    tiles = []
    for level, label in (
        ("targeted", t("Targeted control, km of bank")),
        ("full", t("Full control, km of bank")),
    ):
        share, km = t.percent(coverages[level]), lengths[level]
        assumed = given[level] is None
        covers = (
            t("Assumed to cover {share} of cases", share=share)
            if assumed
            else t("Covers {share} of cases", share=share)
        )
        tiles.append((label, UNKNOWN if km is None else t.fixed(km), covers if km else ""))
    stretches, shapes = stretches_of(study, site), zone_map(study)
    if stretches is None or site.place.name not in shapes.rows:
        text = t("With boundaries, rivers and located cases, this tab maps the stretches to treat.")
        link = dcc.Link(t("Import a file"), href=view.link("/data", kind="rivers"))
        return [blocks.tiles(*tiles), blocks.notice([text, " ", link])]
    outline = shapes.zones["drawn"].iat[shapes.rows[site.place.name]]
    cases = study.remember("located cases", lambda: located_cases(study)).get(site.place.name)
    note = t(
        "A stretch is targeted if it has a recent case within 5 km for every 10 km of bank. Full "
        "control treats them all."
    )
    figure = stretches_map(t, outline, stretches, cases)
    chart = blocks.chart(
        view,
        "rivers",
        t("River bank to treat"),
        note,
        view.table("stretches"),
        figure,
        kind="wide map",
    )
    return [blocks.tiles(*tiles), blocks.cards(chart)]
