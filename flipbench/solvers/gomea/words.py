"""Machine-level operations. Those on words are plain Python, and serve CUDA kernels too."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from flipbench.operators.jit import inline
from flipbench.operators.lanes import LANES, load

ZERO, ONE, ALL = np.uint64(0), np.uint64(1), np.uint64(2**64 - 1)


@inline
def lowest_bits(count: int) -> np.uint64:
    """A mask of the lowest 1 to 64 bits."""
    return ALL >> np.uint64(64 - count)


@inline
def bit_of(word: np.uint64, place: int) -> np.uint64:
    return (word >> np.uint64(place)) & ONE


@inline
def spread_bit(word: np.uint64, place: int) -> np.uint64:
    """A word that has this bit of `word` in every place."""
    return ZERO - bit_of(word, place)


@inline
def rotate(word: np.uint64, shift: int, width: int) -> np.uint64:
    """Bit i of the result is bit (i + shift) % width of a word that has `width` bits. Higher bits are rubbish."""
    return (word >> np.uint64(shift)) | ((word << ONE) << np.uint64(width - 1 - shift))


@inline
def count_bits(word: np.uint64) -> np.int64:
    """LLVM knows this idiom, and makes it one instruction."""
    word = word - ((word >> ONE) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))


@intrinsic
def repeat(typing: Any, number: types.Integer, like: Any) -> Any:
    """Lanes that all hold this number, in the type of `like`, which is lanes or an array."""
    if isinstance(like, types.Array):
        result = typing.resolve_function_type(typing.resolve_value_type(load), (like, types.intp), {}).return_type
    else:
        result = like

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        empty = ir.Constant(context.get_value_type(result), None)
        first = builder.insert_element(empty, arguments[0], cgutils.int32_t(0))
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(cgutils.int32_t, LANES), None))

    return result(like.dtype, like), generate


@intrinsic
def prefetch(_: Any, array: types.Array, index: types.Integer) -> Any:
    """Start to bring an item into the cache. The index need not be in bounds."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        address = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
        flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # for reading, into every level, as data
        form = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *(flag.type for flag in flags)])
        function = cgutils.get_or_insert_function(builder.module, form, "llvm.prefetch.p0")
        builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), *flags])
        return context.get_dummy_value()

    return types.none(array, types.intp), generate
