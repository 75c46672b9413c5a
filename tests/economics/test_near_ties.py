import numpy as np
import pandas as pd
import pytest

from ghat_engine.economics.comparison import THRESHOLDS
from ghat_engine.economics.near_ties import rivalry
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
