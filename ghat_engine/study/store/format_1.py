"""The key that release 0.1.0 gave to a result, from the user's inputs alone.

That release kept no index of its results, so this repeats its recipes and its defaults as they
were. It shares nothing with today's on purpose, and must never follow them.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ghat_engine.files import digest

Json = dict[str, Any]

SETTINGS = {"seed": 0, "draws": 2000, "runs": 20_000, "kept_runs": 1000, "conditioned": False}
_RULES = {"reference_year": 2015, "growth": 0.03, "lead_in_years": 2, "deployments_per_year": 2}
_PUBLISHED_COSTS = "689196551b3bddcf3dec595e"
_COSTED = ("clinics", "passive_tests_mean", "passive_tests_shape", "vc_targeted_km", "vc_full_km")
_EITHER = {"b": "gamma_pre", "gamma_pre": "b"}
_PARTS: dict[str, Json] = {
    "no-activity": {},
    "mean-as": {"screening": {"level": "mean"}},
    "int-as": {"screening": {"level": "intensified"}},
    "restart-ps": {"passive": {}},
    "targeted-vc": {"vector_control": {"level": "targeted"}},
    "full-vc": {"vector_control": {"level": "full"}},
}


def _key(kind: str, inputs: Json) -> str:
    return f"{kind}-{digest([1, inputs])}"


def _rules(data: Json) -> Json:
    rules: Json = _RULES | {"priors": {}, "fixed": {}}
    for layer in data["rules"]:
        replaced = {*layer.get("priors", {}), *layer.get("fixed", {})}
        replaced |= {_EITHER[name] for name in replaced & set(_EITHER)}
        merged = {
            part: {k: v for k, v in rules[part].items() if k not in replaced} | layer.get(part, {})
            for part in ("priors", "fixed")
        }
        rules |= layer | merged
    rules["priors"] = {name: _given(prior) for name, prior in rules["priors"].items()}
    return _given(rules)


def _given(values: Json) -> Json:
    return {name: value for name, value in values.items() if value is not None}


def _fitted(data: Json) -> Json:
    return data | {"rules": _rules(data)}


def _fit(stated: Json) -> Json:
    return _fitted(stated["data"]) | {name: stated[name] for name in ("draws", "variant")}


def _column(data: Json, name: str) -> Any:
    place = data["place"]
    return np.array(place["counts"].get(name, [None] * len(place["years"])), float)


def _data_years(data: Json) -> range:
    years = np.array(data["place"]["years"])
    known = np.isfinite([_column(data, x) for x in ("screened", "active", "passive")]).any(axis=0)
    years = years[known] if known.any() else years
    return range(int(years[0]), int(years[-1]) + 1)


def _data_end(history: Json) -> int:
    return history["release"]["year"] if history["release"] else _data_years(history["data"]).stop


def _population(data: Json, year: int) -> float:
    people = _column(data, "population")
    given = np.isfinite(people)
    given[0] |= not given.any()
    known, logs = np.array(data["place"]["years"])[given], np.log(people[given])
    growth = np.log1p(_rules(data)["growth"])
    trend = (logs[-1] - logs[0]) / (known[-1] - known[0]) if len(known) > 1 else growth
    beyond = trend * min(year - known[0], 0) + growth * max(year - known[-1], 0)
    return float(np.exp(np.interp(year, known, logs) + beyond))


def _screened(data: Json) -> Any:
    """In each year of data. A missing year counted as no screening."""
    years, screened = np.array(data["place"]["years"]), _column(data, "screened")
    active, counted = _column(data, "active"), np.nan_to_num(screened)
    imputed = (active > 0) & ((counted <= 20) | (active > 0.1 * counted))
    usable, found = np.isfinite(screened) & ~imputed, dict(zip(years, counted, strict=True))
    for year in years[imputed]:
        if (screened[usable] > 0).any():
            weights = np.exp(-np.abs(years[usable] - year))
            found[year] = max(float(np.average(screened[usable], weights=weights)), 1.0)
        else:
            found[year] = 0.1 * _population(data, year)
    return np.nan_to_num([found.get(year, 0.0) for year in _data_years(data)])


def _levels(history: Json, plans: Json, start: int) -> Json:
    if release := history["release"]:
        mean, most = release["mean_screened"], release["most_screened"]
    else:
        screened = _screened(history["data"])
        mean, most = screened[-5:].mean(), screened.max()
    most = np.fmax(most, 0.3 * _population(history["data"], 2018))
    figures = {"screened_mean": float(round(mean)), "screened_intensified": float(round(most))}
    if _data_end(history) - 1 <= 2020 < start:
        figures |= plans["published_screening"]
    figures |= plans["own_screening"]
    return {"none": 0.0} | {x: figures[f"screened_{x}"] for x in ("mean", "intensified")}


def _coverages(history: Json, plans: Json) -> Json:
    past = history["past"].get("vc_case_coverage", 1.0 if "vc_start" in history["past"] else 0.3)
    targeted = plans["coverages"].get("vc_targeted_coverage", past)
    full = plans["coverages"].get("vc_full_coverage", max(targeted, 0.7))
    return {"targeted": targeted, "full": full}


def _standard(history: Json, plans: Json) -> tuple[dict[str, Json], str]:
    """The place's standard strategies, and the name of its status quo."""
    stopped = "passive_years" in _rules(history["data"]) or plans["status_quo"] == "no-activity"
    levels = ["", *(f"+{x}-vc" for x in ("targeted", "full") if x not in plans["riverless"])]
    bases = ("restart-ps", "restart-ps+int-as") if stopped else ("mean-as", "int-as")
    names = ["no-activity", "int-as"] * stopped + [base + vc for vc in levels for base in bases]
    strategies = {
        name: {"name": name}
        | ({"passive": {"level": 0.0}} if stopped else {})
        | {key: value for part in name.split("+") for key, value in _PARTS[part].items()}
        for name in names
    }
    ongoing = ["mean-as+targeted-vc", "mean-as+full-vc"] * ("vc_start" in history["past"])
    return strategies, next(x for x in (plans["status_quo"], *ongoing, *names) if x in names)


def _strategies(history: Json, plans: Json) -> list[Json]:
    if not plans["standard"]:
        return plans["strategies"]
    standard, usual = _standard(history, plans)
    found = list(standard.values())
    for stated in plans["strategies"]:
        own = {"name": "custom"} | stated
        own = (standard[usual] if own.pop("from_status_quo", False) else {}) | own
        if own.get("vector_control", {}).get("level") == "none":
            del own["vector_control"]
        found.append({k: v for k, v in own.items() if (k, v) != ("name", "custom")})
    return found


def _history(history: Json, until: int) -> Json:
    data, release = history["data"], history["release"]
    fits = {x: _key("fit", _fit(history | {"variant": x})) for x in history["variants"]}
    return {
        "place": data["place"]["name"],
        "posteriors": {"humans": release["key"]} if release else fits,
        "rules": digest([_rules(data), data["place"]["counts"].get("population")]),
        "planning": history["past"],
        "until": until,
        "seed": data["seed"],
        "runs": history["runs"],
    } | ({"conditioned": True} if history["conditioned"] else {})


def _about(history: Json) -> Json:
    return {"place": history["data"]["place"]["name"], "source": history["data"]["source"]}


def _projection(stated: Json) -> Json:
    history, plans = stated["history"], stated["plans"]
    strategies = _strategies(history, plans)
    starts = sorted({each.get("start") or plans["analysis_year"] for each in strategies})
    return (_history(history, stated["last_year"]) | _about(history)) | {
        "strategies": strategies,
        "levels": [_levels(history, plans, start) for start in starts],
        "coverages": _coverages(history, plans),
        "riverless": plans["riverless"],
        "analysis_year": plans["analysis_year"],
        "deterministic": stated["deterministic"],
    }


def _projected(stated: Json) -> Json:
    return _about(stated["history"]) | {"projection": _key("projection", _projection(stated))}


def _status_quo(stated: Json) -> str:
    return _standard(stated["history"], stated["plans"])[1]


def _costing(stated: Json) -> Json:
    return _projected(stated) | {
        "planning": {name: stated["figures"].get(name) for name in _COSTED},
        "comparator": _status_quo(stated),
        "published_costs": _PUBLISHED_COSTS,
        **{name: stated[name] for name in ("changed_costs", "kept_runs")},
    }


def _filter(stated: Json) -> Json:
    return _history(stated["history"], _data_end(stated["history"]))


_RECIPES: dict[str, Callable[[Json], Json]] = {
    "fit": _fit,
    "projection": _projection,
    "infections": _projected,
    "costing": _costing,
    "variants": lambda x: _projected(x) | {"strategy": _status_quo(x)},
    "stopping": lambda x: _filter(x) | _about(x["history"]) | x["options"],
    "hindcast": lambda x: _fitted(x["data"]) | x["options"],
    "unknowns": lambda x: _costing(x) | x["options"],
    "interruptions": lambda x: _costing(x) | _projected(x["interrupted"]),
    "villages": lambda x: x | {"method": 1},
    "models": lambda x: x | {"version": 1},
}


def format_1_key(kind: str, stated: Mapping[str, Any]) -> str | None:
    """An input that the release did not have enters the key, which then matches none of its own."""
    return _key(kind, _RECIPES[kind](dict(stated))) if kind in _RECIPES else None
