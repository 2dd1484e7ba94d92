"""Compiles kernels, and caches them in a folder that is named after the sources."""

import hashlib
import os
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
    folder = cache_folder()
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
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def cache_folder() -> Path | None:
    """None if nothing can be written there. numba alone would miss an edit to a kernel in another file."""
    package = Path(__file__).resolve().parent.parent
    digest = hashlib.sha256(numba.__version__.encode())
    for layer in ("model", "search", "problems"):
        for source in sorted((package / layer).rglob("*.py")):
            digest.update(source.read_bytes())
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
