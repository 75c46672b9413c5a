"""Infection in villages, by the Kolmogorov forward equations of Davis et al. 2021."""
