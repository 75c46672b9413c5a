"""One place's posterior density, for one variant of the model."""

import numpy as np

from ghat_engine.inference.floor import NO_FLOOR, Floor
from ghat_engine.inference.history import history
from ghat_engine.inference.likelihood import Target, decode, log_likelihood
from ghat_engine.inference.moves import Chains, Moves, Tuning, move
from ghat_engine.inference.priors import SCORES, negatives_table, quantile_table
from ghat_engine.inference.site import Site, Variant, screened_name
from ghat_engine.inference.stochastic_rules import stochastic_rules
from ghat_engine.model.jit import kernel
from ghat_engine.model.parameters import (
    ANIMAL_PARAMETERS,
    DRIFTS,
    FITTED,
    NOISE_PARAMETERS,
    Array,
    make_draws,
)
from ghat_engine.model.reports import REPORT
from ghat_engine.model.tsetse import track_of


@kernel
def _move(
    target: Target,
    chains: Chains,
    tuning: Tuning,
    draws: int,
    thinning: int,
    rng: np.random.Generator,
) -> Moves:
    return move(log_likelihood, target, chains, tuning, draws, thinning, rng)


class Posterior:
    """A `sampler.Density`."""

    def __init__(self, site: Site, variant: Variant) -> None:
        self.site, self.timeline = site, history(site)
        left_out = [*(ANIMAL_PARAMETERS if variant == "humans" else ())]
        rules, years = site.rules, self.timeline.years
        if site.method == "stochastic":
            rules = stochastic_rules(site)
            left_out += [] if site.drift else DRIFTS
        else:
            left_out += NOISE_PARAMETERS
        fitted = [name for name in FITTED if name in rules.priors and name not in left_out]
        fixed = {name: value for name, value in rules.fixed.items() if name not in left_out}
        most = {name: limits.high for name, limits in FITTED.items()}
        most["f_A"] = 1 - site.biology.human_bite_share
        tables = [quantile_table(rules.priors[name], most[name]) for name in fitted]
        tables += [negatives_table(site.expected_negatives(year)) for year in site.imputed_years]
        score_of = {year: len(fitted) + n for n, year in enumerate(site.imputed_years)}

        self.is_open = "importation" in fitted or fixed.get("importation", 0) > 0
        self.size = len(tables)
        # They go with the draws, since they are what sets one fit apart from another.
        apart = (*ANIMAL_PARAMETERS, *DRIFTS, "outbreak_chance", "importation")
        self.own_fixed = {name: fixed[name] for name in apart if name in fixed}
        self._parameters = fitted + (["gamma_pre"] if "b" in fitted else [])
        self.names = self._parameters + [screened_name(year) for year in site.imputed_years]
        self.target = Target(
            self.timeline.calendar,
            track_of(self.timeline, site.biology),
            site.biology,
            np.array(tables).reshape(self.size, len(SCORES)),
            np.array([list(FITTED).index(name) for name in fitted], np.int64),
            make_draws(fixed).view(np.float64),
            np.array([score_of.get(year, -1) for year in site.data_year_of(years)], np.int64),
            self._reports("active"),
            self._reports("passive"),
            site.place.column("imported", years),
            bool(rules.bound_gamma_pre),
        )
        self.floor = self._floor(fitted, fixed)

    def _floor(self, fitted: list[str], fixed: dict[str, float]) -> Floor:
        """gamma_pre ≥ (1 − u)·gamma_post, which is b ≥ 1 − u where there is a b."""
        as_share = "b" in fitted or fixed.get("b", 0) > 0
        names = ("b", "u", "") if as_share else ("gamma_pre", "u", "gamma_post")
        if not self.target.bounded or names[0] not in fitted:
            return NO_FLOOR
        scores = np.array([fitted.index(x) if x in fitted else 0 for x in names], np.int64)
        tables = self.target.tables[scores]
        for table, name in zip(tables, names, strict=True):
            if name not in fitted:
                table[:] = fixed.get(name, 1.0)
        return Floor(scores, tables)

    def _reports(self, source: str) -> Array:
        place, years = self.site.place, self.timeline.years
        reports = np.zeros(len(years), REPORT)
        reports["total"] = self.site.evidence(source, years)
        if source == "active":  # Where nobody was screened, there is nothing to explain.
            imputed = np.isin(self.site.data_year_of(years), self.site.imputed_years)
            reports["total"][(self.timeline.calendar.screened[0] <= 0) & ~imputed] = np.nan
        stages = np.array([place.local(f"{source}_stage{stage}", years) for stage in (1, 2)])
        # One stage without the other says nothing about their ratio.
        reports["stage1"], reports["stage2"] = np.where(np.isnan(stages).any(axis=0), 0, stages)
        return reports

    def log_likelihood(self, scores: Array) -> Array:
        return log_likelihood(self.target, scores)

    def move(
        self, chains: Chains, tuning: Tuning, draws: int, thinning: int, rng: np.random.Generator
    ) -> Moves:
        return _move(self.target, chains, tuning, draws, thinning, rng)

    def values(self, scores: Array) -> Array:
        """The value of each of `names`, as [point, name]."""
        draws, screened = decode(self.target, np.ascontiguousarray(scores))
        imputed = [screened[:, year - self.site.first_year] for year in self.site.imputed_years]
        return np.column_stack([draws[name] for name in self._parameters] + imputed)
