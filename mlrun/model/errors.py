"""The two kinds of failure: the user's, and ours."""

import difflib
from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """A mistake in a file or a setting. The message names the place and the cure."""


class IgnoredKey(InputError):
    """A setting that the other choices leave no use for. A sweep drops it for those jobs."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class UnfitAlgorithm(InputError):
    """An algorithm of another problem. A sweep over both leaves such pairs out."""


class TooMuch(InputError):
    """An instance that is too large for an algorithm, or has rules that it cannot keep."""


class UnknownUnit(InputError):
    """A clock time or a duration, beside travel whose unit is not known."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"{what}, but the unit of the travel times is unknown. If they are times, give input.time_unit=minutes "
            "(or seconds, or hours). If they are lengths, give input.speed=30 input.length_unit=km (or m, ft, mi)."
        )
        self.what = what


class NeedsADay(InputError):
    """Input that means nothing without a day's rules."""

    def __init__(self, place: str, what: str) -> None:
        super().__init__(f"{place} has {what}, which this problem cannot plan. Give problem=fleet.")
        self.what = what


class PluginError(InputError):
    """A function of the user's own failed. `result` is what the run had found by then, if anything."""

    def __init__(self, message: str, trace: str = "") -> None:
        super().__init__(message)
        self.trace = trace  # the traceback, without mlrun's own frames
        self.result: Any = None


class CheckError(RuntimeError):
    """A solver's answer failed the independent check: a fault in mlrun."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or nothing."""
    close = difflib.get_close_matches(word, list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def require(holds: bool, key: str, value: object, wanted: str) -> None:
    if not holds:
        raise InputError(f"{key}={value} is not valid. Give {wanted}.")


def require_choice(key: str, value: str, choices: Iterable[str]) -> None:
    names = list(choices)
    require(value in names, key, value, "one of " + ", ".join(names))
