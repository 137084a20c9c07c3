"""Reading whatever a file or a text holds."""

from pathlib import Path
from typing import Any

from . import _native
from ._limits import Limits, Memory, limits
from ._values import Found, StrPath, read, shown_path
from .automata import Automaton
from .documents import read_document
from .errors import ParseError
from .transducers import Transducer
from .trees import Tree, wrapped
from .xml import Dtd, Stylesheet


def load(
    path: StrPath,
    *,
    name: str | None = None,
    encoding: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
) -> Any:
    """Read a file of any format, which is recognized from its content.

    The result is a `Transducer`, `Automaton`, `Dtd`, `Stylesheet` or `Document`, or a list of
    `Tree`. The first four have a `load` of their own, whose type a checker knows.

    `name` picks one automaton of a Timbuk or VTF file. Without an `encoding`, a text must be UTF-8
    or UTF-16; XML declares its own. A file that is wrong raises `ParseError`.
    """
    return _read(Path(path).read_bytes(), path, name, encoding, limits(timeout, memory))


def parse(
    text: str | bytes,
    *,
    name: str | None = None,
    encoding: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
) -> Any:
    """Like `load`, for the content of a file."""
    return _read(text, None, name, encoding, limits(timeout, memory))


def _read(
    content: str | bytes,
    path: StrPath | None,
    name: str | None,
    encoding: str | None,
    within: Limits,
) -> object:
    kind, mistakes = _native.xml_kind(content), []
    if kind in {"dtd", "stylesheet"}:
        return (Dtd if kind == "dtd" else Stylesheet)(content, path)
    if kind == "document":
        try:
            return read_document(content, "<text>" if path is None else shown_path(path))
        except ParseError as error:
            mistakes.append(error)
    # A rule may start like a tag. But Tiburon's trees would take any broken tag for a name.
    try:
        found = read(content, "any", within, path=path, encoding=encoding, name=name, depth=4)
        if not (mistakes and isinstance(found, list)):
            return _value(found)
    except ParseError as error:
        mistakes.append(error)
    raise max(reversed(mistakes), key=lambda error: (error.line or 0, error.column or 0))


def _value(found: Found) -> Transducer | Automaton | list[Tree]:
    if isinstance(found, _native.Pipeline):
        return Transducer._of(found)
    return Automaton._of(found) if isinstance(found, _native.Automaton) else list(wrapped(found))
