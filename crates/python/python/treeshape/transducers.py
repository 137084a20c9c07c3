"""Transducers of every kind, and pipelines of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Literal, cast

from . import _native
from ._limits import Limits, Memory, limits
from ._values import StrPath, Value, counted, handle, read, rules_html
from .answers import Answer, ask
from .automata import Automaton
from .reports import Explanation, FiniteState, Origins, Provisional, StateSet, Summary
from .rules import Rule
from .trees import Symbol, Tree, tree_handle, wrapped
from .witnesses import Difference, Growth, NormalizeError, ShapeWitness, TwoOutputs, TypeWitness

Kind = Literal["top", "bottom-up", "mtt", "io-mtt", "oi-mtt"]
Form = Literal["linear", "relabeling", "one-to-one"]


class Transducer(Value[_native.Pipeline]):
    """One or more immutable stages, each run on the outputs of the one before.

    It comes from `load`, `parse` or a `Builder`, and is a `Stage` if it has only one. `str` gives
    its `.tt` text. `==` compares the rules, in any order; `equiv` compares the translations.
    """

    def __init__(self) -> None:
        raise TypeError("a transducer comes from load, parse or a Builder")

    @classmethod
    def _of(cls, handle: _native.Pipeline) -> Transducer:
        transducer = object.__new__(Stage if handle.has_one_stage() else Transducer)
        transducer._handle = handle
        return transducer

    @staticmethod
    def load(
        path: StrPath,
        *,
        domain: Automaton | None = None,
        encoding: str | None = None,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> Transducer:
        """Read a file, which must hold a transducer. See `treeshape.load`.

        A `domain` restricts the inputs before it is checked that the stages fit together.
        """
        content, within = Path(path).read_bytes(), limits(timeout, memory)
        inputs = None if domain is None else handle(domain, Automaton)
        found = read(content, "transducer", within, path=path, encoding=encoding, domain=inputs)
        return Transducer._of(cast(_native.Pipeline, found))

    @staticmethod
    def parse(
        text: str | bytes, *, timeout: float | None = None, memory: Memory = None
    ) -> Transducer:
        """Read a text, which must hold a transducer. See `treeshape.parse`."""
        found = read(text, "transducer", limits(timeout, memory))
        return Transducer._of(cast(_native.Pipeline, found))

    @staticmethod
    def from_automaton(pairs: Automaton) -> Stage:
        """Give the relabeling of an automaton whose symbols are named `input|output`."""
        return Stage._alone(_native.Pipeline.from_pairs(handle(pairs, Automaton)))

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """The stages, first stage first."""
        return tuple(map(Stage._alone, self._handle.split()))

    def then(
        self, other: Transducer, *, timeout: float | None = None, memory: Memory = None
    ) -> Transducer:
        """Give the pipeline that runs `other` on the outputs of this transducer."""
        return self._of(self._handle.then(handle(other, Transducer), limits(timeout, memory)))

    def restricted_to(
        self, domain: Automaton, *, timeout: float | None = None, memory: Memory = None
    ) -> Transducer:
        """Give this transducer on only the inputs that `domain` accepts."""
        return self._of(self._handle.restrict(handle(domain, Automaton), limits(timeout, memory)))

    def over_all_symbols(self) -> Transducer:
        """Give this transducer with `<other>` in its input alphabet, unless that is declared."""
        return self._of(self._handle.over_all_symbols())

    def run(
        self, tree: Tree | str, *, timeout: float | None = None, memory: Memory = None
    ) -> Iterator[Tree]:
        """Iterate lazily over the distinct outputs on a tree or a term. There may be none.

        The limits are for all outputs together. The time between two of them does not count.
        """
        return map(Tree._of, self._handle.run(tree_handle(tree), limits(timeout, memory)))

    def origins(
        self, tree: Tree | str, *, timeout: float | None = None, memory: Memory = None
    ) -> Origins | None:
        """Give the output with the origin of each node, or None outside the domain.

        Each stage must be an `mtt` or a deterministic top-down transducer.
        """
        input = tree_handle(tree)
        found = self._handle.origins(input, limits(timeout, memory))
        return found and Origins(Tree._of(input), Tree._of(found[0]), tuple(found[1]))

    def check(self, *, timeout: float | None = None, memory: Memory = None) -> Answer[ShapeWitness]:
        """Ask whether every output has the shape of its input."""
        return ask(
            lambda: self._handle.check(limits(timeout, memory)),
            ShapeWitness._of,
            yes="every output has the shape of its input",
            no="this input changes its shape",
        )

    def functional(
        self, *, timeout: float | None = None, memory: Memory = None
    ) -> Answer[TwoOutputs]:
        """Ask whether every input has at most one output."""
        return ask(
            lambda: self._handle.functional(limits(timeout, memory)),
            lambda found: TwoOutputs(Tree._of(found[0]), wrapped(found[1])),
            yes="every input has at most one output",
            no="this input has two outputs",
        )

    def lsi(self, *, timeout: float | None = None, memory: Memory = None) -> Answer[Growth]:
        """Ask whether the size of the output is linear in that of the input."""
        return ask(
            lambda: self._handle.lsi(limits(timeout, memory)),
            Growth._of,
            yes="the size of the output is linear in that of the input",
            no="the output grows faster than the input",
        )

    def equiv(
        self, other: Transducer, *, timeout: float | None = None, memory: Memory = None
    ) -> Answer[Difference]:
        """Ask whether both realize the same translation."""
        return ask(
            lambda: self._handle.equiv(handle(other, Transducer), limits(timeout, memory)),
            lambda found: Difference(Tree._of(found[0]), Tree._of(found[1]), found[2]),
            yes="both realize the same translation",
            no="only one of them gives this output",
        )

    def typecheck(
        self, range: Automaton, *, timeout: float | None = None, memory: Memory = None
    ) -> Answer[TypeWitness]:
        """Ask whether `range` accepts every output."""
        return ask(
            lambda: self._handle.typecheck(handle(range, Automaton), limits(timeout, memory)),
            lambda found: TypeWitness(Tree._of(found[0]), Tree._of(found[1]), wrapped(found[2])),
            yes="every output is accepted",
            no="this output is rejected",
        )

    def explain(self, *, timeout: float | None = None, memory: Memory = None) -> Explanation:
        """Say why the transducer is shape preserving or not: state sets, delays, the proof."""
        text, shape = self._handle.explain(limits(timeout, memory))
        return Explanation(text, shape and ShapeWitness._of(shape))

    def emptying_stage(self, *, timeout: float | None = None, memory: Memory = None) -> int | None:
        """If no input has an output, give the index of the first stage that none gets through."""
        return self._handle.emptying_stage(limits(timeout, memory))

    @property
    def alphabet_gap(self) -> Literal["no leaf", "only leaves", "dropped subtree"] | None:
        """How an inferred input alphabet may be too small. See `over_all_symbols`."""
        return self._handle.alphabet_gap()

    def domain(self, *, timeout: float | None = None, memory: Memory = None) -> Automaton:
        """Give an automaton for the inputs that have an output."""
        return Automaton._of(self._handle.domain(limits(timeout, memory)))

    def preimage(
        self, range: Automaton, *, timeout: float | None = None, memory: Memory = None
    ) -> Automaton:
        """Give an automaton for the inputs that have an output which `range` accepts."""
        outputs = handle(range, Automaton)
        return Automaton._of(self._handle.preimage(outputs, limits(timeout, memory)))

    def range(self, *, timeout: float | None = None, memory: Memory = None) -> Automaton:
        """Give an automaton for the outputs. With copying or parameters, that may be unknown."""
        return Automaton._of(self._handle.range(limits(timeout, memory)))

    def normalize(
        self,
        to: Form | None = None,
        *,
        deterministic: bool = False,
        bottom_up: bool = False,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> Transducer:
        """Give an equivalent transducer in normal form, or raise `NormalizeError`.

        The default is `"one-to-one"` if a stage is a macro tree transducer, else `"relabeling"`.
        A relabeling can be asked to be `deterministic` top-down, or to be `bottom_up`.
        """
        if to not in {None, "linear", "relabeling", "one-to-one"}:
            raise ValueError(f"to must be 'linear', 'relabeling' or 'one-to-one', not {to!r}")
        form: str = to or ("one-to-one" if self._handle.has_macro_stage() else "relabeling")
        if deterministic or bottom_up:
            if to not in {None, "relabeling"} or (deterministic and bottom_up):
                raise ValueError("only a relabeling is deterministic or bottom_up, and not both")
            form = "deterministic" if deterministic else "bottom-up"
        return self._of(self._make(form, limits(timeout, memory)))

    def compose(self, *, timeout: float | None = None, memory: Memory = None) -> Stage:
        """Give one stage that does the work of all. Where none is found, raise `UnknownError`."""
        return Stage._alone(self._make("composed", limits(timeout, memory)))

    def delay_marking(self, *, timeout: float | None = None, memory: Memory = None) -> Stage:
        """Give the relabeling that marks each input node with its state sequence and delay."""
        return Stage._alone(self._make("delays", limits(timeout, memory)))

    def _make(self, form: str, within: Limits) -> _native.Pipeline:
        made = self._handle.make(form, within)
        if isinstance(made, tuple):
            raise NormalizeError._of(made)
        return made

    @cached_property
    def _identity(self) -> Hashable:
        return tuple(stage._identity for stage in self.stages)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Transducer):
            return NotImplemented
        return self is other or self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        stages = self._handle.outline()
        shown = [
            f"{kind}, {counted(q, 'state')}, {counted(r, 'rule')}" for kind, q, r in stages[:4]
        ]
        shown += [f"{len(stages) - 4} more"] * (len(stages) > 4)
        return f"<{type(self).__name__}: {'; then '.join(shown)}>"

    def _repr_html_(self) -> str | None:
        return rules_html(self)


class Stage(Transducer):
    """A transducer of one stage, whose states and rules can be read."""

    @staticmethod
    def _alone(handle: _native.Pipeline) -> Stage:
        stage = object.__new__(Stage)
        stage._handle = handle
        return stage

    @property
    def _view(self) -> _native.Stage:
        return self._handle.first_stage()

    @property
    def kind(self) -> Kind:
        """How the rules are read."""
        return self._handle.outline()[0][0]

    @property
    def states(self) -> dict[str, int]:
        """The name of each state, with its number of parameters."""
        return dict(self._view.states())

    @property
    def initial(self) -> tuple[str, ...]:
        """The initial states. A bottom-up transducer has none."""
        return tuple(self._view.initial())

    @property
    def final(self) -> tuple[str, ...]:
        """The final states. Only a bottom-up transducer has any."""
        return tuple(self._view.finals())

    @property
    def notes(self) -> dict[str, str]:
        """What computed states stand for, as the text says it in comments."""
        return dict(self._view.notes())

    @property
    def input(self) -> tuple[Symbol, ...]:
        """The input alphabet."""
        return tuple(map(Symbol._make, self._view.input()))

    @property
    def output(self) -> tuple[Symbol, ...]:
        """The output alphabet."""
        return tuple(map(Symbol._make, self._view.output()))

    @property
    def is_input_exact(self) -> bool:
        """Whether the input alphabet is declared, so that a tree with another symbol has no run."""
        return self._view.is_input_exact()

    @property
    def look_ahead(self) -> Automaton:
        """The automaton whose states the guards name."""
        return Automaton._of(self._view.look_ahead())

    @property
    def accept(self) -> tuple[str, ...] | None:
        """The look-ahead states of which an input must reach one, if the inputs are restricted."""
        states = self._view.accept()
        return None if states is None else tuple(states)

    def rules(self) -> Iterator[Rule]:
        """Yield the rules, in source order."""
        return (Rule._of(*found) for found in _native.list_rules(self._view))

    def summary(self) -> Summary:
        """Give the syntactic properties."""
        return Summary(*self._view.summary())

    def provisional(
        self,
        tree: Tree | str,
        path: Sequence[int],
        *,
        timeout: float | None = None,
        memory: Memory = None,
    ) -> Provisional | None:
        """Give the state sequence and provisional output at a node, or None outside the domain."""
        input = tree_handle(tree)
        Tree._of(input).subtree(path)
        found = self._handle.provisional(input, list(path), limits(timeout, memory))
        return found and Provisional(tuple(found[0]), Tree._of(found[1]))

    def state_sets(
        self, most_outputs: int = 10, *, timeout: float | None = None, memory: Memory = None
    ) -> list[StateSet]:
        """Give the state sets of a top-down or bottom-up transducer, from the root down."""
        sets = []
        for states, found in self._handle.state_sets(most_outputs, limits(timeout, memory)):
            finite = (FiniteState(q, None if it is None else wrapped(it)) for q, it in found)
            sets.append(StateSet(tuple(states), tuple(finite)))
        return sets

    def prefix_marking(
        self, depth: int, *, timeout: float | None = None, memory: Memory = None
    ) -> Stage:
        """Give the relabeling that marks each node with each state's output, down to a depth."""
        return Stage._alone(self._handle.prefix_marking(depth, limits(timeout, memory)))

    def to_automaton(self) -> Automaton:
        """Give the automaton of a relabeling, over symbols that are named `input|output`."""
        return Automaton._of(self._handle.to_pairs())

    @cached_property
    def _identity(self) -> Hashable:
        accept = None if self.accept is None else frozenset(self.accept)
        parts = self.initial + self.final, self.input, self.rules(), self.look_ahead.transitions()
        return self.kind, self.is_input_exact, accept, *map(frozenset, parts)
