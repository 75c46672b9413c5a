"""The treatment tree (Antillon et al., A.10.4): what one patient gets, costs and suffers."""

from typing import NamedTuple

from ghat_engine.economics.parameters import Draws
from ghat_engine.model.parameters import DAYS_PER_YEAR, Array

DRUGS = ("pentamidine", "nect", "fexinidazole")


class Regimen(NamedTuple):
    drug: str
    cost: Array  # With care for adverse events, but before any rescue.
    days: Array
    adverse_chance: Array
    failure_chance: Array


class Patient(NamedTuple):
    """Averages over the branches of the tree."""

    cost: Array
    disability: Array  # Weighted years, in treatment and with adverse events.
    courses: dict[str, Array]


def regimens(c: Draws) -> dict[str, Regimen]:
    def regimen(drug: str, care: Array) -> Regimen:
        price, days, adverse, failure = (
            getattr(c, f"{drug}_{part}")
            for part in ("price", "days", "adverse_chance", "failure_chance")
        )
        adverse_care = c.consultation_price + c.adverse_event_days * c.hospital_day_price
        cost = care + price * (1 + c.delivery_markup) + adverse * adverse_care
        return Regimen(drug, cost, days, adverse, failure)

    def admission(days: Array) -> Array:
        return c.consultation_price + days * c.hospital_day_price

    staging = c.lumbar_puncture_price
    return {
        "pentamidine": regimen(
            "pentamidine", staging + c.pentamidine_consultations * c.consultation_price
        ),
        "nect": regimen("nect", staging + admission(c.nect_days)),
        "inpatient": regimen("fexinidazole", admission(c.fexinidazole_days)),
        "outpatient": regimen("fexinidazole", c.fexinidazole_days * c.consultation_price),
    }


def eligibility(c: Draws, stage: int) -> dict[str, Array]:
    """Fexinidazole is for those over six and not in late stage 2, in hospital if under 35 kg."""
    oral = (1 - c.under_6_years_share) * (1 if stage == 1 else 1 - c.late_stage_2_share)
    return {
        "pentamidine" if stage == 1 else "nect": 1 - oral,
        "inpatient": oral * c.under_35_kg_share,
        "outpatient": oral * (1 - c.under_35_kg_share),
    }


def patient(c: Draws, stage: int) -> Patient:
    every = regimens(c)
    weight = c.stage_1_weight if stage == 1 else c.stage_2_weight
    given = [(every[name], share, weight) for name, share in eligibility(c, stage).items()]
    rescued = sum((share * regimen.failure_chance for regimen, share, _ in given), 0 * weight)
    given.append((every["nect"], rescued, c.stage_2_weight))

    cost = days = 0 * weight
    courses = dict.fromkeys(DRUGS, cost)
    for regimen, share, ill in given:
        adverse = regimen.adverse_chance * c.adverse_event_days * c.adverse_event_weight
        cost = cost + share * regimen.cost
        days = days + share * (regimen.days * ill + adverse)
        courses[regimen.drug] = courses[regimen.drug] + share
    return Patient(cost, days / DAYS_PER_YEAR, courses)
