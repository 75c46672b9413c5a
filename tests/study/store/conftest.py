import pytest

import ghat_engine as ghat


@pytest.fixture
def add_years(tmp_path):
    """Import invented rows of place, year and passive cases."""

    def add(study, *rows, file="cases.csv", **options):
        lines = [f"{place},{year},50000,9000,4,{passive}" for place, year, passive in rows]
        header = "place,year,population,screened,active,passive"
        (tmp_path / file).write_text("\n".join([header, *lines]), "utf-8")
        ghat.import_cases(tmp_path / file, study, **options)

    return add


@pytest.fixture
def small(add_years):
    """The name of a study with two changes and no results."""
    add_years("small", ("Kikongo", 2020, 7), ("Kikongo", 2021, 5), file="first.csv")
    ghat.settings("small", runs=500)
    return "small"


@pytest.fixture
def files_of(home):
    """A study's files, by their paths within it."""

    def read(name):
        folder = home / "studies" / name
        paths = (path for path in folder.rglob("*") if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}

    return read
