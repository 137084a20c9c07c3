"""The answer to a question."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Generic, Literal, TypeVar

from . import _html
from .errors import Limit, UnknownError

W = TypeVar("W")
W_co = TypeVar("W_co", covariant=True)
R = TypeVar("R")


@dataclass(frozen=True, repr=False)
class Answer(Generic[W_co]):
    """A yes that is proved, a no with its `witness`, or an unknown with its `reason`.

    `bool(answer)` is true for yes and false for no. For unknown it raises `UnknownError`.
    `limit` is `"time"`, `"memory"` or `"size"` if a limit is the reason.
    """

    verdict: Literal["yes", "no", "unknown"]
    witness: W_co | None = None
    reason: str | None = None
    limit: Limit | None = None
    _meaning: str = field(default="", compare=False)

    def __bool__(self) -> bool:
        if self.verdict == "unknown":
            raise UnknownError(self.reason or "unknown", self.limit)
        return self.verdict == "yes"

    def __str__(self) -> str:
        return f"{self.verdict}, {self.reason or self._meaning}"

    def __repr__(self) -> str:
        witness = "" if self.witness is None else f": {self.witness!r}"
        return f"<Answer {self}{witness}>"

    def _repr_html_(self) -> str:
        show = getattr(self.witness, "_repr_html_", getattr(self.witness, "_repr_svg_", str))
        return _html.block(_html.verdict(self.verdict, self.reason or self._meaning), show())


def ask(
    question: Callable[[], R | None], witness: Callable[[R], W], yes: str, no: str
) -> Answer[W]:
    """Answer by a native question, which gives None for yes and else the fields of a witness."""
    try:
        found = question()
    except UnknownError as unknown:
        return Answer("unknown", reason=unknown.reason, limit=unknown.limit)
    if found is None:
        return Answer("yes", _meaning=yes)
    return Answer("no", witness(found), _meaning=no)
