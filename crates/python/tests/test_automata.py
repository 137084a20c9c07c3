"""Automata, against running them by their transitions."""

import itertools
import random

import pytest
import treeshape as ts
from support import fixture, letter_at, pickled

SYMBOLS = [("e", 0), ("a", 1), ("f", 2)]


def random_automaton(rng):
    every = [
        (name, children, target)
        for name, rank in SYMBOLS
        for children in itertools.product("pq", repeat=rank)
        for target in "pq"
    ]
    return ts.Automaton([it for it in every if rng.random() < 0.45], ["p"], SYMBOLS)


def naive(automaton, tree):
    def reached(name, below):
        return {
            target
            for symbol, children, target in automaton.transitions()
            if symbol == name
            and all(q in states for q, states in zip(children, below, strict=True))
        }

    return not tree.fold(reached).isdisjoint(automaton.final)


TREES = ts.Automaton([(name, ["p"] * rank, "p") for name, rank in SYMBOLS], ["p"]).smallest(25)


@pytest.mark.filterwarnings("ignore::treeshape.FormatWarning")
@pytest.mark.parametrize("seed", range(25))
def test_operators_are_those_of_sets(seed):
    rng = random.Random(seed)
    a, b = random_automaton(rng), random_automaton(rng)
    alike = [a, a.minimize(), a.determinize(), a.reduce(), a.trim(), a.widened([("z", 3)])]
    for tree in TREES:
        x, y = naive(a, tree), naive(b, tree)
        assert [tree in it for it in (a & b, a | b, ~a)] == [x and y, x or y, not x]
        assert {tree in it for it in alike} == {x}
    answer = a.is_subset_of(b)
    assert (a <= b) == (b >= a) == bool(answer) == bool((a & ~b).empty())
    assert answer or (naive(a, answer.witness.tree) and not naive(b, answer.witness.tree))
    assert bool(a.equiv(b)) == (a <= b <= a)
    assert {pickled(a), ts.parse(str(a))} == {a}


def test_reading_an_automaton():
    even = fixture("automata/even-words.tmb")
    assert (even.states, even.final) == (("even", "odd"), ("even",))
    assert set(even.symbols) == {("a", 1), ("e", 0)}
    assert next(even.transitions()) == ts.Transition("e", (), "even")
    assert repr(even) == "<Automaton: 2 states, 3 transitions>"
    assert even != fixture("automata/words.tmb")
    assert even.empty().witness.tree == ts.Tree("e")
    pump = even.finite().witness
    assert pump.tree.replace(pump.inner, pump.tree.subtree(pump.outer)) in even
    assert len(letter_at(5).minimize().states) == 32


def test_wrong_operands():
    even = fixture("automata/even-words.tmb")
    for wrong in (
        lambda: even & 1,
        lambda: even <= {1},
        lambda: 1 in even,
        lambda: ts.Automaton([], "final"),
        lambda: ts.Automaton([("a", "pq", "p")], []),
    ):
        with pytest.raises(TypeError):
            wrong()
    with pytest.raises(ts.BuildError):
        even.widened([("z", 10**12)])
