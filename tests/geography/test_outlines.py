import json

import pandas as pd
import pytest

from ghat_engine.geography.drawing import geojson
from ghat_engine.geography.outlines import lies_in, outline
from ghat_engine.inputs.countries import COUNTRIES

TOWNS = {
    "AGO": (12.2, -5.55),  # Cabinda, an exclave.
    "BEN": (2.63, 9.35),
    "BFA": (-1.53, 12.37),
    "CAF": (18.56, 4.37),  # Bangui, on the frontier.
    "CIV": (-5.74, 6.99),
    "CMR": (9.82, 2.37),  # Campo, on the coast.
    "COD": (17.38, -3.32),
    "COG": (15.87, -1.88),
    "GAB": (9.45, 0.39),
    "GHA": (-1.62, 6.69),
    "GIN": (-14.04, 10.18),  # Boffa, in the mangrove.
    "GMB": (-16.58, 13.45),
    "GNB": (-15.6, 11.86),
    "GNQ": (8.55, 3.46),  # Luba, on an island.
    "LBR": (-10.8, 6.3),
    "MLI": (-8.0, 12.64),
    "NER": (2.11, 13.51),
    "NGA": (7.49, 9.06),
    "SEN": (-17.45, 14.69),
    "SLE": (-13.23, 8.48),
    "SSD": (30.68, 4.09),
    "TCD": (17.15, 8.25),
    "TGO": (1.14, 8.98),
    "UGA": (30.91, 3.02),
}


@pytest.mark.parametrize("country", COUNTRIES)
def test_an_outline_holds_its_own_town_and_not_nairobi_and_can_be_drawn(country):
    assert lies_in(country, TOWNS[country])
    assert not lies_in(country, (36.82, -1.29))
    drawn = json.loads(geojson(pd.DataFrame({"province": [""], "drawn": [outline(country)]})))
    assert [each["id"] for each in drawn["features"]] == ["0", "p0"]
