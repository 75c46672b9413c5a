"""One place's costs and health effects, as tables. Each is None until the place is costed."""

import numpy as np
import pandas as pd

from ghat_engine.economics.frontier import with_icers
from ghat_engine.economics.objectives import Objective, best_rows
from ghat_engine.economics.tariff import ACTIVITIES
from ghat_engine.inference.site import Site
from ghat_engine.study.store.recipes import usual_costing
from ghat_engine.study.store.results import Result
from ghat_engine.study.store.studies import Study
from ghat_engine.study.tables.criteria import Criteria


def stored(study: Study, site: Site, table: str) -> pd.DataFrame | None:
    result = study.load(usual_costing(study, site), [table])
    return result and table_of(result, table)


def table_of(result: Result, table: str) -> pd.DataFrame:
    rows = result.tables[table]
    if table == "totals":
        rows = rows.assign(status_quo=rows["strategy"] == result.about["comparator"])
    if table == "resources":
        rows = rows.assign(cost=sum(rows[name] for name in ACTIVITIES))
    return rows.assign(converged=result.about["converged"])


def outcomes(study: Study, site: Site, criteria: Criteria) -> pd.DataFrame | None:
    """Every total, with its 95% interval, and its difference from the status quo."""
    rows = stored(study, site, "totals")
    return None if rows is None else criteria.on_basis(rows)


def cost_effectiveness(study: Study, site: Site, criteria: Criteria) -> pd.DataFrame | None:
    rows = outcomes(study, site, criteria)
    if rows is None:
        return None
    first = ["strategy", "cost", "dalys", "status", "icer", "extra_cost", "dalys_averted"]
    return with_icers(rows)[[*first, "status_quo", "horizon", "discounted", "converged"]]


def _net_benefits(totals: pd.DataFrame, thresholds: list[float]) -> pd.DataFrame:
    wtp = np.array(thresholds)[:, np.newaxis]
    benefit = wtp * totals["dalys_averted"].to_numpy() - totals["extra_cost"].to_numpy()
    rows = totals.iloc[np.tile(np.arange(len(totals)), len(wtp))]
    options = {name: totals[name].to_numpy() for name in ("cost", "dalys", "status_quo")}
    options["p_eot"] = one_place = np.zeros(len(totals), int)
    best = [best_rows(options, Objective("", each), one_place)[0][0] for each in thresholds]
    chosen = totals["strategy"].to_numpy()[best]
    columns = {
        "strategy": rows["strategy"],
        "wtp": np.repeat(thresholds, len(totals)),
        "net_benefit": benefit.ravel(),
        "preferred": rows["strategy"] == np.repeat(chosen, len(totals)),
    }
    return pd.DataFrame(columns | dict(rows[["horizon", "discounted", "converged"]].items()))


def net_benefit(study: Study, site: Site, criteria: Criteria) -> pd.DataFrame | None:
    """Mean net monetary benefit over the status quo."""
    rows = outcomes(study, site, criteria)
    objectives = [*Criteria().objectives(study), *criteria.objectives(study)]
    thresholds = sorted({each.wtp for each in objectives if each.wtp is not None})
    return None if rows is None else _net_benefits(rows, thresholds)


def acceptability(study: Study, site: Site, criteria: Criteria) -> pd.DataFrame | None:
    """The share of runs in which each strategy has the highest net benefit."""
    totals, chances = outcomes(study, site, criteria), stored(study, site, "acceptability")
    if totals is None or chances is None:
        return None
    chances = criteria.on_basis(chances)
    rows = _net_benefits(totals, chances["wtp"].unique().tolist())
    rows.insert(2, "probability", chances["probability"].to_numpy())
    return rows


def resources(study: Study, site: Site) -> pd.DataFrame | None:
    return stored(study, site, "resources")
