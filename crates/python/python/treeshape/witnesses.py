"""The witnesses that come with a no. Each has been replayed on what was asked about."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from . import _html, _native
from .errors import Error
from .trees import Tree, wrapped


def _draw(*titled: tuple[str, Tree]) -> str:
    return _native.draw_trees([(title, tree._handle) for title, tree in titled])


@dataclass(frozen=True)
class ShapeWitness:
    """An input with an output of another shape.

    `path` is the first node at which they have different numbers of children, and `lines` are those
    of the rules that write the output down to there. `between` has the tree after each stage but
    the last. An output that is too large to build is `abridged`, with the leaf `…` after `path`.
    """

    input: Tree
    output: Tree
    path: tuple[int, ...]
    lines: tuple[int, ...]
    between: tuple[Tree, ...]
    abridged: bool

    @staticmethod
    def _of(fields: _native._Shape) -> ShapeWitness:
        input, output, path, lines, between, abridged = fields
        trees = Tree._of(input), Tree._of(output)
        return ShapeWitness(*trees, tuple(path), tuple(lines), wrapped(between), abridged)

    def __repr__(self) -> str:
        path = f"path={self.path}" if len(self.path) <= 100 else f"{len(self.path)} levels down"
        return f"ShapeWitness(input={self.input!r}, output={self.output!r}, {path})"

    def _repr_svg_(self) -> str:
        return _native.draw_witness(self.input._handle, self.output._handle, self.path)


@dataclass(frozen=True)
class TwoOutputs:
    """An input with two different outputs."""

    input: Tree
    outputs: tuple[Tree, ...]

    def _repr_svg_(self) -> str:
        return _draw(("input", self.input), *(("output", tree) for tree in self.outputs))


@dataclass(frozen=True)
class Difference:
    """An input with an output that only one `side` gives: `"left"` is the one that was asked."""

    input: Tree
    output: Tree
    side: Literal["left", "right"]

    def _repr_svg_(self) -> str:
        return _draw(("input", self.input), (f"{self.side} only", self.output))


@dataclass(frozen=True)
class TypeWitness:
    """An input with an output that is rejected, and the tree after each stage but the last."""

    input: Tree
    output: Tree
    between: tuple[Tree, ...]

    def _repr_svg_(self) -> str:
        return _draw(("input", self.input), ("output", self.output))


class Sample(NamedTuple):
    """An input with its size and that of its output, which is None from 2**64 - 1 on."""

    input: Tree
    input_size: int
    output_size: int | None


@dataclass(frozen=True)
class Growth:
    """A state, or its parameter counted from 1, that is copied without bound on the samples."""

    state: str
    parameter: int | None
    samples: tuple[Sample, ...]

    @staticmethod
    def _of(fields: _native._Growth) -> Growth:
        state, parameter, samples = fields
        inputs = [(Tree._of(input), size) for input, size in samples]
        return Growth(state, parameter, tuple(Sample(it, it.size, size) for it, size in inputs))

    def _repr_html_(self) -> str:
        parameter = f"parameter {self.parameter} of " if self.parameter else ""
        lines = [f"{parameter}the state {_native.spelled(self.state)} is copied without bound", ""]
        lines.append("input size  output size  input")
        for input, read, written in self.samples:
            lines.append(f"{read:>10}  {written or 'over 10^19':>11}  {input}")
        return _html.block(_html.plain("\n".join(lines)))


@dataclass(frozen=True)
class TreeWitness:
    """A tree that settles a question about automata."""

    tree: Tree

    def _repr_svg_(self) -> str:
        return self.tree._repr_svg_()


@dataclass(frozen=True)
class Pump(TreeWitness):
    """An accepted tree in which the part from the path `outer` down to `inner` can be repeated."""

    outer: tuple[int, ...]
    inner: tuple[int, ...]


@dataclass(frozen=True)
class Obstacle:
    """Why no deterministic relabeling realizes a translation.

    Either two `inputs` agree from the root down to `path`, and their `outputs` differ there. Or
    there is one input, which has no output although each of its paths occurs in one that has.
    """

    inputs: tuple[Tree, ...]
    outputs: tuple[Tree, ...]
    path: tuple[int, ...] | None

    def _repr_svg_(self) -> str:
        inputs = [(f"input {number}", tree) for number, tree in enumerate(self.inputs, 1)]
        return _draw(*inputs, *((f"output {n}", tree) for n, tree in enumerate(self.outputs, 1)))


class NormalizeError(Error, ValueError):
    """The transducer has no such normal form, as the `witness` shows."""

    def __init__(self, message: str, witness: ShapeWitness | Obstacle | None = None) -> None:
        super().__init__(message)
        self.witness = witness

    @staticmethod
    def _of(fields: _native._Refusal) -> NormalizeError:
        message, shape, obstacle = fields
        if obstacle is None:
            return NormalizeError(message, None if shape is None else ShapeWitness._of(shape))
        inputs, outputs, path = obstacle
        steps = None if path is None else tuple(path)
        return NormalizeError(message, Obstacle(wrapped(inputs), wrapped(outputs), steps))
