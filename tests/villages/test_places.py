"""Villages under a place's own fit, and from its Atlas records."""

import numpy as np
import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.errors import InputError
from ghat_engine.inference.history import draws_of
from ghat_engine.model.timeline import regular_deployments
from ghat_engine.study.analyses import villages, villages_fit
from ghat_engine.study.store.recipes import posterior_keys
from ghat_engine.study.store.studies import open_study
from ghat_engine.villages import forecast
from ghat_engine.villages.draws import Draw
from ghat_engine.villages.ode import infected_by_year
from ghat_engine.villages.reading import read_zone
from ghat_engine.villages.settings import Parameters
from ghat_engine.villages.zone import Zone
from tests.app.conftest import make_server, server  # noqa: F401
from tests.app.dashboard.test_pages import draw, figures_in, text_of

LIST = """village,population,year,screened,cases,passive,latitude,longitude
Boku,900,2018,600,3,1,-4.2,17.2
Boku,900,2019,,,0,,
Masia,400,2019,300,0,,-4.3,17.1
Mbe,200,,,,,,
"""
RECORDS = """year,health_zone,health_area,location,latitude,longitude,type,screened,stage1,stage2
2018,Kikongo,A,Bokú,-4.2,17.2,active,686,2,1
2019,Kikongo,,BOKU,,,passive,,0,1
2019,Kikongo,A,Masia,,,active,343,0,0
2019,Kikongo,B,Masia,,,active,,1,0
2019,Kikongo,,,,,passive,,0,2
"""
SHORT = {"last_year": 2024}


@pytest.fixture
def listed(tmp_path):
    (tmp_path / "v.csv").write_text(LIST)
    return tmp_path / "v.csv"


@pytest.mark.parametrize("study", ["example", "stochastic"])
def test_a_list_runs_under_either_methods_posterior(study, listed, command, request):
    name = request.getfixturevalue(study)
    done = command(
        "villages", "rank", listed, "--study", name, "--place", "kikongo", "--team-days=3"
    )
    assert "posterior of Kikongo" in done.err
    assert done.table[["village", "year", "who_due"]].iloc[0].tolist() == ["Boku", 2020, True]
    assert set(done.table["source"]) == {"simulated"}  # The fit is, though the list is not.


def test_three_draws_have_the_mean_and_spread_of_the_whole_posterior(example, listed):
    study = open_study(example)
    site, zone = study.sites["Kikongo"], read_zone([listed])[0].asked(Parameters(), "Kikongo")
    draws = villages_fit.draws_for(study, zone)
    values = study.load_key(posterior_keys(study, site)["humans"]).tables["draws"]
    every = infected_by_year(draws[0].zone, draws[0].programme, draws_of(site, values))[0]
    weights, few = np.array([x.weight for x in draws]), np.array([x.ode[0] for x in draws])
    for year in (2019, 2025):
        at = year - site.first_year
        mean = weights @ few[:, at]
        assert mean == pytest.approx(every[at].mean(), abs=every[at].std() / 4)
        assert np.sqrt(weights @ (few[:, at] - mean) ** 2) == pytest.approx(
            every[at].std(), rel=0.3
        )


def test_a_mixture_of_draws_is_their_weighted_mean_and_is_wider_than_its_middle():
    def under(r0, weight=1.0):
        given = {"R0": r0, "last_year": 1999}
        zone = Zone.check(
            {"villages": [{"name": n, "population": 700} for n in "abcd"], "parameters": given}
        )
        return Draw(zone, Draw.of(zone).programme, weight)

    low, middle, high = (forecast.solved([under(x)])["zone"] for x in (1.03, 1.08, 1.13))
    both = forecast.solved([under(1.03, 0.4), under(1.13, 0.6)])["zone"]
    for name in ("infected", "p_elimination", "ode_infected"):
        assert both[name].tolist() == pytest.approx((0.4 * low[name] + 0.6 * high[name]).tolist())
    assert both["infected_lower"][0] < middle["infected_lower"][0]
    assert both["infected_upper"][0] > middle["infected_upper"][0]


def test_targets_cut_the_villages_new_infections_as_they_do_the_odes():
    zone = Zone.check(
        {"villages": [{"name": "A", "population": 800}], "parameters": {"last_year": 2002}}
    )
    free = Draw.of(zone)
    targets = free.programme._replace(deployments=regular_deployments(2000, 2003, 0.02, 2))
    cut, uncut = (forecast.solved([x])["zone"].iloc[-1] for x in (Draw(zone, targets), free))
    left = cut["ode_new_infections"] / uncut["ode_new_infections"]
    assert left < 0.4
    assert cut["new_infections"] / uncut["new_infections"] == pytest.approx(left, rel=0.15)


def test_a_places_planned_vector_control_reaches_its_villages_and_their_key(example, listed):
    def infected():
        rows = ghat.village_risks(
            listed, example, place="Elsewhere", parameters=SHORT, table="zone"
        )
        return rows.set_index("year")["new_infections"]

    before = infected()
    ghat.set_planning(example, "Elsewhere", vc_start=2022.0)
    after = infected()
    assert after[2021] == pytest.approx(before[2021])
    assert after[2024] < 0.1 * before[2024]


def test_a_place_with_no_fit_and_parameters_that_a_fit_sets_are_refused(example, listed):
    with pytest.raises(InputError, match="Too few data points"):
        ghat.village_risks(listed, example, place="Sparse")
    with pytest.raises(InputError, match="The fit of Kikongo sets R0"):
        ghat.village_risks(listed, example, place="Kikongo", parameters={"R0": 1.2})
    with pytest.raises(InputError, match="no Atlas records"):
        ghat.village_risks(study=example, place="Kikongo")


def test_atlas_records_give_a_list_that_runs_and_reads_back(example, tmp_path, command):
    (tmp_path / "atlas.csv").write_text(RECORDS, "utf-8")
    ghat.import_atlas(tmp_path / "atlas.csv", example)
    done = command("villages", "list", "--study", example, "--place", "Kikongo")
    assert done.table.iloc[:, :6].fillna(-1).to_numpy().tolist() == [
        ["Bokú", 1000, 2018, 686, 3, -1],
        ["Bokú", 1000, 2019, -1, -1, 1],
        ["Masia (A)", 500, 2019, 343, 0, 0],
        ["Masia (B)", 750, 2019, 514, 1, 0],
    ]
    for said in ("no census", "left out: 1, with 2 cases", "no believable number screened: 1"):
        assert said in done.err
    ghat.fit(example, "Kikongo")
    (tmp_path / "saved.csv").write_text(done.out, "utf-8")
    direct, saved = (
        ghat.village_risks(file, example, place="Kikongo", parameters=SHORT)
        for file in (None, tmp_path / "saved.csv")
    )
    pd.testing.assert_frame_equal(direct, saved)


def test_the_demonstration_opens_on_a_ranked_and_mapped_zone(server, monkeypatch, listed):  # noqa: F811
    listed.write_text(LIST)
    monkeypatch.setattr(villages_fit, "ZONE_EXAMPLE", listed)  # Smaller than the one that ships.
    study = open_study("demo")
    assert study.key_of(villages.store_demonstration(study))
    for language in ("en", "fr"):
        view, page = draw(server, "/villages", lang=language)
        assert len(figures_in(page)) == 6
        assert view.simulated
    expected = ghat.village_ranking(place="Kwamouth", team_days=100)
    pd.testing.assert_frame_equal(view.exports["screening-list"].table, expected)
    assert "Correct the marked" in text_of(draw(server, "/villages?team_days=-1")[1])
