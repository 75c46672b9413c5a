"""Places whose results rest on thin data, or on a posterior that cannot be true."""

from collections.abc import Sequence

import pandas as pd

from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.study.store.recipes import is_conditioned
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import EVERYWHERE

LONGEST_STAGE_2 = 3  # Years. Untreated, both stages together last about that long.


def stage_2_years(study: Study, site: Site) -> float | None:
    """How long stage 2 lasts in an imported posterior: 1 / `gamma_post`, at its median."""
    if (release := site.place.release) is None:
        return None

    def read() -> float | None:
        if (stored := study.load_key(release.key, ["summary"])) is None:
            return None
        medians = stored.tables["summary"].set_index("parameter")["median"]
        return 1 / max(365 * float(medians["gamma_post"]), 1e-9)

    return study.read_once(("stage 2", site.place.name), read)


def impossible_posteriors(study: Study, sites: Sequence[Site]) -> dict[str, float]:
    """Each with the years that its stage 2 lasts, the longest first."""
    if not study.remember("published", lambda: any(x.release for x in study.contents.places)):
        return {}
    found = ((stage_2_years(study, site) or 0, site.place.name) for site in sites)
    return {name: years for years, name in sorted(found, reverse=True) if years > LONGEST_STAGE_2}


def thin_places(study: Study, sites: Sequence[Site]) -> list[str]:
    """Conditioned runs set out from a stochastic fit, and are as thin as that is."""

    def find() -> list[str]:
        refitted = study.stochastic().sites if study.settings.conditioned else {}
        fitted = (refitted[x.place.name] if is_conditioned(study, x) else x for x in sites)
        return [site.place.name for site in fitted if site.is_thin]

    return list(study.of_places("thin", sites, find))


def repeat_caution(study: Study, sites: Sequence[Site], year: int) -> Message | None:
    """For runs that set out in `year`."""
    repeated = [
        site.place.name
        for site in sites
        if year < site.data_end and (site.method == "stochastic" or is_conditioned(study, site))
    ]
    if not repeated:
        return None
    return Message(
        "This begins in {year}, inside the years of data, so the fit of {names} is made again. Its "
        "baseline is the status quo run anew from {year}, without the later counts, and so differs "
        "from that of the other pages.",
        year=year,
        names=first_few(repeated),
    )


def marked_doubts(study: Study, sites: Sequence[Site], rows: pd.DataFrame) -> pd.DataFrame:
    """With `thin` and `impossible`, where they can arise. A sum is impossible if any part is."""
    if {"thin", "impossible"} & set(rows):
        return rows
    if "place" in rows and (study.settings.method == "stochastic" or study.settings.conditioned):
        rows = rows.assign(thin=rows["place"].isin(thin_places(study, sites)))
    if not any(site.place.release for site in sites):
        return rows
    names = list(impossible_posteriors(study, sites))
    areas = [study.sites[name].place.coordination for name in names] + [EVERYWHERE] * bool(names)
    if "place" in rows:
        return rows.assign(impossible=rows["place"].isin(names))
    return rows.assign(impossible=rows["area"].isin(areas) if "area" in rows else bool(names))


def doubt_warnings(study: Study, sites: Sequence[Site]) -> list[Message]:
    found = []
    if impossible := impossible_posteriors(study, sites):
        text = Message(
            "The published posterior of {names} is biologically impossible: stage 2 lasts over "
            "{limit} years in it ({years:,.1f} in {worst}). Deaths, DALYs and the benefit of "
            "acting may then be far too low, so do not follow the advice there.",
            names=first_few(list(impossible)),
            limit=LONGEST_STAGE_2,
            years=max(impossible.values()),
            worst=next(iter(impossible)),
        )
        found.append(text)
    if thin := thin_places(study, sites):
        text = Message(
            "The data are thin in {names}: with so few years or cases, the priors decide most of "
            "the answer there.",
            names=first_few(thin),
        )
        found.append(text)
    return found
