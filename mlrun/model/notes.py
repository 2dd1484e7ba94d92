"""What a run tells its user beside the result, and how much each remark matters."""

from collections.abc import Iterable
from enum import Enum
from typing import Self


class Severity(Enum):
    """The value opens the note's text."""

    REMARK = ""
    WARNING = "Warning: "


class Note(str):
    """It is text, since results have always held their notes as that. So a stored note keeps its severity."""

    __slots__ = ()

    @classmethod
    def of(cls, severity: Severity, message: str) -> Self:
        return cls(severity.value + message)

    @property
    def severity(self) -> Severity:
        return Severity.WARNING if self.startswith(Severity.WARNING.value) else Severity.REMARK

    @property
    def message(self) -> str:
        return self.removeprefix(self.severity.value)


def warning(message: str) -> Note:
    """For what may make the plan wrong for its user."""
    return Note.of(Severity.WARNING, message)


def warnings_among(notes: Iterable[str]) -> list[Note]:
    return [note for note in map(Note, notes) if note.severity is Severity.WARNING]


def remarks_among(notes: Iterable[str]) -> list[Note]:
    return [note for note in map(Note, notes) if note.severity is Severity.REMARK]
