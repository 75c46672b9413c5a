"""One zone's rivers and recent cases."""

import math
from typing import Any

import numpy as np
import pandas as pd
import shapely

from app.dashboard.figures import base
from app.dashboard.figures.base import Figure, Trace
from app.labels import INK, strategy_colour
from app.language import Translator
from ghat_engine.model.parameters import Array


def _drawn(line: Any, colour: str, width: float) -> Trace:
    x, y = shapely.get_coordinates(shapely.simplify(line, 1e-3)).round(4).T
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x.tolist(),
        "y": y.tolist(),
        "line": {"color": colour, "width": width},
    }


def stretches_map(t: Translator, zone: Any, stretches: pd.DataFrame, cases: Array | None) -> Figure:
    ground = {"fill": "toself", "fillcolor": "#f1f3f4", "hoverinfo": "skip"}
    traces = [_drawn(part.exterior, "#8d99a3", 1) | ground for part in shapely.get_parts(zone)]
    colours = {
        True: strategy_colour("int-as+targeted-vc"),
        False: strategy_colour("mean-as+full-vc"),
    }
    for row in stretches.sort_values("targeted").itertuples():
        text = t(
            "{km} km of bank, {cases} cases", km=t.count(row.bank_km), cases=t.count(row.cases)
        )
        traces.append(
            _drawn(row.shape, colours[row.targeted], 2.5 + row.targeted)
            | {"hovertext": text, "hoverinfo": "text"}
        )
    key = [
        (t("Targeted and full control"), colours[True], "line"),
        (t("Full control only"), colours[False], "line"),
    ]
    if cases is not None and len(cases):
        places = pd.DataFrame(cases).groupby([0, 1], as_index=False).sum().to_numpy()
        marker = {
            "color": INK,
            "opacity": 0.55,
            "size": base.values(np.minimum(5 * np.sqrt(places[:, 2]), 30)),
        }
        dots = {
            "type": "scatter",
            "mode": "markers",
            "x": base.values(places[:, 0]),
            "y": base.values(places[:, 1]),
        }
        traces.append(
            dots
            | {"marker": marker}
            | base.hover(t("Cases: {count}", count=t.fixed(n)) for n in places[:, 2])
        )
        key.append((t("Recent cases"), INK, "box"))
    true_shape = {"scaleanchor": "x", "scaleratio": 1 / math.cos(math.radians(zone.centroid.y))}
    return base.figure(
        traces,
        key,
        height=540,
        xaxis=base.axis(visible=False),
        yaxis=base.axis(visible=False, **true_shape),
    )
