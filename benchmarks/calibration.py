"""Whether posterior intervals cover the truth as often as they claim, on simulated data.

Each data set is simulated from parameters drawn from the prior, and then fitted. If the likelihood
and the sampler are right, the truth's rank among the posterior draws is uniform.
"""

import argparse
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.common import COORDINATION, PROFILE, machine
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.profile import load_profile
from ghat_engine.inference.sampler import sample
from ghat_engine.inference.site import Site, screened_name
from ghat_engine.inputs.place import Place, counts_of
from ghat_engine.model import timeline as rows
from ghat_engine.model.deterministic import solve
from ghat_engine.model.parameters import ANIMAL_PARAMETERS, Array, Biology, make_draws

POPULATION = 120_000
YEARS = np.arange(2000, 2012)
SCREENED = 1000.0 * np.array([25, 32, 40, 28, 45, 0, 22, 36, 30, 18, 34, 27])
STAGED_FROM = 2008
BLANK_YEARS = (2000, 2007)  # The lead-in copies the first.


def _cases(stages: Array, people: Array, rho: float, rng: np.random.Generator) -> Array:
    """Totals, then the cases in each stage, from each stage's expected cases."""
    expected = np.maximum(stages.sum(axis=0), 1e-9)
    a = expected / np.maximum(people, 1) * (1 / rho - 1)
    total = stats.betabinom.rvs(people.astype(int), a, 1 / rho - 1 - a, random_state=rng)
    first = rng.binomial(total, stages[0] / expected)
    return np.vstack([total, np.where(YEARS >= STAGED_FROM, [first, total - first], np.nan)])


def _table(truth: dict[str, float], screened: Array, rng: np.random.Generator) -> pd.DataFrame:
    b, ones = Biology(), np.ones(len(YEARS) + 2)
    with_lead_in = np.concatenate([screened[[0, 0]], screened])[np.newaxis]
    usual = np.full(len(ones), rows.USUAL, np.int64)
    first_year = int(YEARS[0]) - 2
    calendar = rows.Calendar(
        first_year, float(POPULATION), ones, with_lead_in, ones, 0 * ones, usual
    )
    out = solve(rows.Timeline(calendar), b, make_draws(truth))[:, 2:, 0]
    table = pd.DataFrame({"population": float(POPULATION), "screened": screened})
    for source, stages, people, rho in (
        ("active", [rows.ACTIVE_1, rows.ACTIVE_2], screened, b.active_overdispersion),
        (
            "passive",
            [rows.PASSIVE_1, rows.PASSIVE_2],
            POPULATION * ones[2:],
            b.passive_overdispersion,
        ),
    ):
        names = [source, f"{source}_stage1", f"{source}_stage2"]
        table[names] = _cases(out[stages], people, rho, rng).T
    return table


def simulated_site(
    blank_years: Sequence[int], rng: np.random.Generator
) -> tuple[Site, dict[str, float]]:
    """A simulated place whose numbers screened are blank in some years, and the truth about it."""
    blank = np.isin(YEARS, blank_years)
    empty = Place(
        name="Simulated",
        source="simulated",
        profile=PROFILE,
        coordination=COORDINATION,
        years=tuple(YEARS.tolist()),
        counts={},
    )
    rules = load_profile(PROFILE).rules_for(empty)
    while True:
        truth = {
            name: float(prior.sample(1, rng)[0])
            for name, prior in rules.priors.items()
            if name not in ANIMAL_PARAMETERS
        }
        if rules.bound_gamma_pre and truth["gamma_pre"] < (1 - truth["u"]) * truth["gamma_post"]:
            continue  # The bound is part of the prior.
        screened = SCREENED.copy()
        for year in blank_years:
            mean = np.average(SCREENED[~blank], weights=np.exp(-np.abs(YEARS[~blank] - year)))
            # A geometric number screened leaves geometric negatives, whatever the cases.
            truth[screened_name(year)] = screened[year == YEARS] = rng.geometric(1 / (1 + mean)) - 1
        table = _table(truth, screened, rng)
        table.loc[blank, "screened"] = np.nan
        site = Site(empty.model_copy(update={"counts": counts_of(table)}), rules)
        # Some data would be fitted with another start or other imputed years than they were made
        # with. Passing them over by what they show, never by the truth, biases no rank.
        if site.first_year == YEARS[0] - 2 and site.imputed_years == list(blank_years):
            return site, truth


def ranks(count: int, blank_years: Sequence[int], seed: int = 0) -> pd.DataFrame:
    """For each data set and parameter, the truth's rank from 0 to 1 and the 95% interval."""
    tables = []
    for number in range(count):
        rng = np.random.default_rng([seed, len(blank_years), number])
        site, truth = simulated_site(blank_years, rng)
        posterior = Posterior(site, "humans")
        found = sample(posterior, rng)
        values = posterior.values(found.scores)
        true = np.array([truth[name] for name in posterior.names])
        low, high = np.quantile(values, [0.025, 0.975], axis=0)
        columns = {
            "data_set": number,
            "parameter": posterior.names,
            "rank": ((values < true).mean(axis=0) + (values <= true).mean(axis=0)) / 2,
            "q025": low,
            "q975": high,
            "converged": found.diagnostics.converged,
        }
        tables.append(pd.DataFrame(columns))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(
        in_95=table["rank"].between(0.025, 0.975), in_50=table["rank"].between(0.25, 0.75)
    )


def report(table: pd.DataFrame) -> bool:
    """Print coverage, and say whether it is what chance allows."""
    by_parameter = table.groupby("parameter", sort=False)
    summary = by_parameter[["in_95", "in_50"]].mean()
    summary["p_uniform"] = by_parameter["rank"].agg(lambda x: stats.kstest(x, "uniform").pvalue)
    # Parameters of one data set are correlated, so the error is taken between data sets.
    by_set = table.groupby("data_set")[["in_95", "in_50", "converged"]].mean()
    # It is never less than that of independent intervals, as a few data sets could make it seem.
    independent = np.sqrt(pd.Series({"in_95": 0.95 * 0.05, "in_50": 0.5 * 0.5}) / len(table))
    mean, error = by_set.mean(), np.maximum(by_set[["in_95", "in_50"]].sem(), independent)
    print(summary.round(3).to_string())
    print(
        f"95% intervals cover {mean['in_95']:.1%} ± {error['in_95']:.1%}, and 50% intervals "
        f"{mean['in_50']:.1%} ± {error['in_50']:.1%}. "
        f"{by_set['converged'].sum():.0f} of {len(by_set)} fits converged."
    )
    return bool(
        mean["converged"] == 1
        and abs(mean["in_95"] - 0.95) <= 3 * error["in_95"]
        and abs(mean["in_50"] - 0.5) <= 3 * error["in_50"]
        and summary["p_uniform"].min() > 0.01 / len(summary)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print(machine())
    passed = []
    for blank_years in ((), BLANK_YEARS):
        print(f"\n{options.data_sets} simulated data sets, with {len(blank_years)} imputed years")
        passed.append(report(ranks(options.data_sets, blank_years, options.seed)))
    if not all(passed):
        raise SystemExit("A fit did not converge, or coverage is further off than chance allows.")


if __name__ == "__main__":
    main()
