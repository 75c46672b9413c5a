"""The cost-effectiveness frontier, with both kinds of dominance."""

from pathlib import Path

import numpy as np
import pandas as pd

from ghat_engine.errors import InputError, Message
from ghat_engine.inputs.tables.reader import Column, Table, read_table
from ghat_engine.model.parameters import Array

_COLUMNS = (
    Column("strategy", "text", ("stratégie", "name"), required=True, filled=True, label=True),
    Column("cost", "number", ("costs", "coût", "coûts"), required=True, filled=True),
    Column("dalys_averted", "number", ("AVCI évitées", "DALY évités"), required=True, filled=True),
)


def frontier(cost: Array, averted: Array) -> tuple[list[str], Array]:
    """Each strategy's status, and its ICER against the one before it on the frontier.

    A strategy is dominated if another costs no more and averts no less. It is weakly dominated if
    a dearer one buys health at a lower price. Of two that are equal, the first counts.
    """
    status, icer = ["dominated"] * len(cost), np.full(len(cost), np.nan)

    def price(start: int, end: int) -> float:
        return (cost[end] - cost[start]) / (averted[end] - averted[start])

    kept: list[int] = []
    for n in np.lexsort((-averted, cost)):
        if kept and averted[n] <= averted[kept[-1]]:
            continue
        while len(kept) > 1 and price(kept[-2], kept[-1]) > price(kept[-1], n) * (1 + 1e-12):
            status[kept.pop()] = "weakly-dominated"
        kept.append(n)
    for rank, n in enumerate(kept):
        status[n] = "frontier" if rank else "min-cost"
        icer[n] = price(kept[rank - 1], n) if rank else np.nan
    return status, icer


def with_icers(rows: pd.DataFrame) -> pd.DataFrame:
    """Add `status` and `icer` to a table of `strategy`, `cost` and `dalys_averted`."""
    try:
        numbers = rows[["cost", "dalys_averted"]].to_numpy(float)
    except (KeyError, ValueError, TypeError):
        numbers = np.array([np.nan])
    if not np.isfinite(numbers).all():
        raise InputError(Message('Expected a "cost" and "dalys_averted" for every strategy.'))
    status, icer = frontier(*numbers.T)
    return rows.assign(status=status, icer=icer)


def read_strategies(path: Path) -> Table:
    table = read_table(path, _COLUMNS)
    repeated = Message("This strategy is in an earlier row too. Rename or remove one.")
    if rows := np.flatnonzero(table.rows["strategy"].duplicated()).tolist():
        raise InputError(*(repeated.at(table.where(row)) for row in rows))
    return table
