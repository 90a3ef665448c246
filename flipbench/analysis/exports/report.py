"""One HTML file with the tables and figures, which needs no server and no network."""

import json
from collections.abc import Sequence
from html import escape
from importlib import resources
from string import Template

from flipbench import __version__
from flipbench.analysis.cautions import plural
from flipbench.analysis.comparison import Comparison
from flipbench.analysis.figures import ACROSS_INSTANCES, figure
from flipbench.analysis.figures.canvas import Figure
from flipbench.analysis.records import RunRecord
from flipbench.analysis.summary import summarise
from flipbench.analysis.summary_model import Summary
from flipbench.analysis.tables import Table, summary_tables
from flipbench.analysis.view import FigureKind, View

MOST_PLOTTED_INSTANCES = 100
_EACH_INSTANCE: tuple[FigureKind, ...] = ("convergence", "speedup", "distribution", "scaling")


def report_html(runs: Sequence[RunRecord], view: View, title: str, notes: str) -> str:
    from plotly.offline import get_plotlyjs

    comparison, summary = Comparison(runs, view), summarise(runs, view)
    warnings = list(summary.warnings)
    warnings += [f"A run beat the best-known value of {item.name}." for item in summary.instances if item.beaten]
    if len(comparison.instances) > MOST_PLOTTED_INSTANCES:
        warnings.append(f"Only the first {MOST_PLOTTED_INSTANCES} instances have figures of their own.")
    figures = []
    for instance in comparison.instances[:MOST_PLOTTED_INSTANCES]:
        target = view.target if instance.id == comparison.instance.id else None
        own_view = view.model_copy(update={"instance_id": str(instance.id), "target": target})
        figures += [figure(kind, runs, own_view) for kind in _EACH_INSTANCE]
    figures += [figure(kind, runs, view) for kind in ACROSS_INSTANCES]
    figures = [drawn for drawn in figures if drawn["data"]]
    counts = (len(runs), "run"), (len(summary.configs), "configuration"), (len(summary.instances), "instance")
    page = Template(resources.files(__package__).joinpath("report.html").read_text("utf-8"))
    return page.substitute(
        title=escape(title),
        scope=", ".join(plural(*count) for count in counts),
        version=escape(__version__),
        notes=escape(notes),
        warnings="".join(f"<li>{escape(warning)}</li>" for warning in warnings),
        tables="".join(map(_table, [*summary_tables(summary), _settings(comparison, summary)])),
        frames="".join(_frame(drawn, warnings) for drawn in figures),
        figures=json.dumps(figures, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        plotly=get_plotlyjs(),
    )


def _settings(comparison: Comparison, summary: Summary) -> Table:
    rows = []
    for config, overall in zip(comparison.configs, summary.configs, strict=True):
        run = config.runs[0]
        params = ", ".join(f"{name}={value}" for name, value in run.params.items() if value is not None)
        rows.append([config.label, run.solver, str(run.threads), run.device, ", ".join(overall.hardware), params])
    header = ["Configuration", "Solver", "Threads", "Device", "Hardware", "Parameters"]
    return Table("Configurations", header, rows, 1, summary.configs)


def _table(table: Table) -> str:
    header = "".join(f'<th scope="col">{escape(name)}</th>' for name in table.header)
    rows = []
    for cells, config in zip(table.rows, table.configs, strict=True):
        line = "solid" if config.dash == "solid" else "dotted" if config.dash == "dot" else "dashed"
        marked = [escape(cell) for cell in cells]
        marked[table.names - 1] = f'<i style="border-top:3px {line} {config.colour}"></i>{marked[table.names - 1]}'
        names = "".join(f'<th scope="row">{cell}</th>' for cell in marked[: table.names])
        numbers = "".join(f"<td>{cell}</td>" for cell in marked[table.names :])
        rows.append(f"<tr>{names}{numbers}</tr>")
    words = ' class="words"' if "Parameters" in table.header else ""
    return (
        f'<h2>{escape(table.title)}</h2><div class="scroll" tabindex="0"><table{words} data-names="{table.names}">'
        f"<thead><tr>{header}</tr></thead><tbody>{''.join(rows)}</tbody></table></div>"
    )


def _frame(drawn: Figure, already_said: list[str]) -> str:
    notes = " ".join(note for note in drawn["layout"]["meta"]["notes"] if note not in already_said)
    return f'<figure><div class="plot"></div><figcaption>{escape(notes)}</figcaption></figure>'
