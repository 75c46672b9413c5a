import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.common import equateur_sites
from ghat_engine.inference.ensemble import animal_weight, mix, support
from ghat_engine.inference.evidence import estimate_evidence
from ghat_engine.inference.fit import fit_place
from ghat_engine.inference.history import history
from ghat_engine.inference.profile import load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inference.synthetic import noisy_counts
from ghat_engine.inputs.place import Place
from ghat_engine.model.deterministic import solve
from tests.inference.test_sampler import BANANA, TWO_MODES, WALL, Known, sample
from tests.model.situations import draws_with


@pytest.mark.parametrize(("kind", "exact"), [(BANANA, 0.7 * 0.05), (TWO_MODES, 1.0), (WALL, 0.5)])
def test_the_evidence_of_a_known_target_is_right_within_its_stated_error(kind, exact):
    rng = np.random.default_rng(0)
    found = estimate_evidence(Known(kind), rng.permutation(sample(Known(kind), rng).scores), rng)
    assert found.error < 0.02
    assert found.log_value == pytest.approx(math.log(exact), abs=3.5 * found.error)


def test_the_defence_finds_a_mode_that_the_draws_missed():
    rng = np.random.default_rng(0)
    scores = rng.permutation(sample(Known(TWO_MODES), rng).scores)
    found = estimate_evidence(Known(TWO_MODES), scores[scores[:, 0] > 0], rng)
    assert abs(found.log_value) < 3.5 * found.error < -math.log(0.7)


@pytest.mark.parametrize(("zone", "variant"), [("Karawa", "humans"), ("Budjala", "animals")])
def test_evidence_repeats_within_its_stated_error_on_a_real_zone(zone, variant, external):
    site = equateur_sites(external)[zone]
    values, errors = np.transpose([fit_place(site, variant, seed).evidence for seed in range(4)])
    scatter = (((values - np.average(values, weights=errors**-2)) / errors) ** 2).sum()
    assert stats.chi2(len(values) - 1).sf(scatter) > 0.001
    assert errors.max() < 0.1


def simulated_site(seed, **changes):
    years = tuple(range(2000, 2016))
    counts = {"population": [150_000] * len(years), "screened": [75_000] * len(years)}
    place = Place(name="Invented", source="simulated", profile="", years=years, counts=counts)
    site = Site(place, load_profile("drc-2024").rules_for(place))
    draws = draws_with(gamma_pre=0.005, gamma_post=0.005, d_change=2008, **changes)
    out = solve(history(site), site.biology, draws)[:, -len(years) :, 0]
    counts |= noisy_counts(out, np.array(150_000), site.biology, np.random.default_rng(seed))
    return Site(Place(**place.model_dump() | {"counts": counts}), site.rules)


def mean_log_bayes_factor(**truth):
    def log_factor(site):
        humans, animals = (fit_place(site, each).evidence for each in ("humans", "animals"))
        return animals.log_value - humans.log_value

    return np.mean([log_factor(simulated_site(seed, **truth)) for seed in range(3)])


def test_data_simulated_with_a_strong_reservoir_favour_animals_on_average():
    assert mean_log_bayes_factor(R0=1.05, f_A=0.7, k_A=10.0) > math.log(10)


@pytest.mark.parametrize(
    ("factor", "category"),
    [
        (1, "weak"),
        (3.1, "weak"),
        (3.2, "substantial"),
        (11, "strong"),
        (32, "very strong"),
        (101, "decisive"),
    ],
)
def test_bayes_factors_fall_in_the_papers_categories_either_way(factor, category):
    assert support(math.log(factor)) == support(-math.log(factor)) == category


def test_the_ensemble_takes_each_variant_in_proportion_to_its_evidence():
    humans = pd.DataFrame({"R0": np.full(400, 1.1)})
    draws = {"humans": humans, "animals": humans.assign(f_A=0.5, k_A=9.0)}
    mixed = mix(draws, {"humans": -50.0, "animals": -50 + math.log(3)}, np.random.default_rng(0))
    assert (len(mixed), (mixed["f_A"] > 0).sum()) == (400, 300)
    assert 0 < (mixed["f_A"].head(50) > 0).sum() < 50
    assert (animal_weight(-5000), animal_weight(5000)) == (0, 1)
