"""Published posteriors in a study, where they stand in for fits."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest, write_atomically
from ghat_engine.inference.profile import Profile, load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.identity import Register
from ghat_engine.inputs.place import Place, Release
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.inputs.warwick import INFECTED_FLIES, PEOPLE, ReleasedZone, WarwickRelease
from ghat_engine.inputs.zones import zone_index
from ghat_engine.model.parameters import make_draws
from ghat_engine.model.timeline import ANIMALS, FLIES, STATE_SIZE, TsetseTotals
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.study.importing.cases import starting_place, with_places, with_profile
from ghat_engine.study.importing.changes import YearChanges, dropped_notes
from ghat_engine.study.importing.zone_matches import as_zone, unmatched
from ghat_engine.study.store.contents import Contents
from ghat_engine.study.store.results import Recipe, Result, write_result
from ghat_engine.study.store.studies import Study, change_study, study_to_change, writable_folder

_PROFILE = "warwick-release"


def _stored(zone: ReleasedZone) -> tuple[Recipe, Result]:
    low, median, high = np.quantile(zone.draws, [0.025, 0.5, 0.975], axis=0)
    columns = {"q025": low, "median": median, "q975": high, "rhat": np.nan, "ess": np.nan}
    summary = pd.DataFrame({"parameter": zone.draws.columns, **columns})
    numbers = zone.draws.to_numpy().tobytes() + zone.states.to_numpy(float).tobytes()
    inputs = {"place": zone.name, "source": "published posteriors", "numbers": digest(numbers)}
    inputs |= {"year": str(zone.year), "mean_screened": str(zone.mean_screened)}
    tables = {"draws": zone.draws, "states": zone.states, "summary": summary}
    return Recipe("release", inputs), Result({"converged": True}, tables)


def _place(zone: ReleasedZone, key: str) -> Place:
    given = {"mean_screened": zone.mean_screened, "most_screened": zone.most_screened}
    return Place(
        name=zone.name,
        source="published posteriors",
        profile=_PROFILE,
        province=zone.province,
        years=(zone.population_year,),
        counts={"population": (zone.population,)},
        release=Release.check({"key": key, "year": zone.year, **given}),
        published=zone.planning,
    )


def _joined(
    released: list[Place], profile: Profile, before: Contents, replace: bool
) -> tuple[Contents, list[Place], list[Message]]:
    """A place that has case data keeps them, unless they are to be replaced."""
    found, _ = Register(before.places, drc_zones=True).identify(each.mention for each in released)
    (profiles, key), places, notes = with_profile(before, profile), [], []
    for each in released:
        identity = found[each.mention]
        if identity.stored and not identity.stored.release:
            if not replace:
                note = Message(
                    "It keeps its case data. Import with --replace to use the published "
                    "posterior instead."
                )
                notes.append(note.at(identity.name))
                continue
            emptied = identity.stored.changed(years=(), counts={})
            notes += dropped_notes([YearChanges.between(identity.stored, emptied)])
        own = {x: getattr(each, x) for x in ("source", "years", "counts", "release", "published")}
        place = starting_place(identity, key, afresh=True).changed(**own, zone=None)
        places.append(as_zone(place, zone_index().find(identity.zone or "")))
    lost = [unmatched(x).at(x.name) for x in places if x.zone is None and not x.zone_is_chosen]
    return with_places(before, profiles, places), places, capped(notes) + lost


def import_release(
    folder: Path, study: str, replace: bool = False
) -> tuple[Study, list[Place], list[Message]]:
    """Every file is read and checked before the study is touched."""
    study_to_change(study)
    release = WarwickRelease(folder)
    places = []
    with tempfile.TemporaryDirectory() as staging:
        for zone in release.zones():
            recipe, result = _stored(zone)
            places.append(_place(zone, recipe.key))
            write_result(Path(staging), recipe, result)
        if not places:
            raise InputError(Message("It has no fitted zone.").at(folder))
        names = [place.name for place in places]
        if twice := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(Message("Two zones have the name {names}.", names=", ".join(twice)))
        given = release.parameters
        base = load_profile("drc-2021").model_dump(exclude_unset=True)
        changes = {"name": _PROFILE, "growth": given.growth, "fixed": given.fixed}
        profile = Profile.check(base | changes | {"reference_year": places[0].years[0]})
        for path in Path(staging).iterdir():
            write_atomically(writable_folder(study) / "results" / path.name, path.read_bytes())
    notes: list[Message] = []

    def change(before: Contents) -> Contents:
        after, places[:], notes[:] = _joined(places, profile, before, replace)
        return after

    return change_study(study, change, create=True), places, notes


def released_conditions(study: Study, site: Site) -> InitialConditions:
    release = site.place.release
    stored = study.load_key(release.key if release else None)
    if stored is None:
        raise InputError(Message("Its published posterior is missing or damaged. Import it again."))
    counts, people = stored.tables["states"], site.reference_population
    states = np.zeros((len(counts), STATE_SIZE))
    states[:, :ANIMALS], states[:, FLIES:] = counts[PEOPLE], counts[INFECTED_FLIES] / people
    # Totals of tsetse do not depend on infection, so they differ between draws only by rounding.
    flies = counts.mean() / people
    adults = flies[["S_V", "G_V", *INFECTED_FLIES]].sum()
    labels = counts["PostID"].to_numpy()
    draws = make_draws(dict(stored.tables["draws"].iloc[labels - 1].items()))
    tsetse = TsetseTotals(float(flies["P_V"]), float(flies["S_V"]), float(adults))
    return InitialConditions(site, draws, labels, np.zeros((1, 0)), states, tsetse)
