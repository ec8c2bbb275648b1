"""The CPU's innermost loop, written for LLVM because Numba does not vectorise loops this short."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ._windows import WIDTH


@intrinsic
def stamp(_: Any, out: Any, at: Any, weights: Any, rows: Any, counts: Any, share: Any) -> Any:
    """Add ``share`` times the outer product of three windows to a 4D float32 array.

    ``at`` and ``rows`` are flat indices: of the block's first value in ``out``, and of the three
    windows in ``weights``. The block has ``counts`` planes and rows, and `WIDTH` columns.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        target, table = (
            context.make_array(signature.args[n])(context, builder, arguments[n]) for n in (0, 2)
        )
        _, _, height, width = cgutils.unpack_tuple(builder, target.shape)
        first, second, third = cgutils.unpack_tuple(builder, arguments[3])
        planes, lines = cgutils.unpack_tuple(builder, arguments[4])
        vector, index = ir.VectorType(ir.FloatType(), WIDTH), height.type

        def eight(array: Any, start: Any) -> Any:
            return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())

        def spread(value: Any) -> Any:
            lone = builder.insert_element(ir.Constant(vector, None), value, index(0))
            zeros = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None)
            return builder.shuffle_vector(lone, lone, zeros)

        def weight(start: Any, tap: Any) -> Any:
            return spread(builder.load(builder.gep(table.data, [builder.add(start, tap)])))

        columns = builder.fmul(builder.load(eight(table, third), align=4), spread(arguments[5]))
        sheet = [builder.fmul(columns, weight(second, index(line))) for line in range(WIDTH)]
        with cgutils.for_range(builder, planes) as plane:
            scale = weight(first, plane.index)
            start = builder.add(arguments[1], builder.mul(plane.index, builder.mul(height, width)))
            for line in range(WIDTH):
                with builder.if_then(builder.icmp_signed("<", index(line), lines)):
                    pointer = eight(target, builder.add(start, builder.mul(index(line), width)))
                    added = builder.fmul(scale, sheet[line], flags=["contract"])
                    total = builder.fadd(builder.load(pointer, align=4), added, flags=["contract"])
                    builder.store(total, pointer, align=4)

    indices = types.UniTuple(types.intp, 3), types.UniTuple(types.intp, 2)
    return types.void(out, types.intp, weights, *indices, types.float32), generate
