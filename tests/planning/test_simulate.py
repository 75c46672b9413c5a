import tomllib

import numpy as np
import pandas as pd
import pytest

from ghat_engine.errors import InputError
from ghat_engine.inputs.scenario import Scenario
from ghat_engine.planning.simulate import simulate_scenario


@pytest.fixture
def changed(reference):
    def changed(name, **changes):
        return Scenario.check(tomllib.loads((reference / f"{name}.toml").read_text()) | changes)

    return changed


@pytest.mark.parametrize("name", ["screening", "vector-control", "animals"])
def test_deterministic_outputs_are_within_one_percent_of_the_matlab_model(reference, name):
    found = simulate_scenario(Scenario.read(reference / f"{name}.toml"))
    expected = pd.read_csv(reference / f"{name}.csv")
    assert list(found.columns) == list(expected.columns)
    assert found["year"].tolist() == expected["year"].tolist()
    np.testing.assert_allclose(found, expected, rtol=0.01, atol=0.05)


def test_twenty_thousand_runs_give_the_elimination_curve_of_the_daily_tau_leap(reference):
    found = simulate_scenario(Scenario.read(reference / "elimination.toml"), runs=20_000)
    expected = pd.read_csv(reference / "elimination.csv")
    assert list(found.columns) == list(expected.columns)
    np.testing.assert_allclose(found["p_eot"], expected["p_eot"], rtol=0, atol=0.02)
    np.testing.assert_allclose(found, expected, rtol=0.02, atol=0.1)


def test_the_same_seed_gives_the_same_runs(changed):
    first, again, other = (simulate_scenario(changed("elimination"), 50, s) for s in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("size", [{"reduction": 0.8}, {"reduction": 0.96, "coverage": 0.8 / 0.96}])
def test_a_reduction_of_eighty_percent_is_the_published_efficacy(reference, changed, size):
    found = simulate_scenario(changed("vector-control", vector_control={"start": 2014, **size}))
    expected = pd.read_csv(reference / "vector-control.csv")
    np.testing.assert_allclose(found, expected, rtol=0.03, atol=0.05)


@pytest.mark.parametrize("targets", [{"f_max": 0.0}, {"start": 2050, "f_max": 0.05}])
def test_targets_that_never_act_change_nothing(changed, targets):
    found = simulate_scenario(changed("screening", vector_control=targets))
    assert found.equals(simulate_scenario(changed("screening")))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"screened": [100, -1]}, '"screened[2]" is -1'),
        ({"screened": [2_000_000]}, "over 10 times the population"),
        ({"parameters": {"R0": 1.1}}, '"k1" is missing'),
        ({"parameters": {"k1": 1.5}}, '"k1" is 1.5'),
        ({"vector_control": {"f_max": 0.05, "reduction": 0.8}}, 'either "reduction" or "f_max"'),
        ({"populaton": 5}, 'Did you mean "population"?'),
    ],
)
def test_an_impossible_scenario_is_refused_with_its_cause(changed, changes, message):
    with pytest.raises(InputError) as error:
        changed("screening", **changes)
    assert message in str(error.value)
