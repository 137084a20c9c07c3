"""What a transducer tells about itself and its runs."""

from dataclasses import dataclass
from typing import NamedTuple

from . import _html, _native
from .errors import UnknownError
from .trees import Tree
from .witnesses import ShapeWitness


@dataclass(frozen=True)
class Origins:
    """An input and its output, with the input node that made each output node.

    `nodes` has one number for each output node. Both trees are numbered in pre-order, from 0.
    """

    input: Tree
    output: Tree
    nodes: tuple[int, ...]

    def _repr_svg_(self) -> str:
        input, output = self.input._handle, self.output._handle
        try:
            return _native.draw_origins(input, output, self.nodes)
        except UnknownError:
            return _native.draw_trees([("input", input), ("output", output)])


class Provisional(NamedTuple):
    """The states that are called on a subtree, and the output with `q(x)` for each such call."""

    states: tuple[str, ...]
    output: Tree


class FiniteState(NamedTuple):
    """A state with finitely many outputs. They are None if there are more than were asked for."""

    state: str
    outputs: tuple[Tree, ...] | None


class StateSet(NamedTuple):
    """States that are called together on a node, and those of them that are finite there."""

    states: tuple[str, ...]
    finite: tuple[FiniteState, ...]


class Summary(NamedTuple):
    """The syntactic properties of a stage, as `treeshape info` prints them."""

    deterministic: bool
    linear: bool
    nondeleting: bool
    nonerasing: bool
    relabeling: bool


@dataclass(frozen=True)
class Explanation:
    """Why a transducer is shape preserving or not, in words. If it is, `witness` is None."""

    text: str
    witness: ShapeWitness | None

    def __str__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return _html.block(_html.plain(self.text))
