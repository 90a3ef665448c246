"""Handing one unpacked file to the reader of its format."""

import io
from dataclasses import replace

from flipbench.formats.budget import Budget
from flipbench.formats.options import ReadOptions
from flipbench.formats.readers.nm import read_nm
from flipbench.formats.reading import Reading
from flipbench.formats.scanner import Scanner


def read_stream(stream: io.BufferedReader, name: str, options: ReadOptions, budget: Budget) -> list[Reading]:
    scanner = Scanner(stream, options, budget)
    return [replace(reading, warnings=scanner.warnings + reading.warnings) for reading in read_nm(scanner)]
