"""The tsetse density that gives R0, and the endemic equilibrium before any activity."""

import numpy as np

from ghat_engine.model.jit import helper, inlined, kernel
from ghat_engine.model.parameters import Array, Biology, Record
from ghat_engine.model.rates import bites_per_host, hosts_per_person
from ghat_engine.model.timeline import (
    ANIMALS,
    FLY_E1,
    FLY_E2,
    FLY_E3,
    FLY_I,
    HIGH,
    I1,
    LOW,
    STATE_SIZE,
    E,
)


@inlined
def _days_per_human_infection(draw: Record, b: Biology) -> tuple[float, float, float, float]:
    """Mean days that one infection spends in E, I1, I2 and R, before any screening."""
    incubating = 1 / (b.human_incubation_rate + b.human_death_rate)
    stage1 = incubating * b.human_incubation_rate / (b.progression_rate + b.human_death_rate)
    stage2 = stage1 * b.progression_rate / (draw.gamma_pre + b.human_death_rate)
    recovering = stage2 * draw.gamma_pre / (b.recovery_rate + b.human_death_rate)
    return incubating, stage1, stage2, recovering


@inlined
def _days_per_animal_infection(b: Biology) -> tuple[float, float]:
    incubating = 1 / (b.animal_incubation_rate + b.animal_death_rate)
    return incubating, incubating * b.animal_incubation_rate / b.animal_death_rate


@inlined
def _tsetse_uptake(b: Biology) -> float:
    """α·p_V·(S + ε·G) without infection: flies infected a day, if every host were infectious."""
    teneral = b.tsetse_death_rate / (b.bite_rate + b.tsetse_death_rate)
    susceptible = teneral + b.fed_susceptibility * (1 - teneral)
    return b.bite_rate * b.tsetse_infection_chance * susceptible


@inlined
def _infectious_days_per_fly(b: Biology) -> float:
    stage = 3 * b.tsetse_incubation_rate
    return (stage / (stage + b.tsetse_death_rate)) ** 3 / b.tsetse_death_rate


@inlined
def most_infectious_flies(b: Biology) -> float:
    """An upper bound on I_V."""
    return _tsetse_uptake(b) * _infectious_days_per_fly(b)


@kernel
def effective_density(draw: Record, biology: Biology) -> float:
    """m_eff, from the next-generation eigenvalue R0."""
    size, bites = hosts_per_person(draw), bites_per_host(draw, biology)
    _, stage1, stage2, _ = _days_per_human_infection(draw, biology)
    _, infectious_animal = _days_per_animal_infection(biology)
    hosts = (stage1 + stage2) * (size.low * bites.low**2 + size.high * bites.high**2)
    hosts += infectious_animal * size.animals * bites.animals**2
    return draw.R0**2 / (biology.bite_rate * most_infectious_flies(biology) * hosts)


@helper
def _infectious_flies(draw: Record, b: Biology, attack: float) -> float:
    """Solve I_V = F(I_V). I_V/F is concave and nearly straight, so Newton's method climbs to it."""
    size, bites = hosts_per_person(draw), bites_per_host(draw, b)
    human, animal = _days_per_human_infection(draw, b), _days_per_animal_infection(b)
    infectious_days = (human[1] + human[2], human[1] + human[2], animal[1])
    unavailable_days = (sum(human), sum(human), sum(animal))
    crowding = b.bite_rate * b.tsetse_infection_chance * b.fed_susceptibility / b.tsetse_death_rate
    flies = 0.0
    for _ in range(50):
        per_fly = slope = 0.0  # p/I_V, and its derivative
        for g in range(3):
            force = attack * bites[g]
            susceptible = 1 / (1 + force * flies * unavailable_days[g])
            term = size[g] * bites[g] * force * infectious_days[g] * susceptible
            per_fly += term
            slope -= term * force * unavailable_days[g] * susceptible
        excess = 1 / per_fly + crowding * flies - most_infectious_flies(b)
        change = -excess / (crowding - slope / per_fly**2)
        flies += change
        if change <= 1e-12 * flies:
            break
    return max(flies, 0.0)


@kernel
def equilibrium(draws: Array, b: Biology, population: float) -> Array:
    """States at the endemic equilibrium, as [draw, row]."""
    states = np.zeros((len(draws), STATE_SIZE))
    for n in range(len(draws)):
        draw = draws[n]
        attack = b.bite_rate * effective_density(draw, b)
        flies = _infectious_flies(draw, b, attack)
        size, bites = hosts_per_person(draw), bites_per_host(draw, b)

        days = _days_per_human_infection(draw, b)
        for g, row in enumerate((LOW, HIGH)):
            force = attack * bites[g] * flies
            incidence = population * size[g] * force / (1 + force * sum(days))
            for stage in range(4):
                states[n, row + stage] = incidence * days[stage]

        incubating, infectious = _days_per_animal_infection(b)
        force = attack * bites.animals * flies
        incidence = population * size.animals * force / (1 + force * (incubating + infectious))
        states[n, ANIMALS + E] = incidence * incubating
        states[n, ANIMALS + I1] = incidence * infectious

        onward = 3 * b.tsetse_incubation_rate
        states[n, FLY_I] = flies
        states[n, FLY_E3] = flies * b.tsetse_death_rate / onward
        states[n, FLY_E2] = states[n, FLY_E3] * (onward + b.tsetse_death_rate) / onward
        states[n, FLY_E1] = states[n, FLY_E2] * (onward + b.tsetse_death_rate) / onward
    return states
