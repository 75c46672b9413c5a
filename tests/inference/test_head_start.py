from unittest import mock

from ghat_engine.inference import head_start, moves
from ghat_engine.inference.fit import fit_place
from ghat_engine.model import stochastic
from ghat_engine.study.steps.warm_up import run_everything_once
from tests.inference.sites import site_with


def test_it_compiles_the_very_versions_that_real_work_calls():
    head_start._compile()
    run_everything_once()
    fit_place(site_with(), "humans", most_evaluations=1)
    assert len(stochastic._advance.signatures) == len(moves._propose.signatures) == 1


def test_only_the_first_process_to_find_a_cold_cache_starts_one(tmp_path, monkeypatch):
    monkeypatch.setattr(head_start, "cache_folder", lambda _: tmp_path / "kernels")
    with mock.patch("subprocess.Popen") as started:
        for _ in range(2):
            head_start.start.__wrapped__()
    assert started.call_count == 1
