import subprocess
import sys

SOURCE = """
import numpy as np
from ghat_engine.model.jit import helper, kernel

@helper
def _twice(x):
    return 2 * x

@kernel
def inner(rows):
    if len(rows) == 0:
        raise ValueError("no rows")
    return np.full(2, _twice(rows[0].x))

@kernel
def outer(rows):
    return inner(rows)[1] + 1

def main():
    found = outer(np.array([(20.0,)], [("x", float)]))
    try:
        outer(np.zeros(0, [("x", float)]))
    except ValueError as error:
        print(found, error, len(outer.stats.cache_hits), len(inner.stats.cache_hits))
"""


def test_a_cached_kernel_finds_one_that_it_calls_whether_that_is_cached_or_lost(
    tmp_path, monkeypatch
):
    (tmp_path / "pair.py").write_text(SOURCE)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def run():
        command = [sys.executable, "-c", "import pair; pair.main()"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        return done.stdout.strip() or done.stderr

    assert run() == "41.0 no rows 0 0"
    assert run() == "41.0 no rows 1 1"
    for path in (tmp_path / "cache").rglob("pair.inner*.nb?"):
        path.unlink()
    assert run() == "41.0 no rows 1 0"
