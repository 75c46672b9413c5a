import pandas as pd
import pytest

from ghat_engine.study.store.result_columns import read_columns, reading_ahead
from ghat_engine.study.store.results import Recipe, Result, write_result

WANTED = {"table": ["value"]}


@pytest.mark.parametrize("count", [3, 141])
def test_reading_ahead_gives_each_file_its_own_columns_and_skips_the_damaged(tmp_path, count):
    recipes = [Recipe("test", {"seed": n}) for n in range(count)]
    for n, recipe in enumerate(recipes):
        table = pd.DataFrame({"name": ["a", "b"], "value": [n, 0.5]})
        write_result(tmp_path, recipe, Result({}, {"table": table}))
    missing, damaged, *whole = paths = [tmp_path / f"{each.key}.parquet" for each in recipes]
    missing.unlink()
    damaged.write_bytes(damaged.read_bytes()[:-20])
    with reading_ahead((path, WANTED) for path in paths):
        assert read_columns(missing, WANTED) is read_columns(damaged, WANTED) is None
        assert list(read_columns(whole[0], {"table": ["name"]}).tables["table"]) == ["name"]
        for n, path in enumerate(whole, 2):
            path.unlink()  # So only what was read ahead can answer.
            assert read_columns(path, WANTED).tables["table"]["value"].tolist() == [n, 0.5]
