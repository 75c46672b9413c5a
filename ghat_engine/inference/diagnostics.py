"""Whether chains have converged (Vehtari et al., 2021).

ArviZ gives the same figures, and the tests compare them. It takes one parameter at a time with
Python's lock held, which took longer than the sampling.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import ndtri

from ghat_engine.model.parameters import Array

MOST_RHAT = 1.01
LEAST_ESS = 1000


class Diagnostics(NamedTuple):
    rhat: Array  # Rank-normalised, for each parameter.
    ess: Array  # Bulk effective sample size.

    @property
    def converged(self) -> bool:
        return bool(np.all(self.rhat <= MOST_RHAT) and np.all(self.ess >= LEAST_ESS))


@lru_cache(maxsize=4)
def _scores_of_ranks(count: int) -> Array:
    """Blom's, of every whole and half rank."""
    return ndtri((1 + np.arange(2 * count - 1) / 2 - 3 / 8) / (count + 1 / 4))


def _rank_normalised(chains: Array) -> Array:
    """Of [parameter, chain, draw]. Ties share their mean rank."""
    values = chains.reshape(len(chains), -1)
    count = values.shape[1]
    order = (np.argsort(values) + count * np.arange(len(values))[:, np.newaxis]).ravel()
    ranked, new = values.ravel()[order], np.ones(values.size, bool)
    new[1:] = ranked[1:] != ranked[:-1]
    new[::count] = True
    starts = np.flatnonzero(new)
    ties, scores = np.diff(starts, append=values.size), np.empty(values.size)
    scores[order] = np.repeat(_scores_of_ranks(count)[2 * (starts % count) + ties - 1], ties)
    return scores.reshape(chains.shape)


def _variances(chains: Array) -> tuple[Array, Array]:
    """Within the chains, and of the target as they estimate it."""
    within, length = chains.var(axis=2, ddof=1).mean(axis=1), chains.shape[2]
    return within, within * (length - 1) / length + chains.mean(axis=2).var(axis=1, ddof=1)


def _effective_size(chains: Array, within: Array, whole: Array) -> Array:
    """By Geyer's initial monotone sequence."""
    _, count, length = chains.shape
    spectrum = fft.rfft(chains - chains.mean(axis=2, keepdims=True), 2 * length)
    covariances = fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1))[:, :length] / length
    correlations = 1 - (within[:, np.newaxis] - covariances) / whole[:, np.newaxis]
    correlations[:, 0] = 1
    even, odd = (correlations[:, n::2][:, : (length - 1) // 2] for n in (0, 1))
    kept = np.logical_and.accumulate(even + odd > 0, axis=1)
    kept[:, -1] = False
    following = even[np.arange(len(even)), kept.sum(axis=1)].clip(0)
    time = 2 * np.minimum.accumulate(even + odd, axis=1).sum(axis=1, where=kept) - 1 + following
    return count * length / np.maximum(time, 1 / np.log10(count * length))


def diagnose(trace: Array) -> Diagnostics:
    """Diagnose values laid out as [draw, chain, parameter]. A constant one has no R-hat."""
    half = len(trace) // 2
    chains = np.ascontiguousarray(np.concatenate([trace[:half], trace[-half:]], axis=1).T)
    middles = np.median(chains.reshape(len(chains), -1), axis=1)[:, np.newaxis, np.newaxis]
    bulk, tails = _rank_normalised(chains), _rank_normalised(abs(chains - middles))
    (within, whole), (tails_within, tails_whole) = _variances(bulk), _variances(tails)
    with np.errstate(invalid="ignore", divide="ignore"):
        rhat = np.sqrt(np.fmax(whole / within, tails_whole / tails_within))
        ess = _effective_size(bulk, within, whole)
    return Diagnostics(rhat, np.where(whole > 0, ess, bulk[0].size))
