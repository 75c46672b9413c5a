"""Importing this loads all that a run and a server need, so that forks need not. Simulated data."""

import gc
import os
import tempfile
from unittest.mock import patch

import app.server.main  # noqa: F401
import ghat_engine as ghat
import tests.workers.pretend  # noqa: F401
from tests.faults.commands import import_zones

with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, GHAT_HOME=folder):
    import_zones(f"{folder}/c.csv", ["Boto"])
    ghat.settings("s", runs=100, draws=100)
    ghat.run("s")
gc.freeze()
