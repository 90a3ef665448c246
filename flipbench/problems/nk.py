"""NK landscapes, and the NKQ generator."""

from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from flipbench.errors import InputError
from flipbench.problems import weights as exact
from flipbench.problems.base import Array, Number
from flipbench.problems.fingerprint import hash_arrays
from flipbench.problems.landscape import (
    TABLES,
    Landscape,
    MkProblem,
    Scale,
    build_landscape,
    canonical_order,
    check_size,
    scale_to_integers,
)

NkModel: TypeAlias = Literal["random", "adjacent"]
LARGEST_K = 24
MOST_GENERATED_VALUES = 2**28


class NkLandscape(MkProblem):
    """Maximise the sum of m tables, each over K + 1 distinct variables.

    `members` is m x (K + 1), counted from 0, and `tables` is m x 2^(K + 1). The first member of a row is the least
    significant bit of its table's index: table f is worth tables[f, sum of x[members[f, j]] << j].
    """

    kind = "nk"
    sense = "max"

    def __init__(self, variables: int, members: ArrayLike, tables: ArrayLike) -> None:
        members, self.tables = np.asarray(members), exact.as_weights(tables)
        if members.ndim != 2 or not 1 <= members.shape[1] <= LARGEST_K + 1:
            raise InputError(f"Every table needs the same number of variables, from 1 to {LARGEST_K + 1}.")
        count, width = members.shape
        check_size(variables, count)
        if self.tables.shape != (count, 2**width):
            raise InputError(f"There must be {count} tables of {2**width} values each.")
        if count and (members.dtype.kind not in "iu" or members.min() < 0 or members.max() >= variables):
            raise InputError(f"Variable numbers must be whole and from 0 to {variables - 1}.")
        self.variables, self.members = int(variables), members.astype(np.int32, copy=False)
        repeats = np.flatnonzero((np.diff(np.sort(self.members), axis=1) == 0).any(axis=1))
        if repeats.size:
            raise InputError(f"Table {repeats[0] + 1} lists a variable twice.")
        self._reach = exact.checked_total(np.abs(self.tables).max(axis=1))

    @property
    def k(self) -> int:
        """K: one less than the number of variables of a table."""
        return self.members.shape[1] - 1

    @property
    def terms(self) -> int:
        return len(self.tables)

    @cached_property
    def fingerprint(self) -> str:
        ascending = np.argsort(self.members).astype(np.int32)
        indices = np.zeros((self.terms, 1), np.int32)
        for column in ascending.T:
            indices = np.hstack([indices, indices + (1 << column[:, None])])
        members, tables = np.take_along_axis(self.members, ascending, 1), np.take_along_axis(self.tables, indices, 1)
        order = canonical_order(members, tables)
        return hash_arrays(f"nk {self.variables}", members[order], tables[order])

    @property
    def value_noise(self) -> float:
        if self.tables.dtype.kind == "i":
            return 0.0
        return self._reach * exact.ROUNDING + self._scale.rounded * self.terms * self._scale.unit / 2

    def evaluate(self, solution: ArrayLike) -> Number:
        indices = self.as_bits(solution)[self.members] @ 2 ** np.arange(self.k + 1)
        return exact.exact_sum(self.tables[np.arange(self.terms), indices])

    @property
    def landscape(self) -> Landscape:
        return self._kernel_view

    def value_of(self, score: Number) -> Number:
        return int(score) * self._scale.unit

    def to_parts(self) -> tuple[dict[str, Any], dict[str, Array]]:
        return {"variables": self.variables}, {"members": self.members, "tables": self.tables}

    @classmethod
    def from_parts(cls, fields: dict[str, Any], arrays: dict[str, Array]) -> Self:
        return cls(fields["variables"], **arrays)

    @cached_property
    def _scale(self) -> Scale:
        return scale_to_integers(self.tables.ravel(), self._reach)

    @cached_property
    def _kernel_view(self) -> Landscape:
        starts = np.arange(self.terms + 1) * (self.k + 1)
        effects = np.tile(2 ** np.arange(self.k + 1, dtype=np.int32), self.terms)
        return build_landscape(TABLES, self.variables, starts, self.members.ravel(), effects, self._scale.multiples)


def nkq(variables: int, k: int, *, q: int = 64, model: NkModel = "random", seed: int = 0) -> NkLandscape:
    """Table i has variable i and K others, drawn at random or the next K round a ring, and values from 0 to Q - 1."""
    check_size(variables, variables)
    if not 0 <= k <= min(variables - 1, LARGEST_K):
        raise InputError(f"With {variables} variables, K must be from 0 to {min(variables - 1, LARGEST_K)}.")
    if not 1 <= q <= 2**31:
        raise InputError(f"Q must be from 1 to {2**31}.")
    if model not in ("random", "adjacent"):
        raise InputError(f"The model is random or adjacent, not {model!r}.")
    if variables << (k + 1) > MOST_GENERATED_VALUES:
        raise InputError(f"The tables would hold {variables << (k + 1):,} values; the limit is 2^28. Lower n or K.")
    random = np.random.default_rng(seed)
    offsets = np.tile(np.arange(k + 1), (variables, 1))
    if model == "random":
        for column in range(1, k + 1):  # Floyd's sampling without replacement, for all tables at once
            largest = variables - 1 - k + column
            drawn = random.integers(1, largest + 1, variables)
            offsets[:, column] = np.where((offsets[:, :column] == drawn[:, None]).any(axis=1), largest, drawn)
    members = (offsets + np.arange(variables)[:, None]) % variables
    return NkLandscape(variables, members, random.integers(q, size=(variables, 2 << k), dtype=exact.integer_type(q)))
