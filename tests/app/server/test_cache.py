import os
import threading
from pathlib import Path

import orjson
import platformdirs.windows
import pytest

from app.server import page_files
from app.server.cache import PageCache
from app.server.page_files import Files, page_folder

PAGE = ["a page"] * 50


@pytest.fixture
def files(home, monkeypatch):
    """With room for two pages."""
    monkeypatch.setattr(page_files, "MOST_PAGES", 2)
    return Files(default_timeout=3600)


def fill(files, *keys):
    """Each a second younger than the last, once the pruning that they set off has ended."""
    for key in keys:
        files.set(key, b"a page")
        for thread in threading.enumerate():
            if thread.name == "pruning pages":
                thread.join()
    for age, key in enumerate(reversed(keys)):
        written = files._path(key).stat().st_mtime - age
        os.utime(files._path(key), (written, written))


def test_a_page_is_drawn_once_and_a_damaged_entry_is_drawn_again(server, home):
    cache, drawn = PageCache(server), []

    def page():
        with server.app_context():
            return orjson.loads(cache.get_or_make("key", lambda: drawn.append(1) or PAGE))

    assert (page(), page(), len(drawn)) == (PAGE, PAGE, 1)
    (stored,) = page_folder().iterdir()
    stored.write_bytes(stored.read_bytes()[:-6] + b"damage")
    assert (page(), page(), len(drawn)) == (PAGE, PAGE, 2)
    stored.write_bytes(stored.read_bytes()[:20])  # As a reader finds it while it is written.
    assert (page(), len(drawn)) == (PAGE, 3)


def test_on_windows_pages_are_not_in_the_folder_of_the_kernels(tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs.windows, "get_win_folder", lambda _: str(tmp_path))
    windows = platformdirs.windows.Windows("ghat", False)
    monkeypatch.setenv("GHAT_HOME", windows.user_data_dir)
    assert windows.user_cache_path.parent == page_folder().parent
    assert windows.user_cache_path.name.casefold() != page_folder().name.casefold()


def test_pruning_takes_the_oldest_pages_and_nothing_else(files):
    fill(files, "first", "second", "third")
    foreign = [page_folder() / name for name in ("Thumbs.db", "kernels", "0" * 24 + ".page")]
    foreign[0].touch()
    for folder in foreign[1:]:
        folder.mkdir()
    files.prune()
    assert [bool(files.get(key)) for key in ("first", "second", "third")] == [False, True, True]
    assert all(path.exists() for path in foreign)


def test_a_page_that_is_past_its_time_is_pruned(files):
    fill(files, "old", "new")
    os.utime(files._path("old"), (0, 0))
    files.prune()
    assert (files.get("old"), files.get("new")) == (None, b"a page")


def test_a_page_that_a_reader_holds_is_tried_once_and_the_rest_still_go(files, monkeypatch):
    fill(files, "first", "held", "third", "fourth")
    unlink, refused = Path.unlink, []

    def as_on_windows(path):
        if path == files._path("held"):
            refused.append(path)
            raise PermissionError(13, "It is being used by another process")
        unlink(path)

    with monkeypatch.context() as patches:
        patches.setattr(Path, "unlink", as_on_windows)
        files.prune()
    assert (len(refused), files.get("first"), files.get("held")) == (1, None, b"a page")


def test_no_page_waits_for_pruning(files, monkeypatch):
    began, may_end = threading.Event(), threading.Event()
    monkeypatch.setattr(files, "prune", lambda: (began.set(), may_end.wait(60)))
    assert files.set("key", b"a page")
    assert began.wait(60)
    assert files.get("key") == b"a page"
    may_end.set()


@pytest.mark.parametrize("others", [(), ("kernels/solver.nbi", "notes.txt", "b" * 64 + "/x")])
def test_only_its_own_files_go_from_the_folder_that_earlier_versions_used(files, home, others):
    for name in ("a" * 64, "c" * 32, "tmpk3_x9abc.__wz_cache", *others):
        (path := home / "cache" / name).parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    fill(files, "key")
    left = {path for path in (home / "cache").rglob("*") if path.is_file()}
    assert left == {home / "cache" / name for name in others}
    assert (home / "cache").exists() == bool(others)
