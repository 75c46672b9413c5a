"""The model's differential equations, and a Runge-Kutta step for many parameter sets at once.

Each parameter set has a lane. The lanes' numbers sit side by side in one record, at offsets known
when compiling, which lets the loop over lanes use vector instructions. They are single precision,
which doubles the lanes per instruction and costs about one part in 100,000. A literal such as
`1 - x` would turn the arithmetic back to double, so coefficients are prepared beforehand.
"""

from typing import NamedTuple

import numpy as np

from ghat_engine.model.jit import helper, inlined, single
from ghat_engine.model.parameters import Biology, Record
from ghat_engine.model.simd import fused
from ghat_engine.model.timeline import ANIMALS, FLIES, HIGH, LOW, STATE_SIZE

LANES = 16
DAYS_1, DAYS_2, NEW_INFECTIONS = range(3)  # Running totals

BLOCK = np.dtype(
    [
        ("state", np.float32, (STATE_SIZE, LANES)),
        ("totals", np.float32, (3, LANES)),
        # By group of hosts:
        ("hosts", np.float32, (3, LANES)),  # N_g
        ("force", np.float32, (3, LANES)),  # λ_g/I_V
        ("reach", np.float32, (3, LANES)),  # f_g/N_g, the chance that a bite is on a given host
        ("eta", np.float32, (LANES,)),
        ("gamma", np.float32, (LANES,)),
        ("with_animals", np.bool_),  # In any lane.
    ],
    align=True,
)

Four = tuple[float, float, float, float]


class State(NamedTuple):
    """One lane's state, or its rate of change. Short parts are padded with zeros."""

    low: Four  # E, I1, I2, R
    high: Four
    animals: Four  # E, I
    flies: Four  # E1, E2, E3, I_V
    totals: Four


class HostRates(NamedTuple):
    incubation: float  # σ_H
    progression: float  # φ
    recovery: float  # ω
    death: float  # μ_H
    animal_incubation: float  # σ_A
    animal_death: float  # μ_A


class FlyRates(NamedTuple):
    """At one moment of the tsetse track."""

    uptake: float  # α·(1 − f_T)·p_V·(S + ε·G), if no fly were infected
    crowding: float  # What each infected fly takes off that, since G = N_V − S − infected
    onward: float  # 3σ_V
    death: float  # μ_V + α·f_T


Moments = tuple[FlyRates, FlyRates, FlyRates]  # At a step's start, middle and end.


@inlined
def host_rates(b: Biology) -> HostRates:
    return HostRates(
        single(b.human_incubation_rate),
        single(b.progression_rate),
        single(b.recovery_rate),
        single(b.human_death_rate),
        single(b.animal_incubation_rate),
        single(b.animal_death_rate),
    )


@inlined
def fly_rates(b: Biology, teneral: float, adults: float, kill: float) -> FlyRates:
    infecting = b.bite_rate * (1 - kill) * b.tsetse_infection_chance
    return FlyRates(
        single(infecting * (teneral + b.fed_susceptibility * (adults - teneral))),
        single(infecting * b.fed_susceptibility),
        single(3 * b.tsetse_incubation_rate),
        single(b.tsetse_death_rate + b.bite_rate * kill),
    )


@inlined
def _net(before: float, arriving: float, source: float, leaving: float, present: float) -> float:
    """`arriving` and `leaving` are rates times days."""
    return fused(arriving, source, fused(-leaving, present, before))


@inlined
def flies_after(before: Four, days: float, rate: FlyRates, flies: Four, new: float) -> Four:
    """`before`, plus so many days of the change at `flies`."""
    e1, e2, e3, infectious = flies
    onward, leaving = days * rate.onward, days * (rate.onward + rate.death)
    return (
        _net(before[0], days, new, leaving, e1),
        _net(before[1], onward, e1, leaving, e2),
        _net(before[2], onward, e2, leaving, e3),
        _net(before[3], onward, e3, days * rate.death, infectious),
    )


@inlined
def _people_after(
    before: Four, h: float, rate: HostRates, people: Four, new: float, eta: float, gamma: float
) -> Four:
    incubating, stage1, stage2, recovering = people
    from_1, from_2 = h * eta + h * (rate.progression + rate.death), h * gamma + h * rate.death
    treated = fused(h * eta, stage1, before[3])
    return (
        _net(before[0], h, new, h * (rate.incubation + rate.death), incubating),
        _net(before[1], h * rate.incubation, incubating, from_1, stage1),
        _net(before[2], h * rate.progression, stage1, from_2, stage2),
        _net(treated, h * gamma, stage2, h * (rate.recovery + rate.death), recovering),
    )


@inlined
def total(x: Four) -> float:
    return (x[0] + x[1]) + (x[2] + x[3])


@inlined
def _susceptible(block: Record, lane: int, x: State, fly: FlyRates) -> Four:
    """New infections a day in each group of hosts for each unit of I_V, and in flies for p of 1."""
    hosts, force = block.hosts, block.force
    return (
        force[0, lane] * (hosts[0, lane] - total(x.low)),
        force[1, lane] * (hosts[1, lane] - total(x.high)),
        force[2, lane] * (hosts[2, lane] - x.animals[0] - x.animals[1]),
        fused(-fly.crowding, total(x.flies), fly.uptake),
    )


@inlined
def _after(
    block: Record,
    lane: int,
    before: State,
    days: float,
    x: State,
    susceptible: Four,
    rate: HostRates,
    fly: FlyRates,
    animals: bool,
) -> State:
    """`before`, plus so many days of the change at `x`."""
    h, reach, eta, gamma = single(days), block.reach, block.eta[lane], block.gamma[lane]
    _, low_1, low_2, _ = x.low
    _, high_1, high_2, _ = x.high
    animal_e, animal_i, _, none = x.animals
    _, _, _, infectious_flies = x.flies

    new_low, new_high = susceptible[0] * infectious_flies, susceptible[1] * infectious_flies
    new_animals = susceptible[2] * infectious_flies
    on_infectious = fused(reach[0, lane], low_1 + low_2, reach[1, lane] * (high_1 + high_2))  # p
    if animals:
        on_infectious = fused(reach[2, lane], animal_i, on_infectious)
    ripening, dying = h * rate.animal_incubation, h * rate.animal_death
    return State(
        _people_after(before.low, h, rate, x.low, new_low, eta, gamma),
        _people_after(before.high, h, rate, x.high, new_high, eta, gamma),
        (
            _net(before.animals[0], h, new_animals, ripening + dying, animal_e),
            _net(before.animals[1], ripening, animal_e, dying, animal_i),
            none,
            none,
        ),
        flies_after(before.flies, h, fly, x.flies, on_infectious * susceptible[3]),
        moved(before.totals, h, (low_1 + high_1, low_2 + high_2, new_low + new_high, none)),
    )


@inlined
def moved(x: Four, days: float, k: Four) -> Four:
    return (
        fused(days, k[0], x[0]),
        fused(days, k[1], x[1]),
        fused(days, k[2], x[2]),
        fused(days, k[3], x[3]),
    )


@inlined
def _advanced(x: State, days: float, k: State) -> State:
    h = single(days)
    return State(
        moved(x.low, h, k.low),
        moved(x.high, h, k.high),
        moved(x.animals, h, k.animals),
        moved(x.flies, h, k.flies),
        moved(x.totals, h, k.totals),
    )


@inlined
def _change(block: Record, lane: int, x: State, rate: HostRates, fly: FlyRates) -> State:
    none = (single(0), single(0), single(0), single(0))
    nothing = State(none, none, none, none, none)
    return _after(block, lane, nothing, 1.0, x, _susceptible(block, lane, x, fly), rate, fly, True)


@inlined
def _load(block: Record, lane: int) -> State:
    s, t, none = block.state, block.totals, single(0)
    return State(
        (s[LOW, lane], s[LOW + 1, lane], s[LOW + 2, lane], s[LOW + 3, lane]),
        (s[HIGH, lane], s[HIGH + 1, lane], s[HIGH + 2, lane], s[HIGH + 3, lane]),
        (s[ANIMALS, lane], s[ANIMALS + 1, lane], none, none),
        (s[FLIES, lane], s[FLIES + 1, lane], s[FLIES + 2, lane], s[FLIES + 3, lane]),
        (t[DAYS_1, lane], t[DAYS_2, lane], t[NEW_INFECTIONS, lane], none),
    )


@inlined
def _store(block: Record, lane: int, x: State, animals: bool) -> None:
    s, t = block.state, block.totals
    s[LOW, lane], s[LOW + 1, lane], s[LOW + 2, lane], s[LOW + 3, lane] = x.low
    s[HIGH, lane], s[HIGH + 1, lane], s[HIGH + 2, lane], s[HIGH + 3, lane] = x.high
    if animals:
        s[ANIMALS, lane], s[ANIMALS + 1, lane], _, _ = x.animals
    s[FLIES, lane], s[FLIES + 1, lane], s[FLIES + 2, lane], s[FLIES + 3, lane] = x.flies
    t[DAYS_1, lane], t[DAYS_2, lane], t[NEW_INFECTIONS, lane], _ = x.totals


@helper
def runge_kutta_step(block: Record, days: float, rate: HostRates, flies: Moments) -> None:
    start, middle, end = flies
    for lane in range(LANES):
        x = _load(block, lane)
        k = _change(block, lane, x, rate, start)
        result = _advanced(x, days / 6, k)
        k = _change(block, lane, _advanced(x, days / 2, k), rate, middle)
        result = _advanced(result, days / 3, k)
        k = _change(block, lane, _advanced(x, days / 2, k), rate, middle)
        result = _advanced(result, days / 3, k)
        k = _change(block, lane, _advanced(x, days, k), rate, end)
        _store(block, lane, _advanced(result, days / 6, k), True)


@inlined
def _nested_steps(
    block: Record, steps: int, days: float, rate: HostRates, fly: FlyRates, animals: bool
) -> None:
    for _ in range(steps):
        for lane in range(LANES):
            x = _load(block, lane)
            early = _susceptible(block, lane, x, fly)
            y = _after(block, lane, x, days / 4, x, early, rate, fly, animals)
            y = _after(block, lane, x, days / 3, y, early, rate, fly, animals)
            y = _after(block, lane, x, days / 2, y, early, rate, fly, animals)
            midway = _susceptible(block, lane, y, fly)
            _store(
                block, lane, _after(block, lane, x, days, y, midway, rate, fly, animals), animals
            )


@helper
def steady_steps(block: Record, steps: int, days: float, rate: HostRates, fly: FlyRates) -> None:
    """For constant rates and a weak force of infection, where the equations are nearly linear.

    For linear ones this nested form is the very same step, and the slow loss of susceptibles is
    taken to second order. It has no running sum of stages, which overflows AVX2's registers.
    """
    # Compiled twice, so that without animals their arithmetic is left out.
    if block.with_animals:
        _nested_steps(block, steps, days, rate, fly, True)
    else:
        _nested_steps(block, steps, days, rate, fly, False)
