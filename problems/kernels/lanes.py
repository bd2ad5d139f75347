"""Eight floats as one value, for kernels whose loops are too short for the compiler to vectorise.

`Lanes` add, subtract, multiply and divide lane by lane, with each other and with floats, and round
exactly as floats do. LLVM splits them over whatever vector registers the processor has. A set of
lanes is an integer with a bit for each. Everything here is for use in kernels only, and no index
is checked.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8

Lanes: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
_BYTE, _INDEX, _WHOLE = ir.IntType(8), ir.IntType(32), ir.IntType(64)


class LanesType(types.Type):
    """How Numba knows them."""


_LANES = LanesType("lanes")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _operation(result: Any, *kinds: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make a kernel function of `emit(builder, *values)`.

    Where `kinds` has lanes, a number fills them all. Where it has None, a C-contiguous array comes
    as a pointer to its data.
    """

    def decorate(emit: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            ready = []
            for kind, given, value in zip(kinds, signature.args, values, strict=True):
                if kind is None:
                    ready.append(context.make_array(given)(context, builder, value).data)
                elif kind is _LANES:
                    ready.append(_spread(context, builder, given, value))
                else:
                    ready.append(context.cast(builder, value, given, kind))
            return emit(builder, *ready) or context.get_dummy_value()

        def typed(*given: Any) -> Any:
            arrays = (array for kind, array in zip(kinds, given, strict=True) if kind is None)
            return (result(*given), generate) if all(a.layout == "C" for a in arrays) else None

        by_count: list[Callable[..., Any]] = [
            lambda _, a: typed(a),
            lambda _, a, b: typed(a, b),
            lambda _, a, b, c: typed(a, b, c),
        ]
        return intrinsic(by_count[len(kinds) - 1])

    return decorate


def _spread(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, LanesType):
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(None), number, _INDEX(0))
    return _shuffled(builder, first, first, [0] * WIDTH)


def _shuffled(builder: Any, a: Any, b: Any, picks: Any) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(_INDEX, WIDTH)([*map(_INDEX, picks)]))


def _call(builder: Any, name: str, *values: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(values))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, values)


def _at(builder: Any, data: Any, offset: Any, kind: Any) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), kind.as_pointer())


def _as_set(builder: Any, flags: Any) -> Any:
    """Assumes a little-endian processor, as are all that Numba is released for."""
    return builder.zext(builder.bitcast(flags, _BYTE), _WHOLE)


def _chosen(builder: Any, relation: str, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(relation, a, b), a, b)


@_operation(_LANES, _LANES)
def filled(builder: Any, number: Any) -> Any:
    """A number in every lane."""
    return number


@_operation(_LANES, None, types.intp)
def load(builder: Any, floats: Any, offset: Any) -> Any:
    """The floats from a flat offset into an array."""
    return builder.load(_at(builder, floats, offset, _VECTOR), align=8)


@_operation(types.void, None, types.intp, _LANES)
def store(builder: Any, floats: Any, offset: Any, a: Any) -> None:
    builder.store(a, _at(builder, floats, offset, _VECTOR), align=8)


@_operation(_LANES, _LANES, _LANES, _LANES)
def fma(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once."""
    return _call(builder, "fma", a, b, c)


@_operation(_LANES, _LANES)
def size(builder: Any, a: Any) -> Any:
    return _call(builder, "fabs", a)


@_operation(_LANES, _LANES)
def root(builder: Any, a: Any) -> Any:
    return _call(builder, "sqrt", a)


@_operation(_LANES, _LANES, _LANES)
def larger(builder: Any, a: Any, b: Any) -> Any:
    return _chosen(builder, ">", a, b)


@_operation(_LANES, _LANES, _LANES)
def smaller(builder: Any, a: Any, b: Any) -> Any:
    return _chosen(builder, "<", a, b)


@_operation(types.float64, _LANES)
def top(builder: Any, a: Any) -> Any:
    """The largest lane."""
    for step in (4, 2, 1):
        a = _chosen(builder, ">", a, _shuffled(builder, a, a, [k ^ step for k in range(WIDTH)]))
    return builder.extract_element(a, _INDEX(0))


@_operation(_LANES, _LANES, _LANES)
def preceding(builder: Any, before: Any, a: Any) -> Any:
    """What comes one place before each lane of `a`."""
    return _shuffled(builder, before, a, range(WIDTH - 1, 2 * WIDTH - 1))


@_operation(_LANES, _LANES, _LANES)
def following(builder: Any, a: Any, after: Any) -> Any:
    """What comes one place after each lane of `a`."""
    return _shuffled(builder, a, after, range(1, WIDTH + 1))


@_operation(types.int64, _LANES, _LANES)
def above(builder: Any, a: Any, b: Any) -> Any:
    """The set of lanes in which a > b."""
    return _as_set(builder, builder.fcmp_ordered(">", a, b))


@_operation(types.int64, None, types.intp, types.uint8)
def at_least(builder: Any, codes: Any, offset: Any, least: Any) -> Any:
    """The set of the bytes, from a flat offset into an array, that are at least `least`."""
    kind = ir.VectorType(_BYTE, WIDTH)
    first = builder.insert_element(kind(None), least, _INDEX(0))
    found = builder.load(_at(builder, codes, offset, kind), align=1)
    limit = _shuffled(builder, first, first, [0] * WIDTH)
    return _as_set(builder, builder.icmp_unsigned(">=", found, limit))


@_operation(_LANES, types.uint8, _LANES)
def only(builder: Any, chosen: Any, a: Any) -> Any:
    """`a` in a set of lanes, and 0 in the others."""
    return builder.select(builder.bitcast(chosen, _FLAGS), a, _VECTOR(None))


@_operation(types.int64, types.int64)
def first_of(builder: Any, chosen: Any) -> Any:
    """The lowest lane of a set that is not empty."""
    return builder.cttz(chosen, cgutils.true_bit)


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @type_callable(operation)
    def _(context: Any) -> Callable[..., Any]:
        return lambda a, b: _LANES if LanesType in (type(a), type(b)) else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return getattr(builder, instruction)(*(_spread(context, builder, *pair) for pair in pairs))

    for pair in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(operation, *pair)(generate)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
