"""Sharing work between moves by what each has lately paid."""

import numpy as np

EVEN_SHARE = 0.3
"""This much of the work is spread evenly, so that a move whose time comes later is noticed."""
MEMORY = 0.99
"""How much of the past counts after each round."""


class Balance:
    def __init__(self, moves: int) -> None:
        self._work, self._reward = np.zeros(moves), np.zeros(moves)

    def choose(self, available: list[bool]) -> int:
        """The available move that is furthest behind its share."""
        yields = self._reward / np.maximum(self._work, 1.0) * available
        shares = EVEN_SHARE / len(yields) + (1 - EVEN_SHARE) * yields / (yields.sum() or 1.0)
        return int(np.argmin(np.where(available, self._work / shares, np.inf)))

    def credit(self, move: int, work: int, reward: float) -> None:
        self._work *= MEMORY
        self._reward *= MEMORY
        self._work[move] += work
        self._reward[move] += reward
