import pandas as pd
import pytest

import ghat_engine as ghat
from ghat_engine.study.store.layers import load_layer
from ghat_engine.study.store.studies import open_study


@pytest.fixture(scope="session")
def real_boundaries(built_once, external):
    """Imported into a copy of the demonstration: each place's shape, and the repaired zones."""

    def build(folder):
        ghat.copy("demo", "s")
        found = ghat.import_boundaries(external / "drc_health_zones.topojson", "s")
        pd.to_pickle((found, load_layer(open_study("s"), "zones")), folder / "imported.pickle")

    return pd.read_pickle(built_once("boundaries", build) / "imported.pickle")
