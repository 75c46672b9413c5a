"""Result tables, by name."""

import pytest
from pandas.testing import assert_frame_equal

from ghat_engine.study.store.studies import open_study
from ghat_engine.study.tables.catalogue import result_table


@pytest.mark.parametrize("name", ["totals", "strategy-counts", "programme"])
def test_an_area_alone_has_the_sums_that_it_has_among_all(name, home):
    study = open_study("demo")
    every = result_table(study, name, study.select())
    for area in ("All", "Bandundu Nord"):
        own = every[every["area"] == area].reset_index(drop=True)
        assert 0 < len(own) < len(every)
        assert_frame_equal(result_table(study, name, study.select(), area=area), own)
    assert result_table(study, name, study.select(), area="Nowhere").empty
