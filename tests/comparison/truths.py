"""Parameters that give each model a realistic epidemic, and what happens in it."""

import numpy as np

from ghat_engine.comparison.models import MODELS, as_draws
from ghat_engine.comparison.stepping import Schedule

TRUTHS = {
    "I": {
        **{"progression": 0.002, "death_1": 8e-5, "death_2": 0.003, "waning": 0.01},
        **{"to_host": 0.1, "to_fly_1": 0.005, "to_fly_2": 0.003},
        **{"passive_1": 3, "passive_2": 7, "active_1": 2, "active_2": 1},
        **{"first_stage_1": 0.002, "first_stage_2": 0.001, "first_recovered": 0.01},
        **{"first_infected_flies": 4e-5, "first_refractory": 0.85},
    },
    # S and Y start from `force`. Their `c_h` and `R0` follow from it.
    "S": {"c_h": 0, "c_2": 25, "mu_gamma": 0.6, "m_HL": 0.2, "vh_L": 3, "vh_H": 3.7, "force": 2e-3},
    "W": {
        **{"R0": 1.01, "r": 4, "k1": 0.9, "d_1": 1.5e-4, "gamma_H": 0.0045, "u": 0.4},
        **{"specificity": 0.9997, "disp_act": 1e-6, "disp_pass": 1e-7},
    },
    "Y": {
        **{"R0": 0, "P_risk": 0.6, "nu_H": 0.9, "sigma_A": 3},
        **{"zeta_1": 0.1, "zeta_2": 0.8, "kappa": 0.2, "force": 2e-3},
    },
}


def draws_of(values):
    return as_draws(values, [list(values.values())])


def truth_of(name):
    truth = dict(TRUTHS[name])
    if "force" in truth:
        truth[next(iter(truth))] = MODELS[name].transmission(draws_of(truth))[0]
    return truth


PEOPLE = 3e6 * 1.03 ** np.arange(10)
SCREENED = PEOPLE * np.array([0.05, 0.2, 0.1, 0, 0.25, 0.15, 0.05, 0.2, 0.1, 0.1])
PLAN = Schedule(2003, PEOPLE, SCREENED, start=7)
