"""LPI, the large population island framework of Goudet, Goëffon and Hao (2024)."""

from flipbench.solvers.lpi.parameters import Lpi

__all__ = ["Lpi"]
