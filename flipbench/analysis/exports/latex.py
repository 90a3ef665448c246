"""The summary as booktabs tables."""

import re

from flipbench.analysis.summary_model import Summary
from flipbench.analysis.tables import INFINITE, MISSING, Table, summary_tables

_ESCAPES = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "`": r"\textasciigrave{}"}
    | {sign: "{" + sign + "}" for sign in "[]*"}  # After \\ these would be read as its arguments.
)


def escape(words: str) -> str:
    printable = " ".join("".join(sign if sign.isprintable() else " " for sign in words).split())
    return re.sub("-(?=-)", "-{}", printable.translate(_ESCAPES))


def summary_latex(summary: Summary) -> str:
    comments = [r"Needs \usepackage{booktabs}. Brackets hold 95% bootstrap intervals.", *map(escape, summary.warnings)]
    parts = ["\n".join(f"% {comment}" for comment in comments), *map(_table, summary_tables(summary))]
    return "\n\n".join(parts) + "\n"


def _table(table: Table) -> str:
    lines = [
        r"\begin{table*}",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{escape(table.title)}}}",
        rf"\begin{{tabular}}{{{'l' * table.names}{'r' * (len(table.header) - table.names)}}}",
        r"\toprule",
        " & ".join(map(escape, table.header)) + r" \\",
        r"\midrule",
    ]
    for place, row in enumerate(table.rows):
        if place and table.names > 1 and row[0]:
            lines.append(r"\addlinespace")
        lines.append(" & ".join([*map(escape, row[: table.names]), *map(_numbers, row[table.names :])]) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table*}"])


def _numbers(cell: str) -> str:
    cell = re.sub(r"([\d.]+)e([+-]\d+)", lambda match: rf"{match[1]}$\times10^{{{int(match[2])}}}$", cell)
    cell = re.sub(r"(?<!\{)-", "$-$", cell).replace(MISSING, "--").replace(INFINITE, r"$\infty$")
    return re.sub(r"\[.*\]", lambda match: rf"{{\scriptsize {match[0]}}}", cell)
