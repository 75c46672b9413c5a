"""One place's data and fits, as tables. Each is None until there is something to show."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.ensemble import SUPPORT, animal_weight, support
from ghat_engine.inference.misfit import misfit
from ghat_engine.inference.profile import Rules
from ghat_engine.inference.site import VARIANTS, Site, Variant
from ghat_engine.inference.stochastic_rules import as_fitted, stochastic_rules
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.place import COUNT_COLUMNS
from ghat_engine.planning.strategy import GOAL_YEAR
from ghat_engine.study.store.recipes import posterior_keys, variants_recipe
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.columns import Rows
from ghat_engine.study.tables.criteria import EVERYWHERE
from ghat_engine.study.tables.goal import by_year

_BINS = 36
MODELS = ("without-animals", "either", "with-animals")
EFFECTS, _EFFECT_EDGES = ("low", "medium", "high"), (0.05, 0.1)


def stored_fits(study: Study, site: Site, *tables: str) -> dict[Variant, Result]:
    keys = posterior_keys(study, site)
    found = {variant: study.load_key(keys.get(variant), tables) for variant in VARIANTS}
    return {variant: result for variant, result in found.items() if result}


def _by_variant(study: Study, site: Site, table: str) -> pd.DataFrame | None:
    parts = [
        fit.tables[table].assign(variant=variant, converged=fit.about["converged"])
        for variant, fit in stored_fits(study, site, table).items()
    ]
    if not parts:
        return None
    rows = pd.concat(parts)
    last = ["converged"]
    return rows[["variant", *rows.columns.drop(["variant", *last]), *last]]


def cases(study: Study, site: Site) -> pd.DataFrame | None:
    if site.place.release:
        return None
    counts = {name: pd.array(site.place.column(name), "Int64") for name in COUNT_COLUMNS}
    return pd.DataFrame({"year": site.place.years, **counts})


def fits(study: Study, site: Site) -> pd.DataFrame:
    stored, rows = stored_fits(study, site), []
    for variant in VARIANTS:
        reason = None if variant in stored else site.why_not_fitted(variant)
        if variant not in stored:
            status = "not fitted" if reason else "waiting"
        elif site.place.release:
            status = "published"
        else:
            status = "converged" if stored[variant].about["converged"] else "not converged"
        rows.append((variant, status, site.data_points, str(reason or "")))
    return pd.DataFrame(rows, columns=["variant", "status", "data_points", "reason"])


def posterior(study: Study, site: Site) -> pd.DataFrame | None:
    return _by_variant(study, site, "summary")


def posterior_draws(study: Study, site: Site) -> pd.DataFrame | None:
    return _by_variant(study, site, "draws")


def _rules_of_fit(site: Site, draws: pd.DataFrame) -> Rules:
    return site.rules if site.method == "published" else stochastic_rules(as_fitted(site, draws))


def densities(study: Study, site: Site) -> pd.DataFrame | None:
    """Each parameter's posterior as a histogram, and its prior in the same bins."""
    parts = []
    for variant, fit in stored_fits(study, site, "draws", "summary").items():
        priors = _rules_of_fit(site, fit.tables["draws"]).priors
        for name in fit.tables["summary"]["parameter"]:
            draws = fit.tables["draws"][name].to_numpy(float)
            ends = np.quantile(draws, [0.001, 0.999])
            # The prior behind a published posterior is not known here.
            prior = None if site.place.release else priors.get(name)
            if frozen := prior and prior.frozen():
                ends = np.array([min(ends[0], frozen.ppf(0.05)), max(ends[1], frozen.ppf(0.95))])
            counts, edges = np.histogram(draws, _BINS, (ends[0], ends[1]))
            middles = (edges[1:] + edges[:-1]) / 2
            columns = {
                "value": middles,
                "posterior": counts / (len(draws) * np.diff(edges)),
                "prior": np.diff(frozen.cdf(edges)) / np.diff(edges) if frozen else np.nan,
            }
            parts.append(pd.DataFrame({"variant": variant, "parameter": name, **columns}))
    return pd.concat(parts) if parts else None


def predicted(study: Study, site: Site) -> pd.DataFrame | None:
    """The model's quantiles for the years of data, beside the local cases that were observed."""
    rows = None if site.place.release else _by_variant(study, site, "predicted")
    if rows is not None:
        pairs = zip(rows["quantity"], rows["year"], strict=True)
        rows.insert(3, "observed", [site.place.local(x, np.array([year]))[0] for x, year in pairs])
    return None if rows is None else with_imported(site, rows)


def with_imported(site: Site, rows: pd.DataFrame) -> pd.DataFrame:
    """Beside each `observed` count, the imported cases that it leaves out, if the place has any."""
    if "imported" not in site.place.counts:
        return rows
    pairs = zip(rows["quantity"], rows["year"], strict=True)
    return rows.assign(imported=[site.place.imported(x, np.array([year]))[0] for x, year in pairs])


def fit_check(study: Study, site: Site) -> dict[str, Any] | None:
    """Of the better supported variant. It is kept, since every map asks for it."""

    def check() -> dict[str, Any] | None:
        if not (stored := stored_fits(study, site, "predicted")):
            return None
        variant = max(stored, key=lambda each: stored[each].about["log_evidence"])
        table = {name: x.to_numpy() for name, x in stored[variant].tables["predicted"].items()}
        series = []
        for source in ("active", "passive"):
            own = {name: column[table["quantity"] == source] for name, column in table.items()}
            series.append(own | {"observed": site.evidence(source, own["year"])})
        converged = all(each.about["converged"] for each in stored.values())
        return {"variant": variant} | misfit(series) | {"converged": converged}

    return None if site.place.release else study.read_once(("check", site.place.name), check)


def poor_fits(study: Study, sites: Sequence[Site]) -> list[str]:
    def find() -> list[str]:
        return [s.place.name for s in sites if (fit_check(study, s) or {}).get("poor_fit")]

    return study.of_places("poor", sites, find)


def poor_fit_warning(names: Sequence[str]) -> Message:
    return Message(
        "The model does not fit the data of {names}. Treat the results there with caution.",
        names=first_few(names),
    )


def unconverged(rows: Rows) -> list[str]:
    """The places of a table whose fits did not pass their diagnostics."""
    if "place" not in rows or "converged" not in rows:
        return []
    places = np.asarray(rows["place"])[~np.asarray(rows["converged"], bool)]
    return sorted(set(places.tolist()) - {EVERYWHERE})


def with_remedy(problem: Message, names: Sequence[str] = ()) -> Message:
    """Of fits that did not converge. Naming the place also reaches a hindcast's own fit."""
    options = "--try-harder" + (f' --place "{names[0]}"' if len(names) == 1 else "")
    return Message(
        "{problem} To allow more work, press “Try harder” in the dashboard, or use ghat run with "
        "{options}.",
        problem=problem,
        options=options,
    )


def unconverged_note(name: str) -> Message:
    return with_remedy(Message("Its fit did not converge."), [name]).at(name)


def unconverged_warning(rows: Rows) -> Message:
    problem = Message("A fit behind these results did not converge, so do not rely on them.")
    if names := unconverged(rows):
        problem = Message(
            "These fits did not converge, so do not rely on them: {names}.", names=first_few(names)
        )
    return with_remedy(problem, names)


def evidence(study: Study, site: Site) -> dict[str, Any] | None:
    return study.read_once(("evidence", site.place.name), lambda: _evidence(study, site))


def two_ways(log_factor: float, chances: Sequence[float]) -> dict[str, Any]:
    """The classes of Antillon et al., Figure 12. `chances` are of EoT, without animals and with."""
    side = 0 if support(log_factor) == SUPPORT[0] else 1 if log_factor > 0 else -1
    without, with_animals = chances
    fall = round(float(without - with_animals), 6)
    effect = EFFECTS[sum(fall > edge for edge in _EFFECT_EDGES)] if math.isfinite(fall) else ""
    return {"model": MODELS[1 + side], "p_eot_difference": fall, "effect": effect}


def _evidence(study: Study, site: Site) -> dict[str, Any] | None:
    stored = stored_fits(study, site)
    if len(stored) < len(VARIANTS):
        return None
    humans, animals = (stored[variant].about for variant in VARIANTS)
    log_factor = animals["log_evidence"] - humans["log_evidence"]
    alone = study.load(variants_recipe(study, site))  # The status quo under each variant.
    chances = alone.tables["variants"]["p_eot_2030"] if alone else [np.nan] * len(VARIANTS)
    goal = study.settings.goal_year
    by_goal = chances if goal == GOAL_YEAR else [np.nan] * len(VARIANTS)
    if goal != GOAL_YEAR and alone and "eot-curves" in alone.tables:
        by_goal = by_year(alone.tables["eot-curves"], "p_eot", goal).tolist()
    return {
        "log_evidence_humans": humans["log_evidence"],
        "log_evidence_animals": animals["log_evidence"],
        "bayes_factor": math.exp(min(log_factor, 700)),  # Of animals over humans alone.
        "log_bayes_factor": log_factor,
        "log_error": math.hypot(humans["log_evidence_error"], animals["log_evidence_error"]),
        "p_animals": animal_weight(log_factor),
        "favours": "animals" if log_factor > 0 else "humans",
        "support": support(log_factor),
        **{
            f"p_eot_2030_{variant}": chance
            for variant, chance in zip(VARIANTS, chances, strict=True)
        },
        "goal_year": goal,
        **{f"p_eot_goal_{name}": chance for name, chance in zip(VARIANTS, by_goal, strict=True)},
        "converged": humans["converged"] and animals["converged"],
        **two_ways(log_factor, by_goal if np.isfinite(by_goal).all() else chances),
    }
