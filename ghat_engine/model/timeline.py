"""What happens in a place, year by year. Both solvers read this, and nothing else."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ghat_engine.model.parameters import DAYS_PER_YEAR, Array

STEPS_PER_YEAR = 24
STEP_DAYS = DAYS_PER_YEAR / STEPS_PER_YEAR
NEVER = 9999  # A year later than any timeline.
RECENT_YEARS = 5  # Of which a run remembers its cases.
MOST_ARRIVALS = 200.0  # Of infected people, in a year.

# Which specificity a year's active screening has.
PERFECT, USUAL, EARLY = range(3)

# Rows of a state. Hosts are numbers at the reference population; tsetse are per person.
LOW, HIGH, ANIMALS, FLIES = 0, 4, 8, 10
E, I1, I2, R = range(4)  # After LOW or HIGH. Animals have E and I1.
FLY_E1, FLY_E2, FLY_E3, FLY_I = range(FLIES, FLIES + 4)
STATE_SIZE = 14

# Rows of a solver's output, for each year's own population.
REPORTED = (
    "active_stage1",
    "active_stage2",
    "passive_stage1",
    "passive_stage2",
    "deaths",
    "person_years_stage1",
    "person_years_stage2",
    "new_infections",
)
OUTPUTS = (
    *REPORTED,
    *("false_positives", "screened", "targets", "quiet_years"),
    *("unconfirmed_stage1", "unconfirmed_stage2"),
    *("imported_active", "imported_passive", "responding", "response_targets"),
)
(
    ACTIVE_1,
    ACTIVE_2,
    PASSIVE_1,
    PASSIVE_2,
    DEATHS,
    YEARS_1,
    YEARS_2,
    INFECTIONS,
    FALSE_POSITIVES,  # Counted in ACTIVE_1 too.
    SCREENED,
    TARGETS,  # 1 while the planned targets are deployed: 0 after cessation, or under a response's.
    QUIET_YEARS,  # Years in a row without a reported case, before this one.
    UNCONFIRMED_1,  # Ill people whom teams treated but never confirmed. They are not reported.
    UNCONFIRMED_2,
    IMPORTED_ACTIVE,  # Cases who were infected elsewhere. They are counted in the first rows too.
    IMPORTED_PASSIVE,
    RESPONDING,  # 1 while a response has its teams and clinics.
    RESPONSE_TARGETS,
) = range(len(OUTPUTS))


class Deployment(NamedTuple):
    """New Tiny Targets, which replace any before them."""

    time: float  # In years: 2019.5 is mid-2019. Rounded to the half month.
    f_max: float


class TsetseTotals(NamedTuple):
    """Tsetse of any infection status, per person."""

    pupae: float  # P
    teneral: float  # S, adults that have not yet fed
    adults: float  # N_V


class Cessation(NamedTuple):
    """The first years in which a run may scale activities back, if it finds no cases."""

    screening: int = NEVER
    targets: int = NEVER
    quiet_years: int = 3
    reactive: int = NEVER  # From this year, teams come only in a year that follows a case.
    targets_quiet_years: int = 0  # If targets wait for another number of them than teams do.


class FollowUp(NamedTuple):
    """From `start`, each case of the last `years` brings a `share` of the planned screening."""

    start: int = NEVER
    share: float = 0.0
    years: int = 0


class Response(NamedTuple):
    """What a run does for some `years` at least, once a year has so many local `cases`."""

    start: int = NEVER
    cases: float = 0.0
    years: int = 0
    screened: tuple[float, ...] = ()  # In each year from `start`.
    deployments: tuple[Deployment, ...] = ()  # As if it went on all that time.
    is_due: bool = False  # Whether every run begins with one.


class Algorithm(NamedTuple):
    """How mobile teams test, confirm and treat."""

    sensitivity: float  # That an ill person who is screened is treated.
    false_cases: float = 1.0  # False positives that are reported, over those of the fit.
    confirmed: float = 1.0  # The share of the ill who were treated that is reported.


AS_FITTED = np.empty((len(Algorithm._fields), 0))


class Outside(NamedTuple):
    """What befalls a place in a year, whatever it does. Each is a number, or has every year's."""

    transmission: Any = 1.0  # Over the usual.
    # Infected people who arrive: for each of a draw's `importation`, besides those, and for sure.
    per_importation: Any = 0.0
    expected: Any = 0.0
    certain: Any = 0.0


CLOSED = np.empty((len(Outside._fields), 0))


class Calendar(NamedTuple):
    """People and their screening. Arrays have an entry per year."""

    first_year: int
    population: float  # In the reference year, at which the model runs.
    scale: Array  # Each year's population over the reference year's.
    screened: Array  # [draw, year], or one row for all draws. Imputed years differ by draw.
    passive: Array  # Passive detection: 0 for none, 1 as fitted, 2 for twice as fast.
    lapse: Array  # The share of the year in which it falls back to the rates before any activity.
    specificity: Array  # PERFECT, USUAL or EARLY.
    algorithm: Array = AS_FITTED  # [field of `Algorithm`, year]. It has every year, or none.
    outside: Array = CLOSED  # The same for `Outside`.


@dataclass(frozen=True)
class Timeline:
    calendar: Calendar
    deployments: tuple[Deployment, ...] = ()
    tsetse: TsetseTotals | None = None  # At the start. None is the uncontrolled population.
    cessation: Cessation = Cessation()
    follow_up: FollowUp = FollowUp()
    response: Response = Response()

    @property
    def years(self) -> Array:
        return self.calendar.first_year + np.arange(len(self.calendar.scale))


def regular_deployments(
    start: float, end: float, f_max: float, per_year: int
) -> tuple[Deployment, ...]:
    """Evenly spaced deployments, from `start` until just before `end`."""
    count = max(0, int(np.ceil((end - start) * per_year - 1e-9))) if f_max > 0 else 0
    return tuple(Deployment(start + n / per_year, f_max) for n in range(count))


def local_cases(out: Array) -> Array:
    imported = out[IMPORTED_ACTIVE] + out[IMPORTED_PASSIVE]
    # Whole people are taken from whole people, so what rounding leaves of none is dropped.
    return np.where((left := reported_cases(out) - imported) > 1e-3, left, 0)


def reported_cases(out: Array) -> Array:
    """From a solver's output: active and passive, in both stages."""
    return out[ACTIVE_1] + out[ACTIVE_2] + out[PASSIVE_1] + out[PASSIVE_2]
