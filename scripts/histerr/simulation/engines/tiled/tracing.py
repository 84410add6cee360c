"""Write a piece of a kernel as ordinary Python that runs once, while the kernel is compiled.

The tiles' work depends on the lattice: which bonds there are, and where each one points. A `traced` function
may loop over such facts and build lists from them at no cost. Only its operations on `Value`s and `Memory`
become machine code, in the order in which it made them.
"""

import inspect
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import NativeValue, intrinsic, models, register_model, typeof_impl, unbox

from histerr.simulation.engines.tiled.tiling import COLUMNS, ROW_ORDER, ROWS, Stencil

_NUMBER, _ROW = ir.IntType(64), ir.IntType(COLUMNS)
_TILE = ir.VectorType(_ROW, ROWS)


def _code(value: "Value | int") -> Any:
    return value.code if isinstance(value, Value) else _NUMBER(value)


def _operator(instruction: str) -> Callable[["Value", "Value | int"], "Value"]:
    def apply(self: "Value", other: "Value | int") -> "Value":
        return self._new(getattr(self.builder, instruction)(self.code, self._alike(other)))

    return apply


class Value:
    """A whole number, or a word seen as the rows of a tile. A number beside a word acts on every row."""

    def __init__(self, builder: Any, code: Any) -> None:
        self.builder, self.code = builder, code

    __and__, __or__, __xor__ = _operator("and_"), _operator("or_"), _operator("xor")
    __add__, __sub__, __mul__ = _operator("add"), _operator("sub"), _operator("mul")
    __lshift__, __rshift__ = _operator("shl"), _operator("lshr")

    def __invert__(self) -> "Value":
        return self ^ -1

    def shifted(self, dx: int, dy: int) -> "Value":
        """Each site takes the bit that is dx columns and dy rows further on, or 0 from outside the word."""
        return self.rolled(dx, dy).rows("<", ROWS - dy).rows(">=", -dy)

    def rolled(self, dx: int, dy: int) -> "Value":
        """Cheaper than `shifted`, because rows that leave the word come back at its other end."""
        taken = [ROW_ORDER.index((row + dy) % ROWS) for row in ROW_ORDER]
        word = self._new(self.builder.shuffle_vector(self.code, self.code, _TILE(taken)))
        return word >> dx if dx >= 0 else word << -dx

    def row(self, place: "Value | int") -> "Value":
        """The word that has the row at this place of `self` in every row."""
        return self._new(self._in_every_row(self.builder.extract_element(self.code, _code(place))))

    def only_row(self, place: "Value | int") -> "Value":
        """`self` with only the row at this place of the word."""
        return self._where(self.builder.icmp_signed("==", _TILE(list(range(ROWS))), self._alike(place)))

    def rows(self, comparison: str, number: "Value | int") -> "Value":
        """`self` with only the rows whose number compares so with `number`."""
        return self._where(self.builder.icmp_signed(comparison, _TILE(ROW_ORDER), self._alike(number)))

    def _where(self, kept: Any) -> "Value":
        return self._new(self.builder.select(kept, self.code, _TILE(None)))

    def differs(self, other: "Value") -> "Value":
        """A number with one bit for each row, which is set if the two words differ there."""
        rows = self.builder.icmp_unsigned("!=", self.code, other.code)
        return self._new(self.builder.zext(self.builder.bitcast(rows, ir.IntType(ROWS)), _NUMBER))

    def changed_if(self, condition: "Value", change: Callable[["Value"], "Value"]) -> "Value":
        """`change(self)` where the number `condition` is not 0, and else `self` without running its code."""
        before = self.builder.block
        with self.builder.if_then(self.builder.icmp_unsigned("!=", condition.code, _NUMBER(0))):
            changed, after = change(self), self.builder.block
        either = self.builder.phi(self.code.type)
        either.add_incoming(self.code, before)
        either.add_incoming(changed.code, after)
        return self._new(either)

    def columns(self) -> "Value":
        """The word whose first `self` columns are set."""
        return self._new(_TILE([-1] * ROWS)) >> (self._new(_NUMBER(COLUMNS)) - self)

    def _new(self, code: Any) -> "Value":
        return Value(self.builder, code)

    def _in_every_row(self, row: Any) -> Any:
        first = self.builder.insert_element(_TILE(ir.Undefined), row, _ROW(0))
        return self.builder.shuffle_vector(first, first, _TILE(None))

    def _alike(self, other: "Value | int") -> Any:
        code = _code(other)
        return code if code.type == self.code.type else self._in_every_row(self.builder.trunc(code, _ROW))


class Memory:
    """An array of words, or of int32 numbers that are not negative. It is flat, and no index is checked."""

    def __init__(self, builder: Any, data: Any, of_words: bool) -> None:
        self.builder, self.of_words = builder, of_words
        self.data = builder.bitcast(data, (_TILE if of_words else _ROW).as_pointer())

    def after(self, skipped: Value) -> "Memory":
        """The part that follows so many bytes."""
        start = self.builder.bitcast(self.data, ir.IntType(8).as_pointer())
        return Memory(self.builder, self.builder.gep(start, [skipped.code]), self.of_words)

    def rows(self, word: int) -> "Memory":
        """One of the words, as an array of numbers."""
        return Memory(self.builder, self.builder.gep(self.data, [_code(word)]), of_words=False)

    def __getitem__(self, index: Value | int) -> Value:
        code = self.builder.load(self.builder.gep(self.data, [_code(index)]), align=4)
        return Value(self.builder, code if self.of_words else self.builder.zext(code, _NUMBER))

    def __setitem__(self, index: Value | int, value: Value | int) -> None:
        code = _code(value) if self.of_words else self.builder.trunc(_code(value), _ROW)
        self.builder.store(code, self.builder.gep(self.data, [_code(index)]), align=4)


class _StencilType(types.Dummy):
    """Each stencil is a type of its own, so that the compiler knows its value."""

    def __init__(self, stencil: Stencil) -> None:
        self.stencil = stencil
        super().__init__(name=repr(stencil))


typeof_impl.register(Stencil)(lambda stencil, _: _StencilType(stencil))
register_model(_StencilType)(models.OpaqueModel)
unbox(_StencilType)(lambda _, __, unboxing: NativeValue(unboxing.context.get_dummy_value()))


def _stand_in(context: Any, builder: Any, kind: Any, code: Any) -> Any:
    if isinstance(kind, _StencilType):
        return kind.stencil
    if isinstance(kind, types.Array):
        return Memory(
            builder, context.make_array(kind)(context, builder, code).data, kind.dtype == types.int64
        )
    if isinstance(kind, types.BaseNamedTuple):
        fields = (_stand_in(context, builder, k, builder.extract_value(code, i)) for i, k in enumerate(kind))
        return SimpleNamespace(**dict(zip(kind.fields, fields, strict=True)))
    if isinstance(kind, types.Integer):
        return Value(builder, context.cast(builder, code, kind, types.int64))
    return None


def traced(function: Callable[..., Value | None]) -> Callable[..., Any]:
    """For kernels to call, with stencils, arrays, whole numbers and named tuples. It may return a number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        both = zip(signature.args, arguments, strict=True)
        result = function(*(_stand_in(context, builder, kind, code) for kind, code in both))
        return _NUMBER(0) if result is None else result.code

    def typing(_: Any, *kinds: Any) -> Any:
        return types.int64(*kinds), build

    names = ["_", *inspect.signature(function).parameters]
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names]
    vars(typing)["__signature__"], typing.__name__ = inspect.Signature(parameters), function.__name__
    return intrinsic(typing)
