"""NumPy's generator for a user's compiled operator, with a quicker `integers` that draws the same numbers.

numba's own allocates an array for each number, which takes as long as a whole crossover of 30 stops. It also lacks the
form `integers(n)`, so that an operator which works in Python would not compile.
"""

from typing import Any

import numpy as np
from numba.core import types
from numba.core.boxing import unbox_numpy_random_generator
from numba.core.imputils import impl_ret_borrowed
from numba.core.types.misc import NoneType, Omitted
from numba.extending import intrinsic, overload_method, register_model, typeof_impl, unbox
from numba.np.random.generator_core import NumPyRandomGeneratorTypeModel, next_uint32

_WORD = 1 << 32


class QuickGenerator(np.random.Generator):
    """In Python it is NumPy's own."""


class _QuickType(types.NumPyRandomGeneratorType):
    def __init__(self) -> None:
        super().__init__("Generator")
        self.name = "Generator"


_QUICK, _PLAIN = _QuickType(), types.NumPyRandomGeneratorType("Generator")
typeof_impl.register(QuickGenerator)(lambda value, context: _QUICK)
register_model(_QuickType)(NumPyRandomGeneratorTypeModel)
unbox(_QuickType)(unbox_numpy_random_generator)


@intrinsic
def _as_plain(typer: Any, rng: Any) -> Any:
    return _PLAIN(rng), lambda context, builder, _, given: impl_ret_borrowed(context, builder, _PLAIN, given[0])


def _is_left_out(argument: Any) -> bool:
    return argument is None or isinstance(argument, NoneType | Omitted)


@overload_method(_QuickType, "integers")
def _integers(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
    """numba wants each form to have this very signature, without annotations."""

    def from_zero(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
        return rng.integers(0, low, size, dtype, endpoint)

    def as_numba_does(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
        return _as_plain(rng).integers(low, high, size, dtype, endpoint)

    def by_lemire(rng, low, high=None, size=None, dtype=np.int64, endpoint=False):  # type: ignore[no-untyped-def]
        count = np.int64(high) - np.int64(low) + endpoint
        if not 1 < count < _WORD // 2:
            return _as_plain(rng).integers(low, high, None, np.int64, endpoint)
        scaled = np.int64(next_uint32(rng.bit_generator)) * count
        while scaled % _WORD < count and scaled % _WORD < _WORD % count:
            scaled = np.int64(next_uint32(rng.bit_generator)) * count
        return np.int64(low) + (scaled >> 32)

    if _is_left_out(high):
        return from_zero
    is_long = dtype is np.int64 or isinstance(dtype, Omitted) or getattr(dtype, "dtype", None) == types.int64
    return by_lemire if _is_left_out(size) and is_long else as_numba_does
