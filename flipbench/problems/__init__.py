"""Problems: the user's view of an objective, and the arrays that kernels read."""
