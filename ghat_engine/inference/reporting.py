"""What a place would report, as its stochastic runs go on with no data to steer them."""

from typing import NamedTuple

import numpy as np

from ghat_engine.model import conditioned, lanes
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array, Biology
from ghat_engine.model.propagators import schedules
from ghat_engine.model.reports import FEW_CASES, LEAST_EXCESS, MOST_EXACT, REPORT
from ghat_engine.model.timeline import STEPS_PER_YEAR, Timeline


def noisy_report(mean: Array, excess: Array, rng: np.random.Generator) -> Array:
    excess = np.maximum(excess, LEAST_EXCESS)
    return rng.poisson(rng.gamma(mean / excess, excess))


class Source(NamedTuple):
    """One source's part of `model.reports`, as [year, run]."""

    found: Array  # By the run itself, at the model's population.
    scale: Array
    mean: Array
    excess: Array
    exact_chance: Array
    imported: Array  # Found too, and in none of those figures.

    def _counted(self, found: Array, rng: np.random.Generator) -> Array:
        whole, part = np.divmod(self.scale, 1)
        return found * whole.astype(int) + rng.binomial(found, part)

    def reported(self, rng: np.random.Generator, with_strays: bool | Array = False) -> Array:
        """`with_strays` says in which years imported cases are not told from local ones."""
        counted, noisy = self._counted(self.found, rng), noisy_report(self.mean, self.excess, rng)
        local = np.where(rng.random(self.mean.shape) < self.exact_chance, counted, noisy)
        return local + self._counted(self.imported * np.reshape(with_strays, (-1, 1)), rng)

    def chance_of_none(self) -> Array:
        counted = np.maximum(1 - self.scale, 0) ** self.found
        noisy = np.exp(-self.mean * np.log1p(self.excess) / self.excess)
        return self.exact_chance * counted + (1 - self.exact_chance) * noisy


def follow_reports(
    runs: Array, timeline: Timeline, biology: Biology, draws: Array, years: range, seed: int
) -> tuple[Array, dict[str, Source]]:
    """Move `runs` on, with no cessation. Also returns their outputs, as [output, year, run]."""
    steps, calendar, yearly = schedules(timeline, biology, years).steps, timeline.calendar, []
    unknown = np.array([(np.nan, 0, 0)] * 2, REPORT)
    no_strays = np.zeros((4, len(draws)))
    for n, year in enumerate(years):
        own = steps[:1, n * STEPS_PER_YEAR : (n + 1) * STEPS_PER_YEAR].copy()
        setting = lanes.setting_for(calendar, biology, draws, own, year, seed)
        out = conditioned.advance_as_reported(runs, setting, unknown, no_strays)
        runs["free"] |= lanes.are_free(runs, setting)
        yearly.append(out.astype(np.float32))
    out, drawn = np.stack(yearly, axis=1), draws[runs["draw"]]
    scale = calendar.scale[np.array(years) - calendar.first_year, np.newaxis]

    def source(name: str, people: Array, found: Array, mean: Array, at_start: Array) -> Source:
        excess = np.maximum(drawn[f"{name}_overdispersion"] * people, LEAST_EXCESS)
        exact = MOST_EXACT * np.exp(-excess - (at_start / FEW_CASES) ** 2)
        imported = out[rows.OUTPUTS.index(f"imported_{name}")]
        local, imported = np.round(np.array([found - imported, imported]) / scale).astype(int)
        return Source(local, scale, mean, excess, exact, imported)

    active, passive = out[conditioned.EXPECTED_ACTIVE], out[conditioned.EXPECTED_PASSIVE]
    screened, clinics = (
        out[rows.ACTIVE_1] + out[rows.ACTIVE_2],
        out[rows.PASSIVE_1] + out[rows.PASSIVE_2],
    )
    people = calendar.population * scale
    return out[: len(rows.OUTPUTS)], {
        "active": source("active", out[rows.SCREENED], screened, active, active),
        "passive": source("passive", people, clinics, passive, out[conditioned.PASSIVE_AT_START]),
    }
