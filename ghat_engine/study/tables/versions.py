"""Saying which results were made by an earlier version of ghat."""

from collections.abc import Collection, Sequence

import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.study.store.recipes import earlier_fits, outcome_recipes
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import EVERYWHERE

EARLIER = "earlier_version"  # A column of the tables that hold any such result.
# How far along the steps a table reads.
FITTED, PROJECTED, COSTED = range(3)

EARLIER_WARNING = Message(
    "Some of these results were made by an earlier version of ghat. They are shown as they were "
    "until you run them again, and are kept after that too."
)


def serves_earlier(study: Study, site: Site, reach: int = COSTED) -> bool:
    def find() -> bool:
        later = outcome_recipes(study, site)[:reach] if reach else ()
        return bool(earlier_fits(study, site)) or any(map(study.is_earlier, later))

    return study.read_once(("earlier", site.place.name, reach), find)


def made_earlier(study: Study, sites: Sequence[Site], reach: int = COSTED) -> list[str]:
    """The places in which any result that is served, up to that step, is an earlier version's."""
    return study.of_places(
        ("earlier", reach),
        sites,
        lambda: [site.place.name for site in sites if serves_earlier(study, site, reach)],
    )


def marked_earlier(rows: pd.DataFrame, places: Collection[str]) -> pd.DataFrame:
    """A row that sums several places is marked if any of the table's places is."""
    if not places:
        return rows
    if "place" not in rows:
        return rows.assign(**{EARLIER: True})
    return rows.assign(**{EARLIER: rows["place"].isin([*places, EVERYWHERE])})


def has_earlier(rows: pd.DataFrame) -> bool:
    return EARLIER in rows and bool(rows[EARLIER].any())
