"""Tables over many places: what each should do, and what that adds up to."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.economics.comparison import SUMMED
from ghat_engine.economics.near_ties import RIVALRY, rivalry
from ghat_engine.economics.objectives import Objective
from ghat_engine.economics.shared_uncertainty import chance_of_all
from ghat_engine.economics.tariff import ACTIVITIES
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.summaries import INTERVAL, quantiles
from ghat_engine.study.store.correlations import SHARING, correlation_in
from ghat_engine.study.store.recipes import usual_costing
from ghat_engine.study.store.result_columns import Wanted
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.activities import DOING, activities_of, summed
from ghat_engine.study.tables.columns import Columns, Rows, joined, objects, taken
from ghat_engine.study.tables.concentration import count_interval, dominant
from ghat_engine.study.tables.coverage_flips import COVERAGE_CHANGES, DEPENDS, FLIPS_TO, flips
from ghat_engine.study.tables.criteria import EVERYWHERE, Criteria
from ghat_engine.study.tables.offers import ENDS, More, Offers, every_option, is_costed, offers
from ghat_engine.study.tables.offers import chance_by as chance_by

_FLIPS = (DEPENDS, *FLIPS_TO.values())
_STATUS_QUO = Objective.named("status-quo")
_CHOICE = ("place", "coordination", "objective", "strategy", "status_quo", "falls_short")
_ABOUT = ("horizon", "discounted", "converged", "source", *_FLIPS, *DOING, *RIVALRY)
_DECISIONS = (*_CHOICE, *SUMMED, "p_eot", *ENDS, *_ABOUT)
_OUTLOOK = (*_CHOICE, "year", "p_eot", "eot_year_median", *SUMMED, *_ABOUT)
_RESOURCES: Wanted = {"resources": None}
_RUNS: Wanted = {"runs": None, SHARING: None}
_CHANGED = Message("The study changed while it was being read. Try again.")


def all_options(study: Study, sites: Sequence[Site]) -> pd.DataFrame:
    """A row for each strategy and basis. Without costs, a row for each strategy."""
    return study.of_places("options", sites, lambda: pd.DataFrame(every_option(study, sites)))


def chosen(
    study: Study, sites: Sequence[Site], criteria: Criteria, objective: Objective
) -> pd.DataFrame:
    return pd.DataFrame(offers(study, sites, criteria).best(objective)[1])


def _explained(found: Offers, objective: Objective) -> tuple[Array, Columns]:
    """The choices, with how sure each is."""
    best, picks = found.best(objective)
    numbers = {"place": found.places, "acceptability": found.stacked("acceptability")}
    rivals = rivalry(found.under(objective) | numbers, best, objective)
    name = np.full(len(best), objective.name, object)
    return best, picks | rivals | {"objective": name}


def _with_doing(study: Study, rows: Columns) -> Columns:
    return rows | activities_of(study, rows)


def _advised(found: Offers, objective: Objective) -> Columns:
    """The choices, with how sure each is and whether it depends on the coverage of targets."""
    best, picks = _explained(found, objective)
    return picks | flips(found, best, objective)


def decisions(study: Study, sites: Sequence[Site], criteria: Criteria) -> pd.DataFrame:
    """The strategy that each objective picks in each place. `p_eot` is by the objective's year."""
    found = offers(study, sites, criteria, COVERAGE_CHANGES)
    picks = (_with_doing(study, _advised(found, each)) for each in criteria.objectives(study))
    rows = joined([{name: each[name] for name in _DECISIONS} for each in picks])
    types = {"horizon": int, "discounted": bool, "p_eot": np.float32}
    return pd.DataFrame(rows | {name: rows[name].astype(kind) for name, kind in types.items()})


def _unadvised(usual: Columns, objective: Objective) -> Columns:
    """Places that have no costs, under their status quo."""
    count = len(usual["place"])
    return usual | {
        **dict.fromkeys(RIVALRY, np.full(count, np.nan)),
        **dict.fromkeys((*FLIPS_TO.values(), "runner_up"), np.full(count, "", object)),
        **dict.fromkeys(("falls_short", "near_tie"), np.zeros(count, bool)),
        "objective": np.full(count, objective.name, object),
        DEPENDS: pd.array([None] * count, "boolean"),
    }


def outlook(
    study: Study,
    sites: Sequence[Site],
    criteria: Criteria,
    objective: Objective,
    year: int,
    doing: bool = True,
) -> Columns:
    """Each projected place under its chosen strategy, or under its status quo if it has no costs.

    `p_eot` is by `year`. The columns of DOING are left out unless `doing`.
    """

    def by_year(rows: Columns) -> Columns:
        chances = (
            rows["p_eot"] if "p_eot" in rows and year == objective.year else chance_by(rows, year)
        )
        rows |= {"year": np.full(len(rows["place"]), year), "p_eot": chances.round(6)}
        rows = _with_doing(study, rows) if doing else rows
        return {name: rows[name] for name in _OUTLOOK if name in rows}

    found = offers(study, sites, criteria, COVERAGE_CHANGES)
    rows = by_year(_advised(found, objective))
    if not len(found.uncosted["place"]):
        return rows
    rest = by_year(_unadvised(found.uncosted, objective))
    return joined([rows, rest]) if len(found) else rest


def zone_outlook(
    study: Study, sites: Sequence[Site], criteria: Criteria, objective: Objective, year: int
) -> pd.DataFrame:
    return pd.DataFrame(outlook(study, sites, criteria, objective, year))


def waiting(study: Study, sites: Sequence[Site]) -> list[str]:
    """The places that lack a result which a run would give them."""

    def find() -> list[str]:
        options = every_option(study, sites)
        costed = set(options["place"][~np.isnan(options["cost"])].tolist())
        rest = {site.place.name: site for site in sites if site.place.name not in costed}
        return [
            name
            for name, site in rest.items()
            if site.place.release or not site.why_not_fitted("humans")
        ]

    return study.of_places("waiting", sites, find)


def by_area(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """All the rows, and then each coordination's."""
    if len(rows):
        yield EVERYWHERE, rows
    for name, own in rows.groupby("coordination"):
        if name:
            yield str(name), own


def _areas(picks: Columns, only: str | None) -> dict[str, Array]:
    """The same, as the positions of the rows."""
    areas = picks["coordination"]
    names = [EVERYWHERE, *sorted(set(areas.tolist()) - {"", EVERYWHERE})] if len(areas) else []
    return {
        name: np.arange(len(areas)) if name == EVERYWHERE else np.flatnonzero(areas == name)
        for name in names
        if only in (None, name)
    }


def provenance(rows: Rows) -> dict[str, Any]:
    sources = sorted(set(rows["source"].tolist()))
    return {"converged": rows["converged"].all(), "source": ", ".join(sources)}


def _ending(picks: Columns, name: str) -> dict[str, Any]:
    chances = picks[f"p_{name}"].astype(float)
    return {
        f"zones_{name}": chances.sum(),  # The expected number.
        f"zones_{name}_likely": np.count_nonzero(chances >= 0.5),
        f"zones_{name}_certain": np.count_nonzero(chances >= 0.9 - 1e-6),
        f"p_all_{name}": chance_of_all(chances, picks.get("correlation", np.zeros(len(chances)))),
    }


def headline(picks: Columns) -> dict[str, Any]:
    """What one strategy in each place adds up to, on average."""
    return {
        "zones": len(picks["place"]),
        "zones_changed": np.count_nonzero(~picks["status_quo"]),
        "zones_falling_short": np.count_nonzero(picks["falls_short"]),
        **_ending(picks, "eot_2030"),
        **{name: picks[name].sum() for name in (*SUMMED, *ACTIVITIES)},
        **_ending(picks, "eot_goal"),
    }


def yearly_use(study: Study, place: str) -> dict[str, dict[str, Array]]:
    """For each of a costed place's strategies, each resource's mean in every year."""

    def read() -> dict[str, dict[str, Array]]:
        costing = study.load_columns(usual_costing(study, study.sites[place]), _RESOURCES)
        if costing is None:
            raise InputError(_CHANGED)
        table = costing.tables["resources"]
        names, columns = table["strategy"], list(table)[2:]
        values = np.array([table[each] for each in columns], float)
        return {
            name: dict(zip(columns, values[:, names == name], strict=True)) for name in set(names)
        }

    return study.read_once(("use", place), read)


def _resources(study: Study, site: Site | None, options: Columns) -> Columns:
    """Each option's `use` as [resource, year], and the names of those `resources`."""
    used = yearly_use(study, site.place.name) if site and is_costed(options) else {}
    stacked = {name: np.array(list(each.values())) for name, each in used.items()}
    names, resources = options["strategy"].tolist(), tuple(next(iter(used.values()), ()))
    return {
        "use": objects(list(map(stacked.get, names))),
        "resources": objects([resources] * len(names)),
    }


def _kept_runs(study: Study, site: Site | None, options: Columns) -> Columns:
    """Each option's `runs`, as [quantity, run], and their `correlation` with other places'."""
    count = len(options["place"])
    if not (site and is_costed(options)):
        return {"runs": np.full(count, None), "correlation": np.zeros(count)}
    if (costing := study.load_columns(usual_costing(study, site), _RUNS)) is None:
        raise InputError(_CHANGED)
    kept = min(study.settings.kept_runs, study.settings.runs)
    runs = np.stack([each.reshape(-1, kept) for each in costing.tables["runs"].values()], axis=1)
    return {"runs": objects(runs), "correlation": np.full(count, correlation_in(costing))}


_WITH_USE = More(_resources, usual_costing, _RESOURCES)
_WITH_RUNS = More(_kept_runs, usual_costing, _RUNS)


def correlations_used(study: Study, sites: Sequence[Site]) -> set[float]:
    """The correlations with which `totals` adds up these places."""
    options = every_option(study, sites, _WITH_RUNS)
    return set(options["correlation"][~np.isnan(options["cost"])].tolist())


def _sum(arrays: Array) -> Array:
    """Of a column of arrays, in double precision."""
    return np.array(arrays.tolist()).sum(axis=0, dtype=float)


def _compared(study: Study, own: Columns, usual: Columns, usual_sums: Array) -> dict[str, Any]:
    """The headline beside the status quo's, with intervals of the sums within kept runs."""
    row = headline(own) | {"goal_year": study.settings.goal_year}
    row["extra_cost"] = row["cost"] - usual["cost"].sum()
    row["dalys_averted"] = usual["dalys"].sum() - row["dalys"]
    sums, changed = usual_sums, ~own["status_quo"]
    if changed.any():  # Mostly they are few.
        sums = sums - _sum(usual["runs"][changed]) + _sum(own["runs"][changed])
    runs, (cost, dalys, *_) = dict(zip(SUMMED, sums, strict=True)), usual_sums
    runs |= {"extra_cost": runs["cost"] - cost, "dalys_averted": dalys - runs["dalys"]}
    for name, *ends in zip(runs, *quantiles(np.array([*runs.values()]), INTERVAL), strict=True):
        row[f"{name}_q025"], row[f"{name}_q975"] = ends
    return row


def _firmness(own: Columns, usual: Columns) -> dict[str, Any]:
    low, high = count_interval(own["p_eot_goal"].astype(float), own["correlation"])
    places = own["place"].tolist()
    return {
        "zones_eot_goal_q025": low,
        "zones_eot_goal_q975": high,
        **dominant("dalys", places, own["dalys"]),
        **dominant("dalys_averted", places, usual["dalys"] - own["dalys"]),
        **dominant("extra_cost", places, own["cost"] - usual["cost"]),
    }


def actions(picks: Rows) -> dict[str, Any]:
    """What rows of `decisions` add up to in the field, and how many are near ties."""
    return summed(picks) | {"zones_near_tie": int(picks["near_tie"].sum())}


def _by_objective_and_area(
    study: Study, found: Offers, criteria: Criteria, only: str | None
) -> Iterator[tuple[dict[str, str], Columns]]:
    for objective in criteria.objectives(study):
        _, picks = found.best(objective)
        for area, rows in _areas(picks, only).items():
            yield {"area": area, "objective": objective.name}, taken(picks, rows)


def totals(
    study: Study, sites: Sequence[Site], criteria: Criteria, only: str | None = None
) -> pd.DataFrame:
    """Means over every run, and 95% intervals of sums within runs."""
    found, rows = offers(study, sites, criteria, _WITH_RUNS), []
    _, today = found.best(_STATUS_QUO)
    areas = _areas(today, only)
    usual = {area: taken(today, own) for area, own in areas.items()}
    sums = {area: _sum(each["runs"]) for area, each in usual.items()}
    basis = criteria.within(study).model_dump(include={"horizon", "discounted"})
    for objective in criteria.objectives(study):
        picks = _with_doing(study, _explained(found, objective)[1])
        for area, positions in areas.items():
            own = taken(picks, positions)
            row = _compared(study, own, usual[area], sums[area])
            row |= basis | provenance(own) | _firmness(own, usual[area]) | actions(own)
            rows.append({"area": area, "objective": objective.name} | row)
    return pd.DataFrame(rows)


def overall(
    study: Study, sites: Sequence[Site], criteria: Criteria, objective: Objective
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The figures of `totals` for all these places but `actions`, and the status quo's means."""
    found = offers(study, sites, criteria, _WITH_RUNS)
    _, own = found.best(objective)
    if not len(found):
        return headline(own), headline(own)

    def status_quo() -> tuple[Columns, Array, dict[str, Any]]:
        _, usual = found.best(_STATUS_QUO)
        return usual, _sum(usual["runs"]), headline(usual)

    usual, sums, means = found.remember("status quo", status_quo)
    return _compared(study, own, usual, sums) | _firmness(own, usual), dict(means)


def strategy_counts(
    study: Study, sites: Sequence[Site], criteria: Criteria, only: str | None = None
) -> pd.DataFrame:
    rows = []
    for names, own in _by_objective_and_area(study, offers(study, sites, criteria), criteria, only):
        for name, count in sorted(Counter(own["strategy"].tolist()).items()):
            same = taken({x: own[x] for x in ("converged", "source")}, own["strategy"] == name)
            rows.append(names | {"strategy": name, "zones": count} | provenance(same))
    return pd.DataFrame(rows)


def programme(
    study: Study, sites: Sequence[Site], criteria: Criteria, only: str | None = None
) -> pd.DataFrame:
    """Mean resources, costs and health effects in each year, undiscounted."""
    found, names, about, sums = offers(study, sites, criteria, _WITH_USE), [], [], []
    for each, own in _by_objective_and_area(study, found, criteria, only):
        names.append(each)
        about.append(provenance(own))
        sums.append(_sum(own["use"]))
    if not sums:
        return pd.DataFrame()
    years = study.analysis_year + np.arange(sums[0].shape[1])
    means = dict(zip(found.columns["resources"][-1], np.hstack(sums), strict=True))
    means["cost"] = np.sum([means[each] for each in ACTIVITIES], axis=0)

    def each_year(rows: list[dict[str, Any]]) -> Columns:
        return {name: np.repeat([row[name] for row in rows], len(years)) for name in rows[0]}

    single = {name: values.astype(np.float32) for name, values in means.items()}
    first = each_year(names) | {"year": np.tile(years, len(sums))}
    return pd.DataFrame(first | single | each_year(about))
