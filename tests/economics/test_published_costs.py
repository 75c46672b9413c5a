"""Antillon et al.'s worked examples. Their means are of a few thousand draws, so 1% is chance."""

import numpy as np
import pytest

from ghat_engine.economics.parameters import Draws, costs_with
from ghat_engine.economics.tariff import tariff
from ghat_engine.economics.treatment import eligibility, patient, regimens

RUNS = 100_000


@pytest.fixture(scope="module")
def draws():
    return costs_with({}).draw(RUNS, 0)


def means(draws, passive_tests=0.0, **changes):
    fixed = {name: np.full(RUNS, value) for name, value in changes.items()}
    prices = tariff(Draws(**vars(draws) | fixed), np.full(RUNS, passive_tests))
    return {(name, unit): x.mean() for name, units in prices.items() for unit, x in units.items()}


def test_table_12_screening_42233_people(draws):
    def yearly(quantity, **changes):
        return 42_233 * means(draws, programme_markup=0, **changes)[quantity, "screened"]

    teams_only = {"catt_price": 0, "confirmation_price": 0}
    assert yearly("teams") == pytest.approx(0.72, abs=0.006)
    assert yearly("cost_active", team_recurrent=0, **teams_only) == pytest.approx(13_680, rel=0.01)
    assert yearly("cost_active", team_capital=0, **teams_only) == pytest.approx(57_596, rel=0.01)
    assert yearly("catt_tests") == pytest.approx(45_612, rel=0.001)
    assert yearly("confirmations") == pytest.approx(205, abs=1)


def test_screening_costs_4_88_a_person_with_the_markup(draws):
    assert means(draws)["cost_active", "screened"] == pytest.approx(4.88, abs=0.02)


def test_table_15_three_clinics(draws):
    capital = means(draws, programme_markup=0, clinic_management=0)["cost_passive", "clinics"]
    management = means(draws, programme_markup=0, clinic_capital=0)["cost_passive", "clinics"]
    assert (3 * capital, 3 * management) == pytest.approx((5_753, 27_032), rel=0.01)


def test_the_markup_is_not_put_on_consultations_or_treatment(draws):
    free_tests = {"rdt_price": 0, "confirmation_price": 0}
    low, high = (means(draws, 258, programme_markup=each, **free_tests) for each in (0, 1))
    assert low["cost_passive", "catchment"] == high["cost_passive", "catchment"]
    assert low["cost_passive", "catchment"] == pytest.approx(567, rel=0.01)
    assert low["cost_treatment", "stage2"] == high["cost_treatment", "stage2"]
    assert high["cost_vector_control", "bank_km"] == 2 * low["cost_vector_control", "bank_km"]


def test_a_km_of_bank_costs_314_50_a_year_before_the_markup(draws):
    prices = means(draws, programme_markup=0)
    yearly = (
        prices["cost_vector_control", "bank_km"] + 2 * prices["cost_vector_control", "km_deployed"]
    )
    assert yearly == pytest.approx(314.5, abs=1)


def test_table_23_cost_per_patient(draws):
    costs = {name: regimen.cost.mean() for name, regimen in regimens(draws).items()}
    published = {"pentamidine": 111.28, "nect": 563.93, "inpatient": 102.57, "outpatient": 94.47}
    assert costs == pytest.approx(published, abs=0.5)


@pytest.mark.parametrize(
    ("stage", "shares", "rescued"),
    [
        (1, {"pentamidine": 0.06, "inpatient": 0.02, "outpatient": 0.92}, 0.02),
        (2, {"nect": 0.65, "inpatient": 0.01, "outpatient": 0.34}, 0.03),
    ],
)
def test_tables_20_and_21_who_gets_what(stage, shares, rescued, draws):
    found = {name: share.mean() for name, share in eligibility(draws, stage).items()}
    assert found == pytest.approx(shares, abs=0.005)
    assert sum(patient(draws, stage).courses.values()).mean() == pytest.approx(
        1 + rescued, abs=0.005
    )


def test_a_death_at_26_6_loses_43_7_years():
    assert costs_with({"age_at_death": 26.6}).draw(1, 0).years_lost == pytest.approx(
        [43.7], abs=0.05
    )
