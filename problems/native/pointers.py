"""The one calling convention between compiled code and objectives of every kind.

An objective is a C function `int64 f(int64 *request)`. It evaluates `COUNT` rows of the array at
`POINTS`, from row `FIRST` on, into the same rows of the array at `VALUES`. It returns CARRY_ON,
or STOP after lowering `COUNT` to the number of rows that it finished. `CONTEXT` is the address of
the objective's own data, if it has any.
"""

import ctypes
from collections.abc import Callable, Generator
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from problems.arrays import Floats, Ints
from problems.native.compilation import c_function, compiled_as
from problems.native.interpretation import call_out

POINTS, VALUES, DIMENSION, FIRST, COUNT, CONTEXT = range(6)
CARRY_ON, STOP = 0, 1
Pointer = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)
BatchFunction = Callable[[Floats, Floats], None]


def new_request(points: Floats, values: Floats) -> Ints:
    """A request for all rows. The caller keeps both arrays alive."""
    count, dimension = points.shape
    fields = [points.ctypes.data, values.ctypes.data, dimension, 0, count, 0]
    return np.array(fields, dtype=np.int64)


def _call(_: Any, address: Any, request: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[1])(context, builder, arguments[1]).data
        function_type = ir.FunctionType(ir.IntType(64), [data.type])
        return builder.call(builder.inttoptr(arguments[0], function_type.as_pointer()), [data])

    return numba.int64(address, request), generate


def _as_doubles(_: Any, address: Any) -> Any:
    return _cast(address, numba.types.CPointer(numba.float64))


def _as_integers(_: Any, address: Any) -> Any:
    return _cast(address, numba.types.CPointer(numba.int64))


def _cast(address: Any, pointer: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(address), generate


# For compiled code only.
_jump: Callable[[int, Ints], int] = intrinsic(_call)
as_doubles: Callable[[int], Any] = intrinsic(_as_doubles)
as_integers: Callable[[int], Any] = intrinsic(_as_integers)


@compiled_as(lambda address, request: _jump(address, request))
def call(address: int, request: Ints) -> int:
    """An address is a plain integer, so one kernel serves every objective."""
    return call_out(Pointer(address), request.ctypes.data)


def machine_code(objective: Callable[[Any], int], module: str) -> Any:
    """`objective(request)` as a C function, cached with the source of `module`."""
    return c_function(objective, numba.int64(numba.types.CPointer(numba.int64)), module)


def batch_code(function: BatchFunction) -> Any:
    """A compiled batch function behind the convention."""

    def objective(request: Any) -> int:
        first, end = request[FIRST], request[FIRST] + request[COUNT]
        points = numba.carray(as_doubles(request[POINTS]), (end, request[DIMENSION]))
        values = numba.carray(as_doubles(request[VALUES]), (end,))
        function(points[first:], values[first:])
        return CARRY_ON

    objective.__name__ = function.__name__
    return machine_code(objective, function.__module__)


class NativeObjective:
    """An objective in machine code. It runs without the GIL."""

    def __init__(self, code: Any, context: Ints | None = None) -> None:
        self._code, self._context = code, context
        self.address: int = code.address
        self.context = 0 if context is None else context.ctypes.data
        self._pointer = Pointer(self.address)

    def __call__(self, points: Floats) -> Floats:
        points = np.ascontiguousarray(points, dtype=np.float64)
        values = np.empty(len(points))
        request = new_request(points, values)
        request[CONTEXT] = self.context
        self._pointer(request.ctypes.data)
        return values


class PythonCallback:
    """A Python function behind the convention. It reads the request itself.

    ctypes swallows exceptions, so they are kept for `reraise`, and the kernel is told to stop.
    """

    def __init__(self, serve: Callable[[], int]) -> None:
        self._errors: list[BaseException] = []
        requests = _serve_forever(serve, self._errors)
        next(requests)
        self._pointer = Pointer(requests.send)
        self.address = int(ctypes.cast(self._pointer, ctypes.c_void_p).value or 0)

    def reraise(self) -> None:
        if self._errors:
            raise self._errors.pop()


def _serve_forever(
    serve: Callable[[], int], errors: list[BaseException]
) -> Generator[int, int, None]:
    # A generator wakes up inside its `try`. A function would take a Ctrl-C that arrived during
    # compiled code on its first line, before any `try`, and ctypes would swallow it.
    try:
        yield CARRY_ON
        while True:
            yield serve()
    except GeneratorExit:
        raise
    except BaseException as error:
        errors.append(error)
    while True:
        yield STOP
