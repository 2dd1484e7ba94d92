"""How much memory is left for preparing a map."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path

_PROC, _GROUPS = Path("/proc"), Path("/sys/fs/cgroup")
# The limit, the use, and the part of the use that is only cached files, in versions 2 and 1 of Linux's control groups.
_VERSION_2 = ("memory.max", "memory.current", "(?:in)?active_file")
_VERSION_1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_(?:in)?active_file")


def free_bytes() -> float:
    """On Linux, within the limit of a container or a Slurm job. Elsewhere, all that the machine has, or infinity."""
    with suppress(OSError):
        if found := re.search(r"MemAvailable:\s*(\d+)", (_PROC / "meminfo").read_text()):
            return min([1024 * int(found[1]), *_left_in_groups()])
    with suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return math.inf


def _left_in_groups() -> list[int]:
    left = []
    with suppress(OSError):
        for kind, name in re.findall(r"^\d+:(memory|):/(.*)$", (_PROC / "self/cgroup").read_text(), re.MULTILINE):
            limit, use, files = _VERSION_1 if kind else _VERSION_2
            for group in (_GROUPS / kind / one for one in (Path(name), *Path(name).parents)):
                with suppress(OSError, ValueError):  # A group without a limit says "max".
                    room = int((group / limit).read_text()) - int((group / use).read_text())
                    cached = re.findall(rf"^{files} (\d+)", (group / "memory.stat").read_text(), re.MULTILINE)
                    left.append(room + sum(map(int, cached)))
    return left
