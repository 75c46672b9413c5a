"""On a cold cache, a second process compiles the kernels that the first will need later.

numba compiles on one core. The first process begins with the deterministic solver, so this one
takes the sampler and the stochastic solver. Run as `python -m`, it is that second process.
"""

import atexit
import os
import subprocess
import sys
from contextlib import suppress
from functools import cache

import numpy as np

from ghat_engine.files import python_path
from ghat_engine.model.jit import cache_folder


def _compile() -> None:
    from ghat_engine.inference.mixture import fit_mixture, sample_mixture
    from ghat_engine.inference.moves import Tuning, propose_once
    from ghat_engine.model import runs, stochastic
    from ghat_engine.model.parameters import DRAW, Biology
    from ghat_engine.model.timeline import STATE_SIZE, Calendar, Timeline

    rng = np.random.default_rng(0)
    mixture = fit_mixture(rng.standard_normal((64, 2)), 1, rng)
    propose_once(Tuning(mixture, 1.0, 0.5, 0.5), sample_mixture(mixture, 64, rng), rng)
    one, draws = np.ones(1), np.zeros(0, DRAW)
    timeline = Timeline(Calendar(2000, 1.0, one, one[np.newaxis], one, one, np.ones(1, np.int64)))
    nobody = runs.begin(
        timeline, Biology(), draws, 0, 0, np.zeros((0, STATE_SIZE)), np.zeros(0, int)
    )
    stochastic.advance(nobody, timeline, Biology(), draws, range(2000, 2001), 0)


@cache
def start() -> None:
    """Only the first process to find the cache cold starts one, and it ends with that process."""
    folder = cache_folder("inference")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "begun").touch(exist_ok=False)
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,  # Whatever goes wrong there, this process meets and reports.
            env=os.environ | {"PYTHONPATH": python_path()},
        )
        atexit.register(process.kill)


if __name__ == "__main__":
    _compile()
