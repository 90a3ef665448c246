"""The harness, and one package a solver."""
