"""DTDs and XSLT 1.0 stylesheets.

A `root` names the root element. It may be left out if just one element is no other's child.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native
from ._limits import Memory, limits
from ._values import StrPath, shown_path
from .answers import Answer, ask
from .automata import Automaton
from .documents import (
    Document,
    DocumentWitness,
    Fault,
    NestingWitness,
    XmlAnswer,
    XmlWitness,
    read_document,
    source,
    xml_answer,
)
from .transducers import Transducer

if TYPE_CHECKING:
    from typing_extensions import Self


class _File:
    """What is known by its content and its place, from which the files that it names are read."""

    def __init__(self, text: str | bytes, path: StrPath | None = None) -> None:
        self._content = text
        self._path = None if path is None else os.path.abspath(path)
        self._name = "<text>" if path is None else os.fspath(path)

    @classmethod
    def load(cls, path: StrPath) -> Self:
        """Read a file, and the local files that it names. The network is never used."""
        return cls(Path(path).read_bytes(), path)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a text that names no other file."""
        return cls(text)

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[str | bytes, str | None]]:
        return type(self), (self._content, self._path)

    def __eq__(self, other: object) -> bool:
        return (
            self.__reduce__() == other.__reduce__() if isinstance(other, _File) else NotImplemented
        )

    def __hash__(self) -> int:
        return hash((self._content, self._path))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {shown_path(self._name)}>"


class Dtd(_File):
    """A document type definition, from `load` or `parse`.

    `document in dtd` tells whether a document is valid. Two are `==` if they have the same content
    and path. A pickle holds those, and its modules are read again.
    """

    def __init__(self, text: str | bytes, path: StrPath | None = None) -> None:
        super().__init__(text, path)
        self._handle = _native.Dtd(text, self._name)

    @property
    def roots(self) -> tuple[str, ...]:
        """The elements that are no other element's child."""
        return tuple(self._handle.roots())

    def load_document(self, path: StrPath) -> Document:
        """Read a document that may use this DTD's entities."""
        return read_document(Path(path).read_bytes(), shown_path(path), self._handle)

    def validate(self, document: str | bytes, *, root: str | None = None) -> XmlAnswer[Fault]:
        """Ask whether a document is valid. The `witnesses` are its first 100 faults."""
        if root is not None:
            self._schema(root)
        faults = self._handle.validate(*source(document), root)
        return xml_answer((faults, None), Fault._of, yes="it is valid", no="it is not valid")

    def __contains__(self, document: str | bytes) -> bool:
        return bool(self.validate(document))

    def samples(
        self,
        count: int = 10,
        *,
        root: str | None = None,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> list[Document]:
        """Give up to `count` valid documents, small ones first."""
        return list(map(Document, self._schema(root).samples(count, limits(timeout, memory))))

    def empty(
        self, *, root: str | None = None, timeout: float | None = None, memory: Memory = None
    ) -> Answer[DocumentWitness]:
        """Ask whether no document is valid."""
        return ask(
            lambda: self.samples(1, root=root, timeout=timeout, memory=memory) or None,
            lambda found: DocumentWitness(found[0]),
            yes="no document is valid",
            no="this document is valid",
        )

    def is_subset_of(
        self,
        other: Dtd,
        *,
        root: str | None = None,
        all: bool = False,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> XmlAnswer[XmlWitness]:
        """Ask whether every valid document is valid in `other`.

        With `all`, there is a witness for each rule that can be broken.
        """
        left, right = _schemas(self, other, root)
        return xml_answer(
            left.subset(right, all, limits(timeout, memory)),
            XmlWitness._of,
            yes="the other DTD accepts every document of this one",
            no="the other DTD rejects a document of this one",
            uncovered=left.uncovered(right),
        )

    def equiv(
        self,
        other: Dtd,
        *,
        root: str | None = None,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> XmlAnswer[XmlWitness]:
        """Ask whether the same documents are valid in both."""
        left, right = _schemas(self, other, root)
        return xml_answer(
            left.equiv(right, limits(timeout, memory)),
            XmlWitness._of,
            yes="both accept the same documents",
            no="only one of them accepts this document",
            uncovered=left.uncovered(right) + right.uncovered(left),
        )

    def to_automaton(
        self, *, root: str | None = None, timeout: float | None = None, memory: Memory = None
    ) -> Automaton:
        """Give the automaton that models the valid documents."""
        return Automaton._of(self._schema(root).automaton(limits(timeout, memory)))

    def _schema(self, root: str | None, argument: str = "root") -> _native.Schema:
        try:
            return self._handle.schema(root)
        except ValueError as error:
            raise ValueError(f"{self!r}: {error}; name the root with `{argument}`") from None


class Stylesheet(_File):
    """An XSLT 1.0 stylesheet, from `load` or `parse`. It is compared and pickled like a `Dtd`."""

    def __init__(self, text: str | bytes, path: StrPath | None = None) -> None:
        super().__init__(text, path)
        self._handle = _native.Stylesheet(text, self._name)

    def run(
        self, document: str | bytes, *, timeout: float | None = None, memory: Memory = None
    ) -> Document:
        """Transform a document. If the stylesheet stops with an error, raise `StylesheetError`."""
        return Document(self._handle.apply(*source(document), limits(timeout, memory)))

    def typecheck(
        self,
        domain: Dtd,
        range: Dtd,
        *,
        root: str | None = None,
        range_root: str | None = None,
        all: bool = False,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> XmlAnswer[XmlWitness]:
        """Ask whether every document that is valid in `domain` becomes one valid in `range`.

        `range_root` is by default `root`. With `all`, each rule that can be broken has a witness.
        """
        inputs, outputs = _schemas(domain, range, root, range_root, "range_root")
        return xml_answer(
            self._handle.typecheck(inputs, outputs, all, limits(timeout, memory)),
            partial(XmlWitness._of, has_stylesheet=True),
            yes=f"every valid `{inputs.root()}` becomes a valid `{outputs.root()}`",
            no="a valid input has no valid output",
            uncovered=self._handle.uncovered(inputs, outputs),
        )

    def check(
        self,
        domain: Dtd,
        *,
        root: str | None = None,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> XmlAnswer[NestingWitness]:
        """Ask whether every valid document keeps the nesting of its elements."""
        inputs = _dtd(domain)._schema(root)
        return xml_answer(
            self._handle.check(inputs, limits(timeout, memory)),
            NestingWitness._of,
            yes="every valid input keeps the nesting of its elements",
            no="this input does not keep the nesting of its elements",
            uncovered=self._handle.uncovered(inputs, None),
        )

    def to_transducer(
        self,
        domain: Dtd,
        range: Dtd | None = None,
        *,
        root: str | None = None,
        range_root: str | None = None,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> Transducer:
        """Give the model that is checked. It tells apart the values that a `range` does."""
        inputs, outputs = _dtd(domain)._schema(root), None
        if range is not None:
            inputs, outputs = _schemas(domain, range, root, range_root, "range_root")
        return Transducer._of(self._handle.transducer(inputs, outputs, limits(timeout, memory)))


def _dtd(value: Dtd) -> Dtd:
    if not isinstance(value, Dtd):
        raise TypeError(f"expected Dtd, not {type(value).__name__}")
    return value


def _schemas(
    first: Dtd,
    second: Dtd,
    root: str | None,
    second_root: str | None = None,
    argument: str = "root",
) -> tuple[_native.Schema, _native.Schema]:
    """Give both the same root, unless the second lacks it and has an evident one of its own."""
    schema = _dtd(first)._schema(root)
    try:
        return schema, _dtd(second)._schema(second_root or schema.root(), argument)
    except ValueError:
        if second_root or len(second.roots) != 1:
            raise
    return schema, second._schema(None)
