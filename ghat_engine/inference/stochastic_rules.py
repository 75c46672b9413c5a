"""What the stochastic method assumes where a profile is silent. docs/fitting.md has the sources."""

from collections.abc import Container
from dataclasses import replace

from ghat_engine.inference.profile import Rules
from ghat_engine.inference.site import Site
from ghat_engine.inputs.distributions import Distribution
from ghat_engine.model.parameters import OVERDISPERSIONS

_FALL_PRIOR = Distribution(distribution="exponential", mean=0.4)
_OUTBREAK_CHANCE = 0.01
# At 0.2, the log of cases strays by 0.6 in eight years. It is bounded because a rare epidemic would
# otherwise decide every mean.
_DRIFT_PRIOR = Distribution(distribution="beta", a=2, b=2, low=0, high=0.4)
_OVERDISPERSION_SHAPE = 0.4
# Of the mean arrivals over the years of data: the median, and the standard deviation of the log.
_ARRIVALS, _ARRIVALS_SD = 0.05, 2.0


def _with_drift(rules: Rules) -> Rules:
    return Rules(priors={"drift_sd": _DRIFT_PRIOR}).changed_by(rules)


def stochastic_rules(site: Site) -> Rules:
    """An overdispersion's mean is the value that the profile would fix.

    There is a yearly drift only where the profile gives its size or its correlation.
    """
    own = _with_drift(site.rules) if "drift_correlation" in site.rules.fixed else site.rules
    fixed = {"drift_sd": 0.0, "fall_year": site.first_year, "outbreak_chance": _OUTBREAK_CHANCE}
    overdispersions = {
        name: Distribution(
            distribution="gamma",
            shape=_OVERDISPERSION_SHAPE,
            scale=getattr(site.biology, name) / _OVERDISPERSION_SHAPE,
        )
        for name in OVERDISPERSIONS
    }
    median = float(f"{_ARRIVALS / site.past_arrivals.mean():.2g}")
    arrivals = Distribution(distribution="lognormal", median=median, sd=_ARRIVALS_SD)
    usual = Rules(priors={"early_fall": _FALL_PRIOR, "importation": arrivals}, fixed=fixed)
    return Rules.merged([usual, own, Rules(priors=overdispersions | own.priors)])


def as_fitted(site: Site, parameters: Container[str]) -> Site:
    """For a fit with these. Earlier versions had a yearly drift, and nothing that came since."""
    if "outbreak_chance" in parameters:
        return site
    none = Rules(fixed={"early_fall": 0.0, "outbreak_chance": 0.0, "importation": 0.0})
    return replace(site, rules=_with_drift(site.rules).changed_by(none))
