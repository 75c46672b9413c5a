"""The Stopping page: has transmission ended here, and can we stop?"""

import pandas as pd

from app import labels
from app.dashboard import blocks, controls, pickers, progress
from app.dashboard.cautions import fit_cautions, year_notice
from app.dashboard.controls import Node
from app.dashboard.elements import html
from app.dashboard.figures import base
from app.dashboard.figures.series import Style, lines
from app.dashboard.view import View
from app.language import marked
from ghat_engine.inputs.place import zeros_warning
from ghat_engine.study.analyses.stopping import STOPPING, StoppingOptions, usual_effort

_CHOICES = {
    "carry-on": marked("Carry on"),
    "stop-screening": marked("Stop screening"),
    "stop-targets": marked("Stop targets"),
    "stop-both": marked("Stop both"),
    "never-stop": marked("Never stop"),
}


def _asked(view: View) -> StoppingOptions:
    view.show_place()
    return StoppingOptions(screened=view.number("screened", 0, 1e9, True))


ACTIONS = {"stopping": progress.starter("stopping", _asked)}


def _quiet_years(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    figure = lines(
        rows,
        ("place", "years_without_a_case", "p_ended"),
        {rows["place"].iat[0]: Style(t("Probability that transmission has ended"), labels.MODEL)},
        t.chance,
        xaxis=base.axis(t("Further years without a case"), dtick=1, showgrid=False, zeroline=False),
        yaxis=base.share_axis(),
    )
    figure["data"][0]["mode"] = "lines+markers"  # A line of one point would not show.
    note = t(
        "At this effort, if screening and targets never stop. So it does not say that stopping is "
        "safe. The line ends where too few runs stay without a case to tell."
    )
    return blocks.chart(view, "quiet-years", t("If no more cases are found"), note, rows, figure)


def _risks(view: View, rows: pd.DataFrame) -> Node:
    t = view.t
    head = ["", t("Resurgence"), t("Transmission ends by {year}", year=view.goal_year), t("Deaths")]
    body = [
        [t(_CHOICES[r.choice]), t.chance(r.p_resurgence), t.chance(r.p_eot_goal), t.count(r.deaths)]
        for r in rows.itertuples()
    ]
    note = t(
        "To carry on is the status quo, in which activities stop once cases have ended. Clinics, "
        "and any response, stay in every choice. Resurgence is the number of people ill at least "
        "doubling, to 5 or more, within 15 years of the data. Deaths are the mean over those years."
    )
    first = max(view.study.analysis_year, view.sites[0].data_end)
    title = t("If activities stop in {year}", year=first)
    return blocks.table(view, "resurgence", title, note, rows, blocks.grid(head, body), "")


def page(view: View) -> Node:
    t, asked = view.t, _asked(view)
    (site,), title = view.sites, t("Has transmission ended, and can we stop?")
    view.always_conditioned = True
    usual = t.fixed(usual_effort(view.study, site))
    tools = controls.toolbar(
        pickers.place_picker(view, site.place.name),
        controls.typed(
            view, "screened", t("People screened a year"), usual, className="control filled"
        ),
    )
    if (found := progress.answers(view, STOPPING, asked)) is None:
        lead = t(
            "The answer comes from a stochastic fit, whose runs all agree with the reported cases. "
            "If the study has none, one is made for this zone."
        )
        offer = progress.offer_analysis(view, "stopping", STOPPING, asked)
        return [blocks.heading(title, lead), tools, progress.panel(view), offer]
    ended = found["ended"].iloc[0]
    said = t(
        "The chance that transmission had ended in {place} by the start of {year} is {chance}.",
        place=site.place.name,
        year=int(ended["year"]),
        chance=t.chance(ended["p_ended"]),
    )
    more = t(
        "That is when its data end, and it counts any later return under the status quo. If "
        "nothing is ever scaled back, it is {kept}. The chance that nobody is infected then is "
        "{chance}.",
        kept=t.chance(found["quiet-years"]["p_ended"].iat[0]),
        chance=t.chance(ended["p_nobody_infected"]),
    )
    doubts = [zeros_warning(zeros)] if (zeros := site.place.doubtful_zeros) else []
    health = t(
        "At the end of the data, the answer rests in effect on {runs} runs and {draws} parameter "
        "sets. The download has every year.",
        runs=t.fixed(found["filter"]["runs"].iat[-1]),
        draws=t.fixed(found["filter"]["draws"].iat[-1]),
    )
    # An earlier version's filter could fail although the fit behind it had converged.
    sound = found["ended"].assign(converged=ended["converged"] and not ended["degenerate"])
    return [
        blocks.heading(title, [html.Strong(said), " ", more]),
        tools,
        fit_cautions(view, sound),
        year_notice(view),
        blocks.problems(view, doubts, "warning") if doubts else None,
        blocks.cards(
            _quiet_years(view, found["quiet-years"]),
            _risks(view, found["resurgence"]),
            blocks.table(
                view, "filter", t("How much the answer rests on"), health, found["filter"], None
            ),
        ),
    ]
