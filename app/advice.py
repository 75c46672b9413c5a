"""Advice in sentences, from rows of the tables `decisions` and `totals`.

`activities.with_activities` gives a budget's plan, or any rows of places and strategies, the
columns that `actions` needs. A sentence whose columns a row lacks is left out.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any, Literal, NamedTuple

from app import labels
from app.language import Translator
from ghat_engine.economics.near_ties import NEAR_CHANCE, NEAR_SHARE
from ghat_engine.economics.objectives import Objective
from ghat_engine.model.timeline import Cessation
from ghat_engine.planning.mix import mix_named
from ghat_engine.study.tables.activities import TODAY

Row = Mapping[str, Any]


class Action(NamedTuple):
    activity: Literal["screening", "clinics", "vector_control", "stopping"]
    verb: Literal["start", "stop", "change", "keep"]
    text: str  # A whole sentence.


def _screening(t: Translator, row: Row) -> Action | None:
    def size(of: str) -> str:
        people = t.count(row[of + "screened"])
        if row[of + "screening"] == "follow-up":
            return t("around each case, {count} people in the first year", count=people)
        if row[of + "screening"] == "reactive":
            return t("{count} people, only in a year after a case", count=people)
        return t("{count} people a year", count=people)

    new, old = (row[x + "screened"] or row[x + "screening"] == "follow-up" for x in ("", TODAY))
    year = int(row["start"])
    if not new:
        text = t("Stop screening in {year} (today, {old}).", year=year, old=size(TODAY))
        return Action("screening", "stop", text) if old else None
    if not old:
        text = t("Start screening in {year}: {new}.", year=year, new=size(""))
        return Action("screening", "start", text)
    if size("") == size(TODAY):
        return Action("screening", "keep", t("Keep screening {new}.", new=size("")))
    text = t("From {year}, screen {new} (today, {old}).", year=year, new=size(""), old=size(TODAY))
    return Action("screening", "change", text)


def _clinics(t: Translator, row: Row) -> Action | None:
    new, old = row["clinics"], row[TODAY + "clinics"]
    given = {"new": t.count(new), "old": t.count(old), "year": int(row["start"])}
    if not new:
        text = t("Stop testing in clinics in {year} (today, {old}).", **given)
        return Action("clinics", "stop", text) if old else None
    if not old:
        return Action("clinics", "start", t("Start testing in clinics in {year}: {new}.", **given))
    if given["new"] == given["old"]:
        return Action("clinics", "keep", t("Keep the clinics that test: {new}.", **given))
    text = t("From {year}, take the clinics that test from {old} to {new}.", **given)
    return Action("clinics", "change", text)


def _extent(t: Translator, row: Row, of: str = "") -> str:
    km, km2 = row[of + "vc_km"], row[of + "vc_km2"]
    parts = [t("{count} km of river bank", count=t.count(km))] if km else []
    parts += [t("{count} km²", count=t.count(km2))] if km2 else []
    return t.listed(parts) if parts else t("an extent that is not given")


def _targets(t: Translator, row: Row) -> Action | None:
    new, old = (row[of + "vector_control"] != "none" for of in ("", TODAY))
    start, sizes = int(row["start"]), {"new": _extent(t, row), "old": _extent(t, row, TODAY)}
    if not new:
        text = t("Stop the tsetse targets in {year} (today, on {old}).", year=start, **sizes)
        return Action("vector_control", "stop", text) if old else None
    year = math.floor(row["vc_start"])
    if not old:
        text = t("Start tsetse targets in {year}, on {new}.", year=year, **sizes)
        return Action("vector_control", "start", text)
    if year > start:
        text = t(
            "Stop the tsetse targets in {start} (today, on {old}), and start again in {year}, "
            "on {new}.",
            start=start,
            year=year,
            **sizes,
        )
        return Action("vector_control", "change", text)
    if sizes["new"] == sizes["old"]:
        return Action("vector_control", "keep", t("Keep tsetse targets on {new}.", **sizes))
    text = t("From {year}, set tsetse targets on {new} (today, on {old}).", year=year, **sizes)
    return Action("vector_control", "change", text)


def _stopping_rule(t: Translator, row: Row) -> Action | None:
    """The user's own strategies have the rules that the user gave them."""
    if (mix := mix_named(row["strategy"])) is None or row["vector_control"] == "none":
        return None
    years = mix.quiet_years or Cessation().quiet_years
    text = t("Stop the targets only after {years} years without a local case.", years=years)
    return Action(
        "stopping", "change" if mix.quiet_years and not row["status_quo"] else "keep", text
    )


def actions(t: Translator, row: Row) -> list[Action]:
    """A zone's activities against its status quo's, changes first. Empty if they are unknown."""
    if any(math.isnan(row.get(of + "screened", math.nan)) for of in ("", TODAY)):
        return []
    found = filter(
        None, (each(t, row) for each in (_targets, _stopping_rule, _screening, _clinics))
    )
    return sorted(found, key=lambda each: each.verb == "keep")


def changes(t: Translator, row: Row) -> list[str]:
    """What differs from today. A user's strategy may differ in ways that have no size here."""
    if found := [each.text for each in actions(t, row) if each.verb != "keep"]:
        return found  # Even under the status quo, if a response is due.
    if row["status_quo"]:
        return [t("Carry on as today.")]
    return [t("Change to “{strategy}”.", strategy=labels.strategy_name(t, row["strategy"]))]


def kept(t: Translator, row: Row) -> list[str]:
    return [each.text for each in actions(t, row) if each.verb == "keep"]


def outlook(t: Translator, row: Row, year: int) -> str:
    """`year` is that of the row's `p_eot`."""
    return t(
        "Under “{strategy}”, the chance that transmission ends by {year} is {chance}.",
        strategy=labels.strategy_name(t, row["strategy"]),
        year=year,
        chance=t.chance(row["p_eot"]),
    )


def _cost(t: Translator, extra: float, ends: str = "") -> str:
    money = t.money(abs(extra))
    text = t("costs {money} more", money=money) if extra >= 0 else t("saves {money}", money=money)
    return text + ends


def _health(t: Translator, averted: float, ends: str = "") -> str:
    dalys = t.count(abs(averted))
    if averted >= 0:
        return t("averts {dalys} DALYs", dalys=dalys) + ends
    return t("adds {dalys} DALYs", dalys=dalys) + ends


def trade(t: Translator, extra_cost: float, averted: float, totals: Row | None = None) -> str:
    """With the intervals of a row of `totals`. They are of what is said: of a saving, say."""
    row, ends = {} if totals is None else totals, ["", ""]
    sizes = (("extra_cost", extra_cost, t.money), ("dalys_averted", averted, t.count))
    for n, (name, mean, shown) in enumerate(sizes):
        if f"{name}_q025" in row:
            low, high = sorted(
                row[f"{name}_{x}"] * (-1 if mean < 0 else 1) for x in ("q025", "q975")
            )
            ends[n] = f" ({t.between(shown(low), shown(high))})"
    cost, health = _cost(t, extra_cost, ends[0]), _health(t, averted, ends[1])
    return t("Against the status quo, that {cost} and {health}.", cost=cost, health=health)


def _how_often(t: Translator, p_best: float, objective: Objective) -> str:
    given = {"best": t("the best value") if objective.wtp else t("the cheapest")}
    given["share"] = t.chance(p_best)
    if p_best < 0.5:
        return t("It is {best} on average, but in only {share} of simulations.", **given)
    return t("It is {best} on average, and in {share} of simulations.", **given)


def sureness(t: Translator, row: Row, objective: Objective) -> list[str]:
    """How often the choice is the best, and what comes second."""
    if not row.get("runner_up"):
        return []
    found = [_how_often(t, row["p_best"], objective)] if math.isfinite(row["p_best"]) else []
    given = {
        "strategy": labels.strategy_name(t, row["runner_up"]),
        "cost": _cost(t, row["runner_up_extra_cost"]),
        "health": _health(t, -row["runner_up_extra_dalys"])
        if objective.certainty is None
        else t("has a chance of {chance}", chance=t.chance(row["runner_up_p_eot"])),
    }
    if row["near_tie"]:
        found.append(t("It is a near tie with “{strategy}”, which {cost} and {health}.", **given))
    else:
        found.append(t("Next comes “{strategy}”, which {cost} and {health}.", **given))
    return [*found, *_simulation_error(t, row, objective)]


def _simulation_error(t: Translator, row: Row, objective: Objective) -> list[str]:
    """Costs from the published method, or from an earlier version, have none."""
    error = row.get("net_benefit_error" if objective.certainty is None else "p_eot_error", math.nan)
    if not math.isfinite(error):
        return []
    if objective.certainty is not None:
        points = t.fixed(100 * error, 1)
        return [
            t(
                "The choice's chance has a Monte Carlo error of {points} percentage points.",
                points=points,
            )
        ]
    gap = row["runner_up_extra_cost"] + (objective.wtp or 0) * row["runner_up_extra_dalys"]
    text = t(
        "The choice leads by {gap} in net benefit, with a Monte Carlo error of {error}.",
        gap=t.money(gap),
        error=t.money(error),
    )
    return [text]


def near_tie_rule(t: Translator, objective: Objective) -> str:
    share = t.percent(NEAR_SHARE)
    if objective.certainty is not None:
        return t(
            "A near tie: another strategy costs at most {share} more, and its chance is within "
            "{points} percentage points of the choice's or of the goal. Or else Monte Carlo "
            "error could put it first.",
            share=share,
            points=t.number(100 * NEAR_CHANCE),
        )
    if objective.wtp is None:
        return ""
    return t(
        "A near tie: another strategy's mean cost, with each DALY counted at {amount}, is within "
        "{share} of the choice's. Or else Monte Carlo error could put it first.",
        amount=t.money(objective.wtp),
        share=share,
    )


def ending(t: Translator, totals: Row, year: int) -> str:
    """The national headline. `year` is the study's goal."""
    given = {"year": year, "count": t.fixed(totals["zones_eot_goal"]), "zones": totals["zones"]}
    if "zones_eot_goal_q025" not in totals:
        return t("Transmission is expected to end by {year} in {count} of {zones} zones.", **given)
    return t(
        "Transmission is expected to end by {year} in {count} of {zones} zones (95% interval: "
        "{interval}).",
        interval=t.between(*(t.fixed(totals[f"zones_eot_goal_{x}"]) for x in ("q025", "q975"))),
        **given,
    )


def sharing(t: Translator, correlations: Collection[float]) -> str:
    """What the intervals of a total assume, given the correlations of its zones."""
    if not any(correlations):
        return t("Zones are added up as if each one's epidemic were independent of the others.")
    said = t(
        "Zones share part of their uncertainty, with the correlation of {value} that real zones "
        "show about their trends.",
        value=t.number(max(correlations)),
    )
    rest = t("Results of the published method or of an earlier version stay independent.")
    return said if all(correlations) else f"{said} {rest}"


def consequences(t: Translator, totals: Row) -> list[str]:
    """What follows the headline: how many zones change, and at what cost and gain."""
    if not totals["zones_changed"]:
        found = [t("No zone changes its strategy.")]
    else:
        found = [
            t("Zones that change their strategy: {count}.", count=int(totals["zones_changed"])),
            trade(t, totals["extra_cost"], totals["dalys_averted"], totals),
        ]
    if short := int(totals["zones_falling_short"]):
        found.append(t("In {count}, the strategy falls short of the goal.", count=short))
    return found


def dominance(t: Translator, totals: Row) -> list[str]:
    """A sentence for each set of a few zones that makes up most of a total."""
    parts: dict[str, list[str]] = {}
    for name in ("dalys", "dalys_averted", "extra_cost"):
        if math.isfinite(size := totals.get(f"{name}_dominant_share", math.nan)):
            share = t.percent(size)
            text = {
                "dalys": t("{share} of the DALYs", share=share),
                "dalys_averted": t("{share} of the change in DALYs", share=share),
                "extra_cost": t("{share} of the change in cost", share=share),
            }[name]
            names = t.listed(sorted(totals[f"{name}_dominated_by"].split("; ")))
            parts.setdefault(names, []).append(text)
    return [
        t("From {names} alone: {shares}.", names=names, shares=t.listed(shares))
        for names, shares in parts.items()
    ]


def national_actions(t: Translator, totals: Row) -> list[str]:
    """What the zones' activities add up to, before any of them ceases."""
    if math.isnan(totals.get("screened", math.nan)):
        return []
    sizes = {
        name: {"new": t.count(totals[name]), "old": t.count(totals[TODAY + name])}
        for name in ("screened", "clinics")
    }
    found = [
        t("People to screen a year: {new} (today, {old}).", **sizes["screened"]),
        t("Clinics that test: {new} (today, {old}).", **sizes["clinics"]),
    ]
    new, old = (
        _extent(t, totals, of) if totals[of + "vc_km"] or totals[of + "vc_km2"] else "0"
        for of in ("", TODAY)
    )
    if (new, old) != ("0", "0"):
        found.append(t("Tsetse targets: {new} (today, {old}).", new=new, old=old))
    start, stop = (int(totals[f"zones_{x}_vc"]) for x in ("starting", "stopping"))
    if start or stop:
        found.append(
            t("Zones that start targets: {start}; that stop: {stop}.", start=start, stop=stop)
        )
    return found


def near_ties(t: Translator, totals: Row) -> str:
    count = int(totals.get("zones_near_tie", 0))
    return t("Zones whose choice is a near tie: {count}.", count=count) if count else ""
