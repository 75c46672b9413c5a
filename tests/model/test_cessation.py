"""With no infection, false positives put a case in exactly the years that a test chooses."""

from dataclasses import replace

import numpy as np
import pytest

from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Biology
from ghat_engine.model.runs import begin
from ghat_engine.model.stochastic import advance
from ghat_engine.model.timeline import PERFECT, USUAL, Cessation
from tests.model.situations import draws_with, targets_at, timeline_with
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
    return "".join("x" if value else "." for value in out[output, :, 0])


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
