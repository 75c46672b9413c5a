import numpy as np
import pytest

from ghat_engine.economics.parameters import costs_text, costs_with, read_changes
from ghat_engine.errors import InputError


def test_an_exported_file_loads_as_the_changes_that_it_holds(tmp_path):
    changes = {"nect_price": 400, "catt_price": {"distribution": "uniform", "low": 1, "high": 2}}
    (tmp_path / "costs.toml").write_text(costs_text(changes), encoding="utf-8")
    assert read_changes(tmp_path / "costs.toml") == changes


def test_a_run_keeps_its_draws_when_another_parameter_or_the_number_of_runs_changes():
    few, many = costs_with({}).draw(10, 3), costs_with({"catt_price": 9}).draw(500, 3)
    for name in vars(few).keys() - {"catt_price"}:
        assert np.array_equal(getattr(few, name), getattr(many, name)[:10]), name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cat_price = 2", '"cat_price" is not a known key. Did you mean "catt_price"?'),
        ("catt_price = -2", '"catt_price" is -2'),
        ("catt_price = nan", '"catt_price" is nan'),
        ("catt_specificity = 99", '"catt_specificity" is 99. Expected a number from 0 to 1'),
        ("team_capacity = 0", '"team_capacity" is 0'),
        ("discount_rate = 3", '"discount_rate" is 3'),
        (
            'rdt_price = { distribution = "normal", mean = 2, sd = 1 }',
            '"rdt_price" reaches outside',
        ),
        (
            'rdt_price = { distribution = "gamma", shape = -1, scale = 1 }',
            'rdt_price: "shape" is -1',
        ),
        ("life_table = [[20, 50], [10, 60]]", "life_table: The ages must rise"),
    ],
)
def test_a_bad_cost_file_is_refused_by_name(text, cause, tmp_path):
    (tmp_path / "costs.toml").write_text(text)
    with pytest.raises(InputError, match=r"^costs\.toml: ") as refusal:
        read_changes(tmp_path / "costs.toml")
    assert cause in str(refusal.value)
