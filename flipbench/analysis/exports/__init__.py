"""Results as files."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from flipbench.analysis.exports.iohprofiler import iohprofiler_zip
from flipbench.analysis.exports.latex import summary_latex
from flipbench.analysis.exports.names import file_stem
from flipbench.analysis.exports.report import report_html
from flipbench.analysis.exports.spreadsheets import summary_csv, traces_csv
from flipbench.analysis.records import RunRecord
from flipbench.analysis.summary import summarise
from flipbench.analysis.view import View

ExportName: TypeAlias = Literal[
    "summary.csv", "summary.tex", "traces.csv", "iohprofiler.zip", "iohprofiler-time.zip", "report.html"
]


class Export(NamedTuple):
    filename: str
    media_type: str
    content: bytes


def export(
    name: ExportName, runs: Sequence[RunRecord], view: View | None = None, *, title: str = "", notes: str = ""
) -> Export:
    view = view or View()
    filename = f"{file_stem(title)}-{name}"
    match name:
        case "summary.csv":
            return Export(filename, "text/csv", summary_csv(summarise(runs, view)).encode())
        case "summary.tex":
            return Export(filename, "application/x-tex", summary_latex(summarise(runs, view)).encode())
        case "traces.csv":
            return Export(filename, "text/csv", traces_csv(runs).encode())
        case "iohprofiler.zip" | "iohprofiler-time.zip":
            archive = iohprofiler_zip(runs, "time" if "time" in name else "steps")
            return Export(filename, "application/zip", archive)
        case "report.html":
            return Export(filename, "text/html", report_html(runs, view, title or "Flipbench report", notes).encode())
