"""Village forecasts in a study's folder. One that is interrupted goes on from where it was."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from filelock import FileLock, Timeout

from ghat_engine.files import workspace
from ghat_engine.inference.site import Site
from ghat_engine.study.analyses.analysis import Analysis, Task, no_obstacle
from ghat_engine.study.store.results import Recipe, Result, read_result, write_result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.versions import marked_earlier
from ghat_engine.villages.zone import Zone

if TYPE_CHECKING:
    from ghat_engine.villages.forecast import Forecast

TABLES = ("villages", "zone")
_METHOD = 1  # Raise it when a change to the village model alters results.
_YEARS_A_STAGE = 8


def recipe_of(zone: Zone) -> Recipe:
    return Recipe("villages", {"method": _METHOD, **zone.given()}, zone.given())


def milestones(whole: pd.DataFrame) -> tuple[int | None, int | None]:
    """From which year elimination stays more likely than not, and the ODE under one infected."""

    def holds_from(met: pd.Series) -> int | None:
        years = whole["year"][met[::-1].cummin()[::-1]]
        return int(years.iloc[0]) if len(years) else None

    return holds_from(whole["p_elimination"] > 0.5), holds_from(whole["ode_infected"] < 1)


def stages(zone: Zone) -> list[int]:
    """The year that each stage of the work reaches. The first only finds the starting state."""
    years = zone.parameters.years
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
    about = {"importation": now.importation, "infected": now.infected, "zone": now.zone_rows}
    tables = {"states": pd.DataFrame({"p": np.concatenate([p.ravel() for p in now.distributions])})}
    if now.village_rows:
        tables["villages"] = pd.concat(now.village_rows).reset_index()
    return Result(about | {"shapes": [p.shape for p in now.distributions]}, tables)


def _unpacked(path: Path) -> "Forecast | None":
    from ghat_engine.villages.forecast import Forecast

    if (kept := read_result(path)) is None:
        return None
    about, shapes = kept.about, kept.about["shapes"]
    parts = np.split(kept.tables["states"]["p"].to_numpy(), np.prod(shapes, axis=1).cumsum()[:-1])
    distributions = [p.reshape(shape).copy() for p, shape in zip(parts, shapes, strict=True)]
    villages = [kept.tables["villages"].set_index("index")] if about["zone"] else []
    return Forecast(distributions, about["importation"], about["infected"], about["zone"], villages)


def work_until(
    study: Study, zone: Zone, year: int, checkpoint: Callable[[], None] = lambda: None
) -> None:
    """Do whatever is not yet done, up to the end of a year. The last year stores the result."""
    from ghat_engine.villages import forecast

    recipe = recipe_of(zone)
    unfinished = study.folders[0] / "unfinished" / f"{recipe.key}.parquet"
    with _in_turn(recipe.key, checkpoint):
        if study.reusable(recipe, ()):
            return
        now = _unpacked(unfinished) or forecast.start(zone, checkpoint)
        forecast.continue_to(zone, now, year, checkpoint)
        if year < zone.parameters.last_year:
            write_result(unfinished.parent, recipe, _packed(now))
            return
        about = {"importation": now.importation, "infected": now.infected}
        study.save(recipe, Result(about, forecast.tables(zone, now)))
        unfinished.unlink(missing_ok=True)


def _read(study: Study, _: Sequence[Site], zone: Zone, name: str) -> pd.DataFrame | None:
    if (result := study.load(recipe := recipe_of(zone), [name])) is None:
        return None
    return marked_earlier(result.tables[name], [name] * study.is_earlier(recipe))


VILLAGES = Analysis(
    "villages",
    "Each village's chance of infection. The options are the villages and parameters themselves.",
    Zone,
    TABLES,
    lambda study, sites, zone: [Task("", str(year)) for year in stages(zone)],
    lambda study, sites, zone, task, check: work_until(study, zone, int(task.stage), check),
    _read,
    no_obstacle,
)
