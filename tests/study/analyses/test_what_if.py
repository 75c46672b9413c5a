import pytest
from pandas.testing import assert_frame_equal

import ghat_engine as ghat

UNCHANGED = {"from_status_quo": True}


@pytest.mark.parametrize("places", [["Kwamouth"], ["Ango"], ["Yasa Bonga", "Boto"]])
def test_a_what_if_with_unchanged_settings_equals_the_status_quo_exactly(places, demo_copy):
    ghat.settings(demo_copy, runs=500)
    for table in ("totals", "yearly"):
        usual, same = (
            rows.drop(columns="strategy").reset_index(drop=True)
            for _, rows in ghat.what_if(demo_copy, UNCHANGED, places, table=table).groupby(
                "strategy"
            )
        )
        assert_frame_equal(usual, same, check_exact=True)


def test_dearer_teams_change_the_cost_of_screening_and_nothing_else(example):
    usual, dearer = ghat.what_if(
        example, UNCHANGED | {"prices": {"teams": 2}}, "Kikongo"
    ).itertuples()
    assert (dearer.dalys, dearer.cost_passive) == (usual.dalys, usual.cost_passive)
    # Teams are $1.93 of the $4.88 that screening a person costs.
    assert dearer.cost_active / usual.cost_active == pytest.approx(1 + 1.93 / 4.88, abs=0.02)


@pytest.mark.parametrize(
    ("change", "better"),
    [
        ({"passive": {"level": 3}}, True),
        ({"vector_control": {"level": "full"}}, True),
        ({"screening": {"level": "none"}}, False),
        (
            {
                "interruptions": [
                    {"start": 2020.25, "end": 2024, "passive": 1, "vector_control": True}
                ]
            },
            False,
        ),
    ],
)
def test_each_change_moves_deaths_the_way_that_it_should(change, better, example):
    usual, changed = ghat.what_if(example, UNCHANGED | change, "Kikongo")["deaths"]
    assert changed != usual
    assert (changed < usual) == better
