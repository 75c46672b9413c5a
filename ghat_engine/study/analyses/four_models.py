"""A study's comparison of four models: the keys of its twelve fits, their tables and cautions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ghat_engine.comparison.dependence import dependence
from ghat_engine.comparison.design import FITS, SHORTENED, STAGED, UNSTAGED, VERSION, Options
from ghat_engine.comparison.series import Series, check_enough, summed
from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.place import zeros_warning
from ghat_engine.study.analyses.analysis import Analysis, Checkpoint, Task, no_obstacle
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.versions import marked_earlier

_STORED = ("fits", "fitted", "parameters", "projections", "conclusions")
TABLES = (*_STORED, "dependence", "data")
_POOR_ERROR = 0.5
DATA_SET_NAMES = {
    UNSTAGED: Message("unstaged data"),
    STAGED: Message("staged data"),
    SHORTENED: Message("shortened data"),
}
REBUILT = Message(
    "Models I, S and Y are rebuilt from their published descriptions, which give no equations. "
    "They are not their authors' code, and may behave differently. The intervals of Model I "
    "are too narrow, since its method allows for little noise."
)


@dataclass(frozen=True)
class Comparison:
    study: Study
    sites: Sequence[Site]
    options: Options

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(sorted(site.place.name for site in self.sites))

    @cached_property
    def series(self) -> Series:
        """Raises if these places cannot be compared."""
        last_year = self.study.settings.last_year
        series = self.study.until_changed(
            ("summed", self._names), lambda: summed(self.study.select(self._names), last_year)
        )
        check_enough(series, self.options.short_years)
        return series

    @property
    def source(self) -> str:
        """One simulated place makes the sum simulated."""
        simulated = any(site.place.source == "simulated" for site in self.sites)
        return "simulated" if simulated else "observed"

    def recipe(self, model: str, data_set: str) -> Recipe:
        """Without staged cases, a staged fit has the key of the unstaged one."""
        seen = self.series.data_set(data_set, self.options.short_years)
        inputs = {"model": model, "fitted": seen.fingerprint}
        inputs |= {"series": self.series.fingerprint}
        inputs |= self.options.model_dump(exclude={"short_years"})
        return Recipe("models", {"version": VERSION} | inputs, inputs)

    def fit(self, model: str, data_set: str, checkpoint: Callable[[], None] = lambda: None) -> bool:
        """Fit and project, unless the result is stored. Returns whether it had to."""
        recipe = self.recipe(model, data_set)
        if self.study.reusable(recipe, ()) is not None:
            return False
        from ghat_engine.comparison.fitting import fit_and_project

        tables = fit_and_project(model, self.series, data_set, self.options, checkpoint)
        self.study.save(recipe, Result({}, tables))
        return True

    def tables(self) -> dict[str, pd.DataFrame]:
        """Those of the fits that are stored. `dependence` needs all twelve."""
        kept = self.study.until_changed(("models", self._names, self.options), self._read)
        return {name: rows.copy(deep=False) for name, rows in kept.items()}

    def _read(self) -> dict[str, pd.DataFrame]:
        stored = {fit: found for fit in FITS if (found := self.study.load(self.recipe(*fit)))}
        tables = {"data": self.series.table()}
        for name in _STORED if stored else ():
            parts = {fit: found.tables[name] for fit, found in stored.items()}
            rows = pd.concat(parts, names=["model", "data"]).reset_index(["model", "data"])
            tables[name] = rows.reset_index(drop=True)
        if len(stored) == len(FITS):
            tables["dependence"] = dependence(tables["conclusions"])
        earlier = [
            model for model, data in stored if self.study.is_earlier(self.recipe(model, data))
        ]
        return {
            name: marked_earlier(rows.assign(source=self.source), earlier if name != "data" else ())
            for name, rows in tables.items()
        }

    def data_cautions(self) -> list[Message]:
        series, found = self.series, []
        if not series.staged:
            found.append(
                Message(
                    "No case here is staged. The staged fits are therefore the unstaged fits, the "
                    "shortened fits differ only in having fewer years, and nothing can be learned "
                    "about the value of staging."
                )
            )
        elif not series.data_set(SHORTENED, self.options.short_years).staged:
            found.append(
                Message("No case is staged in the first years, so the shortened fits are unstaged.")
            )
        zeros = {site.place.doubtful_zeros for site in self.sites}
        found += [zeros_warning(years) for years in sorted(filter(None, zeros))]
        if any(
            site.planning.vc_start and site.planning.vc_start < series.end for site in self.sites
        ):
            found.append(
                Message("Some of these places had vector control, which these fits leave out.")
            )
        if self.options.effort == "quick":
            found.append(Message("These are quick fits, for a first look. Do not quote them."))
        return found


def fit_cautions(fits: pd.DataFrame) -> list[Message]:
    """Tolerances that accepted nothing, chains that did not converge, and poor fits."""
    found = []
    for fit in fits.to_dict("records"):
        where = Message("Model {name}, {data}", name=fit["model"], data=DATA_SET_NAMES[fit["data"]])
        if fit["tolerance"] > fit["published_tolerance"]:
            problem = Message(
                "The published tolerance of {published:g} accepted nothing. The tolerance reached "
                "was {reached:.2f}.",
                published=fit["published_tolerance"],
                reached=fit["tolerance"],
            )
            found.append(problem.at(where))
        if not fit["converged"]:
            found.append(Message("Its fit did not converge.").at(where))
        if fit["error"] > _POOR_ERROR:
            problem = Message(
                "It fits poorly: its errors come to {error:.0%} of the cases.", error=fit["error"]
            )
            found.append(problem.at(where))
    return found


def _plan(study: Study, sites: Sequence[Site], options: Options) -> list[Task]:
    Comparison(study, sites, options).recipe(*FITS[0])  # Refuses unusable data before any work.
    return [Task("", " ".join(fit)) for fit in FITS]


def _perform(
    study: Study, sites: Sequence[Site], options: Options, task: Task, checkpoint: Checkpoint
) -> bool:
    model, data_set = task.stage.split()
    return Comparison(study, sites, options).fit(model, data_set, checkpoint)


def _read(study: Study, sites: Sequence[Site], options: Options, name: str) -> pd.DataFrame | None:
    tables = Comparison(study, sites, options).tables()
    return tables[name] if name == "data" or "dependence" in tables else None


FOUR_MODELS = Analysis(
    "models",
    "Models I, S, W and Y, fitted to the places' summed cases.",
    Options,
    TABLES,
    _plan,
    _perform,
    _read,
    no_obstacle,
)
