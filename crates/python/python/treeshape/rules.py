"""Rules as values. States go by their names; children and parameters are counted from 1."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar, get_args

from . import _native
from ._values import names
from .trees import Tree

T = TypeVar("T")
Role = Literal["symbol", "call", "parameter", "child"]
_ROLES = get_args(Role)


class Head(NamedTuple):
    """What stands at a node of a right-hand side.

    A `"symbol"` has a `name`. A `"call"` has the `name` of a state and the `number` of the child
    that it reads. A `"parameter"` has a `number`, as has a `"child"` in a bottom-up rule.
    """

    role: Role
    name: str = ""
    number: int = 0

    def _text(self) -> str:
        name, variable = _native.spelled(self.name), f"x{self.number}"
        texts = {"symbol": name, "call": f"<{name}, {variable}>", "child": variable}
        return texts.get(self.role, f"y{self.number}")


class Rhs:
    """An immutable right-hand side: a head, and the children or arguments below it."""

    __slots__ = ("_term",)
    __match_args__ = ("head", "children")

    def __init__(self, head: Head, children: Iterable[Rhs] = ()) -> None:
        role, name, number = head
        if role not in _ROLES:
            raise ValueError(f"a role is one of {_ROLES}, not {role!r}")
        below = [term_of(child) for child in children]
        self._term = Tree._of(_native.rhs_term(role, number, name, below))

    @staticmethod
    def _of(term: Tree) -> Rhs:
        rhs = object.__new__(Rhs)
        rhs._term = term
        return rhs

    @staticmethod
    def node(name: str, children: Iterable[Rhs] = ()) -> Rhs:
        """Make an output symbol with its children."""
        return Rhs(Head("symbol", name), children)

    @staticmethod
    def call(state: str, child: int, arguments: Iterable[Rhs] = ()) -> Rhs:
        """Make a call: `q(x2)` is `Rhs.call("q", 2)`. In an epsilon rule, child 1 is the node."""
        return Rhs(Head("call", state, child), arguments)

    @staticmethod
    def parameter(number: int) -> Rhs:
        """Make a parameter: `y2` is `Rhs.parameter(2)`."""
        return Rhs(Head("parameter", "", number))

    @staticmethod
    def child(number: int) -> Rhs:
        """Make the output of a child in a bottom-up rule: `x2` is `Rhs.child(2)`."""
        return Rhs(Head("child", "", number))

    @property
    def head(self) -> Head:
        """What stands at the root."""
        return _head(self._term.name)

    @property
    def children(self) -> tuple[Rhs, ...]:
        """The children of a symbol, or the arguments of a call."""
        return tuple(map(Rhs._of, self._term.children))

    def fold(self, combine: Callable[[Head, tuple[T, ...]], T]) -> T:
        """Compute a value from each head and the values below it. With `Rhs`, this rewrites."""
        return self._term.fold(lambda label, below: combine(_head(label), below))

    def __eq__(self, other: object) -> bool:
        return self._term == other._term if isinstance(other, Rhs) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._term)

    def __reduce__(self) -> tuple[Callable[[Tree], Rhs], tuple[Tree]]:
        return Rhs._of, (self._term,)

    def __repr__(self) -> str:
        if not self._term._handle.is_within(1000):
            return f"<Rhs {self.head._text()}(…)>"
        return f"<Rhs {self.fold(_text)}>"


@dataclass(frozen=True)
class Rule:
    """`state(symbol(x1, …, xk)) -> rhs`, where k is the `rank`. `dataclasses.replace` changes one.

    `guards` has for each child a look-ahead state or None; left out, all are None. In a bottom-up
    rule they are the states of the children, and `state` is the one that is reached. A rule that
    reads nothing has the symbol None and rank 1. `line` is where a text had it.
    """

    state: str
    symbol: str | None
    rank: int
    rhs: Rhs
    guards: tuple[str | None, ...] = ()
    line: int | None = field(default=None, compare=False)
    _text: str | None = field(default=None, compare=False, repr=False, init=False)

    def __post_init__(self) -> None:
        if not 0 <= self.rank <= _native.MOST_CHILDREN:
            raise ValueError(f"a rank is between 0 and {_native.MOST_CHILDREN}, not {self.rank}")
        if self.symbol is None and self.rank != 1:
            raise ValueError("a rule that reads nothing has rank 1: its child is the node itself")
        guards = tuple(names(self.guards)) or (None,) * self.rank
        if len(guards) != self.rank:
            raise ValueError(f"expected one guard or None for each of {self.rank} children")
        object.__setattr__(self, "guards", guards)

    @staticmethod
    def _of(fields: _native._Rule, text: str | None) -> Rule:
        state, symbol, rank, rhs, guards, line = fields
        rule = Rule(state, symbol, rank, Rhs._of(Tree._of(rhs)), tuple(guards), line)
        object.__setattr__(rule, "_text", text)
        return rule

    def __str__(self) -> str:
        """Give the `.tt` text of a rule that comes from a stage, and the `repr` of any other."""
        return self._text or repr(self)


def term_of(rhs: Rhs) -> _native.Tree:
    """Give the native form of a right-hand side."""
    if not isinstance(rhs, Rhs):
        raise TypeError(f"expected Rhs, not {type(rhs).__name__}")
    return rhs._term._handle


def _head(label: str) -> Head:
    role, number, name = _native.rhs_head(label)
    return Head(role, name, number)


def _text(head: Head, below: tuple[str, ...]) -> str:
    return f"{head._text()}({', '.join(below)})" if below else head._text()
