"""Seeded random quadratic problems."""

from typing import Literal, TypeAlias

import numpy as np

from flipbench.errors import InputError
from flipbench.problems.base import Array
from flipbench.problems.quadratic import Quadratic

Weights: TypeAlias = Literal["unit", "pm1", "integer", "gaussian"]
"""All 1; +-1; whole numbers from -100 to 100 other than 0; standard normal."""


def random_graph(vertices: int, edges: int, *, weights: Weights = "unit", seed: int = 0) -> Quadratic:
    """Max-Cut on a graph drawn uniformly from those with this many vertices and edges."""
    random = np.random.default_rng(seed)
    heads, tails = _random_pairs(vertices, edges, random)
    return Quadratic("maxcut", "max", vertices, heads, tails, _draw(weights, edges, random))


def complete_graph(vertices: int, *, weights: Weights = "pm1", seed: int = 0) -> Quadratic:
    return random_graph(vertices, vertices * (vertices - 1) // 2, weights=weights, seed=seed)


def torus(*sides: int, weights: Weights = "pm1", seed: int = 0) -> Quadratic:
    """Max-Cut on a grid that wraps round, with one side length for each dimension."""
    if not sides or min(sides) < 3:
        raise InputError("Each side of a torus must be at least 3.")
    grid = np.arange(np.prod(sides), dtype=np.int32).reshape(sides)
    heads = np.tile(grid.ravel(), len(sides))
    tails = np.concatenate([np.roll(grid, -1, axis).ravel() for axis in range(len(sides))])
    return Quadratic("maxcut", "max", grid.size, heads, tails, _draw(weights, len(heads), np.random.default_rng(seed)))


def random_qubo(variables: int, *, density: float = 1.0, weights: Weights = "integer", seed: int = 0) -> Quadratic:
    """A QUBO to maximise, with every linear term and this share of the possible pairs."""
    if not 0 <= density <= 1:
        raise InputError("The density must be from 0 to 1.")
    random = np.random.default_rng(seed)
    pairs = round(density * (variables * (variables - 1) // 2))
    heads, tails = _random_pairs(variables, pairs, random)
    couplings, linear = _draw(weights, pairs, random), _draw(weights, variables, random)
    return Quadratic("qubo", "max", variables, heads, tails, couplings, linear=linear)


def _random_pairs(vertices: int, count: int, random: np.random.Generator) -> tuple[Array, Array]:
    if vertices < 1:
        raise InputError("There must be at least one vertex.")
    possible = vertices * (vertices - 1) // 2
    if not 0 <= count <= possible:
        raise InputError(f"A graph of {vertices} vertices has from 0 to {possible} edges, not {count}.")
    # Pairs are ranked row by row through the upper triangle.
    ranks = np.arange(count) if count == possible else np.sort(random.choice(possible, count, replace=False))
    rows = np.arange(vertices + 1)
    first_ranks = rows * (2 * vertices - rows - 1) // 2
    row_lengths = np.diff(np.searchsorted(ranks, first_ranks))
    heads = np.repeat(np.arange(vertices, dtype=np.int32), row_lengths)
    ranks -= (first_ranks - rows - 1)[heads]
    return heads, ranks.astype(np.int32)


def _draw(weights: Weights, count: int, random: np.random.Generator) -> Array:
    if weights == "unit":
        return np.ones(count, np.int8)
    if weights == "gaussian":
        return random.standard_normal(count)
    signs = 2 * random.integers(2, size=count, dtype=np.int8) - 1
    if weights == "pm1":
        return signs
    if weights == "integer":
        return signs * random.integers(1, 101, size=count, dtype=np.int8)
    raise InputError(f"Weights are unit, pm1, integer or gaussian, not {weights!r}.")
