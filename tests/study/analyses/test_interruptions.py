import numpy as np
import pytest

import ghat_engine as ghat
from ghat_engine.planning.interruptions import Interruptions
from tests.planning.test_strategies import timeline_of, zone


def interrupted(name, preset):
    windows = [Interruptions().windows[preset].model_dump()]
    return timeline_of(zone(name), {"screening": {"level": "mean"}, "interruptions": windows})


@pytest.mark.parametrize(
    ("length", "kept"), [("9-months", [1, 0.25, 1]), ("21-months", [1, 0.25, 0])]
)
def test_a_years_screening_shrinks_by_the_share_that_is_lost(length, kept):
    timeline, screened = interrupted("Boto", f"no-as-reduced-ps-{length}")
    assert [screened[year] / 21_000 for year in (2019, 2020, 2021)] == kept
    assert timeline.calendar.lapse[np.isin(timeline.years, (2019, 2020, 2021))].tolist() == [
        1 - x for x in kept
    ]


@pytest.mark.parametrize(
    ("name", "length", "first_times"),
    [
        ("Kwamouth", "9-months", [2019.5, 2020, 2021]),
        ("Kwamouth", "21-months", [2019.5, 2020, 2022]),
        ("Bagata", "9-months", [2021.5, 2022, 2022.5]),
        ("Bagata", "21-months", [2022.5, 2023, 2023.5]),
    ],
)
def test_deployments_in_the_window_are_missed_and_planned_control_starts_whole_years_late(
    name, length, first_times
):
    timeline, _ = interrupted(name, f"no-as-reduced-ps-no-vc-{length}")
    assert [each.time for each in timeline.deployments[:3]] == first_times


def test_each_further_loss_and_each_further_month_costs_more_lives(command):
    rows = command("interruptions", "--study", "demo", "--place", "Kwamouth").table
    deaths = rows["extra_deaths"].to_numpy()
    assert deaths[0] == 0
    by_length = deaths[1:].reshape(2, 3)
    assert (np.diff(by_length, axis=0) > 0).all() and (np.diff(by_length, axis=1) > 0).all()
    assert set(rows["source"]) == {"simulated"}


def test_tsetse_bounce_back_only_when_targets_are_missed():
    rows = ghat.interruptions("demo", "Yasa Bonga", table="tsetse").query("time == 2022")
    tsetse = rows.set_index("interruption")["tsetse"]
    assert tsetse["no-as-reduced-ps-21-months"] == tsetse["none"]
    assert tsetse["no-as-reduced-ps-no-vc-21-months"] > 2 * tsetse["none"]


def test_a_window_that_stops_nothing_does_nothing_and_totals_add_up_the_zones():
    nothing = {"start": 2025, "end": 2027, "screening": False}
    rows = ghat.interruptions("demo", "Boto", own=nothing, stochastic=True)
    assert (rows.filter(regex="extra|delay") == 0).all(axis=None)
    asked = {"coordination": "isangi tshopo", "own": {"start": 2025, "end": 2027}}
    zones, totals = (
        ghat.interruptions("demo", **asked, table=name) for name in ("summary", "totals")
    )
    assert totals["zones"].tolist() == [4, 4]
    assert totals["extra_dalys"][1] == pytest.approx(zones["extra_dalys"].sum())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--start", 2025), '"own.end" is missing'),
        (("--reduced", 2), '"reduced" is 2'),
        (("--start", 1980, "--end", 1990), "begins in 1980"),
    ],
)
def test_a_bad_window_exits_with_2(arguments, cause, command):
    code, _, err = command("interruptions", "--study", "demo", "--place", "Boto", *arguments)
    assert code == 2
    assert cause in err
