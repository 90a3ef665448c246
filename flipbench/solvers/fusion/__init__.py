"""Fusion: vectorised annealing with exact recombination."""

from flipbench.solvers.fusion.params import Fusion

__all__ = ["Fusion"]
