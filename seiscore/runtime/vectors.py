"""For kernels: `LANES` float32 values that the processor works on at once.

LLVM vectorises a long loop well. In a short one its tests for overlap and its remainder take longer than the work, and
a sum goes through memory at every step. A `Vector` stays in registers. It has `+`, `-`, `*` and `/`, and comparisons
give a mask for `where`. Each lane is rounded as a float32 number is, and LLVM splits a vector to suit the processor.
As in any kernel, indices are not checked; here they must not be negative.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

from seiscore.runtime.parallel import kernel

LANES = 16
Vector: TypeAlias = Any
_Values: TypeAlias = NDArray[np.floating[Any]]

_FLOATS, _FLAGS, _INTEGERS = (ir.VectorType(one, LANES) for one in (ir.FloatType(), ir.IntType(1), ir.IntType(32)))
_ALIGNMENT = 4  # bytes
_intrinsic: Callable[[Any], Any] = intrinsic  # its first argument is numba's own, which the type stubs do not allow for


class _VectorType(types.Type):
    """Of values, or of the mask that a comparison gives."""


_VECTOR, _MASK = _VectorType("Vector"), _VectorType("VectorMask")


@register_model(_VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _FLOATS if kind == _VECTOR else _FLAGS)


@_intrinsic
def filled(typing: Any, value: Any) -> Any:
    """`value` in every lane."""
    return _VECTOR(types.float32), lambda context, builder, signature, given: _repeated(builder, given[0])


@_intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return _VECTOR(_MASK, _VECTOR, _VECTOR), lambda context, builder, signature, given: builder.select(*given)


@_intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The values from a tuple `index` on, along the last axis. Past the end of that axis they are zero.

    If `index` is one short, it names a whole last axis of `LANES` values.
    """

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        pointer, inside = _place(context, builder, signature, given)
        if inside is None:
            return builder.load(pointer, align=_ALIGNMENT)
        terms = pointer, ir.IntType(32)(_ALIGNMENT), inside, _FLOATS([0.0] * LANES)
        return _call(builder, f"llvm.masked.load.v{LANES}f32.p0", _FLOATS, terms)

    return (_VECTOR(array, index), generate) if _is_plain(array) else None


@_intrinsic
def store(typing: Any, array: Any, index: Any, values: Any) -> Any:
    """The inverse of `load`. Nothing is written past the end of the last axis."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        pointer, inside = _place(context, builder, signature, given)
        if inside is None:
            builder.store(given[2], pointer, align=_ALIGNMENT)
        else:
            terms = given[2], pointer, ir.IntType(32)(_ALIGNMENT), inside
            _call(builder, f"llvm.masked.store.v{LANES}f32.p0", ir.VoidType(), terms)

    return (types.void(array, index, _VECTOR), generate) if _is_plain(array) else None


@_intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to bring what `load` would read into the cache."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        reading, kept, data = map(ir.IntType(32), (0, 3, 1))
        pointer, _ = _place(context, builder, signature, given)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), (pointer, reading, kept, data))

    return (types.void(array, index), generate) if _is_plain(array) else None


@_intrinsic
def moved_on(typing: Any, before: Any, values: Any) -> Any:
    """`values`, each in the next lane. The first lane gets the last of `before`."""
    lanes = _INTEGERS(list(range(LANES - 1, 2 * LANES - 1)))
    return _VECTOR(_VECTOR, _VECTOR), lambda context, builder, signature, given: builder.shuffle_vector(*given, lanes)


@_intrinsic
def _transpose(typing: Any, array: Any, index: Any) -> Any:
    """In place, the square of `LANES` whole vectors that starts at `index`."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        first, half = _place(context, builder, signature, given)[0], LANES // 2
        pointers = [builder.gep(first, [cgutils.intp_t(row)]) for row in range(LANES)]
        rows = [builder.load(pointer, align=_ALIGNMENT) for pointer in pointers]
        riffles = [_INTEGERS([start + k // 2 + LANES * (k % 2) for k in range(LANES)]) for start in (0, half)]
        for _ in range(LANES.bit_length() - 1):
            rows = [builder.shuffle_vector(rows[k], rows[k + half], one) for k in range(half) for one in riffles]
        for pointer, row in zip(pointers, rows, strict=True):
            builder.store(row, pointer, align=_ALIGNMENT)

    return (types.void(array, index), generate) if _is_plain(array) else None


@kernel
def empty_lanes(count: int) -> _Values:
    """`(sample, lane)`, with the room that `to_lanes` needs for rows of `count` samples."""
    return np.empty((-(-count // LANES) * LANES, LANES), np.float32)


@kernel
def to_lanes(rows: _Values, chosen: NDArray[np.integer[Any]], lanes: _Values) -> None:
    """Give each of the `chosen` rows a lane, so that a recursion can run down them all. Spare lanes repeat the last."""
    for k in range(0, rows.shape[1], LANES):
        for lane in range(LANES):
            store(lanes, (k + lane,), load(rows, (chosen[min(lane, len(chosen) - 1)], k)))
        _transpose(lanes, (k,))


@kernel
def from_lanes(lanes: _Values, chosen: NDArray[np.integer[Any]], rows: _Values) -> None:
    """The inverse of `to_lanes`. It spoils `lanes`."""
    for k in range(0, rows.shape[1], LANES):
        _transpose(lanes, (k,))
        for lane in range(len(chosen)):
            store(rows, (chosen[lane], k), load(lanes, (k + lane,)))


def _is_plain(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


def _repeated(builder: Any, value: Any) -> Any:
    empty = ir.VectorType(value.type, LANES)(ir.Undefined)
    return builder.shuffle_vector(
        builder.insert_element(empty, value, ir.IntType(32)(0)), empty, _INTEGERS([0] * LANES)
    )


def _place(context: Any, builder: Any, signature: Any, given: Any) -> tuple[Any, Any]:
    """The address of the first lane, and the mask of the lanes that lie in the array, or None for a whole axis."""
    kind, kinds = signature.args[:2]
    array, parts = context.make_array(kind)(context, builder, given[0]), cgutils.unpack_tuple(builder, given[1])
    index = [context.cast(builder, part, its, types.intp) for part, its in zip(parts, kinds, strict=True)]
    inside = None
    if len(index) == kind.ndim:
        left = builder.trunc(builder.sub(builder.extract_value(array.shape, kind.ndim - 1), index[-1]), ir.IntType(32))
        inside = builder.icmp_signed("<", _INTEGERS(list(range(LANES))), _repeated(builder, left))
    else:
        index.append(cgutils.intp_t(0))
    return builder.bitcast(cgutils.get_item_pointer(context, builder, kind, array, index), _FLOATS.as_pointer()), inside


def _call(builder: Any, name: str, result: Any, terms: tuple[Any, ...]) -> Any:
    kind = ir.FunctionType(result, [term.type for term in terms])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), terms)


def _define(operations: tuple[Any, ...], instruction: Callable[..., Any], result: _VectorType = _VECTOR) -> None:
    @_intrinsic
    def applied(typing: Any, one: Any, other: Any) -> Any:
        return result(_VECTOR, _VECTOR), lambda context, builder, signature, given: instruction(builder, *given)

    def implementation(one, other):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        return (lambda one, other: applied(one, other)) if one == other == _VECTOR else None

    for operation in operations:
        overload(operation)(implementation)


_define((operator.add, operator.iadd), ir.IRBuilder.fadd)
_define((operator.sub, operator.isub), ir.IRBuilder.fsub)
_define((operator.mul,), ir.IRBuilder.fmul)
_define((operator.truediv,), ir.IRBuilder.fdiv)
_define((operator.lt,), lambda builder, *pair: builder.fcmp_ordered("<", *pair), _MASK)
_define((operator.eq,), lambda builder, *pair: builder.fcmp_ordered("==", *pair), _MASK)
