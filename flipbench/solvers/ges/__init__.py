"""Global equilibrium search and its teams, after Shylo, Glover and Sergienko (2015)."""

from flipbench.solvers.ges.parameters import Ges

__all__ = ["Ges"]
