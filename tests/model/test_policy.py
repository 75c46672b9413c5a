"""With no infection, runs have cases in exactly the years that a test chooses."""

from dataclasses import replace

import numpy as np
import pytest

from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Biology
from ghat_engine.model.runs import begin
from ghat_engine.model.stochastic import advance
from ghat_engine.model.timeline import PERFECT, RECENT_YEARS, USUAL, Cessation, FollowUp, Outside
from ghat_engine.model.tsetse import f_max_for
from tests.model.situations import draws_with, response_with, targets_at, timeline_with
from tests.model.test_stochastic import fading, simulate
from tests.twins import scipy_model

TARGETS = targets_at(np.arange(2000, 2020, 0.5))


def activity(output, cases, rules):
    """A mark for each year from 2000 in which an activity ran. `cases` marks years with a case."""
    specificity = [USUAL if mark == "x" else PERFECT for mark in cases]
    timeline = timeline_with(
        years=len(cases), specificity=specificity, deployments=TARGETS, cessation=rules
    )
    draws = draws_with(R0=1)
    runs = begin(timeline, Biology(), draws, 1, 0)
    out = advance(runs, timeline, Biology(), draws, range(2000, 2000 + len(cases)), 0)
    return marks(out[output, :, 0])


def marks(values):
    return "".join("x" if value else "." for value in values)


def told_of(cases, **timeline):
    """The outputs of a run that is told each year's cases, as a fit's are. They are digits."""
    timeline = timeline_with(years=len(cases), specificity=PERFECT, **timeline)
    draws, out = draws_with(R0=1), None
    runs = begin(timeline, Biology(), draws, 1, 0)
    for year, count in enumerate(cases, 2000):
        out = advance(runs, timeline, Biology(), draws, range(year, year + 1), 0, out)
        if count != ".":
            runs["recent_cases"][:, year % RECENT_YEARS], runs["quiet_years"] = int(count), 0
    return out[:, :, 0]


@pytest.mark.parametrize(
    ("cases", "rules", "screened"),
    [
        ("x...........", Cessation(), "xxxxxxxxxxxx"),
        ("x...........", Cessation(screening=2000), "xxxx.x......"),
        ("x..x........", Cessation(screening=2000), "xxxxxxx.x..."),
        ("x....x......", Cessation(screening=2000), "xxxx.xxxx.x."),
        ("x...........", Cessation(screening=2007), "xxxxxxx.x..."),
        ("x...........", Cessation(screening=2000, quiet_years=1), "xx.x........"),
    ],
)
def test_screening_pauses_after_quiet_years_then_has_one_last_round(cases, rules, screened):
    assert activity(rows.SCREENED, cases, rules) == screened


@pytest.mark.parametrize(
    ("cases", "rules", "targets"),
    [
        ("x.........", Cessation(), "xxxxxxxxxx"),
        ("x.........", Cessation(targets=2000), "xxxx......"),
        ("x.........", Cessation(targets=1980), "xxxx......"),
        ("x.........", Cessation(targets=2007), "xxxxxxx..."),
        ("x..x......", Cessation(targets=2000), "xxxxxxx..."),
        ("x.....x...", Cessation(targets=2000), "xxxx......"),
        ("x.........", Cessation(targets=2000, targets_quiet_years=6), "xxxxxxx..."),
        ("x....x.......", Cessation(targets=2000, targets_quiet_years=6), "xxxxxxxxxxxx."),
    ],
)
def test_targets_stop_for_good_after_quiet_years(cases, rules, targets):
    assert activity(rows.TARGETS, cases, rules) == targets


def test_a_passive_case_brings_screening_back():
    rules = Cessation(screening=2000)
    timeline = timeline_with(0.05, 20, population=2000, specificity=PERFECT, cessation=rules)
    draws = draws_with(R0=1.01)
    runs = begin(timeline, Biology(), draws, 2000, 0)
    out = advance(runs, timeline, Biology(), draws, range(2000, 2020), 0)
    screened, passive = out[rows.SCREENED] > 0, out[rows.PASSIVE_1] + out[rows.PASSIVE_2] > 0
    year, run = np.nonzero((passive & ~screened)[:-3])
    assert len(run) > 50
    assert all(screened[year + later, run].all() for later in (1, 2, 3))


def test_once_targets_stop_transmission_is_as_if_no_more_had_been_planned():
    unseen = {"coverage": 0, "passive": 0, "population": 1e8}
    timeline = timeline_with(**unseen, deployments=TARGETS, cessation=Cessation(targets=2000))
    draws = draws_with()
    runs = begin(timeline, Biology(), draws, 100, 0)
    out = advance(runs, timeline, Biology(), draws, range(2000, 2008), 0)
    twin = scipy_model.solve(replace(timeline, deployments=TARGETS[:6]), Biology(), draws)
    assert out[rows.INFECTIONS].mean(axis=1) == pytest.approx(twin["new_infections"], rel=0.01)


def test_a_new_timeline_with_later_rules_starts_its_own_targets():
    draws, common = draws_with(R0=1), {"specificity": PERFECT, "deployments": TARGETS}
    first = timeline_with(**common, cessation=Cessation(targets=2000))
    second = timeline_with(**common, cessation=Cessation(targets=2007))
    runs = begin(first, Biology(), draws, 1, 0)
    before = advance(runs, first, Biology(), draws, range(2000, 2005), 0)
    after = advance(runs, second, Biology(), draws, range(2005, 2008), 0)
    assert before[rows.TARGETS, :, 0].tolist() == [1, 1, 1, 0, 0]
    assert after[rows.TARGETS, :, 0].tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("cases", "response", "teams", "clinics", "targets"),
    [
        ("444.......", {}, "..........", "..........", ".........."),
        ("5.........", {}, ".xxx.x....", ".xxxxx....", ".xxx......"),
        ("5.........", {"start": 2001}, ".xxx.x....", ".xxxxx....", ".xxx......"),
        ("5.........", {"start": 2002}, "..........", "..........", ".........."),
        ("5.........", {"years": 5}, ".xxxxx.x..", ".xxxxxxx..", ".xxxxx...."),
        ("5.1.......", {}, ".xxxxx.x..", ".xxxxxxx..", ".xxxxx...."),
        ("5....1......", {}, ".xxx.xxxx.x.", ".xxxxxxxxxx.", ".xxx........"),
        ("5.....4.....", {}, ".xxx.x......", ".xxxxx......", ".xxx........"),
        ("5.....5......", {}, ".xxx.x.xxx.x.", ".xxxxx.xxxxx.", ".xxx...xxx..."),
    ],
)
def test_a_response_follows_a_rise_and_ends_by_the_usual_rules(
    cases, response, teams, clinics, targets
):
    out = told_of(cases, coverage=0, response=response_with(screened=100, **response))
    found = [marks(out[row]) for row in (rows.SCREENED, rows.RESPONDING, rows.RESPONSE_TARGETS)]
    assert found == [teams, clinics, targets]


@pytest.mark.parametrize(
    ("rules", "own", "teams", "planned", "answering"),
    [
        (Cessation(), (1, 0.01), "111115551511", "xxxxx...xxxx", ".....xxx...."),
        (Cessation(), (7, 0.0525), "777777777777", "xxxxxxxxxxxx", "............"),
        (Cessation(2000, 2000), (7, 0.1), "777077770700", "xxx.........", ".....xxx...."),
        (
            Cessation(2000, 2000, targets_quiet_years=6),
            *((1, 0.01), "111015550500", "xxxxx.......", ".....xxxxxx."),
        ),
    ],
)
def test_a_response_adds_only_what_the_strategy_lacks(rules, own, teams, planned, answering):
    """`own` has the strategy's people screened, and the efficacy of its targets."""
    targets = targets_at(np.arange(2000, 2020, 0.5), own[1])
    usual = {"population": 100, "coverage": own[0] / 100, "deployments": targets}
    out = told_of("....5.......", **usual, cessation=rules, response=response_with(screened=5))
    assert "".join(f"{people:.0f}" for people in out[rows.SCREENED]) == teams
    assert [marks(out[rows.TARGETS]), marks(out[rows.RESPONSE_TARGETS])] == [planned, answering]


@pytest.mark.parametrize(("own", "responding"), [(0, 1), (0.5, 1), (2, 2)])
def test_a_response_has_clinics_at_their_fitted_detection_at_least(own, responding):
    response = response_with(start=2002, f_max=0)
    timeline = timeline_with(years=4, population=1e7, passive=own, response=response)
    found = simulate(timeline, draws_with(), 20)[1].mean(axis=2)
    expected = timeline_with(years=4, population=1e7, passive=[own, own, responding, responding])
    twin = scipy_model.solve(expected, Biology(), draws_with())
    assert found[rows.PASSIVE_1] == pytest.approx(twin["passive_stage1"], rel=0.02)
    assert found[rows.PASSIVE_2] == pytest.approx(twin["passive_stage2"], rel=0.02)


@pytest.mark.parametrize(
    ("cases", "follow_up", "screened"),
    [
        ("1.......", FollowUp(2000, 0.25, 3), "02220000"),
        ("1.2.....", FollowUp(2000, 0.25, 3), "02264400"),
        ("9.1.....", FollowUp(2000, 0.25, 3), "08882200"),
        ("1.......", FollowUp(2002, 0.25, 3), "88220000"),
        ("1.......", FollowUp(2000, 0.25, 5), "02222200"),
    ],
)
def test_each_case_is_followed_up_within_the_planned_screening(cases, follow_up, screened):
    out = told_of(cases, population=100, coverage=0.08, follow_up=follow_up)
    assert out[rows.SCREENED] == pytest.approx([int(each) for each in screened])


def test_imported_cases_neither_set_off_a_response_nor_delay_a_stop():
    rules = {"cessation": Cessation(2000, 2000), "response": response_with(cases=1)}
    timeline = timeline_with(
        **rules, specificity=PERFECT, deployments=TARGETS, outside=Outside(0, expected=100)
    )
    _, out = simulate(timeline, draws_with(R0=1), 1)
    assert (out[rows.IMPORTED_PASSIVE, 1:] > 0).all()
    found = [marks(out[row, :, 0]) for row in (rows.SCREENED, rows.TARGETS, rows.RESPONDING)]
    assert found == ["xxx.x...", "xxx.....", "........"]


def test_a_response_that_is_never_set_off_and_an_importation_of_0_change_no_run():
    timeline, draws = fading("cessation")
    outside = np.outer(Outside(per_importation=1), np.ones(20))
    calendar, response = timeline.calendar._replace(outside=outside), response_with(1000, 3, 4000)
    unused = replace(timeline, calendar=calendar, response=response)
    for before, after in zip(*(simulate(x, draws, 500) for x in (timeline, unused)), strict=True):
        assert np.array_equal(before, after)


def infections_after_restarts(reduction, own):
    """The engine's yearly means, SciPy's under the same deployments, and the response's years.

    Nobody who is ill is ever found, so only false positives set off the two responses.
    """
    planned = targets_at(np.arange(2000, 2030, 0.5), f_max_for(own)) if own else []
    response = response_with(f_max=f_max_for(reduction))
    timeline = timeline_with(
        **{"years": 26, "population": 1e9, "deployments": planned, "response": response},
        specificity=[USUAL if year in (5, 15) else PERFECT for year in range(26)],
        cessation=Cessation(targets=2003),
    )
    b, draws = Biology(sensitivity=0.0), draws_with(u=0, eta_post=0, gamma_amp=0)
    out = simulate(timeline, draws, 16, b)[1].mean(axis=2)
    given = {rows.TARGETS: planned, rows.RESPONSE_TARGETS: response.deployments}
    done = [x for row in given for x in given[row][:52] if out[row, int(x.time) - 2000]]
    twin = scipy_model.solve(replace(timeline, deployments=done), b, draws)
    return out[rows.INFECTIONS], twin["new_infections"], marks(out[rows.RESPONSE_TARGETS])


@pytest.mark.parametrize(
    ("reduction", "own", "error"),
    [(0.24, 0, 0.02), (0.24, 0.24, 0.02), (0.8, 0, 0.07), (0.8, 0.8, 0.07)],
)
def test_after_targets_restart_transmission_is_that_of_scipy(reduction, own, error):
    """The levels that stand for tsetse are further apart where few are left."""
    found, expected, answering = infections_after_restarts(reduction, own)
    assert answering == "......xxx.......xxx......."
    assert found == pytest.approx(expected, rel=error)
    assert found[6:].sum() == pytest.approx(expected[6:].sum(), rel=0.02)
