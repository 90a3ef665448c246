"""Bit-packed solutions: distances, and the crossovers that need no search. Both devices run these same functions.

A pool is uint64[slots, words]. Variable i is bit i % 64 of word i // 64, and the bits past the last variable are 0.
"""

import numpy as np

from flipbench.operators.jit import inline
from flipbench.operators.random import GOLDEN, mix
from flipbench.problems.base import Array, Bits
from flipbench.problems.graph import Graph

RANDOM, UNIFORM, MEAN = range(3)

_ONE = np.uint64(1)
_ALL = np.uint64(2**64 - 1)
_ODD_BITS, _ODD_PAIRS, _ODD_NIBBLES, _BYTE_ONES = (np.uint64((2**64 - 1) // part) for part in (3, 5, 17, 255))


def words_for(variables: int) -> int:
    return (variables + 63) // 64


def pack(solutions: Array) -> Array:
    """A pool of these rows of bits."""
    padded = np.pad(solutions, ((0, 0), (0, -solutions.shape[1] % 64)))
    return np.packbits(padded, axis=1, bitorder="little").view(np.uint64)


def unpack(genome: Array, variables: int) -> Bits:
    return np.unpackbits(genome.view(np.uint8), count=variables, bitorder="little").view(np.int8)


@inline
def popcount(word: np.uint64) -> np.int64:
    """LLVM recognises this form and emits the processor's own instruction."""
    word -= (word >> _ONE) & _ODD_BITS
    word = (word & _ODD_PAIRS) + ((word >> np.uint64(2)) & _ODD_PAIRS)
    return np.int64((((word + (word >> np.uint64(4))) & _ODD_NIBBLES) * _BYTE_ONES) >> np.uint64(56))


@inline
def bit(pool: Array, slot: int, variable: int) -> np.int64:
    return np.int64((pool[slot, variable >> 6] >> np.uint64(variable & 63)) & _ONE)


@inline
def _toggle(pool: Array, slot: int, variable: int) -> None:
    pool[slot, variable >> 6] ^= _ONE << np.uint64(variable & 63)


@inline
def hamming(pool: Array, first: int, second: int) -> np.int64:
    total = np.int64(0)
    for word in range(pool.shape[1]):
        total += popcount(pool[first, word] ^ pool[second, word])
    return total


@inline
def is_mirrored(pool: Array, first: int, second: int, variables: int, mirror: bool) -> bool:
    """Whether the second parent's complement is used, as the nearer of the two."""
    return mirror and bool(2 * hamming(pool, first, second) > variables)


@inline
def differs(pool: Array, first: int, second: int, mirrored: bool, variable: int) -> np.int64:
    return bit(pool, first, variable) ^ bit(pool, second, variable) ^ np.int64(mirrored)


@inline
def random_word(seed: np.uint64, counter: int) -> np.uint64:
    return mix(seed + GOLDEN * np.uint64(counter + 1))


@inline
def random_below(seed: np.uint64, counter: int, bound: int) -> np.int64:
    return np.int64(((random_word(seed, counter) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))


@inline
def cross_blindly(
    kind: int, pool: Array, child: int, first: int, second: int, variables: int, mirror: bool, seed: np.uint64
) -> None:
    """A RANDOM child, or one that takes each differing bit from either parent (UNIFORM) or half from each (MEAN)."""
    mirrored = kind != RANDOM and is_mirrored(pool, first, second, variables, mirror)
    for word in range(pool.shape[1]):
        present = _ALL >> np.uint64(max(0, 64 * (word + 1) - variables))
        if kind == RANDOM:
            pool[child, word] = random_word(seed, word) & present
        else:
            pool[child, word] = pool[first, word]
        if kind == UNIFORM:
            differing = pool[first, word] ^ pool[second, word] ^ (present * np.uint64(mirrored))
            pool[child, word] ^= differing & random_word(seed, word)
    if kind == MEAN:
        left = variables - hamming(pool, first, second) if mirrored else hamming(pool, first, second)
        wanted = (left + random_below(seed, variables, 2)) >> 1
        for i in range(variables):
            if differs(pool, first, second, mirrored, i):
                if random_below(seed, i, left) < wanted:
                    _toggle(pool, child, i)
                    wanted -= 1
                left -= 1


@inline
def cross_by_partition(
    graph: Graph, pool: Array, child: int, first: int, second: int, mirror: bool, queue: Array
) -> None:
    """Take each connected group of differing variables from the parent that scores better on it.

    `queue` is int32[n]. The child marks the variables reached by taking the second parent's values there; the groups
    that lose by it are listed at the queue's start, and changed back at the end.
    """
    variables = len(graph.field)
    mirrored = is_mirrored(pool, first, second, variables, mirror)
    for word in range(pool.shape[1]):
        pool[child, word] = pool[first, word]
    rejected = 0
    for root in range(variables):
        if not differs(pool, first, second, mirrored, root) or bit(pool, child, root) != bit(pool, first, root):
            continue
        _toggle(pool, child, root)
        queue[rejected] = root
        head, tail, gain = rejected, rejected + 1, 0
        while head < tail:
            i = queue[head]
            head += 1
            spin = 1 - 2 * bit(pool, first, i)
            gain += spin * graph.field[i]
            for edge in range(graph.starts[i], graph.starts[i + 1]):
                j = graph.neighbours[edge]
                if not differs(pool, first, second, mirrored, j):
                    gain += spin * graph.weights[edge] * (1 - 2 * bit(pool, first, j))
                elif bit(pool, child, j) == bit(pool, first, j):
                    _toggle(pool, child, j)
                    queue[tail] = j
                    tail += 1
        if gain <= 0:
            rejected = tail
    for position in range(rejected):
        _toggle(pool, child, queue[position])
