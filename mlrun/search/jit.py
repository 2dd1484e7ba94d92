"""Compiles kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mlrun.search.compiling.dispatchers import Entry

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compiles a function that frees the GIL and cannot allocate."""
    return _compiled(function, forceinline=False)


def inline(function: Function) -> Function:
    """A kernel that is built into its callers, for the small steps of a hot loop."""
    return _compiled(function, forceinline=True)


def _compiled(function: Function, forceinline: bool) -> Function:
    return function if numba.config.DISABLE_JIT else cast(Function, Entry(function, forceinline))


@inline
def at(index: int) -> np.uint64:
    """An unsigned index spares the check for a negative one."""
    return np.uint64(index)


@inline
def signed(number: Any) -> int:
    """numba would turn a sum of a signed and an unsigned word into a float."""
    return int(np.int64(number))
