"""Vectors for kernels: 32 single-precision numbers side by side, or 16 double ones.

That is four AVX2 registers, enough independent work to keep the processor busy. LLVM splits them
into whatever the processor has. Operators work lane by lane, and a plain number beside a vector
takes the vector's precision. Nothing is reordered, so each lane rounds as scalar code would.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.extending import intrinsic, lower_builtin, register_model, type_callable

Vector = Any
_BITS = 1024
DOUBLES = _BITS // 64


class _Vector(types.Type):
    def __init__(self, dtype: Any, count: int = 0) -> None:
        self.dtype, self.count = dtype, count or _BITS // dtype.bitwidth
        super().__init__(f"Vector({dtype}, {self.count})")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


def _common(*kinds: Any) -> _Vector | None:
    """The one kind of vector among these, if the rest are plain numbers."""
    vectors = {each for each in kinds if isinstance(each, _Vector)}
    plain = all(isinstance(each, _Vector | types.Number | types.Boolean) for each in kinds)
    return vectors.pop() if len(vectors) == 1 and plain else None


def _spread(context: Any, builder: Any, value: Any, given: Any, wanted: Any) -> Any:
    if not isinstance(wanted, _Vector):
        return context.cast(builder, value, given, wanted)
    if isinstance(given, _Vector):
        return value
    empty = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    one = context.cast(builder, value, given, wanted.dtype)
    first = builder.insert_element(empty, one, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), wanted.count)(None))


def _alike(context: Any, builder: Any, values: Any, kinds: Any, wanted: Any) -> list[Any]:
    return [_spread(context, builder, *each, wanted) for each in zip(values, kinds, strict=True)]


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = values[0].type
    wide = isinstance(kind, ir.VectorType)
    suffix = f"v{kind.count}{kind.element.intrinsic_name}" if wide else kind.intrinsic_name
    shape = ir.FunctionType(kind, [kind] * len(values))
    function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.{suffix}")
    return builder.call(function, values)


def _define(function: Any, emit: Callable[[Any, bool, Any, Any], Any], mask: bool = False) -> None:
    def result(a: Any, b: Any) -> _Vector | None:
        kind = _common(a, b)
        return _Vector(types.boolean, kind.count) if kind and mask else kind

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind: Any = _common(*signature.args)
        real = isinstance(kind.dtype, types.Float)
        return emit(builder, real, *_alike(context, builder, values, signature.args, kind))

    type_callable(function)(lambda _context: result)
    for kinds in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(function, *kinds)(lower)


def _arithmetic(name: str, for_reals: str, for_words: str) -> None:
    for function in (getattr(operator, name), getattr(operator, f"i{name.rstrip('_')}")):
        _define(function, lambda b, real, x, y: getattr(b, for_reals if real else for_words)(x, y))


def _comparison(name: str, sign: str) -> None:
    _define(getattr(operator, name), lambda b, _, x, y: b.fcmp_ordered(sign, x, y), mask=True)


_arithmetic("add", "fadd", "add")
_arithmetic("sub", "fsub", "sub")
_arithmetic("mul", "fmul", "mul")
_arithmetic("truediv", "fdiv", "udiv")
_arithmetic("and_", "and_", "and_")
_arithmetic("or_", "or_", "or_")
_arithmetic("xor", "xor", "xor")
_arithmetic("rshift", "lshr", "lshr")
_comparison("lt", "<")
_comparison("le", "<=")
_comparison("gt", ">")
_define(min, lambda b, _, x, y: b.select(b.fcmp_ordered("<", y, x), y, x))
_define(max, lambda b, _, x, y: b.select(b.fcmp_ordered(">", y, x), y, x))


def _intrinsic(definition: Callable[..., Any]) -> Callable[..., Any]:
    return intrinsic(definition)


@_intrinsic
def fused(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c in one instruction, on processors that have it. It takes plain numbers too."""
    kind = _common(a, b, c) or typing.unify_types(a, b, c)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, "fmuladd", *_alike(context, builder, values, signature.args, kind))

    return kind(a, b, c), emit


@_intrinsic
def sqrt(_typing: Any, x: Any) -> Any:
    return x(x), lambda _context, builder, _, values: _call(builder, "sqrt", *values)


@_intrinsic
def floor(_typing: Any, x: Any) -> Any:
    return x(x), lambda _context, builder, _, values: _call(builder, "floor", *values)


@_intrinsic
def where(_typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    kind = _Vector(types.float64 if mask.count == DOUBLES else types.float32)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.select(values[0], *_alike(context, builder, values[1:], (yes, no), kind))

    return kind(mask, yes, no), emit


@_intrinsic
def anywhere(_typing: Any, mask: Any) -> Any:
    def emit(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], ir.IntType(mask.count))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(mask), emit


@_intrinsic
def summed(_typing: Any, x: Any) -> Any:
    def emit(_context: Any, builder: Any, _: Any, values: Any) -> Any:
        parts = [builder.extract_element(values[0], ir.IntType(32)(n)) for n in range(x.count)]
        while len(parts) > 1:
            parts = [builder.fadd(a, b) for a, b in zip(parts[::2], parts[1::2], strict=True)]
        return parts[0]

    return x.dtype(x), emit


@_intrinsic
def doubles(_typing: Any, number: Any) -> Any:
    """A vector with this number in every lane."""
    kind = _Vector(types.float64)
    return kind(number), lambda c, builder, _, values: _spread(c, builder, values[0], number, kind)


@_intrinsic
def word(_typing: Any, x: Any) -> Any:
    """The low 32 bits. numba widens a plain integer at each operation, but not a vector."""
    kind = x if isinstance(x, _Vector) else types.uint32
    return kind(x), lambda c, builder, _, values: _spread(c, builder, values[0], x, kind)


@_intrinsic
def word_as_single(_typing: Any, x: Any) -> Any:
    """Of a word below 2³¹."""
    kind = _Vector(types.float32) if isinstance(x, _Vector) else types.float32

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.sitofp(values[0], context.get_value_type(kind))

    return kind(x), emit


@_intrinsic
def reinterpreted(_typing: Any, x: Any) -> Any:
    """The bits of doubles as integers, or the reverse."""
    kind = _Vector(types.uint64 if x.dtype == types.float64 else types.float64)
    return kind(x), lambda c, builder, _, values: builder.bitcast(values[0], c.get_value_type(kind))


def _address(context: Any, builder: Any, kind: Any, value: Any, index: Any) -> Any:
    array = context.make_array(kind)(context, builder, value)
    return cgutils.get_item_pointer(context, builder, kind, array, index, wraparound=False)


def _row_at(context: Any, builder: Any, kind: Any, value: Any, index: Any) -> Any:
    if kind.layout != "C":
        raise TypeError("A vector's numbers must lie side by side.")
    first = _address(context, builder, kind, value, index or [cgutils.intp_t(0)])
    return builder.bitcast(first, context.get_value_type(_Vector(kind.dtype)).as_pointer())


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(
        _row_at(context, builder, signature.args[0], values[0], values[1:]), align=4
    )


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, given = signature.args[0], signature.args[-1]
    vector = _spread(context, builder, values[-1], given, _Vector(array.dtype))
    builder.store(vector, _row_at(context, builder, array, values[0], values[1:-1]), align=4)
    return context.get_dummy_value()


@_intrinsic
def load(_typing: Any, row: Any) -> Any:
    """Like the next three, it checks no bounds."""
    return _Vector(row.dtype)(row), _load


@_intrinsic
def load_at(_typing: Any, table: Any, row: Any, first: Any) -> Any:
    return _Vector(table.dtype)(table, types.intp, types.intp), _load


@_intrinsic
def store(_typing: Any, row: Any, vector: Any) -> Any:
    return types.none(row, vector), _store


@_intrinsic
def store_at(_typing: Any, table: Any, row: Any, first: Any, vector: Any) -> Any:
    return types.none(table, types.intp, types.intp, vector), _store


@_intrinsic
def gather(_typing: Any, numbers: Any, first: Any) -> Any:
    """From `first` on, at any stride. Lanes past the end repeat the last number."""
    kind = _Vector(numbers.dtype)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        array, one = context.make_array(numbers)(context, builder, values[0]), cgutils.intp_t(1)
        last = builder.sub(builder.extract_value(array.shape, 0), one)
        vector = ir.Constant(context.get_value_type(kind), ir.Undefined)
        for lane in range(kind.count):
            at = _call(builder, "smin", builder.add(values[1], cgutils.intp_t(lane)), last)
            number = builder.load(_address(context, builder, numbers, values[0], [at]))
            vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
        return vector

    return kind(numbers, types.intp), emit
