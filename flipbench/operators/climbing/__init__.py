"""The hill climber: a solution that knows the gain of every flip, and takes uniformly random improving ones.

A flip touches only the subfunctions of its variable, so its cost does not depend on n.
"""
