"""Simulated surveillance data, with the noise that the likelihood assumes."""

import numpy as np

from ghat_engine.inference.predictive import reported
from ghat_engine.model import timeline as rows
from ghat_engine.model.parameters import Array, Biology


def noisy_counts(
    out: Array, population: Array, biology: Biology, rng: np.random.Generator
) -> dict[str, Array]:
    """The case columns, fully staged, from one run's outputs as [output, year]."""
    sources = {
        "active": (rows.ACTIVE_1, rows.ACTIVE_2, out[rows.SCREENED], biology.active_overdispersion),
        "passive": (rows.PASSIVE_1, rows.PASSIVE_2, population, biology.passive_overdispersion),
    }
    counts = {}
    for name, (stage1, stage2, people, overdispersion) in sources.items():
        expected = out[stage1] + out[stage2]
        counts[name] = reported(expected, people, overdispersion, rng)
        early = rng.binomial(counts[name], np.clip(out[stage1] / np.maximum(expected, 1e-30), 0, 1))
        counts[f"{name}_stage1"], counts[f"{name}_stage2"] = early, counts[name] - early
    return counts
