"""Keeps compiled kernels in a folder that is named after the sources. A fault there costs only a compilation."""

import hashlib
import os
import pickle
import re
import sys
import uuid
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_CHECKSUM_BYTES = 4
_PATIENCE_SECONDS = 60


@cache
def _source(module: str) -> str:
    path = Path(__file__).resolve().parents[3].joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text("utf-8") if path.is_file() else ""


@cache
def _sources_behind(module: str) -> frozenset[str]:
    """The module, and all of ours that it imports from, however indirectly."""
    imported = re.findall(r"^from (mlrun\S*) import", _source(module), re.MULTILINE)
    return frozenset([module]).union(*map(_sources_behind, imported))


def cache_root() -> Path | None:
    """None for a user who has no home."""
    with suppress(RuntimeError):
        return Path(numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "mlrun")
    return None


@cache
def cache_folder(module: str) -> Path | None:
    """numba alone would miss an edit to a kernel in another file. None for a module that is not ours."""
    sources = "".join([numba.__version__, *map(_source, sorted(_sources_behind(module)))])
    return root / digest(sources) if (root := cache_root()) and _source(module) else None


class KernelCache(NullCache):
    """A file for each signature. With no index to share, processes can fill it at once, and it may be read-only."""

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._folder, self._name = folder, f"{function.__module__}.{function.__qualname__}"

    @contextmanager
    def turn(self, signature: Any, context: Any) -> Iterator[None]:
        """Waits for a process that is compiling the same, unless that is stuck or the disk has no locks."""
        path = self._path(signature, context)
        with ExitStack() as stack:
            with suppress(OSError, NotImplementedError):
                if not path.exists():
                    self._folder.mkdir(parents=True, exist_ok=True)
                    stack.enter_context(FileLock(path.with_suffix(".lock")).acquire(_PATIENCE_SECONDS))
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba's own cache would first import all that it can compile, and SciPy."""
        try:
            content = self._path(signature, context).read_bytes()
        except OSError:
            return None
        if content[-_CHECKSUM_BYTES:] != _checksum(content[:-_CHECKSUM_BYTES]):  # garbled code would crash or err
            return None
        its_signature, reduced = pickle.loads(content)
        return CompileResult._rebuild(context, *reduced) if its_signature == signature else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses in this process
            return
        content, path = dumps((signature, compiled._reduce())), self._path(signature, compiled.target_context)
        partial = path.with_name(f".{uuid.uuid4().hex}")
        with suppress(OSError):  # a full or read-only disk
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(content + _checksum(content))
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)

    def _path(self, signature: Any, context: Any) -> Path:
        key = (signature, context.codegen().magic_tuple(), sys.implementation.cache_tag, numba.config.BOUNDSCHECK)
        return self._folder / f"{self._name}.{digest(repr(key))}.nbc"


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content, 1).to_bytes(_CHECKSUM_BYTES)  # from 1, or else a few zeros would pass
