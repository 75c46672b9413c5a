"""Infection in villages, as whole probability distributions."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ghat_engine.api import File, log
from ghat_engine.api.running import analysed
from ghat_engine.errors import InputError, Message
from ghat_engine.study.analyses import villages
from ghat_engine.study.analyses.villages import VILLAGES
from ghat_engine.study.store.studies import DEMO, open_study
from ghat_engine.study.tables.versions import has_earlier
from ghat_engine.villages.reading import EXAMPLE, read_zone
from ghat_engine.villages.settings import OneVillage, Parameters


def village_stationary(
    population: int, *, k1: float, r: float, m_eff: float, psi: float, importation: float
) -> pd.DataFrame:
    """One village under constant daily rates: its mean infected, and the chance of none."""
    given = {"population": population, "k1": k1, "r": r, "m_eff": m_eff, "psi": psi}
    one = OneVillage.check(given | {"importation": importation})

    from ghat_engine.villages.chain import Chain, Transmission, mean_infected
    from ghat_engine.villages.stationary import stationary

    chain = Chain(one.population, Transmission(one.k1, one.r, one.m_eff))
    p = stationary(chain, one.psi, one.importation)
    columns = ["infected_low", "infected_high", "p_no_infection"]
    return pd.DataFrame([(*mean_infected(p), p[0, 0])], columns=columns)


def village_risks(
    file: File | None = None,
    study: str = DEMO,
    *,
    screening: File | None = None,
    parameters: File | Mapping[str, Any] | None = None,
    importation: str | None = None,
    table: str = "villages",
) -> pd.DataFrame:
    """Each village's risk by year, or with `table="zone"` the zone's elimination and the ODE.

    With no file, the simulated example. The study only keeps the result.
    """
    if table not in villages.TABLES:
        raise InputError(
            Message(
                '"{key}" is {value}. {expected}',
                key="table",
                value=f'"{table}"',
                expected=Message("Expected {choices}.", choices=" / ".join(villages.TABLES)),
            )
        )
    opened, given = open_study(study), Parameters.given_as(parameters or {})
    if importation is not None:
        given = Parameters.check(given.given() | {"importation": importation})
    paths = [Path(file or EXAMPLE), *([Path(screening)] if screening else [])]
    zone, notes = read_zone(paths, given)
    if zone.source == "simulated":
        notes.append(Message("These villages and their screening are SIMULATED. Not advice."))
    for note in notes:
        log.warning(note)
    if (rows := VILLAGES.read(opened, [], zone, table)) is not None and not has_earlier(rows):
        return rows
    return analysed(VILLAGES, opened, [], zone, table)
