import numpy as np
import pytest
from scipy.integrate import quad

from ghat_engine.economics.activity import units_of
from ghat_engine.economics.appraisal import Basis, appraise, bases_from
from ghat_engine.economics.parameters import costs_with
from ghat_engine.economics.tariff import tariff
from ghat_engine.model import timeline as rows
from ghat_engine.planning.future import future
from ghat_engine.planning.outcome import Outcome
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.strategy import Strategy
from tests.planning.test_strategies import initial_conditions_of, zone

SPAN = range(2024, 2051)
CERTAIN = {"age_at_death": 25, "stage_1_weight": 0.1, "stage_2_weight": 0.5, "programme_markup": 0}
CERTAIN |= {
    "clinic_capital": 1000,
    "clinic_management": 0,
    "river_management": 100,
    "target_price": 1,
}
DRAWS = costs_with(CERTAIN).draw(1, 0)


def appraised(strategy=None, **outputs):
    """One run in Kikongo, which has three clinics, with nothing happening but `outputs`."""
    site, out = zone("Kikongo"), np.zeros((len(rows.OUTPUTS), len(SPAN), 1), np.float32)
    for name, values in outputs.items():
        out[rows.OUTPUTS.index(name), : len(values), 0] = values
    plan = plan_for(Strategy.check(strategy or {}), site, SPAN.start)
    outcome = Outcome(
        plan, future(initial_conditions_of(site), plan, 2053), SPAN, out, *[np.zeros(1)] * 4
    )
    found = appraise(units_of(site, outcome, SPAN), tariff(DRAWS, np.zeros(1)), DRAWS, SPAN, 0.03)

    def total(name, horizon=2040, discounted=False):
        return found.totals[name][bases_from(SPAN.start).index(Basis(horizon, discounted)), 0]

    return total, found.yearly


def test_a_horizon_includes_its_year_and_the_analysis_year_is_undiscounted():
    total, _ = appraised()
    assert [total("cost", horizon) for horizon in (2030, 2040, 2050)] == [21_000, 51_000, 81_000]
    assert total("cost", 2030, True) == pytest.approx(sum(3000 / 1.03**n for n in range(7)))


def test_a_deaths_lost_years_are_discounted_as_a_stream_from_its_year():
    total, yearly = appraised(deaths=[0, 0, 1])
    assert total("dalys") == yearly["dalys"].sum() == 45
    assert total("dalys", discounted=True) == pytest.approx(quad(lambda t: 1.03**-t, 2, 47)[0])
    assert total("deaths", discounted=True) == 1


def test_time_in_each_stage_counts_by_its_weight():
    total, _ = appraised(person_years_stage1=[10], person_years_stage2=[4])
    assert total("dalys") == pytest.approx(3)


def test_a_few_stage_2_patients_die_under_treatment():
    assert appraised(passive_stage2=[1000])[0]("yll") == pytest.approx(1.5 * 45)


def test_false_positives_are_treated_and_cost_money():
    false, true = appraised(active_stage1=[5], false_positives=[5]), appraised(active_stage1=[5])
    assert false[0]("cost_treatment") == true[0]("cost_treatment") > 5 * 75


def test_one_clinic_is_costed_after_five_years_without_a_case():
    quiet = [3, 4, 5, 6, 0]
    assert appraised(quiet_years=quiet)[1]["clinics"][:5].tolist() == [3, 3, 1, 1, 3]
    assert appraised({"cessation": False}, quiet_years=quiet)[1]["clinics"][2] == 3
    assert appraised({"passive": {"level": 0}}, quiet_years=quiet)[0]("cost") == 0


def test_targets_are_paid_for_from_their_first_deployment_until_they_stop():
    control = {"start": 2025.5, "reduction": 0.8, "km": 10}
    _, yearly = appraised({"vector_control": control}, targets=[1, 1, 1, 1])
    assert yearly["targets"][:5].tolist() == [0, 150, 300, 300, 0]
    assert yearly["cost_vector_control"][:5].tolist() == [0, 400, 800, 800, 0]
