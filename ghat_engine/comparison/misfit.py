"""How far a solver's output is from the data, as Models I, S and Y measure it."""

import numpy as np
from scipy.special import xlogy

from ghat_engine.comparison.series import Series
from ghat_engine.comparison.stepping import INFECTIONS
from ghat_engine.model.parameters import Array

_RAREST = 1e-12


def expected(data: Series, out: Array) -> Array:
    """The cases that the reporting places would see, as [source, stage, year, draw]."""
    cases = out[:INFECTIONS, : data.length].reshape(2, 2, data.length, -1)
    return cases * data.seen[:, np.newaxis, :, np.newaxis]


def relative_errors(data: Series, out: Array) -> Array:
    """(M − D)/D as [count, draw]: by stage where a year has staged cases, and else in total.

    Unstaged cases are shared out like their year's staged ones. A count of 0 has no relative
    error, so its error is divided by the smallest positive count of the same kind.
    """
    model, staged = expected(data, out), data.stages.sum(axis=1)
    errors = []
    for source, totals in enumerate(data.cases):
        split = staged[source] > 0
        stages = data.stages[source] * totals / np.maximum(staged[source], 1)
        for counts, predicted, used in (
            (totals, model[source].sum(axis=0), np.isfinite(totals) & ~split),
            *((stages[stage], model[source, stage], split) for stage in range(2)),
        ):
            least = counts[counts > 0].min() if (counts > 0).any() else 1.0
            wanted = counts[used, np.newaxis]
            errors.append((predicted[used] - wanted) / np.maximum(wanted, least))
    return np.concatenate(errors)


def _root_deviance(counts: Array, means: Array) -> Array:
    counts, means = counts[:, np.newaxis], np.maximum(means, _RAREST)
    deviance = 2 * (xlogy(counts, counts / means) - counts + means)
    return np.sign(means - counts) * np.sqrt(np.maximum(deviance, 0))


def poisson_residuals(data: Series, out: Array) -> Array:
    """As [count, draw]. Their squares sum to −2 × the log-likelihood, plus a constant.

    Totals are Poisson, and stage is binomial among the staged cases. If every case is staged,
    that is a Poisson count for each stage.
    """
    model = np.maximum(expected(data, out), _RAREST)
    totals, known = model.sum(axis=1), np.isfinite(data.cases)
    staged = data.stages.sum(axis=1)
    split = staged > 0
    shares = [model[:, stage][split] / totals[split] for stage in range(2)]
    return np.concatenate(
        [
            _root_deviance(data.cases[known], totals[known]),
            *(
                _root_deviance(data.stages[:, stage][split], share * staged[split, np.newaxis])
                for stage, share in enumerate(shares)
            ),
        ]
    )
