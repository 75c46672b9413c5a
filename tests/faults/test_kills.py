"""Real processes are killed before each of the steps by which they change a workspace."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ghat_engine as ghat
from ghat_engine.study.store.studies import open_study
from tests.faults.killed import DEEDS

HEADER = "place,year,population,screened,active,passive\n"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("kills")
    (root / "first.csv").write_text(HEADER + "Kikongo,2020,50000,9000,4,7")
    (root / "new.csv").write_text(HEADER + "Kikongo,2021,50000,9000,3,2")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GHAT_HOME", str(root / "start"))
        for name in ("s", "young", "gone"):
            ghat.import_cases(root / "first.csv", name)
        ghat.delete("gone")
        for seed in (1, 2):
            ghat.settings("s", seed=seed)
        ghat.undo("s")
        ghat.pack("s", root / "s.ghat")
    shutil.copytree(
        Path(__file__).parents[1] / "released/format-1/keys", root / "start/studies/old"
    )
    subprocess.run([sys.executable, "-m", "tests.faults.killed", root], check=True)
    return root


@pytest.mark.parametrize("deed", DEEDS)
def test_a_kill_at_any_moment_leaves_the_old_study_or_the_new(deed, root, monkeypatch):
    def state(home):
        monkeypatch.setenv("GHAT_HOME", str(home))
        studies = {
            name: [
                open_study(name).contents,
                *(ghat.history(name, undone)["change"].tolist() for undone in (False, True)),
            ]
            for name in ghat.studies()[:-1]
        }
        return studies, ghat.deleted()["study"].tolist()

    old, new = state(root / "start"), state(root / deed / "whole")
    attempts = list((root / deed).glob("[0-9]*"))
    assert old != new and len(attempts) > 2
    for home in attempts:
        if state(home) == old:
            DEEDS[deed](root)  # Nothing that the kill left behind is in the way.
        assert state(home) == new
