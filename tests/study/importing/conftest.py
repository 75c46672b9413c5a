from itertools import count
from pathlib import Path

import pytest

HEADER = "place,year,population,screened,active,passive"


@pytest.fixture
def cases():
    """Small invented files that once went wrong."""
    return Path(__file__).parent / "cases"


@pytest.fixture
def add(command, tmp_path):
    """Import some rows into the study "s". Unless `fails`, it must succeed. Returns the report."""
    numbers = count(1)

    def run(*rows, header=HEADER, kind="cases", flags=(), fails=False, name=None):
        path = tmp_path / (name or f"{next(numbers)}.csv")
        path.write_text("\n".join((header, *rows)), encoding="utf-8")
        done = command("import", kind, path, "--study", "s", *flags)
        assert done.code == (2 if fails else 0), done.err
        return done.err

    return run
