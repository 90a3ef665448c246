"""Figures that compare configurations."""

from collections.abc import Callable, Sequence

from flipbench.analysis.cautions import cautions
from flipbench.analysis.comparison import Comparison
from flipbench.analysis.figures.canvas import Figure, NothingToShow, blank
from flipbench.analysis.figures.convergence import convergence
from flipbench.analysis.figures.distribution import distribution
from flipbench.analysis.figures.ecdf import ecdf
from flipbench.analysis.figures.scalability import scalability
from flipbench.analysis.figures.scaling import scaling
from flipbench.analysis.figures.speedup import speedup
from flipbench.analysis.records import RunRecord
from flipbench.analysis.style import DISTINCT_STYLES
from flipbench.analysis.view import FigureKind, View

_BUILDERS: dict[FigureKind, Callable[[Comparison], Figure]] = {
    "convergence": convergence,
    "speedup": speedup,
    "scaling": scaling,
    "scalability": scalability,
    "ecdf": ecdf,
    "distribution": distribution,
}
ACROSS_INSTANCES: tuple[FigureKind, ...] = ("ecdf", "scalability")


def figure(kind: FigureKind, runs: Sequence[RunRecord], view: View | None = None) -> Figure:
    """Plotly figure JSON. `layout.meta` has `notes` for the reader and, if there is nothing to draw, `empty`."""
    if not runs:
        return blank("There are no runs.")
    comparison = Comparison(runs, view := view or View())
    notes = cautions(
        runs if kind in ACROSS_INSTANCES else comparison.runs_on(comparison.instance),
        "time" if kind == "distribution" else view.x,
    )
    if (total := len(comparison.configs)) > DISTINCT_STYLES:
        comparison.keep_configs(DISTINCT_STYLES)
        notes.append(f"The first {DISTINCT_STYLES} of {total} configurations are drawn. The summary has them all.")
    try:
        drawn = _BUILDERS[kind](comparison)
    except NothingToShow as reason:
        drawn = blank(str(reason))
    meta = {"instance_id": comparison.instance.id, "baseline": comparison.baseline.label} | drawn["layout"]["meta"]
    drawn["layout"]["meta"] = meta | {"notes": notes + meta["notes"]}
    return drawn
