"""Years that are unknown, and places where activity stopped and resumed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.inference.history import history
from ghat_engine.inference.holding_out import known_until
from ghat_engine.inference.posterior import Posterior
from ghat_engine.inference.profile import load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import Place, counts_of
from ghat_engine.planning.catalogue import standard_names, status_quo, usual_strategy
from ghat_engine.planning.future import future
from ghat_engine.planning.levels import recent_screening, screening_inputs, screening_levels
from ghat_engine.planning.plan import plan_for
from tests.inference.sites import site_with
from tests.planning.test_strategies import ZONES, initial_conditions_of

MISSING_YEARS = Path(__file__).parents[1] / "cases" / "missing-years" / "cases.csv"


def ango(later, profile="drc-2024"):
    """Screened from 2008 to 2014. `later` has screened, active and passive for further years."""
    years = dict.fromkeys(range(2008, 2015), (20_000, 100, 100)) | later
    rows = pd.DataFrame(years.values(), columns=["screened", "active", "passive"], dtype=float)
    place = Place(
        **{"name": "Ango", "zone": "Ango", "source": "simulated", "profile": profile},
        coordination=ZONES["Ango"].coordination,
        published=ZONES["Ango"].planning,
        years=tuple(years),
        counts=counts_of(rows.assign(population=100_000)),
    )
    return Site(place, load_profile(profile).rules_for(place))


def usual_years(site):
    """People screened and passive detection by year, under the status quo from 2027."""
    plan = plan_for(usual_strategy(site), site, 2027)
    timeline = future(initial_conditions_of(site), plan, 2030)
    columns = {"screened": timeline.calendar.screened[0], "passive": timeline.calendar.passive}
    return pd.DataFrame(columns, index=timeline.years)


def test_missing_years_do_not_lower_mean_screening(command):
    ghat.import_cases(MISSING_YEARS, "s")
    assert command("export", "planning", "--study", "s").table["screened_mean"].item() == 43_000


def test_an_unknown_year_screens_as_its_neighbours_and_a_stated_zero_screens_nobody():
    counts = {"screened": [9000, 0, 10_000, None, None, 40_000], "active": [9, 0, 9, None, 0, 9]}
    site = site_with(**counts)
    assert history(site).calendar.screened[0, 2:].tolist() == [9e3, 0, 1e4, 2e4, 3e4, 4e4]
    assert recent_screening(site) == 59_000 / 4
    assert np.isnan(site.evidence("active", np.arange(2002, 2008))).tolist() == [0, 0, 0, 1, 1, 0]


def test_no_active_case_among_an_unknown_number_adds_no_term_to_the_likelihood():
    screened = [9000, 9000, None, 9000, 9000, 9000]
    zero, blank = (site_with(screened=screened, active=[9, 9, x, 9, 9, 9]) for x in (0, None))
    first, second = Posterior(zero, "humans"), Posterior(blank, "humans")
    scores = np.zeros((1, first.size))
    assert first.log_likelihood(scores) == second.log_likelihood(scores)


def test_only_a_place_with_an_unknown_year_gets_new_inputs():
    whole, gap = site_with(), site_with(screened=[9000, 9000, None, 9000, 9000, 9000])
    assert whole.fit_inputs().keys() == {*whole.surveillance, "rules"}
    assert screening_inputs(whole) == {}
    assert gap.fit_inputs()["assumed_screening"] == [(2004, 9000)]
    assert screening_inputs(gap)


def test_years_held_out_of_a_fit_are_neither_unknown_nor_neighbours():
    site = site_with(screened=[9000, 8000, None, 50_000, 50_000, 50_000])
    assert known_until(site, 2004).screening.unknown == {2004: 8000}


def test_a_place_that_never_states_a_number_is_not_given_screening():
    site = site_with(screened=[None] * 6, active=[0] * 6)
    assert not history(site).calendar.screened.any()
    assert recent_screening(site) == 0


@pytest.mark.parametrize("later", [{}, {2016: (0, 0, 0)}, {2024: (None, None, 0)}])
def test_a_place_whose_activity_stopped_is_not_given_screening(later):
    site = ango(later)
    assert status_quo(site) == "no-activity"
    assert not usual_years(site).loc[2015:].to_numpy().any()


@pytest.mark.parametrize("profile", ["drc-2024", "drc-2021"])
def test_where_teams_and_clinics_have_resumed_the_status_quo_is_to_carry_on(profile):
    later = {2020: (0, 0, 0), 2023: (8000, 30, 4), 2024: (None, None, 0), 2025: (12_000, 20, 0)}
    site = ango(later, profile)
    years = usual_years(site)
    assert status_quo(site) == "mean-as"
    assert not any("restart" in name or name == "no-activity" for name in standard_names(site))
    assert not years.loc[2016:2022, "screened"].any()
    assert years.loc[2023:, "screened"].tolist() == [8000, 10_000, 12_000] + [10_000] * 5
    assert years.loc[2023:, "passive"].all()


def test_where_only_teams_have_resumed_clinics_stay_closed_and_can_be_restarted():
    site = ango({2018: (9000, 30, 0)})
    assert status_quo(site) == "mean-as"
    assert screening_levels(site, 2027)["mean"] == 9000  # The published level is 0.
    assert "restart-ps+mean-as" in standard_names(site)
    assert not usual_years(site).loc[2015:, "passive"].any()


def test_where_only_clinics_have_resumed_earlier_screening_is_not_carried_over():
    years = usual_years(ango({2024: (None, None, 6), 2025: (None, None, 4)}))
    assert not years.loc[2015:, "screened"].any()
    assert years.loc[2024:, "passive"].all()


def test_one_survey_followed_by_five_idle_years_is_no_resumption():
    site = ango({2016: (5000, 9, 0)} | dict.fromkeys(range(2017, 2022), (0, 0, 0)))
    assert status_quo(site) == "no-activity"
