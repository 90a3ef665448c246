"""Small tables of text cells, such as solutions and traces, through the same decoding as instances."""

import io
from collections.abc import Sequence
from typing import NamedTuple

from flipbench.formats.budget import Budget
from flipbench.formats.decoding import text_chunks
from flipbench.formats.notation import Notation
from flipbench.formats.options import Limits, ReadOptions
from flipbench.formats.scanner import Scanner
from flipbench.problems.base import Array


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    rows: list[Row]
    """Every row that is neither empty nor a comment."""
    notation: Notation

    def numbers(self, cells: Sequence[str], lines: Sequence[int]) -> Array:
        """Some cells as exact, finite numbers. `lines` gives each one's line, for messages."""
        return self.notation.column(cells, lines)


def read_table(data: bytes) -> Table:
    scanner = Scanner(text_chunks(io.BytesIO(data), []), ReadOptions(), Budget(Limits()), [])
    return Table([row for first, text in scanner.chunks() for row in rows_of(scanner, first, text)], scanner.notation)


def rows_of(scanner: Scanner, first: int, text: str) -> list[Row]:
    """The rows in one of a scanner's chunks."""
    split = map(scanner.notation.cells, scanner.uncommented(text).split("\n"))
    return [Row(line, cells) for line, cells in enumerate(split, first) if cells]
