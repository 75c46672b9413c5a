"""The village model's parameters. The defaults are Kwamouth's (Davis et al., Table S1)."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import Form, Share, Year, unknown_key
from ghat_engine.model.parameters import FITTED, SYMBOLS, Biology, check_value, make_biology

OF_FIT = tuple(name for name in FITTED if name != "importation")  # Villages have their own.
MOST_PEOPLE = 1_000_000
MOST_IMPORTATION = 0.01
# Kwamouth's: the share of exits from stage 2 that are reported, and a visit's mean coverage.
USUAL_REPORTING, USUAL_ATTENDANCE = 0.2737, 0.686

Population = Annotated[int, Field(ge=1, le=MOST_PEOPLE)]
Importation = Annotated[float, Field(ge=0, le=MOST_IMPORTATION)]  # δ, per person per day


class Parameters(Form):
    """Rates are per day, unless they say otherwise."""

    # Not printed. This gives m_eff = 4.62, which agrees with the paper's forces of infection.
    R0: float = 1.1067
    k1: float = 0.902
    r: float = 6.61
    eta_post: float = 0.00012
    gamma_post: float = 0.0019
    gamma_pre: float = 0.0017
    eta_amp: float = 2.51
    gamma_amp: float = 0.514
    d_change: float = 2006
    d_steep: float = 0.941
    # These matter only where the list has cases.
    u: float | None = None  # By default, `USUAL_REPORTING`.
    specificity: float | None = None  # By default, every case is a true one.

    importation: Literal["linked", "decaying"] = "linked"
    importation_rate: Importation = 3.4e-6  # δ, when it decays.
    importation_year: Year = 2000  # When the decay begins.
    importation_decay: Annotated[float, Field(ge=0, le=2)] = 0.14  # A year.

    first_year: Year = 1998
    last_year: Year = 2050
    repeat_years: Annotated[int, Field(ge=0, le=50)] = 5  # Of the history, after it ends.
    fixed: dict[str, float] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        problems = [text for each in self.fitted.items() for text in check_value(*each)]
        known = [*Biology._fields, *SYMBOLS]
        problems += [unknown_key(f"fixed.{key}", known) for key in self.fixed if key not in known]
        if self.last_year < self.first_year:
            problems.append(Message('"last_year" must not be before "first_year".'))
        if problems:
            raise InputError(*problems)
        make_biology(self.fixed)
        return self

    @property
    def fitted(self) -> dict[str, float]:
        return {name: value for name, value in self if name in OF_FIT and value is not None}

    @property
    def biology(self) -> Biology:
        return make_biology(self.fixed)

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def _stage_2_deaths(self) -> float:
        return (1 - (USUAL_REPORTING if self.u is None else self.u)) * self.gamma_post

    def passive_rates(self, year: int, level: float = 1.0) -> tuple[float, float]:
        """η and γ. At a `level` of 0 there is no passive screening."""
        if year < self.first_year:
            return 0.0, self.gamma_pre
        improvement = (1 + math.tanh(self.d_steep * (year - self.d_change) / 2)) / 2  # Logistic.
        gamma = self.gamma_post * (1 + self.gamma_amp * improvement)
        return (
            level * self.eta_post * (1 + self.eta_amp * improvement),
            level * gamma + (1 - level) * self._stage_2_deaths,
        )

    def recovery_rate(self, year: int, level: float = 1.0) -> float:
        """ψ: one over the mean time from infection to treatment or death (equation 18)."""
        b, (eta, gamma) = self.biology, self.passive_rates(year, level)
        leaving = b.progression_rate * gamma / (b.progression_rate + gamma) + eta
        return b.human_incubation_rate * leaving / (b.human_incubation_rate + leaving)

    def reported_share(self, year: int, level: float = 1.0) -> float:
        """Of the infections that end at that rate, those that are passive cases."""
        phi, (eta, gamma) = self.biology.progression_rate, self.passive_rates(year, level)
        late = max(1 - self._stage_2_deaths / gamma, 0) if gamma else 0.0
        return (eta + phi * late) / (eta + phi)

    def decayed_importation(self, time: float) -> float:
        years = max(time - self.importation_year, 0)
        return self.importation_rate * math.exp(-self.importation_decay * years)


class OneVillage(Form):
    """What fixes a village's stationary distribution."""

    population: Population
    k1: Annotated[Share, Field(gt=0)]
    r: Annotated[float, Field(gt=0, le=FITTED["r"].high)]
    m_eff: Annotated[float, Field(ge=0, le=1e4)]
    psi: Share
    importation: Importation
