"""The comparison as its users meet it: data, command, job and page."""

import io
import json
import shutil
import subprocess
import sys
from concurrent.futures import CancelledError

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import ghat_engine as ghat
from app.server.main import create_server
from ghat_engine.comparison.dependence import dependence
from ghat_engine.comparison.design import FITS, Options
from ghat_engine.errors import InputError
from ghat_engine.study.analyses.four_models import TABLES, Comparison
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import open_study
from tests.app.conftest import NoWorkers
from tests.app.dashboard.test_pages import draw, figures_in, text_of
from workers.request import order_for

EXAMPLE = ("--study", "demo", "--coordination", "Bandundu Sud", "--effort", "quick")
PAGE = "/models?study=demo&area=Bandundu Sud&effort=quick"


@pytest.fixture(scope="module")
def compared_home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compared")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GHAT_HOME", str(folder))
        ghat.compare_models("demo", coordination="Bandundu Sud", effort="quick")
    return folder


@pytest.fixture
def compared(home, compared_home):
    shutil.copytree(compared_home, home, dirs_exist_ok=True)


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr("app.server.main.create_runner", NoWorkers)
    return create_server()


@pytest.fixture
def study_of(tmp_path):
    """Imports places A and B, with eight years each and the given columns in place of theirs."""

    def make(years=range(2000, 2008), **columns):
        rows = pd.DataFrame([(p, y) for p in "AB" for y in years], columns=["place", "year"])
        usual = {"population": 1e5, "screened": 20_000, "active": 30, "passive": 20}
        rows.assign(**usual | columns).to_csv(tmp_path / "cases.csv", index=False)
        ghat.import_cases(tmp_path / "cases.csv", "s", coordination="Bandundu Sud")
        return "s"

    return make


def test_a_blank_is_left_out_of_the_sum_together_with_its_people(study_of):
    blanks = [None, None, *[20] * 6, None, *[20] * 7]
    rows = ghat.compare_models(study_of(passive=blanks), table="data")
    assert rows["passive"][:3].tolist() == pytest.approx([np.nan, 20, 40], nan_ok=True)
    assert rows["passive_seen"][:3].tolist() == [0, 0.5, 1]
    assert set(rows["active"]) == {60}


def test_a_missing_year_is_unknown_and_not_a_year_without_screening(study_of, command):
    study = study_of(years=[*range(2000, 2006), 2009])
    done = command("models", "export", "data", "--study", study)
    assert set(done.table["screened"]) == {40_000}
    assert done.table["active"].isna().tolist() == [False] * 6 + [True] * 3 + [False]
    assert "unknown for A, B in 2006–2008" in done.err
    opened = open_study(study)
    assert Comparison(opened, opened.select(), Options()).series.screened[-1] == 40_000


def test_a_place_whose_data_end_early_goes_on_screening_unseen(study_of):
    counts = {"screened": 20_000, "active": 30, "passive": 20}
    study = study_of(**{name: [x] * 14 + [None] * 2 for name, x in counts.items()})
    rows = ghat.compare_models(study, table="data")
    assert set(rows["screened"]) == {40_000}
    assert rows["active_seen"].tolist() == [1] * 6 + [0.5] * 2


def test_a_stated_zero_is_a_year_without_screening(study_of, command):
    study = study_of(screened=[20_000, 0] * 8, active=[30, 0] * 8)
    done = command("models", "export", "data", "--study", study)
    assert done.table["screened"].tolist() == [40_000, 0] * 4
    assert "unknown" not in done.err


def test_a_year_with_few_staged_cases_is_named(study_of, command):
    study = study_of(active_stage1=[2, *[None] * 15], active_stage2=[0, *[None] * 15])
    assert "are staged in 2000." in command("models", "export", "data", "--study", study).err


@pytest.mark.parametrize(
    ("columns", "arguments", "cause"),
    [
        ({}, ("--effort", "hard"), '"effort" is "hard"'),
        ({}, ("--table", "all"), "table: Expected fits, fitted"),
        ({}, ("--seed", -1), "Expected at least 0"),
        ({}, ("--short-years", 2), "Expected at least 4"),
        ({}, ("--short-years", 8), "8 years would not shorten them"),
        ({}, ("--passively-tested", 0.5), "Expected at most 0.05"),
        ({}, ("--passively-tested", 0), "Expected at least 0.0001"),
        ({}, ("--place", "C"), 'no place "C"'),
        ({}, ("--coordination", "Nowhere"), "Expected Bandundu Sud"),
        ({"active": 0, "passive": 0}, (), "Too few data: 0 years with cases"),
        ({"years": range(2000, 2003)}, (), "Too few data: 3 years with cases"),
        ({"active": 0, "passive": ([0] * 4 + [9] * 4) * 2}, ("--short-years", 4), "no case to fit"),
    ],
)
def test_bad_input_gets_a_named_cause_and_stores_nothing(
    columns, arguments, cause, study_of, command, snapshot
):
    study, before = study_of(**columns), snapshot()
    done = command("models", "compare", "--study", study, *arguments)
    assert (done.code, done.out) == (2, "")
    assert cause in done.err
    assert snapshot() == before


def test_export_says_how_to_make_fits_that_are_not_stored(command):
    done = command("models", "export", "fits", *EXAMPLE)
    assert done.code == 2
    assert "0 of the 12 fits are stored" in done.err


def test_a_job_has_a_task_for_each_fit_and_is_refused_bad_options(study_of):
    request = {"kind": "models", "study": study_of()}
    assert len(set(order_for(request)["tasks"])) == 12
    with pytest.raises(InputError, match="would not shorten"):
        order_for(request | {"options": {"short_years": 20}})


@pytest.mark.parametrize("model", "ISWY")
def test_a_cancelled_fit_stores_nothing(model, study_of, snapshot):
    def cancel():
        raise CancelledError

    study, before = open_study(study_of()), snapshot()
    with pytest.raises(CancelledError):
        Comparison(study, study.select(), Options(effort="quick")).fit(model, "staged", cancel)
    assert snapshot() == before


def test_a_key_follows_the_data_and_options_that_its_fit_reads():
    demo = open_study("demo")
    sites = demo.select(coordination="Bandundu Sud")

    def keys(places, **options):
        return np.array([Comparison(demo, places, Options(**options)).recipe(*x).key for x in FITS])

    usual = keys(sites)
    assert len(set(usual)) == 12
    assert (keys(sites[::-1]) == usual).all()
    assert (keys(sites, short_years=9) == usual).tolist() == [True, True, False] * 4
    assert (keys(sites, passively_tested=0.02) == usual).tolist() == [x in "WY" for x, _ in FITS]
    assert not {*keys(sites[1:]), *keys(sites, seed=1), *keys(sites, effort="quick")} & {*usual}


def test_fits_of_the_first_release_open_as_an_earlier_versions(study_of, compared, server):
    """Its key for Model I on these data, which have missing years, is as that release made it."""
    study = open_study(study_of(years=[*range(2000, 2006), 2009]))
    demo, quick = open_study("demo"), Options(effort="quick")
    old = Comparison(demo, demo.select(coordination="Bandundu Sud"), quick)
    comparison = Comparison(study, study.select(), quick)
    assert comparison.recipe("I", "staged").format_1_key == "models-dfacee49fd88bca4915113f6"
    for fit in FITS:
        tables = demo.load(old.recipe(*fit)).tables
        tables["fits"] = tables["fits"].drop(columns="dispersion", errors="ignore")
        tables["fits"] = tables["fits"].replace("sampling along a ridge", "sampling around optima")
        study.save(
            Recipe("models", comparison.recipe(*fit).stated | {"version": 1}), Result({}, tables)
        )
    assert ghat.compare_models("s", effort="quick", run=False)["earlier_version"].all()
    said = text_of(draw(server, "/models?study=s&effort=quick&tab=fits")[1])
    assert "earlier version" in said
    assert "Sampling around optima" in said
    with pytest.raises(InputError, match="6 of the 12"):
        ghat.compare_models("s", effort="quick", passively_tested=0.01, run=False)


def test_the_share_tested_at_clinics_reaches_models_i_and_s_and_the_page(compared, command, server):
    asked = ("models", "compare", *EXAMPLE, "--table", "parameters")
    usual, more = command(*asked), command(*asked, "--passively-tested", 0.007)
    assert "0.5% of people a year. That is no measurement" in usual.err
    assert "test 0.7% of people a year" in more.err
    changed = usual.table["median"] != more.table["median"]
    assert set(usual.table.loc[changed, "model"]) == {"I", "S"}
    assert "In 12 of the 12 fits" in text_of(draw(server, PAGE, tested="0.7")[1])


def test_gaps_separate_the_model_from_staging_and_shortening():
    by_model, by_data = {"I": 0, "S": 0, "W": 0, "Y": 12}, {"unstaged": 1, "shortened": 3}
    rows = pd.DataFrame(FITS, columns=["model", "data"]).assign(strategy="x", measure="y")
    rows["median"] = [by_model[model] + by_data.get(data, 0) for model, data in FITS]
    (found,) = dependence(rows.assign(q025=0, q975=20)).to_dict("records")
    assert list(found.values())[2:] == [0, 15, 6, 1, 3, 20]


@pytest.mark.parametrize("table", TABLES)
def test_every_table_of_the_example_says_that_it_is_simulated(table, compared, command, snapshot):
    before, rows = snapshot(), command("models", "compare", *EXAMPLE, "--table", table).table
    assert set(rows["source"]) == {"simulated"}
    assert snapshot() == before
    if "model" in rows:
        assert set(zip(rows["model"], rows["data"], strict=True)) == set(FITS)
    if "median" in rows:
        known = rows.dropna(subset="median")
        assert known["median"].between(known["q025"], known["q975"]).all()


def test_a_shortened_fit_holds_out_the_later_years_and_strategies_follow_all_the_data(
    compared, command
):
    fitted = command("models", "export", "fitted", *EXAMPLE).table
    later = (fitted["data"] == "shortened") & (fitted["year"] >= 2007)
    assert (fitted["held_out"] == later).all()
    rows = command("models", "export", "parameters", *EXAMPLE).table
    assert rows.loc[rows["parameter"] == "d_amp", "data"].tolist() == ["staged"]
    years = command("models", "export", "projections", *EXAMPLE).table["year"]
    assert (years.min(), years.max()) == (2025, 2053)


def test_stored_results_are_read_without_numba(compared):
    code = (
        "import sys, app.cli, app.server.main, workers.request, ghat_engine as g;"
        "g.compare_models('demo', coordination='Bandundu Sud', effort='quick');"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("tab", ["conclusions", "projections", "fits", "parameters"])
def test_the_page_has_valid_figures_and_says_what_limits_them(tab, compared, server):
    view, page = draw(server, PAGE, tab=tab, fitted="shortened")
    assert "rebuilt from their published descriptions" in text_of(page)
    assert "12 to 15 times the cases that Bandundu reported" in text_of(page)
    assert "chosen to match Model S's published posterior" in text_of(page)
    assert "of 0.4 accepted nothing. The tolerance reached was 0.9" in text_of(page)
    for figure in figures_in(page):
        assert "SIMULATED DATA" in [each.text for each in go.Figure(figure).layout.annotations]
    assert {x for _, rows in view.exports.values() for x in rows["source"]} == {"simulated"}
    assert "Modèle W" in json.dumps(draw(server, PAGE, tab=tab, lang="fr")[1], ensure_ascii=False)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("short=x&tab=x&fitted=x&effort=x&job=x", "Correct the marked fields"),
        ("tested=50", "Correct the marked fields"),
        ("short=50", "would not shorten them"),
        ("area=x", "All zones"),
        ("area=Sankuru", "Run the analysis"),
    ],
)
def test_the_page_says_what_is_wrong_with_an_address(query, said, server):
    assert said in text_of(draw(server, f"/models?study=demo&{query}")[1])


def test_the_download_is_the_commands_table(compared, server, command):
    file = server.test_client().get(PAGE.replace("/models", "/download/models/dependence.csv"))
    printed = command("models", "export", "dependence", *EXAMPLE).table
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(file.data)), printed)


def test_every_model_runs_on_the_summed_equateur_workbook(external, command):
    workbook, asked = external / "equateur_2000_2012.xlsx", ("--study", "e", "--effort", "quick")
    ghat.import_cases(workbook, "e", coordination="Equateur Nord")
    done = command("models", "compare", *asked)
    assert "The staged fits are therefore the unstaged fits" in done.err
    assert "exactly 0 cases from 2007 to 2012" in done.err
    assert "The published tolerance of 0.4 accepted nothing" in done.err
    medians = done.table.pivot(index=["model", "strategy", "measure"], columns="data")["median"]
    assert np.isfinite(medians).all(axis=None)
    assert medians["staged"].equals(medians["unstaged"])
    assert not medians["shortened"].equals(medians["staged"])

    sheets = pd.concat(pd.read_excel(workbook, sheet_name=None, engine="openpyxl").values())
    summed = command("models", "export", "data", *asked).table
    for source, column in (("active", "New Cases (AC)"), ("passive", "New Cases (PC)")):
        assert summed[source].sum() == pd.to_numeric(sheets[column], errors="coerce").sum()
