"""The stochastic posterior by brute force: very many runs from the prior, none of them steered.

Outbreaks and the reports' probabilities are written here afresh, with SciPy, from docs/fitting.md.
Imported cases are the very people who arrived in a run, and who may have infected its tsetse.
"""

import numpy as np
import pandas as pd
from scipy import stats

from ghat_engine.inference.history import draws_of, history
from ghat_engine.inference.posterior import Posterior
from ghat_engine.model import stochastic
from ghat_engine.model import timeline as rows
from ghat_engine.model.equilibrium import effective_density
from ghat_engine.model.runs import begin


def ill(runs, *groups, stages=("stage1", "stage2")):
    return sum(runs[group][stage].astype(float) for group in groups for stage in stages)


def drawn_from_prior(posterior, count, rng):
    values = posterior.values(rng.standard_normal((count, posterior.size)))
    return pd.DataFrame(values, columns=posterior.names).assign(**posterior.own_fixed)


def _chance(seen, late, found, means, at_start, excess):
    """`late` of the cases `seen` were in stage 2, or None if they were not staged."""
    excess, mean = np.maximum(excess, 1e-3), np.maximum(sum(means), 1e-200)
    exact = 0.98 * np.exp(-excess - (at_start / 8) ** 2)
    matches = sum(found) == seen
    noisy = stats.nbinom.pmf(seen, mean / excess, 1 / (1 + excess))
    if late is not None:
        matches &= found[1] == late
        share = (means[1] + 0.02) / (means[0] + means[1] + 0.04)
        noisy *= stats.binom.pmf(late, np.maximum(seen, 0), share)
    return exact * matches + (1 - exact) * noisy


def _break_out(runs, draws, left, b, rng):
    """In place. `left` is what drift and the early fall leave of each run's transmission."""
    struck = np.flatnonzero(rng.random(len(runs)) < draws["outbreak_chance"])
    own, draws = runs[struck], draws[struck]
    attack = left[struck] * b.bite_rate * np.array([effective_density(each, b) for each in draws])
    force = attack * b.human_bite_share / (draws["k1"] + draws["r"] * (1 - draws["k1"]))
    unavailable = ("incubating", "stage1", "stage2", "recovering")
    well = np.array([own[x]["hosts"] - ill(own, x, stages=unavailable) for x in ("low", "high")])
    yearly = 365 * force * own["flies"][:, 3] * well * [np.ones(len(own)), draws["r"]]
    most = 0.01 * (own["low"]["hosts"] + own["high"]["hosts"]) / (yearly.sum(axis=0) + 1e-30)
    years = np.minimum(stats.lognorm.rvs(0.8, scale=8, size=len(own), random_state=rng), most)
    for group, mean in zip(("low", "high"), years * yearly, strict=True):
        new = np.floor(mean + rng.random(len(own)))
        share = b.progression_rate / (b.progression_rate + draws["gamma_post"])
        late = np.floor(new * share + rng.random(len(own)))
        runs[group]["stage1"][struck] += new - late
        runs[group]["stage2"][struck] += late


def _local(counts, source, imported):
    """A source's total and its stage 2, less the `imported` cases of each stage."""
    late = counts.get(f"{source}_stage2")
    return counts[source] - sum(imported), None if late is None else late - imported[1]


def weighted_runs(site, variant, count, seed):
    """Parameters, last states and likelihoods. The population must be constant.

    The likelihoods are given where the marked cases fell, which a fit does not try to explain.
    """
    posterior, b = Posterior(site, variant), site.biology
    rng = np.random.default_rng(seed)
    values = drawn_from_prior(posterior, count, rng)
    draws, timeline = draws_of(site, values), history(site)
    runs, people = begin(timeline, b, draws, count, seed), site.reference_population
    death = (1 - draws["u"]) * draws["gamma_post"]
    weights = (draws["gamma_pre"] >= death) * 1.0
    rates = 365 * draws["eta_post"], 365 * (draws["gamma_post"] - death)
    calm = draws.copy()
    calm["outbreak_chance"] = 0
    # The same runs with no transmission and no false positive have the same arrivals, and no more.
    barren = calm.copy()
    barren["R0"], barren["specificity"] = 0, 1
    visitors = begin(timeline, b, barren, count, seed, np.zeros((count, rows.STATE_SIZE)))
    as_marked, surplus = np.ones(count, bool), np.zeros(count)
    for year in timeline.years:
        fall = draws["early_fall"] * np.exp(-0.1 * (year - site.first_year))
        _break_out(runs, draws, np.exp(draws["drift_sd"] * runs["drift"] - fall), b, rng)
        before = runs.copy()
        out = stochastic.advance(runs, timeline, b, calm, range(year, year + 1), seed)[:, 0]
        theirs = np.zeros((len(out), 1), np.float32)
        if posterior.is_open:
            theirs = stochastic.advance(visitors, timeline, b, barren, range(year, year + 1), seed)
            out, theirs = np.maximum(out - theirs[:, 0], 0), theirs[:, 0]
        if (counts := site.place.by_year.get(year)) is None:
            continue
        active, passive = theirs[:2], theirs[2:4]
        if (marked := counts.get("imported")) is not None:
            at_clinics = min(marked, counts["passive"])
            as_marked &= (sum(passive) == at_clinics) & (sum(active) == marked - at_clinics)
            surplus += sum(active) + sum(passive) - marked
        screened, early, late = counts["screened"], *(before["low"][f"stage{n}"] for n in (1, 2))
        seen = screened / (draws["k1"] * people)
        false = seen * (1 - draws["specificity"]) * (before["low"]["hosts"] - early - late)
        share = seen * b.sensitivity
        means = share * early + false, share * late, 0.02 * share * (ill(before, "high") > 0)
        found = out[rows.ACTIVE_1], out[rows.ACTIVE_2]
        excess = draws["active_overdispersion"] * screened
        weights *= _chance(*_local(counts, "active", active), found, means, sum(means[:2]), excess)

        means = rates[0] * out[rows.YEARS_1], rates[1] * out[rows.YEARS_2]
        now = sum(
            r * ill(before, "low", "high", stages=[f"stage{n}"]) for n, r in enumerate(rates, 1)
        )
        found = out[rows.PASSIVE_1], out[rows.PASSIVE_2]
        excess = draws["passive_overdispersion"] * people
        weights *= _chance(*_local(counts, "passive", passive), found, means, now, excess)
    return values, runs, weights * as_marked * np.mean(surplus == 0) / as_marked.mean()
