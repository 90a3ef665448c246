"""Solvers for Max-Cut, QUBO and other pseudo-Boolean problems."""

__version__ = "0.1.0"
