"""Reading trees from nested tuples and treebank brackets, without recursion."""

import re
from collections.abc import Iterator
from typing import Any

from ._native import Tree
from .errors import ParseError

# As in NLTK, a bracket after a backslash is part of a name.
NAME = re.compile(r"(?:\\[()]|[^\s()])+")
_TOKEN = re.compile(rf"[()]|{NAME.pattern}")


def from_nested(nested: object) -> Tree:
    """Convert names, sequences and NLTK trees. One that occurs twice is converted once."""
    if isinstance(nested, str):
        return Tree(nested, [])
    # The objects are kept, so that no two get one id. Those being converted have no tree yet.
    seen: dict[int, tuple[object, Tree | None]] = {id(nested): (nested, None)}
    stack = [(nested, *_parts(nested), list[Tree]())]
    while True:
        node, name, rest, children = stack[-1]
        for child in rest:
            if isinstance(child, str):
                children.append(Tree(child, []))
            elif id(child) not in seen:
                seen[id(child)] = child, None
                stack.append((child, *_parts(child), []))
                break
            elif (known := seen[id(child)][1]) is not None:
                children.append(known)
            else:
                raise ValueError(f"the node {name!r} contains itself or an ancestor")
        else:
            tree = Tree(name, children)
            seen[id(node)] = node, tree
            stack.pop()
            if not stack:
                return tree
            stack[-1][3].append(tree)


def _parts(node: Any) -> tuple[str, Iterator[object]]:
    if not isinstance(node, tuple | list):
        raise TypeError(f"expected a name, a tuple or a list, not {type(node).__name__}")
    rest = iter(node)
    # An NLTK tree is the list of its children.
    name = node.label() if hasattr(node, "label") else next(rest, None)
    if not isinstance(name, str):
        raise TypeError(f"a node must start with its name, not with {type(name).__name__}")
    return name, rest


def from_brackets(text: str) -> Iterator[tuple[int, Tree]]:
    """Give each tree of a treebank text, with the place where it starts."""
    # For each open bracket: its place, and its name if it has one followed by its children.
    stack: list[tuple[int, list[str], list[Tree]]] = []
    for token in _TOKEN.finditer(text, text.startswith("\ufeff")):
        if token[0] == "(":
            stack.append((token.start(), [], []))
        elif not stack:
            raise mistake(text, token.start(), f"expected `(`, found `{token[0][:40]}`")
        elif token[0] != ")":
            _, name, children = stack[-1]
            if name or children:
                children.append(Tree(token[0], []))
            else:
                name.append(token[0])
        else:
            start, name, children = stack.pop()
            if not name and (stack or len(children) != 1):
                raise mistake(text, start, "this node has no label")
            tree = Tree(name[0], children) if name else children[0]
            if stack:
                stack[-1][2].append(tree)
            else:
                yield start, tree
    if stack:
        raise mistake(text, stack[-1][0], "this bracket is not closed")


def mistake(text: str, place: int, message: str) -> ParseError:
    """Make the error for a place in a text."""
    lines = re.split(r"\r\n?|\n", text[:place].removeprefix("\ufeff"))
    return ParseError([(message, None, len(lines), len(lines[-1]) + 1, None)])
