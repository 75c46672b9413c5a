"""The study that ships. If it is stale, rebuild it: python -m ghat_engine.demo.build"""

import numpy as np
import pandas as pd
import pytest

import ghat_engine as ghat
from app.dashboard.layout import PAGES
from app.server.main import create_server
from ghat_engine.demo.histories import zone_history
from ghat_engine.demo.national_totals import adding_up_to
from ghat_engine.demo.targets import YEARS, zone_targets
from ghat_engine.files import DATA
from ghat_engine.inputs.zones import known_zones, published_rows
from tests.app.dashboard.test_pages import draw, text_of

ZONES = pd.DataFrame(published_rows("zones")).set_index("zone")
NOT_OF_RESULTS = ("/what-if", "/data", "/assumptions", "/methods", "/refit")


@pytest.fixture
def cases():
    rows = ghat.export("cases", "demo")
    return rows.assign(cases=rows["active"] + rows["passive"]).join(ZONES["coordination"], "place")


@pytest.mark.reads_demo
def test_all_166_zones_have_results_marked_simulated_in_under_25_mb():
    for table in ("decisions", "evidence"):
        rows = ghat.export(table, "demo")
        assert set(rows["place"]) == set(ZONES.index)
        assert set(rows["source"]) == {"simulated"}
        # The later columns are blank where there is no runner-up, or no vector control.
        assert (
            rows.loc[:, : "at_high_coverage" if table == "decisions" else None]
            .notna()
            .all(axis=None)
        )
    assert sum(path.stat().st_size for path in (DATA / "demo").rglob("*")) < 25e6


@pytest.mark.parametrize(
    ("since", "total", "spread"),
    [(2000, "cases_2000_2020", "zone"), (2016, "cases_2016_2020", "recent_zone")],
)
def test_each_coordination_is_within_15_percent_of_its_published_cases(since, total, spread, cases):
    by_zone = (
        cases[cases["year"].between(since, 2020)].groupby(["coordination", "place"])["cases"].sum()
    )
    for row in published_rows("coordinations"):
        own = by_zone[row["coordination"]]
        assert own.sum() == pytest.approx(float(row[total]), rel=0.15)
        published = [float(row[f"{spread}_{name}"]) for name in ("min", "median", "max")]
        assert [own.min(), own.median(), own.max()] == pytest.approx(published, rel=0.15, abs=1)


def test_screening_is_at_each_zones_published_mean_and_varies_from_year_to_year(cases):
    recent = cases[cases["year"].between(2016, 2020)].groupby("place")["screened"]
    published = ZONES["screened_mean"].astype(float).tolist()
    assert recent.mean()[ZONES.index].tolist() == pytest.approx(published, abs=1)
    late = cases[(cases["year"] > 2020) & (cases["screened"] > 0)].groupby("place")["screened"]
    assert (late.std() / late.mean()).median() > 0.2


def test_every_years_cases_add_up_to_the_real_national_total():
    rows = ghat.export("who-cases", "demo").set_index("year").loc[2000:2024]
    assert rows["study_cases"].tolist() == rows["who_cases"].tolist()
    assert (len(rows), rows["who_cases"][2024]) == (25, 330)


def test_it_plans_from_2027_by_the_stochastic_method_and_has_an_earlier_plan_to_review():
    settings = ghat.settings("demo")
    assert (settings["analysis_year"], settings["method"]) == (2027, "stochastic")
    assert ghat.plans("demo")["start"].tolist() == [2023]


STALE = pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="It ships with an earlier version's fits"
)


@pytest.mark.reads_demo
@STALE
def test_its_results_are_this_versions():
    assert "earlier_version" not in ghat.export("decisions", "demo")
    assert not draw(create_server(), "/", study="demo")[0].shows_earlier


@pytest.mark.reads_demo
@STALE
def test_every_fit_converges():
    assert ghat.export("evidence", "demo")["converged"].all()


@pytest.mark.reads_demo
@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, marks=[STALE] * (path == "/surveillance"))
        for path in PAGES
        if path not in NOT_OF_RESULTS
    ],
)
def test_every_page_of_results_opens_on_them_with_nothing_to_run(path):
    view, page = draw(create_server(), path, study="demo")
    assert any(len(each.table) for each in view.exports.values())
    assert "Run the analysis" not in text_of(page)


def test_counts_are_brought_to_the_totals_and_no_case_is_put_where_there_was_none():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.gamma(0.5, 6, (40, 1, 1)), (40, 5, 4))
    totals, shares = np.array([900, 400, 650, 300, 20]), counts.sum(axis=(1, 2))
    found = adding_up_to(counts, totals, shares, rng)
    assert found.sum(axis=(0, 2)).tolist() == totals.tolist()
    assert not found[counts == 0].any()
    assert found.sum(axis=(1, 2)) == pytest.approx(shares * totals.sum() / shares.sum(), abs=1.5)


def test_it_has_partial_staging_and_missing_screening_counts(cases):
    staged = cases["active_stage1"] + cases["active_stage2"]
    assert (
        staged.isna().any()
        and (staged < cases["active"]).any()
        and (staged == cases["active"]).any()
    )
    assert cases["screened"].isna().sum() > 20


def test_a_history_repeats_for_a_seed_and_differs_for_another():
    zone, effort = known_zones()[0], np.ones(len(YEARS))
    first, again, other = (
        zone_history(zone, zone_targets()[zone.name], effort, n) for n in (0, 0, 1)
    )
    assert first.equals(again) and not first.equals(other)


def test_it_is_read_only_and_new_results_go_to_the_workspace(home):
    before = sorted((DATA / "demo").rglob("*"))
    with pytest.raises(ghat.InputError, match="read-only"):
        ghat.set_planning("demo", "Boto", clinics=9)
    ghat.project("demo", "Boto", runs=20)
    assert sorted((DATA / "demo").rglob("*")) == before
    assert list(home.glob("studies/demo/results/projection-*"))
