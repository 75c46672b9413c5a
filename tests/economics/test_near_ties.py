import numpy as np
import pandas as pd
import pytest

from ghat_engine.economics.comparison import THRESHOLDS
from ghat_engine.economics.near_ties import is_unsettled, rivalry
from ghat_engine.economics.objectives import Objective, best_rows


def rival(objective, cost, dalys=0.0, p_eot=0.0, p_eot_ever=1.0, best=0.25):
    """Of strategies named a, b, c and so on, in one place."""
    columns = {"cost": cost, "dalys": dalys, "p_eot": p_eot, "p_eot_ever": p_eot_ever}
    options = pd.DataFrame(columns).assign(place="P", strategy=list("abcd"[: len(cost)]))
    options["status_quo"] = options["strategy"] == "a"
    options["acceptability"] = [best * np.ones(len(THRESHOLDS))] * len(cost)
    objective = Objective.named(objective)
    return pd.DataFrame(rivalry(options, best_rows(options, objective)[0], objective)).iloc[0]


@pytest.mark.parametrize(("second", "near"), [(1019, True), (1021, False)])
def test_a_near_tie_is_within_2_percent_with_dalys_counted_as_money(second, near):
    found = rival("wtp-500", [500, second, 600], [1, 0, 3])  # 1,000, about 1,020, and 2,100.
    assert (found.runner_up, found.near_tie) == ("b", near)
    assert (found.runner_up_extra_cost, found.runner_up_extra_dalys) == (second - 500, -1)


def test_the_same_plan_under_another_name_is_no_rival_and_shares_its_runs():
    found = rival("min-cost", [100, 100, 200])
    assert (found.runner_up, found.near_tie, found.p_best) == ("c", False, 0.5)


@pytest.mark.parametrize(("objective", "cost"), [("status-quo", [1, 1.001]), ("min-cost", [1])])
def test_where_nothing_is_chosen_between_nothing_comes_second(objective, cost):
    found = rival(objective, cost)
    assert (found.runner_up, found.near_tie) == ("", False)


def test_the_chance_of_being_best_is_interpolated_and_never_extrapolated():
    rising = np.array(THRESHOLDS) / 10_000
    assert rival("wtp-123", [1, 2], best=rising).p_best == pytest.approx(0.0123)
    assert np.isnan(rival("wtp-5001", [1, 2], best=rising).p_best)


@pytest.mark.parametrize(
    ("cost", "p_eot", "ever", "second", "near"),
    [
        ([100, 200, 300], [0.885, 0.95, 0.99], 1.0, "a", True),
        ([100, 200, 300], [0.87, 0.95, 0.99], 1.0, "c", False),
        ([100, 200, 203], [0.5, 0.95, 0.99], 1.0, "c", True),
        ([100, 200, 300], [0.2, 0.4, 0.6], 1.0, "b", False),
        ([100, 200], [0, 0], [0.1, 0.8], "a", False),
    ],
)
def test_under_a_goal_a_near_tie_is_about_as_likely_and_hardly_dearer(
    cost, p_eot, ever, second, near
):
    found = rival("eot-2030", cost, p_eot=p_eot, p_eot_ever=ever)
    assert (found.runner_up, found.near_tie) == (second, near)


def with_errors(cost, dalys=0.0, p_eot=0.0, *, of_cost=0.0, of_dalys=0.0, of_chance=0.0):
    """Each error is that of a strategy's difference from the first, or the first one's own."""
    count = len(cost)
    columns = {"cost": cost, "dalys": dalys, "p_eot": p_eot, "p_eot_ever": 1.0}
    options = pd.DataFrame(columns).assign(place="P", strategy=list("abcd"[:count]))
    options["status_quo"] = options["strategy"] == "a"
    options["acceptability"] = [np.zeros(len(THRESHOLDS))] * count
    cost, dalys, chance = (np.broadcast_to(x, count) for x in (of_cost, of_dalys, of_chance))
    options["errors"] = [np.column_stack([cost**2, np.zeros(count), dalys**2])] * count
    options["chance-errors"] = [np.outer(chance, np.ones(54))] * count
    return options


def judged(options, name):
    objective = Objective.named(name)
    found = pd.DataFrame(rivalry(options, best_rows(options, objective)[0], objective)).iloc[0]
    return found, is_unsettled(options, objective)


@pytest.mark.parametrize(
    ("second", "error", "near", "unsettled"),
    [
        (1100, 30, False, False),
        (1100, 35, True, False),  # It could come first, but by under 2%.
        (1100, 50, True, True),
        (1010, 50, True, False),  # It is a near tie anyway.
    ],
)
def test_a_lead_of_under_three_errors_is_a_near_tie_and_only_a_costly_one_is_unsettled(
    second, error, near, unsettled
):
    options = with_errors([1000, second], of_cost=0.6 * error, of_dalys=0.8 * error / 500)
    found, more = judged(options, "wtp-500")
    assert found.net_benefit_error == pytest.approx(error)
    assert (found.near_tie, more) == (near, unsettled)


def test_a_third_strategy_that_error_could_put_first_is_the_runner_up():
    found, _ = judged(with_errors([1000, 1100, 1200], of_cost=[0, 1, 100]), "min-cost")
    assert (found.runner_up, found.near_tie, found.net_benefit_error) == ("c", True, 100)


@pytest.mark.parametrize(
    ("chance", "error", "near", "unsettled"),
    [(0.94, 0.01, False, False), (0.92, 0.01, True, False), (0.91, 0.02, True, True)],
)
def test_a_choice_that_error_could_put_short_of_the_goal_is_a_near_tie(
    chance, error, near, unsettled
):
    found, more = judged(with_errors([100, 200], p_eot=[chance, 0.99], of_chance=error), "eot-2030")
    assert (found.near_tie, more, found.p_eot_error) == (near, unsettled, error)


def test_costs_that_were_stored_without_errors_have_none():
    found = rival("wtp-500", [1000, 1100])
    assert found[["net_benefit_error", "dalys_error", "p_eot_error"]].isna().all()
