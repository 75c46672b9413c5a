"""The Zone page's tab about costs and value for money (Antillon et al., Table 24)."""

from collections.abc import Callable

import pandas as pd

from app import labels
from app.dashboard import blocks, coverage, pickers
from app.dashboard.controls import Node
from app.dashboard.elements import dcc, html
from app.dashboard.figures import economics as figures
from app.dashboard.pages.zone.future import eot_year
from app.dashboard.view import View
from ghat_engine.inference.site import Site
from ghat_engine.planning.levels import control_coverages, empty_levels, given_full_coverage
from ghat_engine.study.tables.catalogue import why_missing

_THRESHOLDS = (0, 250, 500, 1000, 1500)


def ranged(view: View, rows: pd.DataFrame, name: str, shown: Callable[[float], str]) -> list[Node]:
    """A cell for each row: the mean, over its 95% interval if it has one."""
    if f"{name}_q025" not in rows:
        return list(map(shown, rows[name]))
    ends = zip(rows[f"{name}_q025"], rows[f"{name}_q975"], strict=True)
    return [
        blocks.with_interval(
            shown(mean), view.t.between(shown(low), shown(high)) if high > low else ""
        )
        for mean, (low, high) in zip(rows[name], ends, strict=True)
    ]


def summary_table(view: View) -> Node:
    t, rows, judged = view.t, view.table("outcomes"), view.table("cost-effectiveness")
    ends, chances = view.table("elimination"), view.table("acceptability")

    def line(label: str, name: str, shown: Callable[[float], str]) -> list[Node]:
        return [label, *ranged(view, rows, name, shown)]

    verdicts = [
        t(labels.STATUSES[status]) if status in labels.STATUSES else t.money(icer)
        for status, icer in zip(judged["status"], judged["icer"], strict=True)
    ]
    body = [
        [t("Health")],
        line(t("Reported cases"), "cases", t.count),
        line(t("Deaths without a diagnosis"), "deaths", t.count),
        line(t("Years lived with disability"), "yld", t.count),
        line(t("Years of life lost"), "yll", t.count),
        line(t("DALYs"), "dalys", t.count),
        [t("Costs")],
        *(line(t(label), name, t.money) for name, (label, _) in labels.ACTIVITIES.items()),
        line(t("Total cost"), "cost", t.money),
        [t("End of transmission")],
        [t("Median year"), *(eot_year(view, row) for _, row in ends.iterrows())],
        [t("Transmission ends by {year}", year=view.goal_year), *map(t.chance, ends["p_eot_goal"])],
        [t("Against the status quo")],
        line(t("DALYs averted"), "dalys_averted", t.count),
        line(t("Extra cost"), "extra_cost", t.money),
        [t("Cost per DALY averted (ICER)"), *verdicts],
        [t("Chance of being the best value (★ is preferred)")],
    ]
    for wtp in _THRESHOLDS:
        own = chances[chances["wtp"] == wtp]
        cells = (
            "★ " * best + t.chance(p)
            for p, best in zip(own["probability"], own["preferred"].tolist(), strict=True)
        )
        body.append([t("At {amount} per DALY", amount=t.money(wtp)), *cells])
    head = [
        blocks.with_interval(blocks.strategy_tag(view, name), t("Status quo") if usual else "")
        for name, usual in zip(rows["strategy"], rows["status_quo"], strict=True)
    ]
    note = f"{t('Means, with 95% prediction intervals.')} {pickers.basis(view)}"
    endings = ends.filter(regex="^(strategy|goal_year|eot_|p_eot_)")
    whole = rows.merge(judged[["strategy", "status", "icer"]]).merge(endings)
    title = t("Health, costs and value of each strategy")
    return blocks.table(
        view, "cost-effectiveness", title, note, whole, blocks.grid(["", *head], body)
    )


def assumptions(view: View, site: Site) -> Node:
    t, planning = view.t, site.planning
    coverages = control_coverages(site)
    assumed = {
        "targeted": "targeted" not in empty_levels(site) and planning.vc_targeted_coverage is None,
        "full": "full" not in empty_levels(site) and given_full_coverage(site) is None,
    }
    parts = {
        "targeted": t(
            "{share} of cases under targeted control", share=t.percent(coverages["targeted"])
        ),
        "full": t("{share} of cases under full control", share=t.percent(coverages["full"])),
    }
    texts = []
    if any(assumed.values()):
        shares = t.listed(parts[k] for k in parts if assumed[k])
        texts.append(t("It is assumed that tsetse targets would cover {shares}.", shares=shares))
    if assumed["full"]:
        texts.append(coverage.why_full(view, site))
    if not (text := " ".join([*texts, coverage.range_sentence(view, site)]).strip()):
        return None
    link = dcc.Link(t("Change the planning figures"), href=view.link("/data", tab="planning"))
    return blocks.notice(html.P([text, " ", link]))


def costs_tab(view: View, site: Site) -> Node:
    t, judged = view.t, view.table("cost-effectiveness")
    if judged.empty:
        link = dcc.Link(t("Change the planning figures"), href=view.link("/data", tab="planning"))
        return blocks.notice([t(why_missing(view.study, site, "outcomes")), " ", link])
    chances, basis = view.table("acceptability"), pickers.basis(view)
    plane_note = t("Means against the status quo. Hollow points are dominated.")
    chance_note = t("Share of simulations in which a strategy has the highest net benefit.")
    return [
        blocks.cards(
            blocks.chart(
                view,
                "plane",
                t("What more health would cost"),
                f"{plane_note} {basis}",
                judged,
                figures.plane(t, judged),
            ),
            blocks.chart(
                view,
                "acceptability",
                t("Chance of being the best value"),
                f"{chance_note} {basis}",
                chances,
                figures.acceptability(t, chances),
            ),
            summary_table(view),
        ),
        assumptions(view, site),
    ]
