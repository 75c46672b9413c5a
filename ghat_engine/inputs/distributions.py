"""Probability distributions as settings files write them."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.forms import Form
from ghat_engine.model.parameters import Array

Positive = Annotated[float, Field(gt=0, le=1e12)]

_KEYS = {  # Needed, then optional.
    "exponential": ({"mean"}, {"shift"}),
    "gamma": ({"shape", "scale"}, {"shift"}),
    "lognormal": ({"median", "sd"}, {"shift"}),
    "beta": ({"a", "b"}, {"low", "high"}),
    "uniform": ({"low", "high"}, set[str]()),
    "normal": ({"mean", "sd"}, {"low", "high"}),
}


class Distribution(Form):
    """`shift` is added. `low` and `high` are the ends of a beta, and cut a normal short.

    A lognormal's `sd` is that of its logarithm.
    """

    distribution: Literal["exponential", "gamma", "lognormal", "beta", "uniform", "normal"]
    mean: Positive | None = None
    sd: Positive | None = None
    shape: Positive | None = None
    scale: Positive | None = None
    a: Positive | None = None
    b: Positive | None = None
    shift: float | None = None
    low: float | None = None
    high: float | None = None
    median: Positive | None = None

    @model_validator(mode="after")
    def _has_its_own_keys(self) -> Self:
        needed, optional = _KEYS[self.distribution]
        given = set(self.given()) - {"distribution"}
        if not needed <= given <= needed | optional:
            raise InputError(
                Message(
                    'The distribution "{name}" takes {needed}, but was given {given}.',
                    name=self.distribution,
                    needed=", ".join(sorted(needed) + [f"[{key}]" for key in sorted(optional)]),
                    given=", ".join(sorted(given)) or "-",
                )
            )
        low, high = self.support
        if low >= high:
            raise InputError(Message('"low" must be below "high".'))
        return self

    @property
    def support(self) -> tuple[float, float]:
        ends = {"beta": (0.0, 1.0), "normal": (-np.inf, np.inf)}
        low, high = ends.get(self.distribution, (self.shift or 0.0, np.inf))
        return low if self.low is None else self.low, high if self.high is None else self.high

    def frozen(self) -> Any:
        """The same distribution as a SciPy object."""
        from scipy import stats  # Slow to load, and most commands never need it.

        low, high = self.support
        if self.distribution == "exponential":
            return stats.expon(low, self.mean)
        if self.distribution == "gamma":
            return stats.gamma(self.shape, low, self.scale)
        if self.distribution == "lognormal":
            return stats.lognorm(self.sd, low, self.median)
        if self.distribution == "beta":
            return stats.beta(self.a, self.b, low, high - low)
        if self.distribution == "uniform":
            return stats.uniform(low, high - low)
        ends = (np.array([low, high]) - (self.mean or 0)) / (self.sd or 1)
        return stats.truncnorm(*ends, self.mean, self.sd)

    def sample(self, count: int, generator: np.random.Generator) -> Array:
        return self.frozen().rvs(count, random_state=generator)
