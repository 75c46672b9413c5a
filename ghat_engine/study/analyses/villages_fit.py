"""What villages take from their study: a place's posterior and programme, and its Atlas records."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inference.ensemble import animal_weight
from ghat_engine.inference.site import Site
from ghat_engine.planning.levels import carried_on
from ghat_engine.study.analyses.analysis import why_no_posterior
from ghat_engine.study.store.layers import load_layer
from ghat_engine.study.store.recipes import posterior_keys
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.doubts import doubt_warnings
from ghat_engine.study.tables.fits import unconverged_note
from ghat_engine.villages.reading import EXAMPLE_PLACE, ZONE_EXAMPLE, read_zone
from ghat_engine.villages.records import zone_from_records
from ghat_engine.villages.zone import USUAL_DRAWS, Zone

if TYPE_CHECKING:
    from ghat_engine.villages.draws import Draw

_FEWEST_COVERED, _MOST_COVERED = 0.67, 1.5  # The list's people over the place's.


def site_of(study: Study, place: str) -> Site:
    """Raises unless the place has a posterior that villages can use."""
    (site,) = study.select(place)
    if "humans" not in posterior_keys(study, site):
        lacking = Message("Villages have no animal reservoir, so fit the variant without animals.")
        raise InputError((why_no_posterior(study, site) or lacking).at(site.place.name))
    return site


def _posterior(study: Study, site: Site) -> Result:
    if (stored := study.load_key(posterior_keys(study, site)["humans"], ["draws"])) is None:
        raise InputError(
            Message("Its posterior is damaged. Fit or import it again.").at(site.place.name)
        )
    return stored


def first_year_of(study: Study, zone: Zone) -> int:
    """A release keeps only its states in a later year, so it starts when the paper does."""
    if not zone.place or (site := site_of(study, zone.place)).place.release:
        return zone.parameters.first_year
    if site.first_year > zone.parameters.last_year:
        raise InputError(Message('"last_year" must not be before "first_year".'))
    return site.first_year


def _as_fitted(study: Study, site: Site, zone: Zone, values: pd.DataFrame) -> Zone:
    """With the place's years, fixed values and source, and its median share at low risk."""
    k1 = float(values["k1"].median()) if "k1" in values else site.rules.fixed["k1"]
    changes = {"first_year": first_year_of(study, zone), "fixed": site.biology._asdict(), "k1": k1}
    source = "simulated" if site.place.source == "simulated" else zone.source
    return zone.under(changes).model_copy(update={"source": source})


def draws_for(study: Study, zone: Zone) -> "list[Draw]":
    from ghat_engine.inference.history import draws_of, history, past_deployments
    from ghat_engine.villages.draws import Draw, draws_from
    from ghat_engine.villages.ode import Programme

    if not zone.place:
        return [Draw.of(zone)]
    site = site_of(study, zone.place)
    values = _posterior(study, site).tables["draws"]
    zone = _as_fitted(study, site, zone, values)
    years = np.array(zone.parameters.years)
    calendar, coverage = site.calendar(years), carried_on(site, years)
    if site.place.release:
        coverage /= site.population(np.maximum(years, site.data_end))
    else:
        past = history(site, values).calendar.screened.mean(axis=0)[: len(years)]
        coverage[: len(past)] = past
        coverage /= site.population(years)
    coverage[years >= (zone.first_screening or np.inf)] = 0
    deployments = past_deployments(site, years[-1] + 1)
    programme = Programme(calendar.passive, calendar.specificity, coverage, deployments)
    return draws_from(zone, programme, draws_of(site, values), zone.history_end or site.data_end)


def assumptions(study: Study, zone: Zone) -> list[Message]:
    """How a place's fit is used."""
    if not zone.place:
        return []
    site, first = site_of(study, zone.place), zone.first_screening
    text = Message(
        "Parameters are from the posterior of {place} without animals. Draws that stand for its "
        "uncertainty: {count}.",
        place=site.place.name,
        count=zone.draws or USUAL_DRAWS,
    )
    notes = [text]
    if start := site.planning.vc_start:
        text = Message(
            "Its vector control since {year} acts on every village alike.", year=int(start)
        )
        notes.append(text)
    if first is None:
        notes.append(Message("The list has no screening, so the zone's is spread evenly over it."))
    elif first > first_year_of(study, zone):
        text = Message(
            "Before {year}, the zone's screening is spread evenly over the villages.", year=first
        )
        notes.append(text)
    if site.place.release and (first is None or first > zone.parameters.first_year):
        notes.append(Message("The release has no history of screening, so its mean stands in."))
    if site.method == "stochastic" and not site.place.release:
        notes.append(
            Message("The fit's outbreaks and arrivals, and any yearly drift, are left out.")
        )
    return notes


def cautions(study: Study, zone: Zone) -> list[Message]:
    """What a reader must know of the list, and of the fit that it is run with."""
    if not zone.place:
        return zone.cautions()
    site = site_of(study, zone.place)
    fit, name = _posterior(study, site), site.place.name
    notes = _as_fitted(study, site, zone, fit.tables["draws"]).cautions()
    if not fit.about["converged"]:
        notes.append(unconverged_note(name))
    if animals := study.load_key(posterior_keys(study, site).get("animals"), ()):
        weight = animal_weight(animals.about["log_evidence"] - fit.about["log_evidence"])
        if weight > 0.5:
            text = Message(
                "Its data favour an animal reservoir ({weight:.0%}), which villages leave out. "
                "Elimination may come later than shown.",
                weight=weight,
            )
            notes.append(text.at(name))
    people = float(site.population(np.array([zone.history_end or site.data_end]))[0])
    if not _FEWEST_COVERED < zone.population / people < _MOST_COVERED:
        text = Message(
            "The list has {listed:,} people, and {place} has {people:,}. Totals and elimination "
            "are those of the listed villages only.",
            listed=zone.population,
            place=name,
            people=round(people),
        )
        notes.append(text)
    return notes + doubt_warnings(study, [site])


def has_example(study: Study, place: str) -> bool:
    """Whether this is the simulated zone for which a village list ships."""
    site = study.sites.get(place)
    return place == EXAMPLE_PLACE and site is not None and site.place.source == "simulated"


def villages_of(study: Study, place: str) -> tuple[Zone, list[Message]]:
    """The place's own list: from its Atlas records, or else the one that ships for it."""
    (site,) = study.select(place)
    name = site.place.name

    def read() -> tuple[Zone, list[Message]]:
        records = load_layer(study, "records")
        if records is not None and len(own := records[records["place"] == name]):
            return zone_from_records(own)
        if has_example(study, name):
            return read_zone([ZONE_EXAMPLE])
        raise InputError(Message("It has no Atlas records. Import them, or give a village list."))

    try:
        return study.remember(("villages", name), read)
    except InputError as error:
        raise error.at(name) from None
