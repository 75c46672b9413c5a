"""Stochastic runs between years: what each remembers, and how it begins."""

import numpy as np
import pandas as pd

from ghat_engine.model.equilibrium import equilibrium
from ghat_engine.model.hosts import COMPARTMENTS
from ghat_engine.model.jit import kernel
from ghat_engine.model.parameters import Array, Biology
from ghat_engine.model.policy import SCREENING
from ghat_engine.model.random_streams import keys_for, uniform
from ghat_engine.model.timeline import ANIMALS, FLIES, HIGH, LOW, NEVER, RECENT_YEARS, Timeline

_GROUP = np.dtype([(name, np.float32) for name in COMPARTMENTS], align=True)
# All that a run needs in order to go on from the end of a year.
RUN = np.dtype(
    [
        ("number", np.int32),  # Picks its random stream.
        ("draw", np.int32),
        ("low", _GROUP),
        ("high", _GROUP),
        ("animals", _GROUP),
        ("flies", np.float32, (4,)),
        ("drift", np.float32),  # In transmission, in standard deviations.
        ("phase", np.int32),
        ("quiet_years", np.int32),
        ("targets_stopped", np.int32),  # The year in which cessation stopped them, or NEVER.
        # The last years with a new human infection, with anyone infected at all, and with a
        # reported case. Each starts as the year before the timeline.
        ("last_transmission", np.int32),
        ("last_infected", np.int32),
        ("last_case", np.int32),
        # Whether its own chain of infection has ended. The first two of those years then stand.
        ("free", np.int16),
        ("reintroduced", np.int16),  # The first year with a new infection since then, or 0.
        ("visitors", np.int16, (2,)),  # Ill people from elsewhere, in each stage.
        ("recent_cases", np.float32, (RECENT_YEARS,)),  # Local ones, by the year's remainder.
        ("first_response", np.int16),  # The year in which it began, or 0.
        ("response_until", np.int16),  # The first year in which the latest may be scaled back.
        ("response_phase", np.int16),
        ("response_targets", np.int16),  # Whether it still has them.
        ("tsetse_level", np.int16),  # See `restarts`.
    ],
    align=True,
)


@kernel
def _rounded_at_random(values: Array, seed: int, first_slot: int) -> Array:
    """`values` are as [run, quantity]."""
    result = np.empty_like(values)
    for run in range(len(values)):
        keys = keys_for(seed, run, 0)
        for n in range(values.shape[1]):
            result[run, n] = np.floor(values[run, n] + uniform(keys, first_slot + n))
    return result


def begin(
    timeline: Timeline,
    biology: Biology,
    draws: Array,
    count: int,
    seed: int,
    start: Array | None = None,
    taken: Array | None = None,
) -> Array:
    """`count` runs at the start of the timeline, from the given states or else from equilibrium.

    Unless `taken` gives each its draw, they take them in turn, so the first few are most varied.
    """
    calendar, runs = timeline.calendar, np.zeros(count, RUN)
    runs["number"] = np.arange(count)
    runs["draw"] = taken = runs["number"] % len(draws) if taken is None else taken
    if draws["drift_sd"].any():
        runs["drift"] = np.random.default_rng(seed).standard_normal(count)
    states = (equilibrium(draws, biology, calendar.population) if start is None else start)[taken]
    people = np.floor(calendar.population + 0.5)
    sizes = [draws["k1"] * people, draws["k_A"] * (draws["f_A"] > 0) * calendar.population]
    low, animals = _rounded_at_random(np.column_stack(sizes)[taken], seed, FLIES).T
    whole = _rounded_at_random(np.ascontiguousarray(states[:, :FLIES]), seed, 0)

    groups = {"low": (low, LOW, HIGH), "high": (people - low, HIGH, ANIMALS)}
    for name, (hosts, first, end) in (groups | {"animals": (animals, ANIMALS, FLIES)}).items():
        runs[name]["hosts"] = left = hosts
        for compartment, row in zip(COMPARTMENTS[1:], range(first, end), strict=False):
            runs[name][compartment] = np.minimum(whole[:, row], left)
            left = left - runs[name][compartment]
    runs["flies"], runs["phase"], runs["targets_stopped"] = states[:, FLIES:], SCREENING, NEVER
    for name in ("last_transmission", "last_infected", "last_case"):
        runs[name] = calendar.first_year - 1
    return runs


def repeated(runs: Array, count: int) -> Array:
    """`count` runs that take these in turn, each with its draw and a stream of its own."""
    copies = runs[np.arange(count) % len(runs)]
    copies["number"], copies["draw"] = np.arange(count), np.arange(count) % len(runs)
    return copies


def as_states(runs: Array) -> Array:
    """As the deterministic solver takes them."""
    people = [runs[group][name] for group in ("low", "high") for name in COMPARTMENTS[1:]]
    animals = [runs["animals"][name] for name in COMPARTMENTS[1:3]]
    return np.column_stack([*people, *animals, runs["flies"]]).astype(np.float64)


def _columns(runs: Array) -> dict[str, Array]:
    """Views of each of their numbers."""
    views = dict[str, Array]()
    for name in RUN.names or ():
        if inner := RUN[name].names:
            views |= {f"{name}_{each}": runs[name][each] for each in inner}
        elif RUN[name].shape:
            views |= {f"{name}_{n}": each for n, each in enumerate(runs[name].T)}
        else:
            views[name] = runs[name]
    return views


def as_table(runs: Array) -> pd.DataFrame:
    return pd.DataFrame(_columns(runs))


def as_runs(table: pd.DataFrame) -> Array:
    """What an earlier version did not keep is 0."""
    runs = np.zeros(len(table), RUN)
    for name, view in _columns(runs).items():
        view[:] = table.get(name, 0)
    return runs
