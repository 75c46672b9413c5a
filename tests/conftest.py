import gc
import io
import logging
import os
import shutil
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
import typer
from filelock import FileLock

import ghat_engine as ghat
from app.cli import main
from ghat_engine.files import DATA

# Commands and servers that the tests start are this checkout's, with none of the user's settings.
os.environ["PYTHONPATH"] = str(Path(__file__).parents[1])
for name in ("GHAT_REDIS_URL", "GHAT_PASSWORD", "GHAT_THREADS"):
    os.environ.pop(name, None)
# Nor today's date: a new study plans from 2024, as published. The `clock` fixture moves it.
os.environ["GHAT_THIS_YEAR"] = "2023"

OBJECTS_PER_COLLECTION = 50_000  # As in most commands.

# Slow folders go first, so that no worker is left to finish a file alone. The files of one turn
# are mixed, so that those which wait for processes run beside those which can use every core.
TURNS = (
    ("faults", "workers", "inference", "geography", "comparison"),
    ("browser",),  # In one run, since they share a browser and a server.
    ("demo", "study", "app", "released", "installer", "villages", "model", "twins"),
)


def pytest_collection_modifyitems(items):
    def place(item):
        folder = item.path.relative_to(Path(__file__).parent).parts[0]
        turn = next((n for n, each in enumerate(TURNS) if folder in each), len(TURNS))
        return turn, item.path.name, item.path

    items.sort(key=place)


def pytest_collection_finish():
    """All that is loaded by now stays to the end, so the collector need not search it again."""
    gc.freeze()
    gc.set_threshold(OBJECTS_PER_COLLECTION)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("GHAT_NO_SKIPS"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def external():
    """Other people's data files, which the project may not contain."""
    folder = os.environ.get("GHAT_EXTERNAL_DATA")
    if not folder:
        pytest.skip("GHAT_EXTERNAL_DATA is not set, so the external data files are not at hand")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def reference():
    """Inputs with known answers."""
    return Path(__file__).parent / "reference"


@pytest.fixture(scope="session")
def shared_home(tmp_path_factory):
    return tmp_path_factory.mktemp("shared") / "home"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch, request):
    """An empty workspace, so that no test sees the user's studies.

    Tests that only read the demonstration share one, so that its results are read once.
    """
    own = {"example", "stochastic", "demo_copy", "snapshot"} & set(request.fixturenames)
    shares = request.node.get_closest_marker("reads_demo") and not own
    folder = request.getfixturevalue("shared_home") if shares else tmp_path / "home"
    monkeypatch.setenv("GHAT_HOME", str(folder))
    return folder


@pytest.fixture
def clock(monkeypatch):
    """Set the calendar year, here and in the processes that the test starts."""
    return lambda year: monkeypatch.setenv("GHAT_THIS_YEAR", str(year))


@pytest.fixture
def brief_fits(monkeypatch):
    """Stochastic fits stop after two batches, for tests that rest on no figure of theirs."""
    monkeypatch.setattr("ghat_engine.inference.stochastic_fit.MOST_YEARS", 0)


@pytest.fixture(scope="session")
def case_file(tmp_path_factory):
    """Simulated cases for a known zone, an unknown place, and one with too few data to fit."""
    template = pd.read_csv(DATA / "examples" / "cases-template.csv")
    places = {"Kikongo": template, "Elsewhere": template, "Sparse": template.tail(3)}
    path = tmp_path_factory.mktemp("cases") / "cases.csv"
    pd.concat(rows.assign(place=name) for name, rows in places.items()).to_csv(path, index=False)
    return path


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """The named folder, which only the first worker to ask fills. No test may change it.

    `build` is given the folder, and finds its workspace at "home" in it.
    """
    root = tmp_path_factory.getbasetemp()
    root = (root.parent if "PYTEST_XDIST_WORKER" in os.environ else root) / "built"
    root.mkdir(exist_ok=True)

    def built(name, build):
        folder, done = root / name, root / f"{name}.done"
        with FileLock(root / f"{name}.lock"), pytest.MonkeyPatch.context() as patch:
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                patch.setenv("GHAT_HOME", str(folder / "home"))
                build(folder)
                done.touch()
        return folder

    return built


@pytest.fixture(scope="session")
def finished_home(built_once, case_file):
    def build(_):
        ghat.import_cases(case_file, "example", coordination="Bandundu Sud")
        ghat.settings("example", runs=1000, draws=200, method="published")
        ghat.fit("example")
        ghat.project("example")

    return built_once("finished", build) / "home"


@pytest.fixture
def example(home, finished_home):
    """The name of a study of `case_file` with all its results. The test may change it."""
    shutil.copytree(finished_home, home, dirs_exist_ok=True)
    return "example"


@pytest.fixture(scope="session")
def stochastic_home(built_once):
    """Simulated: a zone of two variants with an imported case, a thin one, and one with no case."""
    rows = pd.read_csv(DATA / "examples" / "cases-template.csv").tail(7)
    places = {
        "Kikongo": rows.assign(imported=1 * (rows["year"] == 2018)),
        "Bagata": rows.tail(3),
        "Boto": rows.filter(regex="^(?!.*stage)").assign(active=0, passive=0),
    }

    def build(folder):
        pd.concat(x.assign(place=name) for name, x in places.items()).to_csv(folder / "c.csv")
        ghat.import_cases(folder / "c.csv", "chance")
        ghat.settings("chance", runs=400, draws=200)
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("GHAT_THREADS", "2")  # A test compares this with one thread.
            ghat.run("chance")

    return built_once("stochastic", build) / "home"


@pytest.fixture
def stochastic(home, stochastic_home):
    """The name of a study that was run by the default method. The test may change it."""
    shutil.copytree(stochastic_home, home, dirs_exist_ok=True)
    return "chance"


@pytest.fixture
def demo_copy(home, built_once):
    """The name of a copy of the demonstration. The test may change it."""
    copied = built_once("demo-copy", lambda _: ghat.copy("demo", "mine"))
    shutil.copytree(copied / "home", home, dirs_exist_ok=True, copy_function=shutil.copyfile)
    return "mine"


class Finished(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def table(self):
        assert self.code == 0, self.err
        return pd.read_csv(io.StringIO(self.out))


# Typer would otherwise work out every command's options again at each call.
parser_of = cache(typer.main.get_command)


@pytest.fixture
def command(monkeypatch, capsys):
    """Run `ghat` with some arguments."""
    monkeypatch.setattr(typer.main, "get_command", parser_of)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ghat", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        logging.getLogger("ghat").handlers.clear()  # Its stream ends with this test.
        gc.set_threshold(OBJECTS_PER_COLLECTION)
        return Finished(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def snapshot(home):
    """Every stored file's bytes, to show that nothing changed."""
    return lambda: {p: p.read_bytes() for p in (home / "studies").rglob("*") if p.is_file()}
