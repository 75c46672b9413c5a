"""The cases that were found, missed and wrongly diagnosed, summed over places.

After Antillon et al., Figures 4 to 6. Sums are made within draws, so their intervals are real ones.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ghat_engine.economics.parameters import stream
from ghat_engine.errors import Message
from ghat_engine.inference.detection import DETECTION, HISTORIES_KEPT
from ghat_engine.inference.ensemble import animal_weight
from ghat_engine.inference.site import Site
from ghat_engine.model.parameters import Array
from ghat_engine.planning.summaries import LEVELS
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import EVERYWHERE
from ghat_engine.study.tables.fits import stored_fits
from ghat_engine.study.tables.national import provenance

ALL, CLOSED, OPEN = "all", "clinics-closed", "clinics-open"
NOT_KEPT = Message(
    "Its fit did not keep its histories. Change the study's seed, and run it again to have them."
)


class _History(NamedTuple):
    years: range
    values: Array  # [quantity, year, draw]
    converged: bool


def _of_fit(site: Site, fit: Result) -> Array | None:
    """A stochastic fit keeps some histories. A deterministic one's follow from its draws."""
    if site.method == "stochastic":
        if (kept := fit.tables.get("histories")) is None:
            return None
        years = site.data_end - site.first_year
        return kept[list(DETECTION.values())].to_numpy().T.reshape(len(DETECTION), years, -1)
    from ghat_engine.inference.predictive import expected_paths

    paths = expected_paths(site, fit.tables["draws"].head(HISTORIES_KEPT))
    return np.array([paths[name] for name in DETECTION.values()])


def history_of(study: Study, site: Site) -> _History | None:
    """The variants together, by their evidence."""

    def read() -> _History | None:
        fits = {} if site.place.release else stored_fits(study, site, "draws", "histories")
        found = {name: own for name, fit in fits.items() if (own := _of_fit(site, fit)) is not None}
        if not fits or len(found) < len(fits):
            return None
        first, *rest = (
            each[..., np.arange(HISTORIES_KEPT) % each.shape[-1]] for each in found.values()
        )
        if rest:
            humans, animals = (each.about["log_evidence"] for each in fits.values())
            count = round(HISTORIES_KEPT * animal_weight(animals - humans))
            first = np.concatenate([first[..., count:], rest[0][..., :count]], axis=-1)
        # Each past is fitted to its own counts, so none may go with the same variant of another.
        rng = stream(study.settings.seed, site.place.name)
        years = range(max(site.first_year, site.place.data_years[0]), site.data_end)
        values = first[:, years.start - site.first_year :, rng.permutation(HISTORIES_KEPT)]
        return _History(years, values, all(each.about["converged"] for each in fits.values()))

    return study.read_once(("history", site.place.name), read)


def _rows(members: Sequence[tuple[Site, _History]]) -> pd.DataFrame:
    years = np.arange(min(x.years[0] for _, x in members), max(x.years.stop for _, x in members))
    sums, data = (
        np.zeros((len(DETECTION), len(years), HISTORIES_KEPT)),
        np.zeros((3, len(years)), int),
    )
    for site, history in members:
        span = slice(history.years.start - years[0], history.years.stop - years[0])
        reported = np.nansum([site.place.local(x, years[span]) for x in ("active", "passive")], 0)
        screened = np.nan_to_num(site.place.column("screened", years[span]))
        sums[:, span] += history.values
        data[:, span] += np.array([np.ones(len(reported)), reported, screened], int)
    values = dict(zip(DETECTION, sums, strict=True))
    ended = values["detected"] + values["undetected"]
    values["share_detected"] = values["detected"] / np.where(ended > 0, ended, np.nan)
    parts = []
    for name, each in values.items():
        draws = pd.DataFrame(each.T)  # Whose summaries pass over a year in which nobody was ill.
        levels = draws.quantile(list(LEVELS.values())).to_numpy(np.float32)
        columns = {"year": years, "quantity": name, "mean": draws.mean().to_numpy(np.float32)}
        columns |= dict(zip(LEVELS, levels, strict=True))
        parts.append(
            pd.DataFrame(columns | dict(zip(("zones", "reported", "screened"), data, strict=True)))
        )
    rows = pd.concat(parts)
    return rows[rows["zones"] > 0]


def detection(study: Study, sites: Sequence[Site]) -> pd.DataFrame:
    """Where clinics have closed, as in Bas-Uélé, those places and the rest are also given apart."""
    groups: dict[tuple[str, str], list[tuple[Site, _History]]] = defaultdict(list)
    for site in sites:
        if history := history_of(study, site):
            for area in filter(None, dict.fromkeys((EVERYWHERE, site.place.coordination))):
                for group in (ALL, CLOSED if site.rules.passive_years else OPEN):
                    groups[area, group].append((site, history))
    parts = []
    for (area, group), members in groups.items():
        if group == ALL or len(members) < len(groups[area, ALL]):
            about: Any = [(x.converged, site.place.source) for site, x in members]
            about = provenance(pd.DataFrame(about, columns=["converged", "source"]))
            rows = _rows(members).assign(area=area, group=group, **about)
            parts.append(rows[["area", "group", *rows.columns.drop(["area", "group"])]])
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame({"area": []})
