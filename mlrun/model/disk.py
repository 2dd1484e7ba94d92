"""A full disk, which each library reports in its own way."""

import errno
import re
from typing import Any, Self

from mlrun.model.errors import InputError

_CODES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # The last is a limit on the size of the user's files.
# The words of the system, SQLite, lxml and tempfile. Another process's error arrives only as text.
_WORDS = re.compile(
    "no space left on device|not enough space on the disk|dis[kc] quota exceeded|file too large|disk is full"
    "|IO_ENOSPC|IO_EFBIG|no usable temporary directory",
    re.IGNORECASE,
)


class DiskFull(InputError):
    """`result` is what the run has found, if anything. Its folder is None unless all its files were written."""

    result: Any = None

    def holding(self, result: Any) -> Self:
        self.result = result
        return self


def says_disk_is_full(text: str) -> bool:
    return bool(_WORDS.search(text))


def is_disk_full(error: BaseException | None) -> bool:
    """Cleaning up after a failed write often fails too, so the errors before this one count."""
    if error is None or isinstance(error, InputError):
        return isinstance(error, DiskFull)
    if (isinstance(error, OSError) and error.errno in _CODES) or says_disk_is_full(str(error)):
        return True
    return is_disk_full(error.__context__)
