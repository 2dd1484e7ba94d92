"""Compiles kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from mlrun.search.cache import cache_folder, cache_in

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compiles a function that frees the GIL and cannot allocate."""
    return _compiled(function, forceinline=False)


def inline(function: Function) -> Function:
    """A kernel that is built into its callers, for the small steps of a hot loop."""
    return _compiled(function, forceinline=True)


def _compiled(function: Function, forceinline: bool) -> Function:
    # Without numba's runtime (_nrt), arrays carry no reference counts and an allocation fails to compile.
    decorate = numba.njit(nogil=True, error_model="numpy", forceinline=forceinline, no_cfunc_wrapper=True, _nrt=False)
    dispatcher = decorate(function)
    if (folder := cache_folder(function.__module__)) and (cache := cache_in(folder, function)):
        dispatcher._cache = cache  # what cache=True does with numba's own
    return cast(Function, _blind_to_constants(dispatcher))


def _blind_to_constants(dispatcher: Any) -> Any:
    """numba would compile a function again for each constant that a kernel passes to it."""
    if template := getattr(dispatcher, "get_call_template", None):  # absent under NUMBA_DISABLE_JIT
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher


@inline
def at(index: int) -> np.uint64:
    """An unsigned index spares the check for a negative one."""
    return np.uint64(index)


@inline
def signed(number: Any) -> int:
    """numba would turn a sum of a signed and an unsigned word into a float."""
    return int(np.int64(number))
