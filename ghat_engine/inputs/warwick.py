"""The Warwick group's MATLAB release: posteriors, model states and populations by health zone.

Code/Paras_<run>.mat
Data/DRC/<province>/Data.mat
Posteriors/<province>/<zone>/Posterior_M4_DRC_<place>_ID<run>.mat
ICs/<province>/<zone>/ProjectionICs_M4_DRC_<place>_ID<run>.mat
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.planning import Planning
from ghat_engine.inputs.tables.reader import capped
from ghat_engine.inputs.text import read_bytes
from ghat_engine.model.parameters import check_value, make_biology

T = TypeVar("T")

_FIXED = {
    **{name: name for name in ("f_H", "mu_H", "sigma_H", "B_V", "alpha", "mu_V", "p_V")},
    **{"epsilon": "epsilon", "sigma_V": "sigma_V", "phi_H": "phi", "omega_H": "omega"},
    **{"xi_V": "xi", "p_survive": "pupal_survival"},
}
_ALWAYS_FITTED = {
    **{name: name for name in ("R0", "r", "k1", "specificity", "u")},
    **{"eta_H": "eta_post", "gamma_H": "gamma_post", "b_gamma_H0": "b"},
}
_IMPROVEMENT = {"eta_H_amp": "eta_amp", "gamma_H_amp": "gamma_amp", "d_steep": "d_steep"}
# In the order of a state's rows. The release has no animals.
PEOPLE = [f"{stage}_H{group}" for group in (1, 4) for stage in ("E", "I1", "I2", "R")]
INFECTED_FLIES = ["E1_V", "E2_V", "E3_V", "I_V"]
OTHER_FLIES = ["P_V", "S_V", "G_V"]


@dataclass(frozen=True)
class ReleasedZone:
    name: str
    province: str  # As it was before 2015.
    population: float
    population_year: int
    mean_screened: float
    most_screened: float
    planning: Planning
    year: int  # At whose start the states are.
    draws: pd.DataFrame  # Every posterior draw.
    states: pd.DataFrame  # Numbers of people and flies, for the draws in `PostID`.


@dataclass(frozen=True)
class _Parameters:
    run: str
    fixed: dict[str, float]
    growth: float
    interventions: pd.DataFrame  # By location.
    change_years: dict[str, float]  # Of the passive improvement, where it was not fitted.


def _mat_reader() -> Callable[[Path], Any]:
    """mat-io is slow to load, and is installed only where it has a wheel."""
    try:
        from matio import load_from_mat
    except ImportError as error:
        problem = Message(
            "Reading MATLAB files needs mat-io, which cannot be loaded ({reason}). Try: "
            '"{python}" -m pip install mat-io. It is made for Python 3.11 to 3.13, but not for '
            "Linux on ARM. Or import on another computer, and bring the study here with ghat pack "
            "and ghat unpack.",
            reason=str(error),
            python=sys.executable,
        )
        raise InputError(problem) from None
    return load_from_mat


class WarwickRelease:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        files = sorted(folder.glob("Code/Paras_*.mat"))
        self._provinces = sorted(path for path in folder.glob("Posteriors/P*_*") if path.is_dir())
        if len(files) != 1 or not self._provinces:
            problem = Message(
                "This is not the Warwick release. Expected a folder that holds Data, ICs, "
                "Posteriors and one Code/Paras_*.mat."
            )
            raise InputError(problem.at(folder))
        self._load = _mat_reader()
        run = files[0].stem.removeprefix("Paras_")
        self.parameters = self._read(files[0], lambda content: _parameters(run, content))
        self.not_fitted = 0

    def _read(self, path: Path, extract: Callable[[dict[str, Any]], T]) -> T:
        where = path.relative_to(self._folder).as_posix()
        read_bytes(path)  # Names a file that is missing, locked or too large.
        try:
            with warnings.catch_warnings(action="ignore"):
                return extract(self._load(path))
        except InputError as error:
            raise error.at(where) from None
        except Exception as error:  # Damage surfaces from the reader as almost any exception.
            problem = Message("This file is damaged, or does not hold the release's tables.")
            raise InputError(problem.at(where)) from error

    def zones(self) -> Iterator[ReleasedZone]:
        """Each fitted zone. After the last, raises InputError naming every bad file."""
        problems: list[Message] = []
        for province in self._provinces:
            try:
                data = self._read(self._folder / "Data/DRC" / province.name / "Data.mat", _data)
            except InputError as error:
                problems += error.problems
                continue
            for folder in sorted(path for path in province.glob("Z*_*") if path.is_dir()):
                try:
                    if zone := self._zone(province.name, folder.name, data):
                        yield zone
                except InputError as error:
                    problems += error.problems
        if problems:
            raise InputError(*capped(problems))

    def _zone(self, province: str, zone: str, data: pd.DataFrame) -> ReleasedZone | None:
        place, given = f"DRC_{province.partition('_')[0]}_{zone}", self.parameters
        ending = f"M4_{place}_ID{given.run}.mat"
        change_year = given.change_years.get(province)
        draws = self._read(
            self._folder / "Posteriors" / province / zone / f"Posterior_{ending}",
            lambda content: _draws(content["Posterior"], change_year),
        )
        if draws is None:
            self.not_fitted += 1
            return None
        if place not in data.index or not data.loc[place, "population"] >= 1:
            raise InputError(Message("It has no population.").at(f"{province}/Data.mat, {zone}"))
        row = data.loc[place]
        states = self._read(
            self._folder / "ICs" / province / zone / f"ProjectionICs_{ending}",
            lambda content: _states(content["ProjectionICs"], len(draws), row["population"]),
        )
        nearest = next(
            name for name in (zone, province, "DRC") if name in given.interventions.index
        )
        activity = given.interventions.loc[nearest]
        figures = {"perfect_specificity_from": activity["year_spec_100pct"] or None}
        if activity["VCstart"]:
            figures |= {"vc_start": activity["VCstart"], "vc_f_max": activity["TargetDie"]}
        return ReleasedZone(
            province=province.partition("_")[2],
            planning=Planning.check(figures),
            draws=draws,
            states=states,
            **row.to_dict(),
        )


def _texts(column: Any) -> list[str]:
    return [str(np.ravel(each)[0]) for each in np.ravel(column)]


def _parameters(run: str, content: dict[str, Any]) -> _Parameters:
    table, fitted = content["FixedParameters"], content["FittedParameters"]
    fixed = {ours: float(table[theirs].iloc[0]) for theirs, ours in _FIXED.items()}
    interventions = content["InterventionParameters"]
    interventions = interventions.set_axis(_texts(interventions["Location"]))
    fixed["sensitivity"] = float(interventions.loc["DRC", "Sensitivity"])
    make_biology(fixed)
    starts = zip(
        _texts(fitted["Location"]), _texts(fitted["Notation"]), fitted["Initial"], strict=True
    )
    change_years = {where: float(value) for where, name, value in starts if name == "d_change"}
    growth = round(float(interventions.loc["DRC", "PopGrowth"]) - 1, 9)
    columns = ["year_spec_100pct", "VCstart", "TargetDie"]
    return _Parameters(run, fixed, growth, interventions[columns], change_years)


def _data(content: dict[str, Any]) -> pd.DataFrame:
    columns = {
        "name": _texts(content["CCLOC"]),
        "population": content["PopSize"].ravel(),
        "population_year": int(content["PopSizeYear"].item()),
        "mean_screened": content["MeanPeopleScreened"].ravel(),
        "most_screened": content["MaxPeopleScreened"].ravel(),
        "year": int(content["YEAR"].max()) + 1,
    }
    return pd.DataFrame(columns, index=_texts(content["LOCSTR"]))


def _draws(table: Any, change_year: float | None) -> pd.DataFrame | None:
    if isinstance(table, np.ndarray) and table.dtype.kind == "U":
        return None  # A few words that say why the zone was not fitted.
    names = _ALWAYS_FITTED | (_IMPROVEMENT if "d_steep" in table else {})
    draws = table[list(names)].rename(columns=names).astype(float)
    if "d_steep" in table:
        draws["d_change"] = table.get("d_change", change_year)
    problems = [
        problem
        for name, column in draws.items()
        for value in {column.min(skipna=False), column.max(skipna=False)}
        for problem in check_value(str(name), value)
    ]
    if problems:
        raise InputError(*problems)
    return draws.assign(gamma_pre=draws["b"] * draws["gamma_post"])


def _states(table: pd.DataFrame, draws: int, population: float) -> pd.DataFrame:
    states = table[["PostID", *PEOPLE, *INFECTED_FLIES, *OTHER_FLIES]].astype(float)
    people = table[["S_H1", "S_H4", *PEOPLE]].sum(axis=1)
    # A solver's error can leave a count a hair below zero.
    possible = np.isfinite(states).all(axis=None) and (states > -1e-3).all(axis=None)
    if not (len(states) and possible and states["PostID"].isin(range(1, draws + 1)).all()):
        raise InputError(Message("The states are negative or unknown, or name no posterior draw."))
    if not np.allclose(people, population, rtol=0.01):
        raise InputError(Message("The states do not add up to the zone's population."))
    return states.clip(lower=0).astype({"PostID": int})
