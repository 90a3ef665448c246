"""A steady-state evolutionary algorithm with gray-box crossovers (Chicano, Ochoa, Whitley and Tinós)."""

import importlib
from typing import TYPE_CHECKING, Literal, TypeAlias

from pydantic import Field

from flipbench.problems.base import Problem, Shape
from flipbench.solvers.base import Device
from flipbench.solvers.graybox import GrayBoxSolver

if TYPE_CHECKING:
    from flipbench.solvers.search import Search

Selection: TypeAlias = Literal["tournament", "rank", "roulette"]

_LARGEST_DEFAULT_POPULATION = 78


class Ea(GrayBoxSolver):
    """A steady-state genetic algorithm: each mutated child of two parents replaces the worst member if it is better."""

    name = "ea"
    title = "EA"
    step = "one child: two selections, a crossover and a mutation"

    selection: Selection | None = Field(
        None, description="Binary tournament, linear rank or roulette wheel. By default chosen from the instance."
    )
    population: int | None = Field(
        None, ge=2, le=10_000, description="Members of each thread's population. By default chosen from the instance."
    )
    mutation: float | None = Field(
        None,
        ge=0,
        le=0.5,
        description="The chance that each bit of a child flips. By default chosen from the instance.",
    )

    def memory(self, shape: Shape, threads: int) -> int:
        members = self.population or _LARGEST_DEFAULT_POPULATION
        return super().memory(shape, threads) + threads * members * shape.variables

    def load(self, device: Device) -> None:
        importlib.import_module("flipbench.solvers.ea.loop")

    def run(self, problem: Problem, search: "Search") -> None:
        from flipbench.solvers.ea.loop import run_ea

        run_ea(self, problem, search)
