"""Vector control that ends, pauses and restarts."""

import numpy as np
import pytest

import ghat_engine as ghat
from ghat_engine.economics.activity import units_of
from ghat_engine.inference.history import past_deployments
from ghat_engine.model import timeline as rows
from ghat_engine.planning.catalogue import standard_strategy, status_quo, usual_strategy
from ghat_engine.planning.plan import plan_for
from ghat_engine.planning.projection import deterministic_outcomes
from tests.inference.sites import site_with
from tests.planning.test_strategies import ZONES, initial_conditions_of, zone

TARGETED = "mean-as+targeted-vc"
# A zone whose published status quo has targets, since mid-2019.
CONTROLLED = next(
    name
    for name, each in ZONES.items()
    if (each.planning.status_quo, each.planning.vc_start) == (TARGETED, 2019.5)
)


def times(site, until=2030):
    return [each.time for each in past_deployments(site, until)]


def test_targets_stop_in_each_pause_restart_as_it_ends_and_stop_for_good_at_the_end():
    edited = {"vc_start": 2004, "vc_pauses": "2007-2008; 2005-2006,25", "vc_end": 2009}
    assert times(site_with(place={"edited": edited})) == [
        *(2004, 2004.5, 2006.25, 2006.75, 2008, 2008.5)
    ]


def test_the_dated_deployments_of_trap_catches_follow_pauses_and_the_end():
    traps = {"key": "traps-0", "f_max": 0.05, "birth_rate": 0.05}
    traps["deployments"] = (2003.25, 2004.25, 2005.25)
    edited = {"vc_pauses": [(2004, 2005)], "vc_end": 2006.5}
    site = site_with(place={"traps": traps, "edited": edited})
    assert times(site) == [2003.25, 2005.25, 2005.75, 2006.25]


def test_only_a_break_within_the_data_refits_a_place():
    def inputs(**breaks):
        return site_with(place={"edited": {"vc_start": 2004, **breaks}}).fit_inputs()

    assert inputs(vc_end=2008) == inputs(vc_pauses="2010-2011") == inputs() != inputs(vc_end=2006)
    assert inputs(vc_pauses="2006-2009") == inputs(vc_pauses="2006-2012") != inputs()


@pytest.mark.parametrize(
    ("edited", "usual", "first_stop"),
    [
        ({}, TARGETED, 2028),
        ({"vc_end": 2023}, "mean-as", 2030),
        ({"vc_end": 2027}, "mean-as", 2028),  # New targets would follow on without a break.
        ({"vc_pauses": "2025-2029"}, "mean-as", 2030),
        ({"vc_pauses": "2021-2026"}, TARGETED, 2029),
        ({"vc_end": 2023, "status_quo": TARGETED}, TARGETED, 2030),
    ],
)
def test_the_status_quo_and_cessation_go_by_control_as_the_plan_starts(edited, usual, first_stop):
    site = zone(CONTROLLED, **edited)
    assert status_quo(site, 2027) == usual
    assert plan_for(standard_strategy(TARGETED), site, 2027).cessation.targets == first_stop


def test_control_that_has_ended_costs_nothing_and_lets_infection_return():
    def followed(site):
        plan = plan_for(usual_strategy(site, 2027), site, 2027)
        (outcome,) = deterministic_outcomes(initial_conditions_of(site), [plan], 2030)
        km = units_of(site, outcome, range(2022, 2031))["km_deployed"]
        return np.count_nonzero(km), outcome.out[rows.INFECTIONS, -1, 0]

    going_on, ended = followed(zone(CONTROLLED)), followed(zone(CONTROLLED, vc_end=2023))
    assert (going_on[0], ended[0]) == (9, 1)
    assert ended[1] > 2 * going_on[1]


def test_breaks_survive_the_planning_table_and_can_be_taken_back(case_file, command, tmp_path):
    for study in ("s", "twin"):
        ghat.import_cases(case_file, study)
    figures = ("vc_start=2012", "vc_pauses=2018-2019 2014.5-2015", "vc_end=2022")
    said = command("set", *figures, "--study", "s", "--place", "Elsewhere").table.iloc[0]
    assert (said["vc_pauses"], said["status_quo"]) == ("2014.5-2015; 2018-2019", "mean-as")
    (tmp_path / "p.csv").write_text(command("export", "planning", "--study", "s").out)
    ghat.import_planning(tmp_path / "p.csv", "twin")
    twin, own = (ghat.export("planning", x).loc[:, :"status_quo"] for x in ("twin", "s"))
    assert twin.equals(own)
    assert ghat.set_planning("s", "Elsewhere", vc_end=None)["status_quo"].item() == TARGETED
    later = command("set", "vc_end=2029", "--study", "s", "--place", "Elsewhere")
    assert "do not follow those dates" in later.err


@pytest.mark.parametrize(
    ("figures", "cause"),
    [
        (["vc_end=2020"], 'without a "vc_start"'),
        (["vc_start=2020", "vc_end=2019"], "began in 2020"),
        (["vc_start=2015", "vc_end=2019", "vc_pauses=2018-2021"], "its end after them"),
        (["vc_start=2015", "vc_pauses=2018"], "Expected periods"),
        (["vc_start=2015", "vc_pauses=2019-2018"], "must end after it begins"),
        (["vc_start=2015", "vc_pauses=2016-2019;2018-2020"], "before the next"),
    ],
)
def test_impossible_dates_are_refused(figures, cause, case_file, command, snapshot):
    ghat.import_cases(case_file, "s")
    before, finished = snapshot(), command("set", *figures, "--study", "s", "--place", "Elsewhere")
    assert (finished.code, snapshot()) == (2, before)
    assert cause in finished.err
