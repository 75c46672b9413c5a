"""Published posteriors in a study, where they stand in for fits."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.files import digest, write_atomically
from ghat_engine.inference.profile import Profile, load_profile
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import Place, Release
from ghat_engine.inputs.warwick import INFECTED_FLIES, PEOPLE, ReleasedZone, WarwickRelease
from ghat_engine.model.parameters import make_draws
from ghat_engine.model.timeline import ANIMALS, FLIES, STATE_SIZE, TsetseTotals
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.study.importing.cases import add_places, unmatched, with_known_figures
from ghat_engine.study.store.results import Recipe, Result, write_result
from ghat_engine.study.store.studies import Study, study_to_change, writable_folder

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
    place = with_known_figures(
        Place(
            name=zone.name,
            source="published posteriors",
            profile=_PROFILE,
            province=zone.province,
            years=(zone.population_year,),
            counts={"population": (zone.population,)},
            release=Release.check({"key": key, "year": zone.year, **given}),
        )
    )
    return place.model_copy(update={"published": zone.planning.over(place.published)})


def import_release(folder: Path, study: str) -> tuple[Study, list[Place], list[Message]]:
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
    notes = [unmatched(place.name).at(place.name) for place in places if place.zone is None]
    return add_places(study, profile, places), places, notes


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
