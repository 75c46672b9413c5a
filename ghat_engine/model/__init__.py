"""The Warwick gHAT transmission model, and its deterministic and stochastic solvers."""
