"""Exceptions and warnings."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Limit = Literal["time", "memory", "size"]
RawProblem = tuple[str, str | None, int | None, int | None, str | None]


class Problem(NamedTuple):
    """A mistake in a text. Lines and columns count from 1; a damaged binary file has none."""

    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None
    hint: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        text = f"{place}: {self.message}" if place else self.message
        return f"{text}\n  hint: {self.hint}" if self.hint else text


class Error(Exception):
    """The base of this package's exceptions."""


class _PlacedError(Error, ValueError):
    def __init__(self, problems: Iterable[RawProblem]) -> None:
        self.problems = tuple(Problem(*problem) for problem in problems)
        self.message, self.file, self.line, self.column, _ = self.problems[0]
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class ParseError(_PlacedError):
    """A file or a text is wrong.

    `problems` has every mistake found. `message`, `file`, `line` and `column` are the first one's.
    """


class StylesheetError(_PlacedError):
    """A stylesheet stops on a document. It has the attributes of a `ParseError`."""


class BuildError(Error, ValueError):
    """Rules, states or stages do not fit together."""


class UnknownError(Error):
    """There is no result: a limit was reached, or the question is outside the decidable classes.

    `reason` says which. `limit` is `"time"`, `"memory"` or `"size"` if a limit is to blame.
    """

    def __init__(self, reason: str, limit: Limit | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.limit = limit


class InternalError(Error, RuntimeError):
    """A bug in treeshape."""


class FormatWarning(UserWarning):
    """A file holds something that is probably not meant, or a format cannot keep something."""
