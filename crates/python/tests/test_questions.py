"""Questions about transducers, and what is made of them."""

import itertools
import re
from pathlib import PurePosixPath

import pytest
import treeshape as ts
from support import FIXTURES, TRANSDUCERS, fixture, pickled

CLAIM = re.compile(r"^// (check|functional|lsi|equiv)(?: (\S+))?: (yes|no)$", re.MULTILINE)


@pytest.mark.parametrize("name", [it for it in TRANSDUCERS if not it.startswith("programs/")])
def test_fixtures_give_the_answers_that_they_state(name):
    claims = CLAIM.findall((FIXTURES / name).read_text(encoding="utf-8"))
    assert claims
    for question, other, verdict in claims:
        others = [fixture(PurePosixPath(name).parent / other)] if other else []
        answer = getattr(fixture(name), question)(*others)
        assert (answer.verdict, bool(answer)) == (verdict, verdict == "yes")
        assert (answer.witness is None) == (verdict == "yes")
        assert {pickled(answer)} == {answer}
        assert verdict in answer._repr_html_()
        assert len(repr(answer)) < 100_000


def test_witnesses_replay():
    mirror, identity = fixture("top/mirror.tt"), fixture("top/identity.tt")
    shape = mirror.check().witness
    assert list(mirror.run(shape.input)) == [shape.output]
    assert (shape.path, shape.lines) == (shape.input.shape_difference(shape.output), (5, 7))

    difference = mirror.equiv(identity).witness
    gives = [difference.output in side.run(difference.input) for side in (mirror, identity)]
    assert gives == [difference.side == "left", difference.side == "right"]

    choice = ts.parse("q(e) -> a\nq(e) -> b")
    two = choice.functional().witness
    assert set(two.outputs) == set(choice.run(two.input)) == {ts.Tree("a"), ts.Tree("b")}

    quadratic = fixture("mtt/quadratic.tt")
    growth = quadratic.lsi().witness
    assert (growth.state, growth.parameter) == ("c", None)
    for input, read, written in growth.samples:
        assert (input.size, next(quadratic.run(input)).size) == (read, written)


def test_types_domains_and_ranges():
    words, even = fixture("automata/words.tmb"), fixture("automata/even-words.tmb")
    double = ts.parse("q(a(x)) -> a(a(q(x)))\nq(e) -> e")
    assert double.typecheck(even)
    assert double.range().equiv(even)
    assert double.domain().equiv(words)
    assert double.preimage(~even).empty()
    witness = double.then(double).typecheck(~even).witness
    assert witness == ts.TypeWitness(ts.Tree("e"), ts.Tree("e"), (ts.Tree("e"),))
    assert fixture("top/mirror.tt").restricted_to(words).check()
    assert ts.Transducer.load(FIXTURES / "top/mirror.tt", domain=words).check()
    with pytest.raises(TypeError, match="expected Automaton, not Stage"):
        double.typecheck(double)


def test_undecided_is_never_false():
    copies = ts.parse("q(a(x)) -> f(q(x), q(x))\nq(e) -> e")
    with pytest.raises(ts.UnknownError) as caught:
        copies.range()
    assert caught.value.limit is None


def test_outputs_come_lazily():
    endless = ts.parse("q(@x) -> a(q(x))\nq(e) -> e").run("e")
    assert len(set(itertools.islice(endless, 50))) == 50
    assert list(fixture("top/mirror.tt").run("unknown")) == []


@pytest.mark.parametrize(
    ("name", "options", "kinds"),
    [
        ("top/paper-m0.tt", {}, ["top"]),
        ("top/paper-m0.tt", {"to": "linear"}, ["top"]),
        ("top/paper-m0.tt", {"bottom_up": True}, ["bottom-up"]),
        ("top/paper-intro.tt", {"deterministic": True}, ["top"]),
        ("mtt/paper-sort.tt", {}, ["top", "mtt"]),
    ],
)
def test_normal_forms(name, options, kinds):
    source = fixture(name)
    normal = source.normalize(**options)
    assert [stage.kind for stage in normal.stages] == kinds
    assert normal.stages[0].summary().relabeling == ("to" not in options)
    assert ts.parse(str(normal)).equiv(source)
    assert pickled(normal) == ts.parse(str(normal)) == normal


def test_a_missing_normal_form_has_a_witness():
    mirror, m0 = fixture("top/mirror.tt"), fixture("top/paper-m0.tt")
    with pytest.raises(ts.NormalizeError, match="not shape preserving") as caught:
        mirror.normalize()
    assert pickled(caught.value).witness == mirror.check().witness
    with pytest.raises(ts.NormalizeError) as caught:
        m0.normalize(deterministic=True)
    obstacle = caught.value.witness
    assert tuple(next(m0.run(input)) for input in obstacle.inputs) == obstacle.outputs
    assert len({output.subtree(obstacle.path).name for output in obstacle.outputs}) == 2
    for wrong in {"to": "composed"}, {"to": "linear", "deterministic": True}:
        with pytest.raises(ValueError, match="relabeling"):
            m0.normalize(**wrong)


def test_pipelines():
    mirror = fixture("top/mirror.tt")
    twice = mirror.then(mirror)
    assert (type(twice), twice.stages) == (ts.Transducer, (mirror, mirror))
    assert repr(twice) == "<Transducer: top, 1 state, 3 rules; then top, 1 state, 3 rules>"
    assert str(next(twice.compose().run("f(a(e), e)"))) == "f(a(e), e)"
    with pytest.raises(ts.BuildError, match="stage 1 can write"):
        mirror.then(ts.parse("input e/0\nq(e) -> e"))
    assert (twice.emptying_stage(), mirror.then(ts.parse("q(z) -> z")).emptying_stage()) == (
        None,
        1,
    )


def test_reports():
    m0, m1 = fixture("top/paper-m0.tt"), fixture("mtt/paper-m1.tt")
    assert str(m0.explain()).startswith("Shape preserving: yes")
    assert m0.explain().witness is None
    assert m0.provisional("h(h(f(f(g(a, b), b), b)))", [1, 1, 1]).states == ("q2", "q3")
    both = ts.StateSet(("q2", "q3"), (ts.FiniteState("q3", (ts.Tree("a"), ts.Tree("b"))),))
    assert both in m0.state_sets()
    assert fixture("mtt/paper-sort.tt").origins("$(b(a(e)))").nodes == (0, 2, 1, 0)
    assert m0.origins("a") is None
    for marking in m1.delay_marking(), m1.prefix_marking(1):
        assert marking.summary().relabeling
        assert ts.Transducer.from_automaton(marking.to_automaton()).equiv(marking)


def test_an_inferred_alphabet_can_be_opened():
    constant = ts.parse("q(@x) -> p(x)\np(f(x)) -> e")
    assert (constant.alphabet_gap, constant.domain().empty().verdict) == ("no leaf", "yes")
    assert "f(anything)" in constant.over_all_symbols().domain()
    assert (ts.other(), 0) in constant.over_all_symbols().input
