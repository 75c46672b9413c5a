import pytest

from benchmarks import coverage as published_tables
from ghat_engine.inputs.place import Release
from ghat_engine.inputs.planning import Planning
from ghat_engine.inputs.zones import known_zones
from ghat_engine.model.tsetse import tsetse_reduction
from ghat_engine.planning.catalogue import standard_strategy
from ghat_engine.planning.coverage import recent_cases
from ghat_engine.planning.levels import control_coverages, coverage_range, strategy_coverages
from ghat_engine.planning.plan import plan_for
from tests.inference.sites import site_with
from tests.warwick import release_in

CASES = {"screened": (9000,) * 6, "active": (99, 10, 10, 10, 10, 10), "passive": (10,) * 6}
LENGTHS = {"vc_targeted_km": 100, "vc_full_km": 300}


def site(figures, counts=CASES, rules=None, **place):
    """With 100 cases in its last five years."""
    return site_with(rules=rules, place={"edited": Planning(**figures)} | place, **counts)


@pytest.mark.parametrize(
    ("figures", "targeted", "full"),
    [
        ({}, 0.3, 0.4),
        ({"vc_full_km": 100}, 0.3, 0.3),
        ({"vc_full_km": 5000}, 0.3, 0.7),
        ({"vc_targeted_km": 0}, 0, 0.15),
        ({"vc_targeted_km": 0, "vc_full_km": 0}, 0, 0),
        ({"vc_start": 2005, "vc_case_coverage": 0.18}, 0.18, 0.28),
        ({"vc_start": 2005, "vc_case_coverage": 0.73}, 0.73, 0.73),
        ({"vc_start": 2005, "vc_case_coverage": 0.5, "vc_targeted_km": 0}, 0, 0.5),
        ({"vc_targeted_coverage": 0.5}, 0.5, 0.6),
        ({"vc_full_coverage": 0.95}, 0.3, 0.95),
        ({"vc_targeted_km2": 100, "vc_full_km2": 600}, 0.3, 0.35),
        ({"vc_targeted_km2": 100, "vc_full_km2": 100}, 0.3, 0.3),
    ],
)
def test_full_control_adds_half_a_case_for_each_10_km(figures, targeted, full):
    found = control_coverages(site(LENGTHS | figures))
    assert found == pytest.approx({"targeted": targeted, "full": full})


def test_every_published_zone_with_equal_lengths_has_equal_coverage():
    equal = [x for x in known_zones() if x.planning.vc_targeted_km == x.planning.vc_full_km != 0]
    assert len(equal) == 13  # With Yasa Bonga, whose past coverage is over 70%.
    for zone in equal:
        assert len(set(control_coverages(site({}, published=zone.planning)).values())) == 1


def test_a_measured_coverage_stands_only_while_there_is_extra_bank():
    measured = Planning(**LENGTHS, vc_targeted_coverage=0.6, vc_full_coverage=0.9)
    assert control_coverages(site({}, from_rivers=measured))["full"] == 0.9
    assert control_coverages(site({"vc_full_km": 100}, from_rivers=measured))["full"] == 0.6


def test_years_in_which_nobody_looked_are_not_years_without_cases():
    stopped = {name: (*values[:3], 0, 0, 0) for name, values in CASES.items()}
    assert recent_cases(site({}, stopped)) == 40
    assert recent_cases(site({}, stopped, {"passive_years": (2002, 2004)})) == 149


def test_with_no_recent_case_nothing_bounds_the_extra_bank():
    none = CASES | {"active": (99, 0, 0, 0, 0, 0), "passive": (0,) * 6}
    assert control_coverages(site(LENGTHS, none))["full"] == 0.7
    assert control_coverages(site(LENGTHS | {"vc_full_km": 100}, none))["full"] == 0.3


def test_a_published_posterior_counts_those_infected_in_place_of_cases():
    release = Release(key="release-0", year=2017, mean_screened=0, most_screened=0)
    assert recent_cases(site({}, release=release, zone="Doruma")) == 360
    assert recent_cases(site({}, release=release)) > 0


def test_a_strategy_with_its_own_length_covers_cases_where_no_river_is_targeted():
    assert strategy_coverages(site(LENGTHS | {"vc_targeted_km": 0}))["targeted"] == 0.3


def test_the_range_halves_and_doubles_what_past_targets_have_not_shown():
    assert coverage_range(site(LENGTHS)) == {
        "low": {"targeted": 0.15, "full": 0.2},
        "high": {"targeted": 0.6, "full": 0.8},
    }
    past = LENGTHS | {"vc_start": 2005, "vc_case_coverage": 0.18}
    assert coverage_range(site(past)) == {"low": {"full": 0.23}, "high": {"full": 0.38}}
    assert coverage_range(site(past | {"vc_full_km": 100})) == {"low": {}, "high": {}}


def test_full_control_spares_about_as_many_as_in_tables_24_to_27(external, tmp_path):
    rows = published_tables.run(release_in(external), tmp_path, runs=1000)
    assert rows["here_full"].tolist() == pytest.approx(rows["published_full"].tolist(), abs=0.15)


def test_wider_control_is_never_weaker_than_the_measured_control_that_it_extends():
    own = site(LENGTHS | {"vc_start": 2005, "vc_case_coverage": 0.3, "vc_f_max": 0.03})
    targeted, full = (
        plan_for(standard_strategy(f"mean-as+{level}-vc"), own, 2024).f_max
        for level in ("targeted", "full")
    )
    assert targeted == 0.03
    assert tsetse_reduction(full) == pytest.approx(tsetse_reduction(0.03) * 0.4 / 0.3)
