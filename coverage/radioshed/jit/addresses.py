"""Reading arrays by their addresses, so that a kernel can take many without a copy of each."""

from typing import Any

from radioshed.jit.compiled import intrinsic, types


def _reader(item: Any) -> Any:
    @intrinsic
    def read(_: Any, address: Any, index: Any) -> Any:
        def code(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            start = builder.inttoptr(arguments[0], context.get_data_type(item).as_pointer())
            return builder.load(builder.gep(start, [arguments[1]]))

        return item(types.uint64, types.uint64), code

    return read


# An element of the contiguous array at an address. The caller keeps that array alive.
float32_at, uint8_at = _reader(types.float32), _reader(types.uint8)
