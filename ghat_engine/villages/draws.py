"""What a forecast runs under: a zone's programme, and the few draws that stand for its fit."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from ghat_engine.model.parameters import Array, make_draws
from ghat_engine.model.rates import fallen
from ghat_engine.model.timeline import EARLY, USUAL, Deployment
from ghat_engine.model.tsetse import solve_tsetse
from ghat_engine.villages.chain import LOST_MASS, Chain
from ghat_engine.villages.ode import Programme, infected_by_year, transmission_of
from ghat_engine.villages.settings import OF_FIT, Parameters
from ghat_engine.villages.zone import USUAL_DRAWS, Zone

STEPS_PER_YEAR = 4  # Within each, importation and vector control are held at their means.
# Beside the uncertainty of a fit, more would be wasted: see `Draw`.
LOST_MASS_OF_DRAWS, MATCH_OF_DRAWS, ALIKE_IN_DRAWS = 1e-5, 2e-2, 0.1
_NEIGHBOURS = 0.1  # Of a posterior, the share among which a typical draw is sought.


@dataclass(frozen=True)
class Draw:
    """A zone under one set of parameters."""

    zone: Zone
    programme: Programme
    weight: float = 1.0
    lost_mass: float = LOST_MASS
    match: float = 1e-3  # How near the villages' total starts to the ODE's.
    alike: float = 0.0  # Villages whose sizes differ by less than this share may start alike.
    specificity_early: float = 1.0
    early_fall: float = 0.0
    fall_year: float = 0.0

    @classmethod
    def of(cls, zone: Zone) -> "Draw":
        """With its own parameters, and no programme but its own screening."""
        years = len(zone.parameters.years)
        return cls(zone, Programme(np.ones(years), np.full(years, USUAL), np.zeros(years)))

    @cached_property
    def chains(self) -> list[Chain]:
        transmission = transmission_of(self.zone.parameters)
        return [Chain(each.population, transmission) for each in self.zone.villages]

    @cached_property
    def schedule(self) -> Array:
        return self.zone.schedule()

    @cached_property
    def false_positives(self) -> Array:
        """Their chance in each year."""
        kinds, usual = self.programme.specificity, self.zone.parameters.specificity or 1.0
        return 1 - np.select([kinds == USUAL, kinds == EARLY], [usual, self.specificity_early], 1.0)

    @cached_property
    def _values(self) -> Array:
        fall = {"early_fall": self.early_fall, "fall_year": self.fall_year}
        return make_draws(self.zone.parameters.fitted | fall)

    @cached_property
    def control(self) -> Array:
        """What targets, and a stochastic fit's early fall, leave of transmission."""
        given = self.zone.parameters
        left = np.exp([[-fallen(self._values[0], year)] for year in given.years])
        return left * left_by_control(given, self.programme.deployments)

    @cached_property
    def ode(self) -> Array:
        """As [infected or new infections, year]."""
        return infected_by_year(self.zone, self.programme, self._values)[..., 0]


def left_by_control(given: Parameters, deployments: tuple[Deployment, ...]) -> Array:
    """Infectious flies under targets over those without, as [year, step] (equation 17)."""
    if not deployments:
        return np.ones((len(given.years), STEPS_PER_YEAR))
    b = given.biology
    onward = 3 * b.tsetse_incubation_rate

    def flies(deployed: tuple[Deployment, ...]) -> Array:
        track = solve_tsetse(b, deployed, given.years)
        death = b.tsetse_death_rate + b.bite_rate * track.kill
        susceptible = track.teneral + b.fed_susceptibility * (track.adults - track.teneral)
        infectious = (1 - track.kill) * susceptible * (onward / (onward + death)) ** 3 / death
        return infectious.reshape(len(given.years), STEPS_PER_YEAR, -1).mean(axis=2)

    return flies(deployments) / flies(())


def representative(posterior: Array, burden: Array, count: int) -> tuple[Array, Array]:
    """A few draws and their weights, by Gauss–Hermite quadrature along the burden that each gives.

    Of those near each node, it takes the one that is most typical of them in every parameter.
    """
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    order, total = np.argsort(burden, kind="stable"), len(burden)
    values = np.column_stack([posterior[name] for name in posterior.dtype.names or ()])
    ranks = (np.sort(x).searchsorted(x) for x in values.T)
    scores, chosen = np.column_stack(list(ranks)), []
    for level in ndtr(nodes):
        half = min(_NEIGHBOURS / 2, level / 2, (1 - level) / 2)
        first = min(int((level - half) * total), total - 1)
        near = order[first : max(round((level + half) * total), first + 1)]
        gaps = ((scores[near] - scores[near].mean(axis=0)) ** 2).sum(axis=1)
        chosen.append(near[gaps.argmin()])
    return np.array(chosen), weights / weights.sum()


def draws_from(zone: Zone, programme: Programme, posterior: Array, year: int) -> list[Draw]:
    """Spread over the number that the ODE has infected at the end of this year."""
    given = zone.parameters
    at = int(np.clip(year - given.first_year, 0, len(given.years) - 1))
    burden = infected_by_year(zone, programme, posterior, at + 1)[0, at]
    chosen, weights = representative(posterior, burden, zone.draws or USUAL_DRAWS)
    names = [x for x in OF_FIT if x in Parameters.model_fields]
    rough = Draw(zone, programme, 1.0, LOST_MASS_OF_DRAWS, MATCH_OF_DRAWS, ALIKE_IN_DRAWS)
    return [
        replace(
            rough,
            zone=zone.under({name: float(values[name]) for name in names}),
            weight=float(weight),
            specificity_early=float(values["specificity_early"]),
            early_fall=float(values["early_fall"]),
            fall_year=float(values["fall_year"]),
        )
        for values, weight in zip(posterior[chosen], weights, strict=True)
    ]
