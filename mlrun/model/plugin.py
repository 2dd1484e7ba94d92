"""A function of the user's own, and how its failures are told apart from ours."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mlrun.model.errors import CheckError, PluginError

PLUGGABLE = ("algo", "crossover", "mutation", "risk")  # the groups whose options may have a `_target_`
TARGET = "_target_"
_OURS = Path(__file__).resolve().parent.parent
_MACHINERY = {"hydra", "numba", "importlib", "contextlib.py"}


@dataclass(frozen=True)
class Plugin:
    """It holds no function, so that it can be sent to a worker that has not imported the user's module yet."""

    target: str
    load: Callable[[], tuple[Callable[..., Any], dict[str, Any]]] = field(repr=False)  # gives it, and its keywords

    def error(self, what_it_did: str) -> PluginError:
        return PluginError(f"{self.target} {what_it_did}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Whatever is raised within becomes a PluginError that has the user's part of the traceback."""
        try:
            yield
        except PluginError as error:
            if not (frames := _users_frames(error)):
                raise
            raise PluginError(f"{frames[-1].filename}, line {frames[-1].lineno}: {error}", error.trace) from None
        except (CheckError, MemoryError, BrokenPipeError):
            raise
        except (Exception, SystemExit) as error:
            raise failure_of(self.target, error) from error


def failure_of(target: str, error: BaseException) -> PluginError:
    frames = _users_frames(error)
    trace = ["Traceback (most recent call last):\n", *frames.format()] if frames else []
    first_line = str(error).strip().partition("\n")[0].rstrip(".")
    what = f"{type(error).__name__}: {first_line}" if first_line else type(error).__name__
    return PluginError(f"{target} raised {what}.", "".join([*trace, *traceback.format_exception_only(error)]))


def _users_frames(error: BaseException) -> traceback.StackSummary:
    def is_users(frame: traceback.FrameSummary) -> bool:
        path = Path(frame.filename)
        return not (frame.filename.startswith("<frozen") or path.is_relative_to(_OURS) or _MACHINERY & set(path.parts))

    return traceback.StackSummary.from_list([one for one in traceback.extract_tb(error.__traceback__) if is_users(one)])
