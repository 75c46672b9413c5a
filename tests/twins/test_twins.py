"""The twins judge the engine, so they are held to the known answers themselves."""

import numpy as np
import pandas as pd
import pytest

from ghat_engine.inputs.scenario import Scenario
from ghat_engine.model.parameters import Biology, make_draws
from ghat_engine.planning.simulate import timeline_of
from tests.twins import scipy_model, tau_leap


def known(reference, name):
    scenario = Scenario.read(reference / f"{name}.toml")
    inputs = timeline_of(scenario, Biology()), Biology(), make_draws(scenario.parameters)
    return inputs, pd.read_csv(reference / f"{name}.csv", index_col="year")


@pytest.mark.parametrize("name", ["screening", "vector-control", "animals"])
def test_the_scipy_twin_gives_the_matlab_outputs(reference, name):
    inputs, expected = known(reference, name)
    found = pd.DataFrame(scipy_model.solve(*inputs))[expected.columns]
    np.testing.assert_allclose(found, expected, rtol=0.002, atol=0.01)


def test_the_tau_leap_twin_gives_the_reference_elimination_curve(reference):
    inputs, expected = known(reference, "elimination")
    runs = tau_leap.simulate(*inputs, count=300)
    p_eot = [np.mean(runs.last_transmission < year) for year in expected.index]
    # Kolmogorov's bound at the 1% level.
    assert p_eot == pytest.approx(expected.pop("p_eot").tolist(), abs=1.63 / np.sqrt(300))
    for column in expected:
        totals = runs.outputs[column].sum(axis=0)
        error = 4 * totals.std() / np.sqrt(300)
        assert totals.mean() == pytest.approx(expected[column].sum(), abs=error), column
