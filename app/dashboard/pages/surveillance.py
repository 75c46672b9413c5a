"""The Surveillance page: how soon an outbreak would be noticed, and at what harm."""

import math

import pandas as pd

from app import labels
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.cautions import fit_cautions
from app.dashboard.controls import Node
from app.dashboard.pages.what_if.form import outbreak_fields, read_outbreak
from app.dashboard.view import View
from ghat_engine.planning.mix import SCREENING
from ghat_engine.study.analyses.surveillance import SURVEILLANCE, SurveillanceOptions


def _asked(view: View) -> SurveillanceOptions:
    view.show_place()
    level = view.choice("screening", ("usual", *SCREENING))
    clinics = view.number("clinics", 0, 10_000, True)
    given = {"clinics": clinics, "screening": level if level in SCREENING else None}
    outbreak = read_outbreak(view)
    return SurveillanceOptions.check(given | ({"outbreak": outbreak} if outbreak else {}))


ACTIONS = {"surveillance": progress.starter("surveillance", _asked)}


def _choices(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    head = [
        *(t("Clinics"), t("Active screening"), t("Cost with no outbreak")),
        *(t("Deaths with no outbreak"), t("It spreads")),
        *(t("It is noticed"), t("Years until then"), t("Infections by then")),
        *(t("Extra deaths"), t("Extra cost")),
    ]
    body = [
        [
            *(t.fixed(r.clinics), t(labels.SCREENING[r.screening]), t.money(r.usual_cost)),
            *(t.count(r.usual_deaths), t.chance(r.p_spreads), t.chance(r.p_noticed)),
            t("Mostly never")
            if r.p_spreads and math.isnan(r.years_to_notice)
            else t.fixed(r.years_to_notice),
            *(t.count(r.infections_by_then), t.count(r.outbreak_deaths), t.money(r.outbreak_cost)),
        ]
        for r in rows.itertuples()
    ]
    note = t(
        "To {horizon}, not discounted, with targets as in the status quo. The last five columns "
        "are of the simulations in which the outbreak spreads. It is noticed when it first adds a "
        "local case. The years are a median, and count {year} as the first; the rest are means.",
        horizon=int(rows["horizon"].iat[0]),
        year=int(rows["year"].iat[0]),
    )
    if (rows["outbreak_deaths"] < 0).any():
        note += " " + t(
            "Deaths can fall where it brings forward a response that was needed anyway."
        )
    title = t("The outbreak under each choice")
    return blocks.table(view, "choices", title, note, rows, blocks.grid(head, body, 2))


def page(view: View) -> Node:
    t, asked = view.t, _asked(view)
    levels = {"usual": t("Several")} | {x: t(label) for x, label in labels.SCREENING.items()}
    tools = [
        pickers.place_picker(view, view.sites[0].place.name),
        controls.typed(view, "clinics", t("Number of clinics"), t("Several")),
        controls.select(
            view, "screening", t("Active screening"), levels, view.choice("screening", levels)
        ),
        *outbreak_fields(view, str(asked.outbreak.arrivals)),
    ]
    lead = t(
        "Start an outbreak, and see how soon each choice of clinics and screening would notice it, "
        "and the harm that it would do."
    )
    if found := progress.answers(view, SURVEILLANCE, asked):
        rows = found["choices"]
        lead = t(
            "The zone has {clinics} clinics today. Where the outbreak spreads, these choices leave "
            "from {least} to {most} deaths in all.",
            clinics=view.sites[0].figures.clinics,
            least=t.count(
                (deaths := rows["usual_deaths"] + rows["outbreak_deaths"].fillna(0)).min()
            ),
            most=t.count(deaths.max()),
        )
        answer: Node = [fit_cautions(view, rows), blocks.cards(_choices(view, rows))]
    else:
        answer = progress.offer_analysis(view, "surveillance", SURVEILLANCE, asked)
    heading = blocks.heading(t("What does surveillance buy?"), lead)
    return [heading, controls.toolbar(*tools), progress.panel(view), answer]
