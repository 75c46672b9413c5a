import shutil

import pandas as pd
import pytest

import ghat_engine as ghat
from app.dashboard.layout import PAGES
from app.dashboard.pages.zone.page import TABS
from app.server.main import create_server
from tests.app.dashboard.test_pages import draw, figures_in, text_of

FORTY_PERCENT = {"share_of_population": 0.4, "population_year": 2014}


@pytest.fixture(scope="module")
def imported(external, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GHAT_HOME", str(folder))
        return folder, ghat.import_posteriors(external / "warwick-release", "w")


@pytest.fixture
def release(imported, monkeypatch):
    monkeypatch.setenv("GHAT_HOME", str(imported[0]))
    return "w"


@pytest.fixture
def one_province(external, tmp_path):
    """A copy of part of the release, which a test may damage."""
    others = shutil.ignore_patterns("P[1-57-9]*_*")
    return shutil.copytree(external / "warwick-release", tmp_path / "part", ignore=others)


def test_168_zones_are_read_and_near_names_are_not_taken_for_known_ones(imported):
    matched = imported[1].set_index("place")["zone"]
    assert len(matched) == 168
    assert matched["YasaBonga"] == "Yasa Bonga"
    assert matched[["Poko", "KikwitSud", "Kananga"]].isna().all()


def test_screening_40_percent_ends_transmission_where_the_paper_found(release):
    strategy = {"start": 2017, "cessation": False, "screening": FORTY_PERCENT}
    ends = ghat.project(release, strategy=strategy, deterministic=True)
    assert len(ends) == 168
    assert (ends["eot_year_median"] <= 2030).sum() == 98
    assert (ends["p_eot_2030"] >= 0.9).sum() in (63, 64)


def test_kwamouth_is_within_3_percent_of_the_releases_own_code(release, external):
    published = pd.read_csv(external / "kwamouth_projections.csv").query("new_infections > 1")
    groups = published.groupby(["screening", "f_max"])
    assert len(groups) == 8
    for (level, f_max), rows in groups:
        strategy = {
            "start": 2017,
            "cessation": False,
            "screening": {"level": "mean"} if level == "mean" else FORTY_PERCENT,
            "vector_control": {"start": 2020, "f_max": f_max},
        }
        ours = ghat.project(
            release, "Kwamouth", strategy, deterministic=True, until=2030, table="draws"
        )
        theirs = rows.drop(columns=["screening", "f_max"]).set_index(["draw", "year"])
        ours = ours.set_index(["draw", "year"]).loc[theirs.index, theirs.columns]
        assert ((ours - theirs).abs() <= 0.03 * (theirs + 1)).all(axis=None)


def test_a_release_takes_the_place_of_case_data_only_when_told_to(one_province, command, add):
    add("Kabalo,2020,9000,900,3,1")
    importing = ("import", "posteriors", one_province, "--study", "s")
    assert "Kabalo: It keeps its case data" in command(*importing).err
    assert ghat.export("cases", "s")["active"].tolist() == [3]
    assert "2020, with 4 cases" in command(*importing, "--replace").err
    assert set(ghat.places("s")["source"]) == {"published posteriors"}


def test_released_zones_are_costed_like_fitted_ones(one_province, command):
    assert command("import", "posteriors", one_province, "--study", "k").code == 0
    ghat.settings("k", runs=200)
    costed = command("run", "--study", "k").table
    assert set(costed["place"]) == {"Kabalo", "Kongolo", "Mbulula", "Nyunzu"}
    assert set(costed["source"]) == {"published posteriors"}
    assert set(ghat.export("posterior", "k")["parameter"]) >= {"R0", "eta_post", "gamma_pre"}
    assert ghat.export("totals", "k")["zones"].eq(4).all()


@pytest.mark.parametrize(
    "pattern", ["Code/*.mat", "Data/*/*/Data.mat", "Posteriors/*/*Nyunzu/*", "ICs/*/*Nyunzu/*"]
)
@pytest.mark.parametrize("damage", ["cut short", "overwritten", "missing"])
def test_a_damaged_file_is_named_and_nothing_is_imported(
    pattern, damage, one_province, command, home
):
    (path,) = one_province.glob(pattern)
    whole = path.read_bytes()
    path.unlink()
    if damage != "missing":
        half = len(whole) // 2
        path.write_bytes(
            whole[:half] + (b"\xff" * 64 + whole[half + 64 :]) * (damage != "cut short")
        )
    code, _, err = command("import", "posteriors", one_province, "--study", "k")
    assert code == 2
    assert path.name[:6] in err
    assert not home.exists()


def test_interruptions_in_bandundu_agree_with_the_paper_where_it_sizes_them(release):
    """It does not size reduced passive screening: docs/validation.md has the gap that leaves."""
    zones = ghat.export("planning", release).set_index("place")
    rows = pd.concat(
        ghat.interruptions(release, coordination=f"Bandundu {half}") for half in ("Nord", "Sud")
    )
    rows = rows.join(zones[["vc_start", "status_quo"]], "place").query("interruption != 'none'")
    rows = rows.dropna(subset="delay").reset_index(drop=True)
    years = rows["interruption"].str.extract(r"(\d+)-months")[0].astype(int) / 12
    sized = ~rows["interruption"].str.contains("reduced")
    continuing = (rows["vc_start"] < 2020.25).fillna(False) & rows["status_quo"].str.contains("vc")
    assert sized.sum() > 50
    assert rows["delay"][sized].max() > 0
    assert (rows["delay"] <= years + 1)[sized | (years < 1)].all()
    assert rows["delay"][sized & continuing].tolist() == [0] * 10


def test_47_zones_have_an_impossible_stage_2_and_ango_has_one_of_348_years(imported):
    zones = imported[1].set_index("place")
    assert zones["impossible"].sum() == 47
    assert round(zones["stage_2_years"]["Ango"]) == 348
    assert not zones["impossible"]["Kwamouth"]


def test_an_impossible_posterior_is_flagged_at_import_in_tables_and_on_pages(one_province, command):
    said, flagged = "is biologically impossible", {"Kongolo", "Mbulula", "Nyunzu"}
    assert said in command("import", "posteriors", one_province, "--study", "k").err
    ghat.settings("k", runs=100)
    assert said in command("run", "--study", "k").err
    for table in ("fits", "posterior", "elimination", "decisions"):
        done = command("export", table, "--study", "k")
        assert set(done.table.query("impossible")["place"]) == flagged
        assert said in done.err
    assert ghat.export("totals", "k")["impossible"].all()
    assert set(ghat.budget("k", 1e9).query("impossible")["place"]) == flagged
    assert (
        set(ghat.foci("k", first=2018).query("impossible and level == 'place'")["area"]) == flagged
    )
    sound = command("export", "totals", "--study", "k", "--place", "Kabalo")
    assert not (sound.table["impossible"].any() or said in sound.err)
    server = create_server()
    for place in ("Kongolo", "Kabalo"):
        text = text_of(draw(server, "/zone", study="k", place=place)[1])
        assert (said in text) == (place in flagged)
        assert "Match runs to cases" not in text
    for address in (*PAGES, *(f"/zone?tab={tab}" for tab in TABS)):
        assert text_of(draw(server, address, study="k", lang="fr")[1])
    page = draw(server, "/", study="k")[1]
    hovers = figures_in(page)[0]["data"][1]["hovertext"]
    assert {x.partition("<")[0] for x in hovers if "impossible posterior" in x} == flagged
    assert said in text_of(page)
    assert "impossible" in server.test_client().get("/download/map/map.csv?study=k").text
