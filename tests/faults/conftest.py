import shutil

import pytest

import ghat_engine as ghat
from tests.faults.commands import import_zones
from tests.processes import eventually


class Stored:
    """A study's result files, beside those of a run that nothing disturbed."""

    def __init__(self, home, undisturbed):
        self.folder, self.undisturbed, self._seen = (
            home / "studies" / "s" / "results",
            undisturbed,
            {},
        )

    def count(self):
        """Of finished results. None may be torn, differ, or have gone since the last count."""
        now = {path.name: path.read_bytes() for path in self.folder.glob("*.parquet")}
        assert self._seen.items() <= now.items() <= self.undisturbed.items()
        self._seen = now
        return len(now)

    def wait_for_more(self, poll=lambda: True):
        before = self.count()
        eventually(lambda: poll() and self.count() > before)

    def is_whole(self):
        return self.count() == len(self.undisturbed)


@pytest.fixture(scope="session")
def untouched(tmp_path_factory):
    """A workspace that has not been run, and the results that it should get. Simulated data."""
    folder = tmp_path_factory.mktemp("faults")
    zones = ("Kikongo", "Bagata", "Bokoro", "Mushie")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GHAT_HOME", str(folder / "run"))
        import_zones(folder / "c.csv", zones)
        shutil.copytree(folder / "run", folder / "fresh")
        ghat.run("s")
    results = {path.name: path.read_bytes() for path in folder.glob("run/studies/s/results/*")}
    assert len(results) == 4 * len(zones)
    return folder / "fresh", results


@pytest.fixture
def stored(home, untouched):
    shutil.copytree(untouched[0], home)
    return Stored(home, untouched[1])
