"""A strategy's plan in one place, and the runs that follow from it."""

from dataclasses import dataclass

from ghat_engine.model.parameters import Array
from ghat_engine.model.timeline import Algorithm, Cessation, FollowUp, Timeline
from ghat_engine.planning.reactions import Reaction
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
    follow_up: FollowUp = FollowUp()
    reaction: Reaction | None = None
    response_f_max: float = 0.0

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
    # The first year of its response, and with a reintroduced infection, or 0. The published method
    # and the deterministic model have neither.
    first_response: Array | None = None
    reintroduced: Array | None = None
