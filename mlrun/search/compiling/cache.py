"""Keeps compiled kernels in a folder that is named after the sources. A fault there costs only a compilation."""

import hashlib
import io
import os
import re
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

_CHECKSUM_BYTES = 4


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
    """None if nothing can be written there. numba alone would miss an edit to a kernel in another file."""
    digest = hashlib.sha256("".join([numba.__version__, *map(_source, sorted(_sources_behind(module)))]).encode())
    if (root := cache_root()) is None:
        return None
    try:
        folder = root / digest.hexdigest()[:16]
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def cache_in(folder: Path, function: Callable[..., Any]) -> FunctionCache | None:
    """None if nothing can be written there."""
    # numba reads this setting here; restoring it leaves the user's own kernels alone.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        found = _KernelCache(function)
    except (OSError, RuntimeError):
        return None
    finally:
        numba.config.CACHE_DIR = users_folder
    # numba falls back on __pycache__, where it would miss edits.
    return found if Path(found.cache_path).is_relative_to(folder) else None


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all that it can compile, and SciPy. Finished machine code needs none of that."""
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full or read-only disk
            super().save_overload(signature, compiled)


class _CheckedFiles(IndexDataCacheFile):
    """Each file ends in a checksum, which pickle ignores. Garbled machine code would load, and then crash or err."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        """An index that was written anew may name the file of another signature."""
        saved = super().load(key)
        return saved[1] if saved and saved[0] == key else None

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + _checksum(content.getvalue()))


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content, 1).to_bytes(_CHECKSUM_BYTES)  # from 1, or else a few zeros would pass


def _is_whole(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return content[-_CHECKSUM_BYTES:] == _checksum(content[:-_CHECKSUM_BYTES])
