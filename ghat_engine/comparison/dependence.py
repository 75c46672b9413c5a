"""How far conclusions depend on the model, and on the data that it was given."""

from itertools import combinations

import numpy as np
import pandas as pd

from ghat_engine.comparison import design
from ghat_engine.comparison.design import MODEL_NAMES, SHORTENED, STAGED, UNSTAGED


def dependence(conclusions: pd.DataFrame) -> pd.DataFrame:
    """For each strategy and measure, the mean gap between two fits that differ in one thing."""
    rows = []
    for (strategy, measure), part in conclusions.groupby(["strategy", "measure"], sort=False):
        if (strategy, measure) == (design.NO_CHANGE, "share_averted"):
            continue
        medians = part.pivot(index="model", columns="data", values="median")
        pairs = [medians.loc[a] - medians.loc[b] for a, b in combinations(MODEL_NAMES, 2)]
        rows.append(
            {
                "strategy": strategy,
                "measure": measure,
                "lowest": part["median"].min(),
                "highest": part["median"].max(),
                "gap_model": np.abs(pairs).mean(),
                "gap_staging": (medians[STAGED] - medians[UNSTAGED]).abs().mean(),
                "gap_shortening": (medians[SHORTENED] - medians[STAGED]).abs().mean(),
                "interval_width": (part["q975"] - part["q025"]).mean(),
            }
        )
    return pd.DataFrame(rows)


def fits_favouring_control(conclusions: pd.DataFrame) -> int:
    """How many fits avert more infections by vector control than by enhanced passive detection."""
    averted = conclusions[conclusions["measure"] == "share_averted"]
    medians = averted.pivot(index=["model", "data"], columns="strategy", values="median")
    return int((medians[design.VECTOR_CONTROL] > medians[design.ENHANCED_PASSIVE]).sum())
