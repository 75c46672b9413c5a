"""Running strategies. They share one history, and then use the same random numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ghat_engine.errors import InputError, Message
from ghat_engine.model import deterministic, stochastic
from ghat_engine.model import timeline as rows
from ghat_engine.model.equilibrium import equilibrium
from ghat_engine.model.parameters import Array
from ghat_engine.model.runs import as_states, begin, repeated
from ghat_engine.model.tsetse import from_year, rates_too_fast, track_of
from ghat_engine.planning.changed_model import Model, changed_model
from ghat_engine.planning.future import future
from ghat_engine.planning.initial_conditions import InitialConditions
from ghat_engine.planning.levels import screening_levels
from ghat_engine.planning.outcome import Outcome, Plan


def opening_year(initial: InitialConditions, plans: Sequence[Plan]) -> int:
    """The first year that is projected: the one after the data, unless a plan begins sooner."""
    return min([initial.site.data_end, *(plan.fork for plan in plans)])


def run_history(initial: InitialConditions, until: int, runs: int, seed: int) -> Array:
    """Runs as they stand at the start of the year `until`."""
    if initial.hidden:
        return repeated(initial.hidden(until), runs)
    site = initial.site
    timeline = future(initial, None, until)
    begun = begin(timeline, site.biology, initial.draws, runs, seed, initial.states)
    if years := range(site.first_year, until):
        stochastic.advance(begun, timeline, site.biology, initial.draws, years, seed)
    return begun


def _advance(
    runs: Array, model: Model, plan: Plan, years: range, seed: int, earlier: Array | None
) -> Array:
    """Any changed parameters hold from the plan's start, even after an earlier interruption."""
    if (changes := plan.strategy.parameters) and plan.start in years:
        if before := range(years.start, plan.start):
            earlier = stochastic.advance(runs, *model, before, seed, earlier)
        model, years = changed_model(model, changes, plan.start), range(plan.start, years.stop)
    return stochastic.advance(runs, *model, years, seed, earlier)


def _solve(model: Model, plan: Plan, start: Array | None) -> Array:
    """The same for the deterministic model."""
    timeline, b, draws = model
    if not (changes := plan.strategy.parameters) or plan.start not in timeline.years:
        return deterministic.solve(*model, start)
    c = timeline.calendar
    states = equilibrium(draws, b, c.population) if start is None else start.copy()
    yearly = (np.ascontiguousarray(each[..., : plan.start - c.first_year]) for each in c[2:])
    earlier = rows.Calendar(c.first_year, c.population, *yearly)
    before = deterministic.integrate(earlier, track_of(timeline, b), b, draws, states)
    if not np.isfinite(before).all():
        raise rates_too_fast()
    after = deterministic.solve(*changed_model(model, changes, plan.start), states)
    return np.concatenate([before, after], axis=1)


def stochastic_outcomes(
    initial: InitialConditions, plans: Sequence[Plan], history: Array, seed: int, last_year: int
) -> Iterator[Outcome]:
    """`history` holds the runs at the start of the opening year."""
    biology, draws, opening = initial.site.biology, initial.draws, opening_year(initial, plans)
    fork, shared, shared_out = opening, history, None
    for plan in plans:
        if plan.fork != fork:
            fork, shared, shared_out = plan.fork, history.copy(), None
            if gap := range(opening, fork):
                usual = future(initial, None, fork)
                shared_out = stochastic.advance(shared, usual, biology, draws, gap, seed)
        runs, timeline = shared.copy(), future(initial, plan, last_year)
        model, years = Model(timeline, biology, draws), range(fork, last_year + 1)
        out = _advance(runs, model, plan, years, seed, shared_out)
        kept = ["draw", "last_transmission", "last_infected", "last_case"]
        kept += ["first_response", "reintroduced"] * initial.site.reacts
        yield Outcome(plan, timeline, range(opening, last_year + 1), out, *(runs[x] for x in kept))


def deterministic_outcomes(
    initial: InitialConditions, plans: Sequence[Plan], last_year: int
) -> Iterator[Outcome]:
    """A run for each draw. It has no cessation, response or arrival, which need whole people."""
    opening, b = opening_year(initial, plans), initial.site.biology
    hidden = initial.hidden(opening) if initial.hidden else None
    first = initial.site.first_year if hidden is None else opening

    def last_year_with_one(amounts: Array, remembered: str) -> Array:
        since = ((amounts >= 1) * np.arange(1, len(amounts) + 1)[:, None]).max(axis=0)
        return np.where(
            since, first - 1 + since, first - 1 if hidden is None else hidden[remembered]
        )

    for plan in plans:
        if plan.follow_up.years and not screening_levels(initial.site, plan.start)["mean"]:
            plan = replace(plan, screened=0.0, follow_up=rows.FollowUp())  # It stands for the mean.
        if min(plan.cessation.reactive, plan.follow_up.start) != rows.NEVER:
            raise InputError(Message("Reactive and follow-up screening need stochastic runs."))
        if plan.strategy.outbreak and plan.strategy.outbreak.arrivals:
            raise InputError(Message("Arrivals are whole people, so they need stochastic runs."))
        timeline = future(initial, plan, last_year)
        if hidden is None:
            out = _solve(Model(timeline, b, initial.draws), plan, initial.states)
        else:
            out = _solve(
                Model(from_year(timeline, b, first), b, initial.draws), plan, as_states(hidden)
            )
        ill = out[rows.YEARS_1] + out[rows.YEARS_2]
        yield Outcome(
            plan,
            timeline,
            range(opening, last_year + 1),
            out[:, opening - first :],
            np.arange(len(initial.draws)),
            last_year_with_one(out[rows.INFECTIONS], "last_transmission"),
            last_year_with_one(np.maximum(out[rows.INFECTIONS], ill), "last_infected"),
            last_year_with_one(rows.reported_cases(out), "last_case"),
        )
