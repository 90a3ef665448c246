"""Mean distance within and between LPI's islands, as in that paper's Appendix D."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from flipbench.analysis.figures import canvas
from flipbench.analysis.figures.canvas import Figure
from flipbench.analysis.figures.sampling import LINE_POINTS, evenly
from flipbench.analysis.records import RunRecord
from flipbench.analysis.style import style_of


def diversity(run: RunRecord, details: Mapping[str, Any]) -> Figure:
    rows = [[row["generation"], row["within"], row["between"]] for row in details["diversity"]]
    generations, *distances = evenly(np.array(rows, np.float64), LINE_POINTS).T
    data = [
        {
            "type": "scatter",
            "uid": name,
            "name": f"{name.title()} islands",
            "mode": "lines+markers" if len(generations) <= 50 else "lines",
            "x": canvas.numbers(generations),
            "y": canvas.numbers(heights),
            "line": {"color": style_of(place).colour, "width": 2.2},
            "marker": {"symbol": style_of(place).symbol, "size": 7},
            "hovertemplate": "%{y:.5~g} bits in generation %{x}",
        }
        for place, (name, heights) in enumerate(zip(("within", "between"), distances, strict=True))
        if np.isfinite(heights).any()
    ]
    xaxis = canvas.axis("Generation", False, **({"dtick": 1} if len(generations) <= 10 else {}))
    return canvas.compose(data, "Diversity", xaxis, canvas.axis("Mean distance (bits)", rangemode="tozero"))
