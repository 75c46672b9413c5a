"""Profiles: the priors, fixed values and switches with which places are fitted."""

from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, StrictFloat, field_validator, model_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.files import DATA
from ghat_engine.inputs.distributions import Distribution
from ghat_engine.inputs.forms import DeploymentsPerYear, Form, Year, read_toml, unknown_key
from ghat_engine.inputs.names import plain_key
from ghat_engine.inputs.place import Place
from ghat_engine.inputs.planning import Planning
from ghat_engine.model.parameters import (
    FITTED,
    SYMBOLS,
    check_one_way,
    make_biology,
    missing_parameters,
)

DEFAULT_PROFILE = "drc-2024"
_EITHER = {"b": "gamma_pre", "gamma_pre": "b"}  # Two ways of saying one thing.


class Rules(Form):
    """What a profile says about one place."""

    reference_year: Year = 2015  # The model runs at this year's population.
    growth: Annotated[float, Field(ge=-0.1, le=0.1)] = 0.03
    lead_in_years: Annotated[int, Field(ge=0, le=20)] = 2
    deployments_per_year: DeploymentsPerYear = 2
    passive_years: tuple[Year, Year] | None = None  # If passive screening ran only for a time.
    early_specificity_until: Year | None = None
    bound_gamma_pre: bool | None = None  # Whether it is kept at or above the death rate.
    priors: dict[str, Distribution] = Field(default_factory=dict)
    fixed: dict[str, StrictFloat] = Field(default_factory=dict)
    planning: Planning = Planning()

    @field_validator("fixed")
    @classmethod
    def _are_possible(cls, values: dict[str, float]) -> dict[str, float]:
        make_biology(values)
        return {SYMBOLS.get(name, name): value for name, value in values.items()}

    @field_validator("priors")
    @classmethod
    def _stay_possible(cls, priors: dict[str, Distribution]) -> dict[str, Distribution]:
        for name, prior in priors.items():
            if name not in FITTED:
                raise InputError(unknown_key(name, list(FITTED)))
            limits, (low, high) = FITTED[name], prior.support
            # A tail without end is cut at the limit, but a stated end must lie within it.
            if not limits.low <= low < limits.high or limits.high < high < float("inf"):
                raise InputError(
                    Message(
                        'The prior of "{name}" must lie within {low:g} to {high:g}.',
                        name=name,
                        low=limits.low,
                        high=limits.high,
                    )
                )
        return priors

    @model_validator(mode="after")
    def _says_each_thing_once(self) -> Self:
        check_one_way({*self.priors, *self.fixed})
        if both := sorted(self.priors.keys() & self.fixed.keys()):
            raise InputError(Message('"{name}" has both a prior and a fixed value.', name=both[0]))
        return self

    @staticmethod
    def merged(layers: Iterable["Rules"]) -> "Rules":
        return reduce(Rules.changed_by, layers, Rules())

    def changed_by(self, changes: "Rules") -> "Rules":
        stated = changes.model_fields_set
        values = {
            name: getattr(changes if name in stated else self, name) for name in Rules.model_fields
        }
        replaced = {*changes.priors, *changes.fixed}
        replaced |= {_EITHER[name] for name in replaced & set(_EITHER)}
        for part in ("priors", "fixed"):
            kept = {name: v for name, v in getattr(self, part).items() if name not in replaced}
            values[part] = kept | getattr(changes, part)
        values["planning"] = changes.planning.over(self.planning)
        return Rules.model_construct(**values)


class Group(Rules):
    """Changes that apply to some coordinations or places. Later groups win."""

    coordinations: tuple[str, ...] = ()
    places: tuple[str, ...] = ()

    def includes(self, place: Place) -> bool:
        names = (place.zone,) if place.zone else (place.name, *place.spellings)
        is_named = not set(map(plain_key, names)).isdisjoint(map(plain_key, self.places))
        return is_named or plain_key(place.coordination) in map(plain_key, self.coordinations)


class Profile(Rules):
    name: Annotated[str, Field(min_length=1, max_length=60)]
    drc_zones: bool = False  # Whether places are looked up among the known DRC zones.
    groups: tuple[Group, ...] = ()

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        for rules in map(self.changed_by, (Rules(), *self.groups)):
            if missing := missing_parameters({*rules.priors, *rules.fixed}):
                raise InputError(*missing).at("priors")
            make_biology(rules.fixed)
        return self

    @property
    def coordinations(self) -> list[str]:
        return sorted({name for group in self.groups for name in group.coordinations})

    def rules_for(self, place: Place) -> Rules:
        return Rules.merged([self, *(group for group in self.groups if group.includes(place))])


def built_in_profiles() -> dict[str, Path]:
    return {path.stem: path for path in sorted((DATA / "profiles").glob("*.toml"))}


def load_profile(name_or_file: str | Path) -> Profile:
    """A built-in profile by name, or the user's own from a file."""
    built_in = built_in_profiles()
    path = built_in.get(str(name_or_file), Path(name_or_file))
    if not path.exists():
        raise InputError(
            Message(
                'There is no profile "{name}". Expected {choices}, or a TOML file.',
                name=str(name_or_file),
                choices=", ".join(built_in),
            )
        )
    values = {"name": path.stem} | read_toml(path)
    try:
        return _extended(values) if "extends" in values else Profile.check(values)
    except InputError as error:
        raise error.at(path.name) from None


class _Extension(Rules):
    name: str
    extends: str
    drc_zones: bool | None = None
    groups: tuple[Group, ...] = ()


def _extended(values: dict[str, Any]) -> Profile:
    """A built-in profile with the user's changes, which come last and so reach every place."""
    extension = _Extension.check(values)
    if extension.extends not in built_in_profiles():
        choices = Message("Expected {choices}.", choices=", ".join(built_in_profiles()))
        raise InputError(choices.at("extends"))
    base = load_profile(extension.extends)
    everywhere = {key: values[key] for key in Rules.model_fields if key in values}
    groups = [
        {"coordinations": group.coordinations, "places": group.places}
        | _stated(group.changed_by(extension), group.model_fields_set | set(everywhere))
        for group in base.groups
    ]
    return Profile.check(
        _stated(base.changed_by(extension), set(Rules.model_fields))
        | {
            "name": extension.name,
            "drc_zones": base.drc_zones if extension.drc_zones is None else extension.drc_zones,
            "groups": [*groups, *extension.groups],
        }
    )


def _stated(rules: Rules, keys: set[str]) -> dict[str, Any]:
    return {key: getattr(rules, key) for key in keys & set(Rules.model_fields)}
