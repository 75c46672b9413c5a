"""What a study borrows from the DRC, and the user's changes to it.

Each has a name, and a value that is written as text: a number, a distribution such as
`gamma shape=3.5 scale=0.2`, or a life table such as `15:54 20:50`.
"""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ghat_engine.economics.parameters import costs_with, is_of_tools, published_costs
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.profile import Rules
from ghat_engine.inference.site import Site
from ghat_engine.inference.stochastic_rules import stochastic_rules
from ghat_engine.inputs.distributions import Distribution
from ghat_engine.inputs.endgame import Endgame
from ghat_engine.inputs.forms import unknown_key
from ghat_engine.model.parameters import FITTED, Biology
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.settings import Settings
from ghat_engine.study.store.studies import Study, change_study

MONEY = ("price_year", "price_level", "currency", "exchange_rate")
FIXED = tuple(name for name in Biology._fields if name not in FITTED)
_STOCHASTIC = ("outbreak_chance", "importation")
_PERFECT = "perfect_specificity_from"
_HEALTH = re.compile(r"life_table|age_at_death|discount_rate|.*_(weight|chance|share|days)")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, Distribution):
        value = value.given()
    if isinstance(value, Mapping):
        parts = (f"{key}={each:.10g}" for key, each in value.items() if key != "distribution")
        return " ".join([value["distribution"], *parts])
    if isinstance(value, list | tuple):
        return " ".join(f"{age:g}:{years:g}" for age, years in value)
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)


def _number(text: str) -> float | str:
    """What is not one stays text, for the form that takes it to refuse by name."""
    try:
        return float("".join(text.split()).replace(",", "."))
    except ValueError:
        return text


def _value(name: str, given: object) -> Any:
    if not isinstance(given, str) or name == "currency":
        return given
    if name == "response":
        return {"oui": True, "non": False}.get(given.strip().lower(), given.strip())
    if name in ("follow_up_people", "response_cases"):  # A comma there parts thousands.
        given = re.sub(r"(?<=\d),(?=\d{3}\b)", "", given)
    if name == "life_table":
        return [list(map(_number, pair.split(":"))) for pair in re.findall(r"[^\s;]+", given)]
    kind, *parts = re.sub(r"\s*=\s*", "=", given).split()
    if not parts or "=" not in given:
        return _number(given)
    pairs = (part.rstrip(",;").partition("=") for part in parts)
    return {"distribution": kind.lower()} | {key: _number(text) for key, _, text in pairs}


def _mean(value: Any) -> float | None:
    if isinstance(value, Mapping | Distribution):
        return float(Distribution.model_validate(value).frozen().mean())
    return float(value) if isinstance(value, int | float) else None


def assumptions_table(study: Study, site: Site) -> pd.DataFrame:
    """Priors differ by coordination, so they are those of one place."""
    own, rules, usual = study.contents.assumptions, site.rules, Settings()
    rows = [
        ("money", name, value := getattr(study.settings, name), value != getattr(usual, name))
        for name in MONEY
    ]
    rows.append(("population", "growth", rules.growth, "growth" in own.model_fields_set))
    changed = getattr(own.planning, _PERFECT) is not None
    rows.append(("specificity", _PERFECT, getattr(rules.planning, _PERFECT), changed))
    endgame = site.endgame.model_dump().items() if site.method == "stochastic" else ()
    stated = site.endgame.model_fields_set
    in_force = stochastic_rules(site) if site.method == "stochastic" else rules
    for name in FITTED:
        given = in_force if name in (*_STOCHASTIC, *("early_fall",) * site.drift) else rules
        if (value := given.priors.get(name, given.fixed.get(name))) is not None:
            group = "specificity" if name.startswith("specificity") else "priors"
            rows.append((group, name, value, name in own.priors or name in own.fixed))
    rows += [("biology", x, getattr(site.biology, x), x in own.fixed) for x in FIXED]
    for name, value in (published_costs() | study.contents.costs).items():
        group = "tools" if is_of_tools(name) else "health" if _HEALTH.fullmatch(name) else "prices"
        rows.append((group, name, value, name in study.contents.costs))
    rows += [("endgame", name, value, name in stated) for name, value in endgame]
    table = [(group, name, _text(x), _mean(x), changed) for group, name, x, changed in rows]
    found = pd.DataFrame(table, columns=["group", "name", "value", "mean", "changed"])
    return found.assign(source=site.place.source)


def _without_blanks(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, {})}


def _changed_rules(before: Rules, name: str, value: Any) -> Rules:
    rules = before.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    if name == "growth":
        rules[name] = value
    elif name == _PERFECT:
        rules["planning"] = _without_blanks({name: value})
    else:
        for part, belongs in (
            ("priors", isinstance(value, Mapping)),
            ("fixed", not isinstance(value, Mapping)),
        ):
            rules[part] = _without_blanks(rules.get(part, {}) | {name: value if belongs else None})
    return Rules.check(_without_blanks(rules))


def with_fixed_values(before: Contents, changes: Mapping[str, object]) -> Contents:
    """All at once, since tsetse's births and deaths are only possible or not together."""
    rules = before.assumptions.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    fixed = rules.get("fixed", {})
    for name, given in changes.items():
        fixed[name] = None if given is None or not str(given).strip() else _value(name, given)
        if isinstance(fixed[name], str | Mapping):
            raise InputError(Message("Expected a number.").at(name))
    checked = Rules.check(_without_blanks(rules | {"fixed": _without_blanks(fixed)}))
    after = before.model_copy(update={"assumptions": checked})
    for place in after.places:  # Its profile, or its trap catches, may give other values.
        try:
            _ = after.site_of(place).biology
        except InputError as error:
            raise error.at(place.name) from None
    return after


def with_assumption(before: Contents, name: str, given: object) -> Contents:
    """A blank brings back what was borrowed."""
    value = None if given is None or not str(given).strip() else _value(name, given)
    if name in MONEY:
        value = getattr(Settings(), name) if value is None else value
        settings = Settings.check(before.settings.model_dump() | {name: value})
        return before.model_copy(update={"settings": settings})
    if name in published_costs():
        costs_with(costs := _without_blanks(before.costs | {name: value}))
        return before.model_copy(update={"costs": costs})
    if name in Endgame.model_fields:
        stated = _without_blanks(before.endgame.model_dump(exclude_unset=True) | {name: value})
        return before.model_copy(update={"endgame": Endgame.check(stated)})
    if name in FIXED:
        return with_fixed_values(before, {name: given})
    if name not in (*FITTED, "growth", _PERFECT):
        known = [*MONEY, *published_costs(), *FITTED, *FIXED, *Endgame.model_fields]
        raise InputError(unknown_key(name, [*known, "growth", _PERFECT]))
    return before.model_copy(
        update={"assumptions": _changed_rules(before.assumptions, name, value)}
    )


def change_assumptions(study: str, changes: Mapping[str, object]) -> Study:
    def change(contents: Contents) -> Contents:
        named = dict(changes)
        if fixed := {name: named.pop(name) for name in FIXED if name in named}:
            contents = with_fixed_values(contents, fixed)
        for name, given in named.items():
            contents = with_assumption(contents, name, given)
        settings = contents.settings
        in_dollars = settings.currency == "USD"
        lacks_rate = "currency" in changes and "exchange_rate" not in changes
        if settings.exchange_rate != 1 if in_dollars else lacks_rate:
            raise InputError(Message("Give the currency and its exchange rate together."))
        return contents

    return change_study(study, change)
