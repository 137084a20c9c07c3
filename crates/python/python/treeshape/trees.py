"""Trees and symbols."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

from . import _native, _nested
from ._values import Value, handle

T = TypeVar("T")
Nested: TypeAlias = "str | tuple[Nested, ...]"

_MOST_IN_REPR = 1000


class Symbol(NamedTuple):
    """A name with a number of children."""

    name: str
    rank: int


def other(label: str | None = None) -> str:
    """Give the reserved name of the wildcard `<other>`, or of `<other=label>`. Its rank is 0."""
    return _native.wildcard(label)


class Tree(Value[_native.Tree]):
    """An immutable, ranked, ordered tree, such as `Tree("f", [Tree("a"), Tree("b")])`.

    Equal subtrees may be shared, so a tree can have far more nodes than fit in memory, and any
    depth. `str` gives its term. A path is a sequence of children, counted from 1.
    """

    __slots__ = ()
    __match_args__ = ("name", "children")

    def __init__(self, name: str, children: Iterable[Tree] = ()) -> None:
        self._handle = _native.Tree(name, [handle(child, Tree) for child in children])

    @staticmethod
    def parse(term: str) -> Tree:
        """Read a term, such as `f(a, g(b))`."""
        return Tree._of(_native.Tree.parse(term))

    @staticmethod
    def from_tuple(nested: str | Sequence[Any]) -> Tree:
        """Convert nested tuples or lists, such as `("f", "a", ("g", "b"))`, or an `nltk.Tree`."""
        return Tree._of(_nested.from_nested(nested))

    def to_tuple(self) -> Nested:
        """Give a leaf as its name, and any other node as the tuple of its name and children."""
        return self.fold(_nest)

    @staticmethod
    def from_treebank(text: str) -> Tree:
        """Read one bracketed tree, such as `(S (NP I) (VP ran))`. See also `read_treebank`."""
        trees = _nested.from_brackets(text)
        first = next(trees, None)
        if first is None:
            raise _nested.mistake(text, len(text), "expected a tree")
        for start, _ in trees:
            raise _nested.mistake(text, start, "a second tree starts here; use read_treebank")
        return Tree._of(first[1])

    def to_treebank(self) -> str:
        """Give the bracketed form, on one line. A name that it cannot hold is a `ValueError`."""
        if not self._handle.is_within(2**27):
            raise ValueError("the tree has too many nodes to be written without sharing")
        parts: list[str] = []
        todo: list[_native.Tree | None] = [self._handle]
        while todo:
            if (node := todo.pop()) is None:
                parts.append(" )" if parts[-1].endswith("\\") else ")")
                continue
            name, children = node.name(), node.children()
            if not _nested.NAME.fullmatch(name):
                raise ValueError(
                    f"a treebank name cannot be empty, or hold ( ) or blanks: {name!r}"
                )
            opens = bool(children) or not parts
            parts.append(f" ({name}" if opens else f" {name}")
            todo += [None] * opens + children[::-1]
        return "".join(parts)[1:]

    @property
    def name(self) -> str:
        """The label of the root."""
        return self._handle.name()

    @property
    def children(self) -> tuple[Tree, ...]:
        """The subtrees below the root."""
        return wrapped(self._handle.children())

    @property
    def size(self) -> int:
        """The number of nodes."""
        return self._handle.size() or self.fold(lambda _, below: 1 + sum(below))

    @property
    def height(self) -> int:
        """The number of edges on a longest path."""
        return self._handle.height()

    def pre_order(self) -> Iterator[Tree]:
        """Yield the subtree at each node, parents before their children."""
        todo = [self._handle]
        while todo:
            node = todo.pop()
            yield Tree._of(node)
            todo += reversed(node.children())

    def fold(self, combine: Callable[[str, tuple[T, ...]], T]) -> T:
        """Compute a value from each name and the children's values, once per distinct subtree."""
        return self._handle.fold(combine)

    def subtree(self, path: Sequence[int]) -> Tree:
        """Give the subtree at a path, or raise `IndexError`."""
        return _at_path(self._handle.subtree(_steps(path)), path)

    def replace(self, path: Sequence[int], subtree: Tree | str) -> Tree:
        """Give this tree with another subtree at a path, or raise `IndexError`."""
        return _at_path(self._handle.replace(_steps(path), tree_handle(subtree)), path)

    def shape(self) -> Tree:
        """Give this tree with every label replaced by `#`."""
        return Tree._of(self._handle.shape())

    def shape_difference(self, other: Tree | str) -> tuple[int, ...] | None:
        """Give the first path at which the numbers of children differ, if there is one."""
        path = self._handle.shape_difference(tree_handle(other))
        return None if path is None else tuple(path)

    def __eq__(self, other: object) -> bool:
        return self._handle == other._handle if isinstance(other, Tree) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._handle)

    def __str__(self) -> str:
        return self._handle.text()

    def __repr__(self) -> str:
        if self._handle.is_within(_MOST_IN_REPR):
            return f"Tree.parse({str(self)!r})"
        size = self._handle.size() or "over 10^19"
        return f"<Tree {_native.spelled(self.name)}(…): {size} nodes, height {self.height}>"

    def _repr_svg_(self) -> str:
        return _native.draw_trees([("", self._handle)])


def read_treebank(text: str) -> Iterator[Tree]:
    """Yield the bracketed trees of a text. An unlabelled bracket around a tree is dropped."""
    return (Tree._of(tree) for _, tree in _nested.from_brackets(text))


def tree_handle(tree: Tree | str) -> _native.Tree:
    """Give the handle of a tree or a term."""
    return _native.Tree.parse(tree) if isinstance(tree, str) else handle(tree, Tree)


def wrapped(handles: Iterable[_native.Tree]) -> tuple[Tree, ...]:
    """Give the trees of some handles."""
    return tuple(map(Tree._of, handles))


def _nest(name: str, below: tuple[Nested, ...]) -> Nested:
    return (name, *below) if below else name


def _steps(path: Sequence[int]) -> list[int]:
    """Replace each step that no tree has by 0, which none has either."""
    return [step if 0 < step < 2**31 else 0 for step in path]


def _at_path(found: _native.Tree | None, path: Sequence[int]) -> Tree:
    if found is None:
        raise IndexError(f"the tree has no node at {list(path)}; children are counted from 1")
    return Tree._of(found)
