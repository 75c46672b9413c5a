"""A study's comparison of four models: the keys of its twelve fits, their tables and cautions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ghat_engine.comparison.dependence import dependence
from ghat_engine.comparison.design import (
    FITS,
    PASSIVELY_TESTED,
    SHORTENED,
    STAGED,
    UNSTAGED,
    VERSION,
    Options,
)
from ghat_engine.comparison.series import Series, assumed_years, check_enough, summed
from ghat_engine.errors import Message
from ghat_engine.inference.site import Site
from ghat_engine.inputs.names import first_few
from ghat_engine.inputs.place import zeros_warning
from ghat_engine.study.analyses.analysis import Analysis, Checkpoint, Task, no_obstacle
from ghat_engine.study.store.results import Recipe, Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.versions import marked_earlier

_STORED = ("fits", "fitted", "parameters", "projections", "conclusions")
TABLES = (*_STORED, "dependence", "data")
_POOR_ERROR = 0.5
_FEW_STAGED = 0.1  # Of a year's cases.
_MOST_NAMES = 3
DATA_SET_NAMES = {
    UNSTAGED: Message("unstaged data"),
    STAGED: Message("staged data"),
    SHORTENED: Message("shortened data"),
}
REBUILT = Message(
    "Models I, S and Y are rebuilt from their published descriptions, which give no equations. "
    "They are not their authors' code, and may behave differently."
)
MODEL_Y_GAP = Message(
    "Model Y does not reproduce its paper. At the published parameters it infects one in twenty of "
    "those at risk each year, and gives 12 to 15 times the cases that Bandundu reported. The paper "
    "may define R0 otherwise, but does not say how. The fits here do not use those parameters."
)


def _listed(years: list[int]) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


@dataclass(frozen=True)
class Comparison:
    study: Study
    sites: Sequence[Site]
    options: Options

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(sorted(site.place.name for site in self.sites))

    def _summed(self, assuming: bool) -> Series:
        return self.study.until_changed(
            ("summed", self._names, assuming),
            lambda: summed(self.study.select(self._names), self.study.settings.last_year, assuming),
        )

    @cached_property
    def series(self) -> Series:
        """Raises if these places cannot be compared."""
        series = self._summed(assuming=True)
        check_enough(series, self.options.short_years)
        return series

    @property
    def source(self) -> str:
        """One simulated place makes the sum simulated."""
        simulated = any(site.place.source == "simulated" for site in self.sites)
        return "simulated" if simulated else "observed"

    def recipe(self, model: str, data_set: str) -> Recipe:
        """Without staged cases, a staged fit has the key of the unstaged one."""
        options = self.options

        def named(series: Series) -> dict[str, object]:
            fitted = series.data_set(data_set, options.short_years)
            data = {"fitted": fitted.fingerprint, "series": series.fingerprint}
            return {"model": model, **data, "effort": options.effort, "seed": options.seed}

        inputs, stated = {"version": VERSION} | named(self.series), named(self._summed(False))
        if model in "IS":
            inputs["passively_tested"] = options.passively_tested
            if options.passively_tested != PASSIVELY_TESTED:
                stated["passively_tested"] = options.passively_tested
        elif model == "Y" and self.series.data_set(data_set, options.short_years).staged:
            inputs["stages"] = "among the staged"
        return Recipe("models", inputs, stated)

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

    def model_notes(self) -> list[Message]:
        """What a reader must know of the models, whatever the data."""
        if self.options.passively_tested == PASSIVELY_TESTED:
            tested = Message(
                "Models I and S assume that clinics test 0.5% of people a year. That is no "
                "measurement: it was chosen to match Model S's published posterior."
            )
        else:
            tested = Message(
                "Models I and S assume that clinics test {percent:g}% of people a year, as you "
                "chose. The usual 0.5% was chosen to match Model S's published posterior.",
                percent=100 * self.options.passively_tested,
            )
        return [REBUILT, MODEL_Y_GAP, tested]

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
        staged = series.stages.sum(axis=1)
        if (few := ((staged > 0) & (staged < _FEW_STAGED * series.cases)).any(axis=0)).any():
            text = Message(
                "Under a tenth of the active or passive cases are staged in {years}. Totals are "
                "always compared, and stages only among the staged cases, so these say little.",
                years=_listed((series.first_year + np.flatnonzero(few)).tolist()),
            )
            found.append(text)
        if assumed := self.study.remember(
            ("assumed screening", self._names), lambda: assumed_years(self.sites)
        ):
            text = Message(
                "The number screened is unknown for {names} in {years}. It is assumed from the "
                "nearest years, and not taken as 0.",
                names=first_few(sorted(assumed), _MOST_NAMES),
                years=_listed(sorted({year for own in assumed.values() for year in own})),
            )
            found.append(text)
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
            problem = Message(
                "Its fit did not converge. Use the thorough calibration (--effort full), or "
                "another seed."
            )
            found.append(problem.at(where))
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
