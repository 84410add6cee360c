"""A 512-bit word for numba. Each bit is a lane: one run to the lanes, and one site to the tiles.

A word is an LLVM vector of eight 64-bit parts, which LLVM maps to AVX-512, AVX2, NEON or plain
registers. `&`, `|`, `^` and `~` act on lanes; `+`, `<<` and `>>` act on each part. In memory, words are
the rows of an int64 array from `allocate`.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from histerr.arrays import Array
from histerr.simulation.engines.choice import LANES

PARTS = LANES // 64
Word = Any  # exists only inside compiled code

_VECTOR = ir.VectorType(ir.IntType(64), PARTS)


class _WordType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Word")


_word = _WordType()


@register_model(_WordType)
class _WordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def allocate(count: int) -> Array:
    """`count` zero words, each on its own cache line."""
    raw = np.zeros((count + 1) * PARTS, np.int64)
    start = -raw.ctypes.data % (8 * PARTS) // 8
    return raw[start : start + count * PARTS].reshape(count, PARTS)


def _address(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [index])


@intrinsic
def load(_: Any, words: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, *arguments), align=8)

    return _word(words, types.int64), build


@intrinsic
def store(_: Any, words: Any, index: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, *arguments[:2]), align=8)

    return types.void(words, types.int64, _word), build


@intrinsic
def fill(_: Any, part: Any) -> Any:
    """The word whose parts all equal `part`: 0 clears every lane and -1 sets every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), PARTS)([0] * PARTS))

    return _word(types.int64), build


@intrinsic
def first_part(_: Any, value: Any) -> Any:
    return types.int64(_word), lambda context, builder, _, word: builder.extract_element(
        *word, ir.IntType(32)(0)
    )


@intrinsic
def any_lane(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        nonzero = builder.icmp_unsigned("!=", arguments[0], _VECTOR([0] * PARTS))
        return builder.icmp_unsigned("!=", builder.bitcast(nonzero, ir.IntType(PARTS)), ir.IntType(PARTS)(0))

    return types.boolean(_word), build


@intrinsic
def count_bits(_: Any, value: Any) -> Any:
    """The word whose parts are the numbers of set bits in the parts of `value`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.ctpop.v{PARTS}i64"), arguments
        )

    return _word(_word), build


def _define(python_operator: Callable[..., Any], instruction: str) -> None:
    """An overload would be simpler, but each one is a function that has to be compiled."""
    type_callable(python_operator)(lambda _: lambda a, b: _word if a == b == _word else None)
    lower_builtin(python_operator, _word, _word)(
        lambda context, builder, _, both: getattr(builder, instruction)(*both)
    )


for _instruction, _operators in {
    "and_": (operator.and_, operator.iand),
    "or_": (operator.or_, operator.ior),
    "xor": (operator.xor, operator.ixor),
    "add": (operator.add,),
    "shl": (operator.lshift,),
    "lshr": (operator.rshift,),
}.items():
    for _operator in _operators:
        _define(_operator, _instruction)

type_callable(operator.invert)(lambda _: lambda a: _word if a == _word else None)
lower_builtin(operator.invert, _word)(lambda context, builder, _, word: builder.not_(*word))
