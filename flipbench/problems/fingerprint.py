"""Hashes that identify an objective. They are stored, so their definitions must never change."""

import hashlib

import numpy as np

from flipbench.problems.base import Array

_BLOCK = 1 << 16


def hash_edge_list(variables: int, heads: Array, tails: Array, weights: Array) -> str:
    """The SHA-256 of a graph written as a Gset file: `n m`, then sorted 1-based lines `u v w` with u < v."""
    digest = hashlib.sha256(f"{variables} {len(weights)}\n".encode())
    for start in range(0, len(weights), _BLOCK):
        part = slice(start, start + _BLOCK)
        digest.update(integer_lines(heads[part] + 1, tails[part] + 1, weights[part]))
    return digest.hexdigest()


def hash_arrays(title: str, *arrays: Array) -> str:
    """The SHA-256 of a title and of arrays, whatever the width of their types."""
    digest = hashlib.sha256(title.encode())
    for array in arrays:
        dtype = "<f8" if array.dtype.kind == "f" else "<i8"
        digest.update(f"\n{dtype} {array.shape}\n".encode())
        flat = array.ravel()
        for start in range(0, flat.size, _BLOCK):
            # Adding 0 turns -0.0 into 0.0.
            digest.update((flat[start : start + _BLOCK].astype(dtype) + 0).tobytes())
    return digest.hexdigest()


def integer_lines(*columns: Array) -> bytes:
    """Non-empty columns of integers as lines of text, many times faster than formatting each number."""
    characters = []
    for column in columns:
        characters.append((column < 0) * np.uint8(ord("-")))
        rest = np.abs(column.astype(np.result_type(column, np.int32)))
        digits = []
        for place in range(len(str(rest.max()))):
            higher = rest // 10
            digit = (rest - 10 * higher + ord("0")).astype(np.uint8)
            digits.append(digit * (rest > 0) if place else digit)
            rest = higher
        characters += [*reversed(digits), np.full(len(column), ord(" "), np.uint8)]
    characters[-1][:] = ord("\n")
    return np.stack(characters, axis=1).tobytes().replace(b"\0", b"")
