"""The parameters of costs and health effects: reading them, changing them and drawing them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any
from zlib import crc32

import numpy as np
from pydantic import Field, field_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.files import DATA
from ghat_engine.inputs.distributions import Distribution
from ghat_engine.inputs.forms import Form, read_toml, unknown_key
from ghat_engine.model.parameters import Array

_FILE = DATA / "costs.toml"
_SHARES = ("_share", "_chance", "_sensitivity", "_specificity", "_weight")
# How the names of the parameters begin that only the tools since the papers use.
_OF_TOOLS = ("acoziborole_", "under_12_", "under_40_", "confirmed_", "bioline_", "sero_k_set_")
_MOST = 1e9

Age = Annotated[float, Field(ge=0, le=120)]
Draws = SimpleNamespace  # An array for each parameter, with a value for each run.


class _Certain(Form):
    discount_rate: Annotated[float, Field(ge=0, le=0.5)]
    life_table: Annotated[list[tuple[Age, Age]], Field(min_length=1, max_length=121)]

    @field_validator("life_table")
    @classmethod
    def _ages_rise(cls, table: list[tuple[float, float]]) -> list[tuple[float, float]]:
        if any(a[0] >= b[0] for a, b in pairwise(table)):
            raise InputError(Message("The ages must rise."))
        return table


@dataclass(frozen=True)
class Costs:
    discount_rate: float
    life_table: list[tuple[float, float]]
    uncertain: dict[str, float | Distribution]

    def draw(self, runs: int, seed: int) -> Draws:
        """Run n has the same values in every zone and strategy, however many runs there are."""
        values = {
            name: value.sample(runs, stream(seed, name))
            if isinstance(value, Distribution)
            else np.full(runs, value)
            for name, value in self.uncertain.items()
        }
        values["years_lost"] = np.interp(values["age_at_death"], *np.transpose(self.life_table))
        return Draws(**values)


def is_of_tools(name: str) -> bool:
    return name.startswith(_OF_TOOLS) or name == "confirmation_sensitivity"


def stream(seed: int, name: str) -> np.random.Generator:
    """Each parameter has its own, so that changing one leaves the others' draws alone."""
    return np.random.default_rng([seed, crc32(name.encode())])


def passive_tests(mean: float, shape: float | None, runs: int, seed: int) -> Array:
    """Per clinic per 10,000 people a year."""
    if shape is None:
        return np.full(runs, mean)
    return stream(seed, "passive_tests").gamma(shape, mean / shape, runs)


@cache
def published_costs() -> dict[str, Any]:
    return read_toml(_FILE)


def _uncertain(name: str, value: object) -> float | Distribution:
    least, most = float(name == "team_capacity"), 1.0 if name.endswith(_SHARES) else _MOST
    limits = {"name": name, "low": f"{least:g}", "high": f"{most:,.0f}"}
    if isinstance(value, Mapping):
        try:
            found = Distribution.check(value)
        except InputError as error:
            raise error.at(name) from None
        low, high = found.support
        if low < least or (high > most and most < _MOST):
            problem = Message(
                'The distribution of "{name}" reaches outside {low} to {high}. Choose another, or '
                'give it "low" and "high".',
                **limits,
            )
            raise InputError(problem)
        return found
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        problem = Message(
            '"{name}" is {value}. Expected a number from {low} to {high}, or a distribution.',
            value=repr(value)[:60],
            **limits,
        )
        raise InputError(problem)
    return float(value)


def costs_with(changes: Mapping[str, Any]) -> Costs:
    """The published parameters with the user's changes. Every fault is reported at once."""
    published = published_costs()
    problems = [unknown_key(name, list(published)) for name in changes if name not in published]
    values, uncertain = published | dict(changes), {}
    for name in (name for name in published if name not in _Certain.model_fields):
        try:
            uncertain[name] = _uncertain(name, values[name])
        except InputError as error:
            problems += error.problems
    try:
        certain = _Certain.check({name: values[name] for name in _Certain.model_fields})
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    return Costs(certain.discount_rate, certain.life_table, uncertain)


def mean_of(name: str, changes: Mapping[str, Any]) -> float:
    value = _uncertain(name, changes.get(name, published_costs()[name]))
    return float(value.frozen().mean()) if isinstance(value, Distribution) else value


def read_changes(path: Path) -> dict[str, Any]:
    """What a user's file changes."""
    values = read_toml(path)
    try:
        costs_with(values)
    except InputError as error:
        raise error.at(path.name) from None
    return {name: value for name, value in values.items() if value != published_costs()[name]}


def costs_text(changes: Mapping[str, Any]) -> str:
    """The whole file, with its comments, as a user can edit and load it."""
    import tomlkit

    document = tomlkit.parse(_FILE.read_text(encoding="utf-8"))
    for name, value in changes.items():
        if isinstance(value, Mapping):
            table = tomlkit.inline_table()
            table.update(value)
            value = table
        document[name] = value
    return tomlkit.dumps(document)
