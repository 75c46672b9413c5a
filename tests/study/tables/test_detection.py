import numpy as np
import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.study.store.recipes import fit_recipe
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import open_study
from ghat_engine.study.tables.fits import two_ways


def means(rows, area="All", group="all"):
    own = rows[(rows["area"] == area) & (rows["group"] == group)]
    return own.pivot(index="year", columns="quantity", values="mean")


def test_the_countrys_history_adds_up_to_its_reported_cases_and_over_its_parts():
    rows, cases = ghat.export("detection", "demo"), ghat.export("cases", "demo")
    whole, reported = means(rows), cases["active"].sum() + cases["passive"].sum()
    assert whole[["detected", "false_positives"]].sum().sum() == pytest.approx(reported, rel=0.1)
    assert rows.query("area == 'All' and group == 'all'")["reported"].sum() == 4 * reported
    kept, closed = (means(rows, group=x) for x in ("clinics-open", "clinics-closed"))
    summed = kept.add(closed, fill_value=0)["undetected"]
    assert summed.tolist() == pytest.approx(whole["undetected"].tolist(), rel=1e-5)
    # As in the paper, Bas-Uélé pulls down the share that is found in recent years.
    assert closed["share_detected"][2024] < 1e-6 < whole["share_detected"][2024]
    assert whole["share_detected"][2024] < kept["share_detected"][2024]


@pytest.mark.parametrize("study", ["example", "stochastic"])
def test_one_zones_deaths_are_those_that_its_fits_predict(study, request):
    name = request.getfixturevalue(study)
    found = ghat.export("detection", name, "Kikongo").query(
        "area == 'All' and quantity == 'undetected'"
    )
    fits = ghat.export("predicted", name, "Kikongo").query("quantity == 'deaths'").groupby("year")
    assert found["year"].tolist() == list(fits.groups)
    assert (found["median"].to_numpy() >= 0.98 * fits["q25"].min().to_numpy()).all()
    assert (found["median"].to_numpy() <= 1.02 * fits["q75"].max().to_numpy()).all()


def test_the_interval_of_a_sum_is_narrower_than_the_sum_of_the_intervals(example):
    def width(places):
        rows = ghat.export("detection", example, places).query(
            "area == 'All' and quantity == 'undetected'"
        )
        return (rows["q975"] - rows["q025"]).sum()

    both, each = width(["Kikongo", "Elsewhere"]), [width("Kikongo"), width("Elsewhere")]
    assert both == pytest.approx(np.hypot(*each), rel=0.2)
    assert both < 0.9 * sum(each)


def test_a_stochastic_fit_that_kept_no_histories_is_left_out_and_named(stochastic, command):
    study = open_study(stochastic)
    recipe = fit_recipe(study, study.sites["Bagata"], "humans")
    fit = study.load(recipe)
    study.save(recipe, Result(fit.about, {k: v for k, v in fit.tables.items() if k != "histories"}))
    answer = command("export", "detection", "--study", stochastic)
    assert answer.table["zones"].max() == 2
    assert "Bagata: Its fit did not keep its histories" in answer.err


@pytest.mark.parametrize(
    ("factor", "chances", "model", "effect"),
    [
        (1 / 3.3, (0.9, 0.85), "without-animals", "low"),
        (1 / 3.1, (0.9, 0.84), "either", "medium"),
        (3.1, (0.9, 0.8), "either", "medium"),
        (3.3, (0.9, 0.79), "with-animals", "high"),
        (1, (0.5, 0.9), "either", "low"),
        (1, (np.nan, np.nan), "either", ""),
    ],
)
def test_the_two_way_classes_have_the_limits_of_figure_12(factor, chances, model, effect):
    found = two_ways(np.log(factor), pd.Series(chances))
    assert (found["model"], found["effect"]) == (model, effect)
