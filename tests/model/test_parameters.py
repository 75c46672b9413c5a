import pytest

from ghat_engine.errors import InputError
from ghat_engine.model.parameters import make_biology, make_draws, missing_parameters
from tests.model.situations import TYPICAL


def test_a_fixed_value_is_overridden_by_its_name_or_its_symbol():
    biology = make_biology({"B_V": 0.06, "sensitivity": 0.8, "R0": 1.1})
    assert (biology.tsetse_birth_rate, biology.sensitivity, biology.bite_rate) == (0.06, 0.8, 0.333)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"R0": 0.9}, '"R0" is 0.9. Expected 1 to 50.'),
        ({"k1": 0}, '"k1" is 0. Expected more than 0, up to 1.'),
        ({"u": float("nan")}, '"u" is nan'),
        ({"mu_V": -0.03}, '"mu_V" is -0.03'),
        ({"beta": 1}, '"beta" is not a parameter'),
        ({"B_V": 0.03}, "Tsetse would die out"),
        ({"f_A": 0.95}, "cannot exceed 1"),
    ],
)
def test_an_impossible_value_is_named(values, message):
    with pytest.raises(InputError) as error:
        make_biology(values)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("added", "removed", "missing"),
    [
        (set(), set(), []),
        (set(), {"u"}, ["u"]),
        ({"b"}, {"gamma_pre"}, []),
        ({"f_A"}, set(), ["k_A"]),
        (set(), {"d_change"}, ["d_change"]),
        (set(), {"d_change", "d_steep", "eta_amp", "gamma_amp"}, []),
    ],
)
def test_a_parameter_is_missing_only_when_the_model_would_read_it(added, removed, missing):
    problems = missing_parameters(set(TYPICAL) - removed | added)
    assert [str(problem) for problem in problems] == [f'"{name}" is missing.' for name in missing]


def test_b_makes_gamma_pre_a_share_of_gamma_post():
    draws = make_draws({"b": 0.5, "gamma_post": [0.002, 0.004]})
    assert draws["gamma_pre"].tolist() == [0.001, 0.002]
