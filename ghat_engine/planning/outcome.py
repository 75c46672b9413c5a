"""A strategy's plan in one place, and the runs that follow from it."""

from dataclasses import dataclass

from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import Algorithm, Cessation, Timeline
from ghat_engine.planning.strategy import Strategy


@dataclass(frozen=True)
class Plan:
    strategy: Strategy
    start: int
    screened: float
    targets_start: float
    f_max: float
    deployments_per_year: int
    cessation: Cessation
    algorithms: tuple[tuple[int, Algorithm], ...] = ()  # Each from its year on.

    @property
    def fork(self) -> int:
        return self.strategy.fork(self.start)


@dataclass(frozen=True)
class Outcome:
    """Every run of one strategy."""

    plan: Plan
    timeline: Timeline
    years: range
    out: Array  # [output, year, run]
    draw: Array  # Each run's position among the draws.
    # Each run's last year with a new infection, with anyone infected, and with a reported case.
    last_transmission: Array
    last_infected: Array
    last_case: Array
