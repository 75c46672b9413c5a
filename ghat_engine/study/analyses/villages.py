"""Village forecasts in a study's folder. One that is interrupted goes on from where it was."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from ghat_engine.errors import InputError, Message
from ghat_engine.files import remove, workspace
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.study.analyses import villages_fit
from ghat_engine.study.analyses.analysis import Analysis, Task, no_obstacle
from ghat_engine.study.store.recipes import history_recipe
from ghat_engine.study.store.results import Recipe, Result, read_result, write_result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.versions import marked_earlier
from ghat_engine.villages.ranking import Effort, ranked
from ghat_engine.villages.reading import EXAMPLE_PLACE
from ghat_engine.villages.settings import Parameters
from ghat_engine.villages.zone import Zone

if TYPE_CHECKING:
    from ghat_engine.villages.forecast import Forecast

TABLES = ("villages", "zone")
_METHOD = 2  # Raise it when a change to the village model alters results.
_YEARS_A_STAGE = 8
# Settings of a place's history that no village reads.
_OF_RUNS = ("runs", "conditioned", "drift", "finer")


def recipe_of(study: Study, zone: Zone) -> Recipe:
    given = zone.given()
    if not zone.place:
        return Recipe("villages", {"method": _METHOD, **given}, given)

    def read(inputs: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in inputs.items() if name not in _OF_RUNS}

    site = villages_fit.site_of(study, zone.place)
    history = history_recipe(study, site, zone.parameters.last_year)
    inputs = {"method": _METHOD, **given, "history": read(history.inputs)}
    stated = given | {"history": read((history.stated or {})["history"])}
    return Recipe("villages", inputs, stated, history.earlier_fits)


def milestones(whole: pd.DataFrame) -> tuple[int | None, int | None]:
    """From which year elimination stays more likely than not, and the ODE under one infected."""

    def holds_from(met: pd.Series) -> int | None:
        years = whole["year"][met[::-1].cummin()[::-1]]
        return int(years.iloc[0]) if len(years) else None

    return holds_from(whole["p_elimination"] > 0.5), holds_from(whole["ode_infected"] < 1)


def stages(study: Study, zone: Zone) -> list[int]:
    """The year that each stage of the work reaches. The first only finds the starting state."""
    years = range(villages_fit.first_year_of(study, zone), zone.parameters.last_year + 1)
    return [*range(years[0] - 1, years[-1], _YEARS_A_STAGE), years[-1]]


@contextmanager
def _in_turn(key: str, checkpoint: Callable[[], None]) -> Iterator[None]:
    """Each stage needs the one before, so workers with the same forecast take turns."""
    (workspace() / "locks").mkdir(parents=True, exist_ok=True)
    lock = FileLock(workspace() / "locks" / f"{key}.lock", timeout=0.2)
    while not lock.is_locked:
        checkpoint()
        with suppress(Timeout):
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _packed(now: "Forecast") -> Result:
    ps = [p for each in now.by_draw for p in each.distributions]
    tables = {"states": pd.DataFrame({"p": np.concatenate([p.ravel() for p in ps])})}
    if now.village_rows:
        tables["villages"] = pd.concat(now.village_rows).reset_index()
    about = {"starts": [(each.importation, each.infected) for each in now.by_draw]}
    return Result({**about, "zone": now.zone_rows, "shapes": [p.shape for p in ps]}, tables)


def _unpacked(path: Path) -> "Forecast | None":
    from ghat_engine.villages.forecast import Forecast
    from ghat_engine.villages.start import Villages

    if (kept := read_result(path)) is None:
        return None
    about, shapes = kept.about, kept.about["shapes"]
    parts = np.split(kept.tables["states"]["p"].to_numpy(), np.prod(shapes, axis=1).cumsum()[:-1])
    distributions = [p.reshape(shape).copy() for p, shape in zip(parts, shapes, strict=True)]
    villages = [kept.tables["villages"].set_index("index")] if about["zone"] else []
    count = len(shapes) // len(about["starts"])
    by_draw = [
        Villages(distributions[n * count : (n + 1) * count], *start)
        for n, start in enumerate(about["starts"])
    ]
    return Forecast(by_draw, about["zone"], villages)


def work_until(
    study: Study, zone: Zone, year: int, checkpoint: Callable[[], None] = lambda: None
) -> None:
    """Do whatever is not yet done, up to the end of a year. The last year stores the result."""
    from ghat_engine.villages import forecast

    recipe = recipe_of(study, zone)
    unfinished = study.folders[0] / "unfinished" / f"{recipe.saved_as}.parquet"
    with _in_turn(recipe.key, checkpoint):
        if study.reusable(recipe, ()):
            return
        draws = villages_fit.draws_for(study, zone)
        now = _unpacked(unfinished) or forecast.start(draws, checkpoint)
        forecast.continue_to(draws, now, year, checkpoint)
        if year < zone.parameters.last_year:
            write_result(unfinished.parent, recipe, _packed(now))
            return
        tables, weights = forecast.tables(draws, now), np.array([draw.weight for draw in draws])
        if zone.place:  # A few draws do not earn more digits.
            floats = tables["villages"].select_dtypes("floating")
            tables["villages"] = tables["villages"].astype(dict.fromkeys(floats, "float32"))
        importation, infected = weights @ [(x.importation, x.infected) for x in now.by_draw]
        study.save(recipe, Result({"importation": importation, "infected": infected}, tables))
        remove(unfinished)


def _read(study: Study, _: Sequence[Site], zone: Zone, name: str) -> pd.DataFrame | None:
    if (result := study.load(recipe := recipe_of(study, zone), [name])) is None:
        return None
    return marked_earlier(result.tables[name], [name] * study.is_earlier(recipe))


def ranking(study: Study, zone: Zone, villages: pd.DataFrame, effort: Effort) -> pd.DataFrame:
    """For the year after the list's last, or if it has none the study's own."""
    if "cases_per_1000" not in villages:
        raise InputError(Message("An earlier version made these results. Run them again to rank."))
    usual = zone.history_end + 1 if zone.history_end else study.analysis_year
    usual = int(np.clip(usual, villages["year"].min() + 1, villages["year"].max() + 1))
    return ranked(zone, villages, effort, effort.year or usual)


def ranking_notes(zone: Zone, year: int) -> list[Message]:
    notes = []
    if not zone.has_cases:
        text = Message(
            "The list has no cases, so villages are ranked by size and past screening alone, and "
            "WHO's rule cannot be applied."
        )
        notes.append(text)
    if (end := zone.history_end) and year > end + 1:
        text = Message(
            "The records end in {end}. Nothing is known of cases since, and WHO's rule is applied "
            "to their last three years.",
            end=end,
        )
        notes.append(text)
    return notes


def unexplained(villages: pd.DataFrame) -> list[Message]:
    """A warning, if the model could not explain some counts of cases."""
    if "unexplained" not in villages or (rows := villages[villages["unexplained"]]).empty:
        return []
    text = Message(
        "Years in which a village's cases had a chance of under one in a million in the model: "
        "{count} ({names}). Each such village sets out again from that count alone. If there are "
        "many, the parameters do not suit these villages.",
        count=len(rows),
        names=first_few(list(rows["village"].unique())),
    )
    return [text]


def demonstration(study: Study) -> Zone | None:
    """The simulated villages that the page opens on, if the study has their zone and its fit."""
    if not villages_fit.has_example(study, EXAMPLE_PLACE):
        return None
    try:
        place = villages_fit.site_of(study, EXAMPLE_PLACE).place.name
        return villages_fit.villages_of(study, place)[0].asked(Parameters(), place)
    except InputError:
        return None


def store_demonstration(study: Study) -> Recipe:
    """Store the result that the page opens on."""
    if (zone := demonstration(study)) is None:
        raise InputError(Message("It has not been fitted yet.").at(EXAMPLE_PLACE))
    work_until(study, zone, zone.parameters.last_year)
    return recipe_of(study, zone)


VILLAGES = Analysis(
    "villages",
    "Each village's chance of infection. The options are the villages and parameters themselves.",
    Zone,
    TABLES,
    lambda study, sites, zone: [Task("", str(year)) for year in stages(study, zone)],
    lambda study, sites, zone, task, check: work_until(study, zone, int(task.stage), check),
    _read,
    no_obstacle,
)
