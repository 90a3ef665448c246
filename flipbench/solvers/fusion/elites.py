"""The pool of good solutions that are kept apart from each other."""

from typing import NamedTuple

import numpy as np

from flipbench.problems.base import Array, Bits
from flipbench.solvers.fusion.cut import lane_of, set_lane


class Child(NamedTuple):
    weight: int
    sides: Bits


class Elites:
    """Up to 64 solutions, in the lanes of `bits`. Of two that lie closer than the spacing, only the better stays."""

    def __init__(self, vertices: int, capacity: int, spacing: float) -> None:
        self.bits = np.zeros(vertices, np.uint64)
        self.ranked: list[int] = []
        """The lanes in use, best first."""
        self._weights = [0] * capacity
        self._packed = np.zeros((capacity, -(-vertices // 8)), np.uint8)
        self._least_distance = max(1.0, spacing * vertices)

    def __len__(self) -> int:
        return len(self.ranked)

    @property
    def best(self) -> Child:
        return Child(self._weights[self.ranked[0]], lane_of(self.bits, self.ranked[0]))

    def members(self) -> list[Child]:
        return [Child(self._weights[lane], lane_of(self.bits, lane)) for lane in self.ranked]

    def distances(self, sides: Bits) -> Array:
        """The distance to each elite, best first. A cut and its complement are the same."""
        differing = np.bitwise_count(self._packed[self.ranked] ^ np.packbits(sides)).sum(axis=1, dtype=np.int64)
        return np.minimum(differing, len(sides) - differing)

    def admit(self, child: Child) -> float:
        """Let a child in if it earns a place. Returns how much that improved the pool, from 0 to 1."""
        capacity = len(self._weights)
        near = self.distances(child.sides) < self._least_distance
        rivals = [lane for lane, is_near in zip(self.ranked, near, strict=True) if is_near]
        if not rivals and len(self) == capacity:
            rivals = self.ranked[-1:]
        if rivals and child.weight < self._weights[rivals[0]]:
            return 0.0
        improves = not rivals or child.weight > self._weights[rivals[0]]
        self.ranked = [lane for lane in self.ranked if lane not in rivals]
        not_worse = sum(self._weights[lane] >= child.weight for lane in self.ranked)
        lane = min(set(range(capacity)) - set(self.ranked))
        self._weights[lane], self._packed[lane] = child.weight, np.packbits(child.sides)
        set_lane(self.bits, lane, child.sides)
        self.ranked.insert(not_worse, lane)
        return improves / (1 + not_worse) ** 1.5
