"""Tree automata."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, cast

from . import _native
from ._limits import Memory, limits
from ._values import StrPath, Value, counted, handle, names, read, rules_html
from .answers import Answer, ask
from .trees import Symbol, Tree, tree_handle, wrapped
from .witnesses import Pump, TreeWitness


class Transition(NamedTuple):
    """A node with this symbol, whose children reach these states, reaches the target."""

    symbol: str
    children: tuple[str, ...]
    target: str


class Automaton(Value[_native.Automaton]):
    """An immutable bottom-up tree automaton, which may be nondeterministic.

    `Automaton([("e", [], "p"), ("a", ["p"], "p")], final=["p"])` accepts all words of `a`. The
    alphabet holds the symbols of the transitions, and any further `symbols`.

    `&`, `|`, `~`, `<=`, `>=` and `in` treat it as its set of trees, within the default limits.
    `==` compares transitions, final states and alphabets; `equiv` compares the sets.
    """

    _FORMAT = "timbuk"

    def __init__(
        self,
        transitions: Iterable[tuple[str, Sequence[str], str]],
        final: Iterable[str],
        symbols: Iterable[tuple[str, int]] = (),
    ) -> None:
        self._handle = _native.Automaton(list(transitions), names(final), list(symbols))

    @staticmethod
    def load(
        path: StrPath,
        *,
        name: str | None = None,
        encoding: str | None = None,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> Automaton:
        """Read a file, which must hold an automaton. See `treeshape.load`."""
        content, within = Path(path).read_bytes(), limits(timeout, memory)
        found = read(content, "automaton", within, path=path, encoding=encoding, name=name)
        return Automaton._of(cast(_native.Automaton, found))

    @staticmethod
    def parse(
        text: str | bytes,
        *,
        name: str | None = None,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> Automaton:
        """Read a text, which must hold an automaton. See `treeshape.parse`."""
        found = read(text, "automaton", limits(timeout, memory), name=name)
        return Automaton._of(cast(_native.Automaton, found))

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The alphabet."""
        return tuple(map(Symbol._make, self._handle.symbols()))

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states."""
        return tuple(self._handle.states())

    @property
    def final(self) -> tuple[str, ...]:
        """The names of the final states."""
        return tuple(self._handle.finals())

    def transitions(self) -> Iterator[Transition]:
        """Yield the transitions."""
        for symbol, children, target in _native.list_transitions(self._handle):
            yield Transition(symbol, tuple(children), target)

    def accepts(
        self, tree: Tree | str, *, timeout: float | None = None, memory: Memory = None
    ) -> bool:
        """Tell whether a tree or a term can reach a final state."""
        return self._handle.accepts(tree_handle(tree), limits(timeout, memory))

    def smallest(
        self, count: int = 1, *, timeout: float | None = None, memory: Memory = None
    ) -> list[Tree]:
        """Give the `count` smallest accepted trees, or all if there are fewer."""
        return list(wrapped(self._handle.smallest(count, limits(timeout, memory))))

    def empty(self, *, timeout: float | None = None, memory: Memory = None) -> Answer[TreeWitness]:
        """Ask whether no tree is accepted."""
        return ask(
            lambda: self._handle.empty(limits(timeout, memory)),
            _tree_witness,
            yes="no tree is accepted",
            no="this tree is accepted",
        )

    def finite(self, *, timeout: float | None = None, memory: Memory = None) -> Answer[Pump]:
        """Ask whether only finitely many trees are accepted."""
        return ask(
            lambda: self._handle.finite(limits(timeout, memory)),
            lambda found: Pump(Tree._of(found[0]), tuple(found[1]), tuple(found[2])),
            yes="finitely many trees are accepted",
            no="a part of this tree can be repeated",
        )

    def is_subset_of(
        self, other: Automaton, *, timeout: float | None = None, memory: Memory = None
    ) -> Answer[TreeWitness]:
        """Ask whether `other` accepts every tree that this automaton accepts."""
        return ask(
            lambda: self._handle.subset(handle(other, Automaton), limits(timeout, memory)),
            _tree_witness,
            yes="the other automaton accepts every tree of this one",
            no="the other automaton rejects this tree",
        )

    def equiv(
        self, other: Automaton, *, timeout: float | None = None, memory: Memory = None
    ) -> Answer[TreeWitness]:
        """Ask whether both accept the same trees."""
        return ask(
            lambda: self._handle.equiv(handle(other, Automaton), limits(timeout, memory)),
            _tree_witness,
            yes="both accept the same trees",
            no="only one of them accepts this tree",
        )

    def intersect(
        self, other: Automaton, *, timeout: float | None = None, memory: Memory = None
    ) -> Automaton:
        """Give an automaton for the trees that both accept."""
        return self._of(self._handle.intersect(handle(other, Automaton), limits(timeout, memory)))

    def union(
        self, other: Automaton, *, timeout: float | None = None, memory: Memory = None
    ) -> Automaton:
        """Give an automaton for the trees that either accepts."""
        return self._of(self._handle.union(handle(other, Automaton), limits(timeout, memory)))

    def complement(self, *, timeout: float | None = None, memory: Memory = None) -> Automaton:
        """Give an automaton for the other trees over this one's alphabet. See `widened`."""
        return self._of(self._handle.complement(limits(timeout, memory)))

    def determinize(self, *, timeout: float | None = None, memory: Memory = None) -> Automaton:
        """Give a deterministic automaton for the same trees. It can be exponentially larger."""
        return self._of(self._handle.determinize(limits(timeout, memory)))

    def minimize(self, *, timeout: float | None = None, memory: Memory = None) -> Automaton:
        """Give the deterministic automaton for the same trees with the fewest states."""
        return self._of(self._handle.minimize(limits(timeout, memory)))

    def reduce(self, *, timeout: float | None = None, memory: Memory = None) -> Automaton:
        """Give an automaton for the same trees that is no larger, in polynomial time."""
        return self._of(self._handle.reduce(limits(timeout, memory)))

    def trim(self, *, timeout: float | None = None, memory: Memory = None) -> Automaton:
        """Give this automaton without the states that occur in no accepting run."""
        return self._of(self._handle.trim(limits(timeout, memory)))

    def widened(self, symbols: Iterable[tuple[str, int]]) -> Automaton:
        """Give an automaton for the same trees whose alphabet also has these symbols."""
        return self._of(self._handle.widened(list(symbols)))

    def __contains__(self, tree: Tree | str) -> bool:
        return self.accepts(tree)

    def __and__(self, other: Automaton) -> Automaton:
        return self.intersect(other) if isinstance(other, Automaton) else NotImplemented

    def __or__(self, other: Automaton) -> Automaton:
        return self.union(other) if isinstance(other, Automaton) else NotImplemented

    def __invert__(self) -> Automaton:
        return self.complement()

    def __le__(self, other: Automaton) -> bool:
        return bool(self.is_subset_of(other)) if isinstance(other, Automaton) else NotImplemented

    def __ge__(self, other: Automaton) -> bool:
        return other <= self if isinstance(other, Automaton) else NotImplemented

    @cached_property
    def _identity(self) -> Hashable:
        return frozenset(self.transitions()), frozenset(self.final), frozenset(self.symbols)

    def __eq__(self, other: object) -> bool:
        return self._identity == other._identity if isinstance(other, Automaton) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        states, transitions = self._handle.counts()
        return f"<Automaton: {counted(states, 'state')}, {counted(transitions, 'transition')}>"

    def _repr_html_(self) -> str | None:
        return rules_html(self)


def _tree_witness(tree: _native.Tree) -> TreeWitness:
    return TreeWitness(Tree._of(tree))
