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
def _net(arriving: float, leaving_rate: float, present: float) -> float:
    return fused(-leaving_rate, present, arriving)


@inlined
def infected_flies_change(rate: FlyRates, flies: Four, new: float) -> Four:
    e1, e2, e3, infectious = flies
    leaving = rate.onward + rate.death
    return (
        _net(new, leaving, e1),
        _net(rate.onward * e1, leaving, e2),
        _net(rate.onward * e2, leaving, e3),
        _net(rate.onward * e3, rate.death, infectious),
    )


@inlined
def _people_change(rate: HostRates, people: Four, new: float, eta: float, gamma: float) -> Four:
    incubating, stage1, stage2, recovering = people
    return (
        _net(new, rate.incubation + rate.death, incubating),
        _net(rate.incubation * incubating, rate.progression + rate.death + eta, stage1),
        _net(rate.progression * stage1, gamma + rate.death, stage2),
        _net(fused(eta, stage1, gamma * stage2), rate.recovery + rate.death, recovering),
    )


@inlined
def total(x: Four) -> float:
    return (x[0] + x[1]) + (x[2] + x[3])


@inlined
def _change(
    block: Record, lane: int, x: State, rate: HostRates, fly: FlyRates, animals: bool
) -> State:
    hosts, force, reach = block.hosts, block.force, block.reach
    _, low_1, low_2, _ = x.low
    _, high_1, high_2, _ = x.high
    animal_e, animal_i, _, none = x.animals
    _, _, _, infectious_flies = x.flies

    new_low = force[0, lane] * infectious_flies * (hosts[0, lane] - total(x.low))
    new_high = force[1, lane] * infectious_flies * (hosts[1, lane] - total(x.high))
    new_animals = force[2, lane] * infectious_flies * (hosts[2, lane] - animal_e - animal_i)
    on_infectious = fused(reach[0, lane], low_1 + low_2, reach[1, lane] * (high_1 + high_2))  # p
    if animals:
        on_infectious = fused(reach[2, lane], animal_i, on_infectious)
    new_flies = on_infectious * _net(fly.uptake, fly.crowding, total(x.flies))
    return State(
        _people_change(rate, x.low, new_low, block.eta[lane], block.gamma[lane]),
        _people_change(rate, x.high, new_high, block.eta[lane], block.gamma[lane]),
        (
            _net(new_animals, rate.animal_incubation + rate.animal_death, animal_e),
            _net(rate.animal_incubation * animal_e, rate.animal_death, animal_i),
            none,
            none,
        ),
        infected_flies_change(fly, x.flies, new_flies),
        (low_1 + high_1, low_2 + high_2, new_low + new_high, none),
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
        k = _change(block, lane, x, rate, start, True)
        result = _advanced(x, days / 6, k)
        k = _change(block, lane, _advanced(x, days / 2, k), rate, middle, True)
        result = _advanced(result, days / 3, k)
        k = _change(block, lane, _advanced(x, days / 2, k), rate, middle, True)
        result = _advanced(result, days / 3, k)
        k = _change(block, lane, _advanced(x, days, k), rate, end, True)
        _store(block, lane, _advanced(result, days / 6, k), True)


@inlined
def _nested_steps(
    block: Record, steps: int, days: float, rate: HostRates, fly: FlyRates, animals: bool
) -> None:
    for _ in range(steps):
        for lane in range(LANES):
            x = _load(block, lane)
            k = _change(block, lane, x, rate, fly, animals)
            k = _change(block, lane, _advanced(x, days / 4, k), rate, fly, animals)
            k = _change(block, lane, _advanced(x, days / 3, k), rate, fly, animals)
            k = _change(block, lane, _advanced(x, days / 2, k), rate, fly, animals)
            _store(block, lane, _advanced(x, days, k), animals)


@helper
def steady_steps(block: Record, steps: int, days: float, rate: HostRates, fly: FlyRates) -> None:
    """For constant rates and a weak force of infection, where the equations are nearly linear.

    For linear ones this nested form is the very same step. It keeps no running sum of the stages,
    which does not fit in AVX2's sixteen registers.
    """
    # Compiled twice, so that without animals their arithmetic is left out.
    if block.with_animals:
        _nested_steps(block, steps, days, rate, fly, True)
    else:
        _nested_steps(block, steps, days, rate, fly, False)
