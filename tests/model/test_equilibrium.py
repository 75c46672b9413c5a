import tomllib

import numpy as np
import pytest

from ghat_engine.model import timeline as rows
from ghat_engine.model.deterministic import solve
from ghat_engine.model.equilibrium import effective_density, equilibrium
from ghat_engine.model.parameters import Biology, make_draws
from tests.model.situations import ANIMALS, draws_with, timeline_with
from tests.twins import scipy_model

PARAMETERS = [{"R0": 1.001}, {}, {"R0": 4.0, "r": 30.0}, ANIMALS, {"f_A": 0.9, "k_A": 0.05}]


@pytest.mark.parametrize(
    ("name", "density"),
    [("screening", 4.511135), ("vector-control", 4.511135), ("animals", 4.828187)],
)
def test_effective_density_is_the_authors_to_seven_figures(reference, name, density):
    draws = make_draws(tomllib.loads((reference / f"{name}.toml").read_text())["parameters"])
    assert effective_density(draws[0], Biology()) == pytest.approx(density, abs=1e-6)


@pytest.mark.parametrize("changes", PARAMETERS)
def test_the_equilibrium_is_the_root_that_scipy_finds(changes):
    draws = draws_with(**changes)
    expected = scipy_model.equilibrium(draws[0], Biology(), 150_000)
    np.testing.assert_allclose(equilibrium(draws, Biology(), 150_000.0)[0], expected, rtol=1e-8)


@pytest.mark.parametrize("changes", PARAMETERS)
def test_the_full_equations_stand_still_at_the_equilibrium(changes):
    b, draws = Biology(), draws_with(**changes)
    state = scipy_model.with_all_tsetse(equilibrium(draws, b, 150_000.0)[0], b)
    (k, f), force = scipy_model.groups(draws[0], b), scipy_model.forces(draws[0], b)
    change = scipy_model.change(state, b, 150_000 * k, f, force, 0, draws["gamma_pre"][0], 0)
    assert (np.abs(change[: len(state)]) <= 1e-10 * state).all()


@pytest.mark.parametrize("changes", PARAMETERS)
def test_fifty_years_without_activity_stay_at_the_equilibrium(changes):
    draws = draws_with(**changes, eta_post=0, gamma_post=1.73e-3, gamma_amp=0)
    out = solve(timeline_with(coverage=0, years=50), Biology(), draws)[:, :, 0]
    state = scipy_model.equilibrium(draws[0], Biology(), 150_000)
    assert out[rows.YEARS_1] == pytest.approx(state[1] + state[5], rel=1e-4)
    assert out[rows.YEARS_2] == pytest.approx(state[2] + state[6], rel=1e-4)


def test_nobody_is_infected_at_an_r0_of_one():
    assert equilibrium(draws_with(R0=1), Biology(), 150_000.0) == pytest.approx(0, abs=1e-6)


def test_a_place_may_have_no_high_risk_people():
    everyone_low = equilibrium(draws_with(k1=1), Biology(), 150_000.0)[0]
    all_alike = scipy_model.equilibrium(draws_with(r=1)[0], Biology(), 150_000)
    assert everyone_low[:4] == pytest.approx(all_alike[:4] + all_alike[4:8])
    assert not everyone_low[4:8].any()
