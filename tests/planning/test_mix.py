from itertools import product

import pytest

from ghat_engine.planning.mix import CLINICS, CONTROL, SCREENING, Mix, mix_named


def test_every_mix_is_found_again_by_its_name():
    parts = SCREENING, CONTROL, (False, True), CLINICS, (False, True), (None, 6, 10)
    mixes = [Mix(), Mix(restart=True), Mix("half"), *(Mix(*each) for each in product(*parts))]
    assert [mix_named(each.name) for each in mixes] == mixes
    assert Mix("mean", "full", True, 0.5, True).name == "restart-ps+mean-as+fewer-ps+later-full-vc"


@pytest.mark.parametrize(
    "name", ["", "mine", "mean-as+", "full-vc", "mean-as+keep-10y", "a+mean-as"]
)
def test_a_users_own_name_is_no_mix(name):
    assert mix_named(name) is None
