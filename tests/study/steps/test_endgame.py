"""A country near elimination: responses, follow-up, longer rules, arrivals and one baseline."""

import shutil
from pathlib import Path

import pytest

import ghat_engine as ghat
from app.report import report
from app.server.main import create_server
from tests.app.dashboard.test_pages import draw, text_of
from tests.app.report.reading import words

CASES = Path(__file__).parents[2] / "cases" / "endgame-country" / "cases.csv"
QUIET, BORDER = "N'Zérékoré", "Boké"
TARGETS = {"vc_start": 2012.3, "vc_pauses": "2014.5-2016", "vc_case_coverage": 0.8}
USUAL = {"from_status_quo": True}


@pytest.fixture
def country(home, built_once):
    def build(_):
        ghat.import_cases(CASES, "gn", country="Guinea")
        ghat.settings("gn", runs=1000, draws=1000, analysis_year=2027)
        ghat.set_planning("gn", "Boffa", clinics=8, vc_targeted_km=180, vc_full_km=260, **TARGETS)
        for place in (QUIET, BORDER):
            ghat.set_planning("gn", place, clinics=2)
        ghat.run("gn")

    shutil.copytree(built_once("endgame", build) / "home", home, dirs_exist_ok=True)
    return "gn"


def usual(study, place, table="outcomes"):
    return ghat.export(table, study, place).query("status_quo").iloc[0]


def scenario(study, place, **parts):
    return ghat.what_if(study, USUAL | parts, place).iloc[-1]


def test_a_place_with_only_imported_cases_is_planned_and_costed(country):
    assert set(ghat.export("fits", country)["status"]) == {"converged", "not fitted"}
    row = usual(country, BORDER)
    assert row["cost_passive"] > 10_000
    # It found six in 18 years, and they keep coming. Its own chain has ended all the same.
    assert 0.3 < row["cases"] < 3
    assert usual(country, BORDER, "decisions")["p_eot"] > 0.9
    assert usual(country, BORDER, "response")["p_reintroduction"] > 0.02
    fitted = ghat.export("posterior", country).query("parameter == 'importation'")
    medians = fitted.groupby("place")["median"].max()
    assert medians[BORDER] > 4 * medians[QUIET]


def test_stated_arrivals_change_the_future_with_no_new_fit_and_set_off_no_response(country):
    fits, before = ghat.export("posterior", country), usual(country, BORDER)
    ghat.set_planning(country, BORDER, importation=30)
    ghat.assume(country, importation_fall=0, response_cases=1000)
    assert ghat.export("posterior", country).equals(fits)
    ghat.run(country, BORDER)
    yearly = ghat.export("yearly", country, BORDER).query("strategy == 'mean-as'")
    assert 8 < yearly["imported_cases"].iat[-1] < 30
    assert usual(country, BORDER)["deaths"] > 20 * before["deaths"]
    assert usual(country, BORDER, "response")["p_reintroduction"] > 0.9
    assert usual(country, BORDER, "decisions")["p_eot"] > 0.9
    assert ghat.export("planning", country).columns[-1] == "importation"


def test_the_best_strategy_on_offer_is_within_five_points_of_never_stopping(country):
    never = scenario(country, "Boffa", cessation=False)["p_eot_2030"]
    chosen = ghat.export("decisions", country, "Boffa").set_index("objective")
    assert chosen.at["eot-2030", "strategy"].endswith("keep-10y")
    assert never - 0.05 <= ghat.export("elimination", country, "Boffa")["p_eot_2030"].max()
    assert chosen.at["status-quo", "p_eot"] < never - 0.15
    page = text_of(draw(create_server(), "/zone?place=Boffa&objective=eot-2030", study=country)[1])
    assert "Stop the targets only after 10 years without a local case." in page
    ghat.options(country, "Boffa")
    pinned = ghat.budget(
        country, places="Boffa", yearly=1e6, pins={"Boffa": "half-as+targeted-vc+keep-6y"}
    )
    assert pinned["strategy"].tolist() == ["half-as+targeted-vc+keep-6y"]


def test_every_page_has_the_same_baseline(country):
    chance = usual(country, "Boffa", "decisions")["p_eot"]
    stopping = ghat.stopping(country, "Boffa", table="resurgence").set_index("choice")["p_eot_2030"]
    paused = ghat.interruptions(country, "Boffa", from_planning_year=True, never_restart=True)
    paused = paused.set_index("interruption")
    assert [stopping["carry-on"], paused.at["none", "p_eot_2030"]] == pytest.approx([chance] * 2)
    assert stopping["stop-targets"] < chance < stopping["never-stop"]
    assert paused.at["vc-never-restarts", "extra_deaths"] > 0


def test_the_response_saves_lives_and_is_costed_and_can_be_turned_off(country):
    without = {"vector_control": {"level": "none"}}
    on, off = (scenario(country, "Boffa", **without, response=x) for x in (True, False))
    assert off["cost_vector_control"] == 0 < on["cost_vector_control"]
    assert on["deaths"] < 0.8 * off["deaths"]
    assert (
        scenario(country, "Boffa", **without, response={"cases": 1, "times": 0})["deaths"]
        < on["deaths"]
    )
    ghat.assume(country, response="off")
    assert "response = False" in ghat.history(country).to_string(max_colwidth=200)
    ghat.run(country, "Boffa")
    assert scenario(country, "Boffa", **without)["deaths"] == off["deaths"]
    assert ghat.export("response", country, "Boffa")["p_response"].max() == 0


def test_the_trigger_and_the_chances_are_in_words_on_the_page_and_in_the_report(country, tmp_path):
    row, server = usual(country, QUIET, "response"), create_server()
    assert row["trigger"].startswith("If a year has 5 local cases or more, respond")
    page = text_of(draw(server, "/zone", study=country, place=QUIET)[1])
    assert row["trigger"] in page
    assert "The chance of needing that by 2040" in page
    assert "ripostez" in text_of(draw(server, "/zone", study=country, place=QUIET, lang="fr")[1])
    report(country, tmp_path / "plan.docx")
    assert any(line.startswith(f"{QUIET} | 5 | ") for line in words(tmp_path / "plan.docx"))


def test_where_nobody_is_screened_a_new_case_is_followed_up(country, tmp_path):
    assert usual(country, QUIET)["strategy"] == "follow-up-as"
    year = f"place,year,screened,active,passive,source\n{QUIET},2026,0,0,1,simulated"
    (file := tmp_path / "2026.csv").write_text(year, "utf-8")
    ghat.import_cases(file, country)
    ghat.run(country, QUIET)
    chosen = ghat.export("decisions", country, QUIET).set_index("objective").loc["wtp-500"]
    assert chosen[["screening", "screened"]].tolist() == ["follow-up", 2000]
    yearly = ghat.export("yearly", country, QUIET).query("strategy == 'follow-up-as'")
    assert yearly["screened"].iat[0] == 2000
    assert yearly["screened"].iat[3] < 2000 <= yearly["screened"].iat[2]


def test_a_leap_in_the_last_year_sets_off_a_response_and_nothing_is_cut(country, tmp_path, command):
    year = "place,year,screened,active,passive,source\nBoffa,2026,9000,14,12,simulated"
    (file := tmp_path / "2026.csv").write_text(year, "utf-8")
    ghat.import_cases(file, country)
    assert "Cases have leapt in Boffa" in command("run", "--study", country, "--place", "Boffa").err
    assert ghat.export("response", country, "Boffa")["p_response"].min() == 1
    chosen = ghat.export("decisions", country, "Boffa")
    assert (chosen["screened"] > chosen["status_quo_screened"]).all()
    assert (chosen["vc_km"] >= 180).all()
    first = ghat.export("resources", country, "Boffa").query("year == 2027")
    assert first["screened"].min() == pytest.approx(chosen["screened"].min())
    assert first["bank_km"].min() == 180


def test_clinics_notice_an_outbreak_sooner_and_smaller(country, command):
    rows = command("surveillance", "--study", country, "--place", QUIET, "--arrivals", "5").table
    blind, some, every = rows.query("screening == 'follow-up'").itertuples()
    assert (blind.clinics, some.clinics, every.clinics) == (0, 1, 2)
    assert blind.p_noticed == 0 < some.p_noticed < every.p_noticed
    assert blind.outbreak_deaths > some.outbreak_deaths > every.outbreak_deaths
    assert blind.usual_cost < some.usual_cost < every.usual_cost
    address = f"/surveillance?place={QUIET}&outbreak.arrivals=5"
    assert "Mostly never" in text_of(draw(create_server(), address, study=country)[1])


def test_what_worked_where_nobody_is_screened_still_does(country):
    assert len(ghat.project(country, QUIET, deterministic=True)) > 1
    assert len(ghat.foci(country, QUIET, first=2008))
    plan = ghat.budget(country, places=QUIET, yearly=1e6, pins={QUIET: "mean-as"})
    assert plan["strategy"].tolist() == ["mean-as"]


@pytest.mark.parametrize(
    "change",
    [
        lambda study: ghat.settings(study, country="Chad"),
        lambda study: ghat.set_planning(study, QUIET, status_quo="mean-as"),
        lambda study: ghat.assume(study, follow_up_people="3,000"),
    ],
    ids=["country", "status quo", "follow-up"],
)
def test_no_result_is_served_once_an_input_of_the_endgame_has_changed(change, country):
    change(country)
    with pytest.raises(ghat.InputError, match="nothing to show"):
        ghat.export("decisions", country, QUIET)


def test_raised_transmission_is_a_what_if(country):
    calm = scenario(country, "Boffa", cessation=False, vector_control={"level": "none"})
    raised = {"transmission": 2, "year": 2028, "years": 4}
    struck = scenario(
        country, "Boffa", cessation=False, vector_control={"level": "none"}, outbreak=raised
    )
    assert struck["cases"] > 1.2 * calm["cases"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (("surveillance", "--arrivals", "0"), "An outbreak needs"),
        (("surveillance", "--year", "2041"), "Expected 2027 to 2040"),
        (("surveillance", "--screening", "most"), "follow-up"),
        (("assume", "follow_up_years=6"), "follow_up_years"),
        (("assume", "response=perhaps"), "response"),
        (("set", "--place", BORDER, "importation=500"), "importation"),
    ],
)
def test_bad_input_names_its_cause(given, cause, country, command):
    finished = command(*given, "--study", country)
    assert finished.code != 0
    assert cause in finished.err


def test_the_published_method_has_none_of_it_and_says_where_it_drops_targets(example, command):
    finished = command("export", "decisions", "--study", example, "--place", "Kikongo")
    assert "stops the tsetse targets that are there today" in finished.err
    assert finished.table["strategy"].iat[0] == "mean-as"
    assert "p_response" not in ghat.export("yearly", example)
    for asked in (["surveillance"], ["export", "response"]):
        assert "stochastic method" in command(*asked, "--study", example).err
    with pytest.raises(ghat.InputError, match="A response needs"):
        scenario(example, "Kikongo", response=True)


def test_the_stochastic_status_quo_keeps_the_targets_that_a_zone_has(stochastic):
    assert usual(stochastic, "Kikongo")["strategy"] == "mean-as+targeted-vc"
    ghat.set_planning(stochastic, "Kikongo", status_quo="mean-as")
    assert ghat.export("planning", stochastic, "Kikongo")["status_quo"].iat[0] == "mean-as"
