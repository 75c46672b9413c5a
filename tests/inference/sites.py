"""Small invented places for the tests of fitting."""

from ghat_engine.inference.profile import Rules, load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import Place

COUNTS = {
    "population": [100_000] * 6,
    "screened": [20_000, 30_000, 0, 25_000, 40_000, 10_000],
    "active": [170, 190, 0, 110, 130, 25],
    "passive": [260, 210, 190, 180, 150, 110],
}


def site_with(profile="drc-2024", rules=None, place=None, **counts):
    """Six years from 2002, with any column, rule or detail of the place replaced."""
    place = Place(
        **{"name": "Invented", "source": "simulated", "profile": profile} | (place or {}),
        years=tuple(range(2002, 2008)),
        counts=COUNTS | counts,
    )
    return Site(place, load_profile(profile).rules_for(place).changed_by(Rules.check(rules or {})))
