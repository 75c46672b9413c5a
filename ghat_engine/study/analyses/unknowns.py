"""Which unknown matters to the choice of strategy, in a place and in all of them?"""

from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from ghat_engine.economics import information
from ghat_engine.economics.appraisal import Basis
from ghat_engine.errors import InputError, Message
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import ANIMAL_PARAMETERS, DRIFTS, FITTED, Array
from ghat_engine.study.analyses.analysis import Checkpoint, place_by_place, why_no_posterior
from ghat_engine.study.steps.costing import Ledger
from ghat_engine.study.store.recipes import costing_recipe, strategies_for
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import ToHorizon
from ghat_engine.study.tables.national import by_area, provenance

_TRANSMISSION = ("R0", "r", "k1", *DRIFTS, "outbreak_chance", "importation")
_FITTED = {
    "transmission": _TRANSMISSION,
    "reporting": tuple(x for x in FITTED if x not in (*_TRANSMISSION, *ANIMAL_PARAMETERS, "b")),
    "animals": ANIMAL_PARAMETERS,
}
GROUPS = (*_FITTED, "costs")
VALUES = ("evpi", *(f"evppi_{group}" for group in GROUPS))
_ASKED = ["wtp", "horizon", "discounted"]


class UnknownsOptions(ToHorizon):
    wtp: Annotated[float, Field(ge=0, le=1e6)] = 500.0  # Dollars per DALY averted.


def _recipe(study: Study, site: Site, asked: UnknownsOptions) -> Recipe:
    costing, options = costing_recipe(study, site), asked.within(study).model_dump()
    return costing.leading_to("unknowns", {**costing.inputs, **options}, options=options)


def _obstacle(study: Study, site: Site, asked: UnknownsOptions) -> Message | None:
    try:
        asked.within(study)
    except InputError as error:
        return error.problems[0]
    return why_no_posterior(study, site)


def _compute(study: Study, site: Site, asked: UnknownsOptions, checkpoint: Checkpoint) -> Result:
    from ghat_engine.study.steps import fitting, pipeline

    initial, converged = fitting.initial_conditions_of(study, site)
    initial = initial.back_to(study.analysis_year)
    # A stochastic fit repeats parameter sets, whose runs are no more independent than one draw's.
    same_as = pd.DataFrame(initial.draws).groupby(list(FITTED), sort=False).ngroup().to_numpy()
    same_as = same_as if initial.hidden else np.arange(len(same_as))
    ledger, strategies, found = Ledger(study, site), strategies_for(study, site), []
    asked = asked.within(study)
    basis = ledger.bases.index(Basis(asked.horizon, asked.discounted))

    def benefit_of(totals: dict[str, Array]) -> Array:
        return -(totals["cost"][basis] + asked.wtp * totals["dalys"][basis])

    for outcome in pipeline.outcomes(study, initial, strategies, False, study.settings.last_year):
        checkpoint()
        units, draw = ledger.units(outcome), outcome.draw
        # Each run at its own prices: with its own activity, with that of the other runs of its
        # draw, and with the mean of all. The last two know nothing of its luck.
        of_draw = {
            name: information.others_mean(each, same_as[draw]) for name, each in units.items()
        }
        overall = {k: np.broadcast_to(v.mean(1, keepdims=True), v.shape) for k, v in units.items()}
        strategy = outcome.plan.strategy
        found.append([benefit_of(ledger.totals(x, strategy)) for x in (units, of_draw, overall)])
    benefit, by_draw, by_prices = np.transpose(found, (1, 2, 0))
    second, best = np.argsort(benefit.mean(axis=0), kind="stable")[-2:]

    fitted = {group: pd.DataFrame(initial.draws)[list(names)] for group, names in _FITTED.items()}
    features = {group: information.curved(values)[draw] for group, values in fitted.items()}
    features["costs"] = by_prices - by_prices[:, [best]]
    everything = np.hstack([by_draw - by_draw[:, [best]], *features.values()])
    values = [
        information.value_of_knowing(benefit, each, same_as[draw])
        for each in (everything, *features.values())
    ]
    advantage = benefit[:, best] - benefit[:, second]
    about = {"coordination": site.place.coordination, "advantage": advantage.mean()}
    row = {"strategy": strategies[best].name, "runner_up": strategies[second].name} | about
    row |= {name: each.mean for name, each in zip(VALUES, values, strict=True)}
    # To know everything is worth no less than to know a part, whatever the regressions found.
    row |= {"evpi": max(each.mean for each in values), "evpi_error": values[0].error}
    row |= {
        "with_luck": information.hindsight_value(benefit),
        **{x: getattr(asked, x) for x in _ASKED},
    }

    prices = {name: getattr(ledger.draws, name) for name in ledger.costs.uncertain}
    prices["passive_tests"] = ledger.passive_tests
    if not initial.draws["f_A"].all():  # It means nothing in the draws that have no animals.
        del fitted["animals"]["k_A"]
    swings = [
        information.swings(advantage, {group: each.iloc[draw] for group, each in fitted.items()}),
        information.swings(-features["costs"][:, second], {"costs": pd.DataFrame(prices)}),
    ]
    tornado = pd.concat([each for each in swings if len(each)] or swings)
    return Result(
        {"converged": converged},
        {"zones": pd.DataFrame([row]), "swings": tornado.assign(advantage=advantage.mean())},
    )


def _totals(zones: pd.DataFrame) -> pd.DataFrame:
    """Each place chooses for itself, so the values add up."""
    return pd.DataFrame(
        {"area": area, "zones": len(own), **own[[*VALUES, "with_luck"]].sum()}
        | {"evpi_error": np.linalg.norm(own["evpi_error"])}
        | own[_ASKED].iloc[0].to_dict()
        | provenance(own)
        for area, own in by_area(zones)
    )


def _tornado(swings: pd.DataFrame) -> pd.DataFrame:
    """Summed over the places, widest first."""
    rows = swings.groupby(["group", "parameter"], as_index=False)[["when_low", "when_high"]].sum()
    advantage = swings.drop_duplicates("place")["advantage"].sum()
    rows = rows.iloc[np.argsort(-(rows["when_high"] - rows["when_low"]).abs(), kind="stable")]
    ends = {name: rows[name] + advantage for name in ("when_low", "when_high")}
    return rows.assign(**ends, advantage=advantage, **provenance(swings)).reset_index(drop=True)


UNKNOWNS = place_by_place(
    "unknowns",
    "What it would be worth to know more before choosing a strategy.",
    UnknownsOptions,
    _recipe,
    _compute,
    ("zones", "swings"),
    derived={"totals": ("zones", _totals), "tornado": ("swings", _tornado)},
    obstacle=_obstacle,
    has_runs=True,
)
