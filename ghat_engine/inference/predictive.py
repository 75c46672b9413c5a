"""What a fitted model says of the years that it was fitted to."""

import numpy as np
import pandas as pd

from ghat_engine.inference.history import draws_of, history
from ghat_engine.inference.reporting import noisy_report
from ghat_engine.inference.site import Site
from ghat_engine.model import timeline as rows
from ghat_engine.model.deterministic import solve
from ghat_engine.model.parameters import Array

QUANTILES = {"q025": 0.025, "q25": 0.25, "median": 0.5, "q75": 0.75, "q975": 0.975}


def reported(
    expected: Array, people: Array, overdispersion: float, rng: np.random.Generator
) -> Array:
    """Case counts with the likelihood's beta-binomial noise."""
    people = np.broadcast_to(np.round(people), expected.shape)
    chance = np.clip(expected / np.maximum(people, 1), 1e-15, 1 - 1e-12)
    size = 1 / overdispersion - 1
    return rng.binomial(people.astype(np.int64), rng.beta(chance * size, (1 - chance) * size))


def expected_paths(site: Site, values: pd.DataFrame) -> dict[str, Array]:
    """Each draw's deterministic history, as [year, draw], under the names of `particles.PATH`."""
    out = solve(history(site, values), site.biology, draws_of(site, values))
    active = out[rows.ACTIVE_1] + out[rows.ACTIVE_2]
    passive = out[rows.PASSIVE_1] + out[rows.PASSIVE_2]
    return {
        "active": active,
        "passive": passive,
        "new_infections": out[rows.INFECTIONS],
        "deaths": out[rows.DEATHS],
        "found": active - out[rows.FALSE_POSITIVES] + passive,
        "screened": out[rows.SCREENED],
        "false_positives": out[rows.FALSE_POSITIVES],
    }


def predictions(site: Site, values: pd.DataFrame, rng: np.random.Generator) -> dict[str, Array]:
    """Each quantity as [year, draw], over the place's whole history."""
    paths, b = expected_paths(site, values), site.biology
    population = site.population(np.arange(site.first_year, site.data_end))[:, np.newaxis]
    return {
        "screened": paths["screened"],
        "active": reported(paths["active"], paths["screened"], b.active_overdispersion, rng),
        "passive": reported(paths["passive"], population, b.passive_overdispersion, rng),
        "new_infections": paths["new_infections"],
        "deaths": paths["deaths"],
        # Of the infections that end in a year, by being found or by death.
        "share_reported": paths["found"] / np.maximum(paths["found"] + paths["deaths"], 1e-30),
    }


def replicated(
    site: Site, values: pd.DataFrame, paths: dict[str, Array], rng: np.random.Generator
) -> dict[str, Array]:
    """The same from a stochastic fit: what each year's ill people could have reported instead."""
    years = np.arange(site.first_year, site.data_end)
    people = {"active": paths["screened"], "passive": site.population(years)[:, np.newaxis]}
    found, deaths = paths["found"], paths["deaths"]
    return {
        "screened": paths["screened"],
        **{
            name: noisy_report(paths[name], values[f"{name}_overdispersion"].to_numpy() * each, rng)
            for name, each in people.items()
        },
        "new_infections": paths["new_infections"],
        "deaths": deaths,
        # Drawn towards the mean of all, since in most years of one history nobody is ill.
        "share_reported": (found + found.mean(1, keepdims=True))
        / np.maximum(found + deaths + (found + deaths).mean(1, keepdims=True), 1e-30),
    }


def predictive_table(site: Site, predicted: dict[str, Array]) -> pd.DataFrame:
    """Quantiles of each quantity in each year of data."""
    years = np.arange(site.first_year, site.place.data_years.stop)
    shown = years >= site.place.data_years[0]
    draws = np.concatenate([each[shown] for each in predicted.values()])
    quantiles = np.quantile(draws, list(QUANTILES.values()), axis=1, method="inverted_cdf")
    about = {"quantity": np.repeat([*predicted], shown.sum())}
    about["year"] = np.tile(years[shown], len(predicted))
    return pd.DataFrame(about | dict(zip(QUANTILES, quantiles.astype(np.float32), strict=True)))
