"""Making a transducer from states and rules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from . import _native
from ._limits import Memory, limits
from ._values import handle, names
from .automata import Automaton
from .rules import Rhs, Rule, term_of
from .transducers import Kind, Stage


class Builder:
    """Makes one stage of a kind. States go by their names, and are added before rules name them.

    It refuses with a `BuildError` what a `.tt` text may not hold. A refused call changes nothing.
    """

    def __init__(self, kind: Kind = "top") -> None:
        self._handle = _native.Builder(kind)
        self._kind = kind

    @staticmethod
    def like(stage: Stage) -> Builder:
        """Start with everything of a stage but its rules."""
        builder = object.__new__(Builder)
        builder._handle = _native.Builder.like(handle(stage, Stage).first_stage())
        builder._kind = stage.kind
        return builder

    def state(self, name: str, parameters: int = 0) -> str:
        """Add a state unless it is there, and give its name back."""
        self._handle.state(name, parameters)
        return name

    def initial(self, name: str) -> str:
        """Add a state unless it is there, make it initial, and give its name back."""
        self._handle.add_initial(name)
        return name

    def final(self, name: str) -> str:
        """Like `initial`, for a final state of a bottom-up transducer."""
        self._handle.add_final(name)
        return name

    def set_initial(self, states: Iterable[str]) -> None:
        """Make exactly these states initial."""
        self._handle.set_initial(names(states))

    def set_final(self, states: Iterable[str]) -> None:
        """Make exactly these states of a bottom-up transducer final."""
        self._handle.set_final(names(states))

    def note(self, state: str, note: str) -> None:
        """Say what a state stands for. It is printed as a comment."""
        self._handle.note(state, note)

    def rule(
        self,
        state: str,
        symbol: str | None,
        rank: int,
        rhs: Rhs,
        guards: Sequence[str | None] = (),
    ) -> None:
        """Add the `Rule` with these fields."""
        self.add(Rule(state, symbol, rank, rhs, tuple(names(guards))))

    def bottom_up_rule(self, symbol: str, children: Sequence[str], state: str, rhs: Rhs) -> None:
        """Add `symbol(q1(x1), …, qk(xk)) -> state(rhs)`, where the `qi` are `children`."""
        self.rule(state, symbol, len(children), rhs, children)

    def add(self, rule: Rule) -> None:
        """Add a rule."""
        rhs = term_of(rule.rhs)
        self._handle.add((rule.state, rule.symbol, rule.rank, rhs, rule.guards, rule.line))

    def declare_input(self, symbols: Iterable[tuple[str, int]]) -> None:
        """Declare input symbols by name and rank, as an `input` line does."""
        self._handle.declare_input(list(symbols))

    def declare_output(self, symbols: Iterable[tuple[str, int]]) -> None:
        """Declare output symbols by name and rank, as an `output` line does."""
        self._handle.declare_output(list(symbols))

    def transition(self, symbol: str, children: Sequence[str], target: str) -> None:
        """Add the look-ahead transition `symbol(children) -> target`, with any new states."""
        self._handle.transition(symbol, names(children), target)

    def look_ahead(self, automaton: Automaton) -> None:
        """Add the states and transitions of an automaton to the look-ahead."""
        self._handle.look_ahead(handle(automaton, Automaton))

    def accept(self, states: Iterable[str]) -> None:
        """Keep only the inputs that reach one of these look-ahead states, as `accept` does."""
        self._handle.accept(names(states))

    def build(self, *, timeout: float | None = None, memory: Memory = None) -> Stage:
        """Give the transducer. The builder can be used further."""
        return Stage._alone(self._handle.build(limits(timeout, memory)))

    def __repr__(self) -> str:
        return f"<Builder: {self._kind}>"
