"""Compiles kernels, and caches them in a folder that is named after the sources."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compiles a function that frees the GIL and cannot allocate."""
    return _compiled(function, forceinline=False)


def inline(function: Function) -> Function:
    """A kernel that is built into its callers, for the small steps of a hot loop."""
    return _compiled(function, forceinline=True)


def _compiled(function: Function, forceinline: bool) -> Function:
    folder = cache_folder(function.__module__)
    # numba reads this setting while decorating; restoring it leaves the user's own kernels alone.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        # Without numba's runtime (_nrt), arrays carry no reference counts and an allocation fails to compile.
        decorate = numba.njit(
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            forceinline=forceinline,
            no_cfunc_wrapper=True,
            _nrt=False,
        )
        return cast(Function, _blind_to_constants(decorate(function)))
    finally:
        numba.config.CACHE_DIR = users_folder


def _blind_to_constants(dispatcher: Any) -> Any:
    """numba would compile a function again for each constant that a kernel passes to it."""
    if template := getattr(dispatcher, "get_call_template", None):  # absent under NUMBA_DISABLE_JIT
        dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher


@cache
def _source(module: str) -> str:
    path = Path(__file__).resolve().parents[2].joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text("utf-8") if path.is_file() else ""


@cache
def _sources_behind(module: str) -> frozenset[str]:
    """The module, and all of ours that it imports from, however indirectly."""
    imported = re.findall(r"^from (mlrun\S*) import", _source(module), re.MULTILINE)
    return frozenset([module]).union(*map(_sources_behind, imported))


@cache
def cache_folder(module: str) -> Path | None:
    """None if nothing can be written there. numba alone would miss an edit to a kernel in another file."""
    digest = hashlib.sha256("".join([numba.__version__, *map(_source, sorted(_sources_behind(module)))]).encode())
    try:
        users_cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(numba.config.CACHE_DIR or users_cache, "mlrun", digest.hexdigest()[:16])
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


@inline
def at(index: int) -> np.uint64:
    """An unsigned index spares the check for a negative one."""
    return np.uint64(index)


@inline
def signed(number: Any) -> int:
    """numba would turn a sum of a signed and an unsigned word into a float."""
    return int(np.int64(number))
