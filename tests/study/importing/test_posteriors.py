import shutil
from dataclasses import replace

import pandas as pd
import pytest

import ghat_engine as ghat
from app.dashboard.layout import PAGES
from app.dashboard.pages.zone.page import TABS
from app.server.main import create_server
from ghat_engine.inputs.planning import Planning
from ghat_engine.model.tsetse import tsetse_reduction
from ghat_engine.planning.bandundu_control import papers_control
from ghat_engine.planning.interruptions import Interruptions
from ghat_engine.study.store.recipes import projection_recipe
from ghat_engine.study.store.studies import open_study
from tests.app.dashboard.test_pages import draw, figures_in, text_of
from tests.warwick import release_in

FORTY_PERCENT = {"share_of_population": 0.4, "population_year": 2014}
PRESETS = Interruptions().windows(2020)
# When they begin, in Huang et al. 2023.
WITH_TARGETS = {
    "YasaBonga": 2015.5,
    "MasiManimba": 2018.5,
    **dict.fromkeys(("Bandundu", "Kikongo", "Kwamouth"), 2019.5),
    **dict.fromkeys(("Bokoro", "Bolobo", "Bulungu", "Mokala", "Mushie", "Yumbi"), 2020.5),
}


@pytest.fixture(scope="module")
def imported(external, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GHAT_HOME", str(folder))
        return folder, ghat.import_posteriors(release_in(external), "w")


@pytest.fixture
def release(imported, monkeypatch):
    monkeypatch.setenv("GHAT_HOME", str(imported[0]))
    return "w"


@pytest.fixture
def one_province(external, tmp_path):
    """A copy of part of the release, which a test may damage."""
    others = shutil.ignore_patterns("P[1-57-9]*_*")
    return shutil.copytree(release_in(external), tmp_path / "part", ignore=others)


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


@pytest.fixture(scope="module")
def bandundu(imported):
    """Each zone's delay under each of the published interruptions."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GHAT_HOME", str(imported[0]))
        zones = ghat.places("w").query("coordination.str.contains('Bandundu', na=False)")["place"]
        rows = ghat.interruptions("w", [*zones, "KikwitSud"])
    return rows.pivot(index="place", columns="interruption", values="delay")


def test_the_papers_38_zones_have_a_delay_unless_transmission_outlasts_the_projection(bandundu):
    assert len(bandundu) == 38
    assert bandundu.index[bandundu.isna().any(axis=1)].tolist() == ["Bandjau"]
    assert bandundu["no-as-reduced-ps-no-vc-21-months"][list(WITH_TARGETS)[1:]].min() > 0


@pytest.mark.parametrize("preset", [name for name in PRESETS if "no-vc" not in name])
def test_no_zone_whose_targets_continue_is_delayed(preset, bandundu):
    assert bandundu[preset][list(WITH_TARGETS)].tolist() == [0] * 11


_THREE_YEARS = pytest.mark.xfail(
    strict=True, reason="In a few zones without targets, EoT is 3 whole years later, against 2.75."
)


@pytest.mark.parametrize(
    "preset",
    [pytest.param(x, marks=[_THREE_YEARS] * ("reduced" in x and "21" in x)) for x in PRESETS],
)
def test_no_delay_is_over_a_year_longer_than_the_interruption(preset, bandundu):
    window = PRESETS[preset]
    assert bandundu[preset].max() <= window.end - window.start + 1


def test_the_zones_that_are_delayed_longer_are_those_that_the_docs_name(bandundu):
    longest = bandundu.max(axis=1)
    assert longest[longest > 2.75].to_dict() == dict.fromkeys(("Idiofa", "Kenge", "NtandEmbelo"), 3)


def test_the_published_interruptions_have_the_papers_targets(release, bandundu):
    rows = ghat.interruptions(release, [*WITH_TARGETS, "Kenge"], table="tsetse")
    tsetse = rows.query("interruption == 'none'").set_index(["place", "time"])["tsetse"]
    for zone, start in list(WITH_TARGETS.items())[1:]:
        assert tsetse[zone, start] == pytest.approx(1, abs=0.01)
        assert tsetse[zone, start + 1] == pytest.approx(0.2, abs=0.005)
    assert tsetse["Kenge"].min() > 0.99  # Whose planning figures have targets from 2017.
    yasa_bonga = open_study(release).sites["YasaBonga"]
    start, f_max = papers_control(yasa_bonga, 2024)
    assert start == WITH_TARGETS["YasaBonga"]
    assert tsetse_reduction(f_max, yasa_bonga.biology) == pytest.approx(0.9, abs=0.005)


def test_the_papers_targets_are_announced_and_reach_nothing_else(release, command):
    said, study = "as in Huang et al. 2023", open_study(release)
    asked = ("interruptions", "--study", release, "--place", "Kwamouth")
    before = projection_recipe(replace(study), study.sites["Kwamouth"]).key
    assert said in command(*asked, "--place", "Idiofa").err
    marks = command(*asked, "--place", "Idiofa").table.groupby("place")["papers_control"].all()
    assert marks.to_dict() == {"Idiofa": False, "Kwamouth": True}
    page = draw(create_server(), "/interruptions?window=presets", study=release, place="Kwamouth")
    assert said in text_of(page[1])
    assert said not in command(*asked, "--from-planning-year").err
    assert projection_recipe(study, study.sites["Kwamouth"]).key == before
    site = study.sites["Kwamouth"]
    own = replace(site, place=site.place.changed(edited=Planning(vc_start=2018)))
    assert papers_control(own, 2024) is None
    assert papers_control(open_study("demo").sites["Kwamouth"], 2024) is None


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
