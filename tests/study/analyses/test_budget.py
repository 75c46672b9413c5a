import io
import re
import subprocess
from itertools import product

import pandas as pd
import pytest

import ghat_engine as ghat
from tests.processes import GHAT

FEW = ["Bagata", "Bokoro", "Kikongo", "Oshwe"]


@pytest.fixture
def plans():
    """Every plan for a few zones, from the tables that `ghat export` prints."""
    rows = ghat.export("cost-effectiveness", "demo", FEW)
    rows = rows.merge(ghat.export("elimination", "demo", FEW)[["place", "strategy", "p_eot_2030"]])
    own = rows.groupby("place", sort=False).indices.values()
    return [rows.iloc[list(each)] for each in product(*own)]


@pytest.mark.parametrize("total", [9e6, 10.5e6, 13e6])
def test_each_goal_equals_brute_force_over_the_exported_table(total, plans):
    affordable = [each for each in plans if each["cost"].sum() <= total]
    best = min(affordable, key=lambda each: each["dalys"].sum())
    columns = ["place", "strategy", "cost", "dalys"]
    assert ghat.budget("demo", total, FEW)[columns].values.tolist() == best[columns].values.tolist()
    most = max(each["p_eot_2030"].sum() for each in affordable)
    assert ghat.budget("demo", total, FEW, goal="eot")["p_eot"].sum() == pytest.approx(most)


@pytest.mark.parametrize(
    ("limit", "column"),
    [({"teams": 3.2}, "teams"), ({"km": 400}, "bank_km"), ({"yearly": 1.1e6}, "cost")],
)
def test_a_yearly_limit_holds_in_every_year_at_the_least_loss(limit, column, plans):
    used = ghat.export("resources", "demo", FEW).query("year <= 2040")
    used["cost"] = used.filter(like="cost_").sum(axis=1)
    used = used.pivot(index=["place", "strategy"], columns="year", values=column).T.to_dict(
        "series"
    )
    (most,) = limit.values()
    allowed = [
        each["dalys"].sum()
        for each in plans
        if sum(
            used[pair].to_numpy() for pair in zip(each["place"], each["strategy"], strict=True)
        ).max()
        <= most
    ]
    found = ghat.budget("demo", 1e9, FEW, **limit)["dalys"].sum()
    assert found == pytest.approx(min(allowed))
    assert found > ghat.budget("demo", 1e9, FEW)["dalys"].sum()


def test_a_budget_that_is_too_small_is_told_the_least_that_would_do(command):
    asked = ("budget", "--study", "demo", "--pin", "kikongo=int-as+full-vc", "--total")
    code, out, err = command(*asked, 1000)
    least = int(re.search(r"least that would do is (\d+)", err)[1])
    assert (code, out) == (2, "")
    assert command(*asked, least - 1).code == 2
    plan = command(*asked, least).table.set_index("place")
    assert plan["strategy"]["Kikongo"] == "int-as+full-vc"
    assert len(plan) == 166


def test_more_money_never_does_worse_and_the_status_quo_is_not_below_the_curve():
    curve = ghat.budget("demo", 0, table="curve")
    usual, best = curve.iloc[0], curve.iloc[1:]
    assert best["dalys"].is_monotonic_decreasing
    assert (best["cost"] <= best["total"]).all()
    _, same, more = ghat.budget("demo", usual["cost"], table="summary").itertuples()
    assert usual["dalys"] > same.dalys > more.dalys


def test_nothing_but_the_table_is_printed_where_the_solver_would_chatter():
    limits = ["--yearly", "17e6", "--teams", "45", "--km", "6000", "--table", "curve"]
    command = [*GHAT, "budget", "--study", "demo", "--total", "145e6", *limits]
    out = subprocess.run(command, capture_output=True, check=True).stdout
    assert set(pd.read_csv(io.BytesIO(out))["plan"]) == {"status-quo", "budget"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--total", "nan"], "total"),
        (["--total", -1], "total"),
        (["--goal", "deaths"], "goal"),
        (["--teams", 0], "teams: This limit is too low"),
        (["--pin", "Kikongo"], "a place and a strategy"),
        (["--pin", "Kikongo=pray"], "Kikongo: Expected mean-as"),
        (["--pin", "Kikonga=int-as"], 'Did you mean "Kikongo"'),
    ],
)
def test_a_wrong_term_is_named(options, cause, command):
    code, _, err = command("budget", "--study", "demo", "--total", 2e8, *options)
    assert code == 2
    assert cause in err
