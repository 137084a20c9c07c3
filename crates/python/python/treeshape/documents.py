"""XML documents, and the answers that hold them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from . import _html, _native
from .answers import Answer

R = TypeVar("R")
W = TypeVar("W")
W_co = TypeVar("W_co", covariant=True)

_DECLARED_ENCODING = re.compile(r"""\A(\ufeff?<\?xml\s[^>]*?)(encoding\s*=\s*["'][\w.-]*["'])""")


class Document(str):
    """The text of an XML document. Any `str` or `bytes` can stand for one.

    One that comes from `load` remembers its file, so that its faults have their places there.
    """

    _source: tuple[bytes, str] | None = None

    def _repr_html_(self) -> str:
        return _html.block(_html.plain(self))


class Place(NamedTuple):
    """A line and a column of a file, both counted from 1."""

    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True)
class Fault:
    """The node at `path` breaks a `rule`, which is a sentence.

    `detail` is what the rule allows, and `declared` where the DTD says so. `place` is where the
    node was read, or the instruction that wrote it.
    """

    path: str
    rule: str
    detail: str | None
    declared: Place | None
    place: Place | None

    @staticmethod
    def _of(fields: _native._Fault) -> Fault:
        path, rule, detail, declared, place = fields
        return Fault(path, rule, detail, declared and Place(*declared), place and Place(*place))

    def _repr_html_(self) -> str:
        return _rows(vars(self).items())


@dataclass(frozen=True)
class XmlWitness:
    """A valid `document` whose `output` breaks a `rule` at `path`; see `Fault`.

    There is no output if the stylesheet fails, or if DTDs are compared: the document itself then
    breaks the rule. `written` is the instruction that wrote the node, within the `templates`.
    There is a `bug_report` only if the model had proved that there is no witness.
    """

    document: Document
    output: Document | None
    path: str
    rule: str
    detail: str | None
    declared: Place | None
    written: Place | None
    templates: tuple[Place, ...]
    bug_report: str | None = None

    @staticmethod
    def _of(fields: _native._Rejected, *, has_stylesheet: bool = False) -> XmlWitness:
        document, output, broken, templates, bug = fields
        it = Fault._of(broken)
        rule = it.path, it.rule, it.detail, it.declared, it.place if has_stylesheet else None
        return XmlWitness(Document(document), _document(output), *rule, _places(templates), bug)

    def _repr_html_(self) -> str:
        return _rows(vars(self).items())


@dataclass(frozen=True)
class NestingWitness:
    """A valid `document` whose node at `path` has another number of child elements in the `output`.

    There is no output if the stylesheet fails. The `templates` wrote that node's counterpart.
    If the output is written as no XML file, `unreadable` says why. `bug_report` is as in an
    `XmlWitness`.
    """

    document: Document
    output: Document | None
    path: str
    templates: tuple[Place, ...]
    unreadable: Fault | None = None
    bug_report: str | None = None

    @staticmethod
    def _of(fields: _native._Renested) -> NestingWitness:
        document, output, path, templates, broken, bug = fields
        unreadable = None if broken is None else Fault._of(broken)
        return NestingWitness(
            Document(document), _document(output), path, _places(templates), unreadable, bug
        )

    def _repr_html_(self) -> str:
        return _rows(vars(self).items())


@dataclass(frozen=True)
class DocumentWitness:
    """A valid document."""

    document: Document

    def _repr_html_(self) -> str:
        return self.document._repr_html_()


@dataclass(frozen=True, repr=False)
class XmlAnswer(Answer[W_co]):
    """An answer about documents.

    A yes lists what it leaves `uncovered`. A no has its `witnesses`, and a `reason` if all were
    asked for and there may be more. An unknown may have a `candidate` that was tried in vain, and
    the `tests` that the model cannot decide.
    """

    witnesses: tuple[W_co, ...] = ()
    uncovered: tuple[str, ...] = ()
    candidate: Document | None = None
    tests: tuple[Place, ...] = ()

    def __str__(self) -> str:
        more = f"; there may be more: {self.reason}" if self.witnesses and self.reason else ""
        gaps = f"; not covered: {'; '.join(self.uncovered)}" if self.uncovered else ""
        requests = {getattr(witness, "bug_report", None) for witness in self.witnesses}
        bug = "".join(f"; {request}" for request in requests if request)
        return f"{self.verdict}, {self._meaning or self.reason}{more}{gaps}{bug}"

    def _repr_html_(self) -> str:
        parts = [_rows(vars(witness).items()) for witness in self.witnesses]
        parts.append(_rows([("candidate", self.candidate), ("tests", self.tests)]))
        return _html.block(_html.verdict(*str(self).split(", ", 1)), *parts)


def xml_answer(
    found: tuple[list[R], _native._Doubt | None],
    witness: Callable[[R], W],
    yes: str,
    no: str,
    uncovered: Iterable[str] = (),
) -> XmlAnswer[W]:
    """Answer by the witnesses that were found, and by why there may be more."""
    witnesses, doubt = tuple(map(witness, found[0])), found[1]
    if not witnesses and doubt is None:
        return XmlAnswer("yes", _meaning=yes, uncovered=tuple(dict.fromkeys(uncovered)))
    reason, limit, candidate, tests = doubt or (None, None, None, [])
    return XmlAnswer(
        "no" if witnesses else "unknown",
        witnesses[0] if witnesses else None,
        reason,
        limit,
        no if witnesses else "",
        witnesses,
        candidate=_document(candidate),
        tests=_places(tests),
    )


def source(document: str | bytes, file: str = "<text>") -> tuple[bytes, str]:
    """Give the bytes of a document, and the name that its places are to have."""
    if isinstance(document, bytes):
        return document, file
    if not isinstance(document, str):
        raise TypeError("expected a document as str or bytes; a file is read with `load`")
    if isinstance(document, Document) and document._source:
        return document._source
    # A text is decoded already, so what it declares no longer holds.
    return _DECLARED_ENCODING.sub(lambda it: it[1] + " " * len(it[2]), document).encode(), file


def read_document(content: str | bytes, file: str, dtd: _native.Dtd | None = None) -> Document:
    """Read a well-formed document."""
    origin = source(content, file)
    document = Document(_native.read_document(*origin, dtd))
    # What only the DTD declares has been put into the text, which needs no DTD any more.
    document._source = origin if dtd is None else None
    return document


def _document(text: str | None) -> Document | None:
    return None if text is None else Document(text)


def _places(places: list[_native._Place]) -> tuple[Place, ...]:
    return tuple(map(Place._make, places))


def _rows(fields: Iterable[tuple[str, object]]) -> str:
    """Show the fields that have a value."""
    lines = []
    for key, value in fields:
        for number, part in enumerate(value if type(value) is tuple else [value]):
            lines += [] if part is None else [f"{'' if number else key:<11}{part}"]
    return _html.block(_html.plain("\n".join(lines)), "<p></p>") if lines else ""
