"""What trees, automata and transducers share: a native handle, and being written to files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, TypeVar

from . import _html, _native
from ._limits import NO_LIMITS, Limits, Memory, limits
from .errors import FormatWarning, Problem, UnknownError

if TYPE_CHECKING:
    from typing_extensions import Self

StrPath = str | os.PathLike[str]
TextFormat = Literal["tt", "timbuk", "tiburon", "json", "dot", "latex"]
Format = TextFormat | Literal["bin"]
Found = list[_native.Tree] | _native.Automaton | _native.Pipeline

H = TypeVar("H", _native.Tree, _native.Automaton, _native.Pipeline)
T = TypeVar("T")


class Value(Generic[H]):
    """An immutable value that the library holds."""

    __slots__ = ("__weakref__", "_handle")
    _handle: H
    _FORMAT: ClassVar[TextFormat] = "tt"

    @classmethod
    def _of(cls, handle: H) -> Self:
        value = object.__new__(cls)
        value._handle = handle
        return value

    def dumps(
        self,
        format: TextFormat | None = None,
        *,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> str:
        """Give the text in a format: by default Timbuk for an automaton, and else `tt`."""
        if format in {"bin"}:
            raise ValueError("the binary format is not text; use save")
        return self._write(format, limits(timeout, memory)).decode()

    def save(
        self,
        path: StrPath,
        format: Format | None = None,
        *,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> None:
        """Write a file, in a format of `dumps` or in `bin`. The file's name plays no part."""
        Path(path).write_bytes(self._write(format, limits(timeout, memory)))

    def _write(self, format: Format | None, within: Limits) -> bytes:
        content, remarks = _native.write(self._handle, format or self._FORMAT, within)
        for remark in remarks:
            warnings.warn(remark, FormatWarning, stacklevel=3)
        return content

    def __str__(self) -> str:
        return _native.write(self._handle, self._FORMAT, NO_LIMITS)[0].decode()

    def __reduce__(self) -> tuple[Callable[[bytes], Self], tuple[bytes]]:
        return type(self)._restore, (_native.write(self._handle, "bin", NO_LIMITS)[0],)

    @classmethod
    def _restore(cls, content: bytes) -> Self:
        found: Any = read(content, "any", NO_LIMITS)
        return cls._of(found[0] if isinstance(found, list) else found)


def handle(value: Value[H], expected: type[Value[H]]) -> H:
    """Give the handle of an argument, which must be of a class."""
    if not isinstance(value, expected):
        raise TypeError(f"expected {expected.__name__}, not {type(value).__name__}")
    return value._handle


def read(
    content: str | bytes,
    wanted: Literal["transducer", "automaton", "any"],
    within: Limits,
    *,
    path: StrPath | None = None,
    encoding: str | None = None,
    name: str | None = None,
    domain: _native.Automaton | None = None,
    depth: int = 3,
) -> Found:
    """Read any format, and blame warnings on the call at that depth of the stack."""
    options = None if path is None else shown_path(path), encoding, name
    found, remarks = _native.read(content, wanted, options, domain, within)
    for remark in remarks:
        warnings.warn(str(Problem(*remark)), FormatWarning, stacklevel=depth)
    return found


def shown_path(path: StrPath) -> str:
    """Give a path as text, even if it is not Unicode."""
    return os.fsencode(path).decode(errors="replace")


def rules_html(value: Value[Any]) -> str | None:
    """Show an automaton or a transducer, unless it is too large to print."""
    try:
        return _html.block(_html.rules(str(value)))
    except UnknownError:
        return None


def names(states: Iterable[T]) -> list[T]:
    """List names. One string is refused, since it would be taken for its letters."""
    if isinstance(states, str):
        raise TypeError(f"expected a list of names, such as [{states!r}]")
    return list(states)


def counted(count: int, noun: str) -> str:
    """Give a number with its noun."""
    return f"{count} {noun}{'s' * (count != 1)}"
