import pytest

from ghat_engine.errors import InputError
from ghat_engine.study.store import keeping
from ghat_engine.study.store.keeping import Keeper


class Shelf:
    """Files named for places, each read once, and their sum."""

    def __init__(self, folder):
        self.folder, self.read, self.summed = folder, [], 0
        self.small, self.large = Keeper([str(folder)]), Keeper([str(folder)], most=2)

    def one(self, name):
        def read():
            self.read.append(name)
            path = self.folder / name
            return int(path.read_text()) if keeping.exists(str(path)) else 0

        return self.small.get(name, read)

    def total(self, names="abc"):
        def add():
            self.summed += 1
            return sum(map(self.one, names))

        return self.large.get(names, add)


@pytest.fixture
def shelf(tmp_path):
    (tmp_path / "a").write_text("1")
    (tmp_path / "b").write_text("20")
    return Shelf(tmp_path)


def test_a_new_file_has_only_its_own_place_read_again(shelf):
    assert shelf.total() == 21
    (shelf.folder / "c").write_text("300")
    assert shelf.total() == 321
    assert shelf.read == ["a", "b", "c", "c"]


def test_a_file_that_nothing_looked_for_makes_nothing_out_of_date(shelf):
    shelf.total()
    (shelf.folder / "other").write_text("5")
    assert (shelf.total(), shelf.summed) == (21, 1)


def test_a_file_that_goes_or_is_replaced_is_never_served_again(shelf):
    shelf.total()
    (shelf.folder / "a").unlink()
    assert shelf.total() == 20
    (shelf.folder / "new").write_text("70")
    (shelf.folder / "new").replace(shelf.folder / "b")
    assert shelf.total() == 70


def test_a_sum_depends_on_parts_that_were_read_before_it(shelf):
    assert shelf.one("a") == 1
    shelf.total()
    (shelf.folder / "a").unlink()
    assert shelf.total() == 20


def test_one_place_is_read_again_even_where_folders_show_no_change(shelf, monkeypatch):
    monkeypatch.setattr(keeping, "state_of", lambda _: ())  # As on a FAT disk.
    assert shelf.one("c") == 0
    (shelf.folder / "c").write_text("300")
    assert (shelf.one("c"), shelf.total()) == (300, 321)


def test_what_was_made_after_a_part_failed_depends_on_what_that_looked_for(shelf):
    def part():
        if not keeping.exists(str(shelf.folder / "c")):
            raise InputError
        return "found"

    def whole():
        try:
            return shelf.small.get("part", part)
        except InputError:
            return "missing"

    assert shelf.large.get("whole", whole) == "missing"
    (shelf.folder / "c").write_text("3")
    assert shelf.large.get("whole", whole) == "found"


def test_only_the_latest_used_of_large_things_are_kept(shelf):
    for names in ("a", "b", "a", "ab", "a", "b"):
        shelf.total(names)
    assert shelf.summed == 4
