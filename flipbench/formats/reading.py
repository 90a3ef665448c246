"""What reading a file gives."""

from dataclasses import dataclass, field
from typing import NamedTuple

from flipbench.errors import InputError
from flipbench.formats.errors import counted
from flipbench.formats.options import FORMATS
from flipbench.problems.base import KIND_TITLES, Problem


@dataclass(frozen=True)
class Reading:
    """One instance, and how it was read."""

    problem: Problem
    format: str
    rule: str
    """In words, how the file's entries count."""
    formula: str
    warnings: list[str] = field(default_factory=list)
    """Each repair and assumption."""
    name: str = ""
    index: int = 1
    """Its place among the file's instances, as `ReadOptions.index` counts them."""

    @property
    def description(self) -> str:
        problem = self.problem
        noun = {"maxcut": "edge", "maxsat": "clause", "nk": "table"}.get(problem.kind, "term")
        variables = counted(problem.variables, "vertex" if problem.kind == "maxcut" else "variable")
        return (
            f"Read as {KIND_TITLES[problem.kind]} to {problem.sense}imise, with {variables} and "
            f"{counted(problem.terms, noun)} ({FORMATS[self.format]}). {self.rule}"
        )


class Failure(NamedTuple):
    """A member of an archive that could not be read. Give `place` as `ReadOptions.index` to try it again alone."""

    name: str
    place: int
    error: InputError


class Contents(NamedTuple):
    readings: list[Reading]
    failures: list[Failure]
