"""Fitting the model to surveillance data: priors, likelihood, sampler and evidence."""
