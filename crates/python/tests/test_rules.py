"""Builders and views."""

import dataclasses

import pytest
import treeshape as ts
from support import TRANSDUCERS, fixture, pickled
from treeshape import Rhs


def rebuilt(stage):
    """Copy a stage by nothing but what its view shows."""
    builder = ts.Builder(stage.kind)
    for name, parameters in stage.states.items():
        builder.state(name, parameters)
    if stage.kind == "bottom-up":
        builder.set_final(stage.final)
    else:
        builder.set_initial(stage.initial)
    if stage.is_input_exact:
        builder.declare_input(stage.input)
    builder.declare_output(stage.output)
    builder.look_ahead(stage.look_ahead)
    if stage.accept is not None:
        builder.accept(stage.accept)
    for rule in stage.rules():
        builder.add(pickled(rule))
    return builder.build()


@pytest.mark.parametrize("name", [*TRANSDUCERS, "tiburon/reorder.xr"])
def test_views_text_and_pickles_hold_everything(name):
    transducer = fixture(name)
    assert {pickled(transducer)} == {transducer}
    assert [rebuilt(stage) for stage in transducer.stages] == list(transducer.stages)


def test_equality_is_by_rules_in_any_order():
    one = ts.parse("q(a(x)) -> a(q(x))\nq(e) -> e")
    assert one == ts.parse("// The same.\nq(e) -> e\nq(a(z)) -> a(q(z))")
    assert one != ts.parse("q(a(x)) -> b(q(x))\nq(e) -> e")
    assert one != ts.parse("input a/1 e/0\nq(a(x)) -> a(q(x))\nq(e) -> e")
    assert one != one.then(one)


def test_a_bottom_up_transducer():
    builder = ts.Builder("bottom-up")
    q = builder.final("q")
    builder.bottom_up_rule("f", [q, q], q, Rhs.node("g", [Rhs.child(2), Rhs.child(1)]))
    builder.bottom_up_rule("e", [], q, Rhs.node("e"))
    assert builder.build() == ts.parse(
        "kind bottom-up\nfinal q\nf(q(x1), q(x2)) -> q(g(x2, x1))\ne -> q(e)"
    )


@pytest.mark.parametrize(("kind", "count"), [("io-mtt", 2), ("oi-mtt", 4)])
def test_a_copied_argument_chooses_once_or_twice(kind, count):
    builder = ts.Builder(kind)
    q, copy, pick = builder.initial("q"), builder.state("copy", 1), builder.state("pick")
    builder.rule(q, None, 1, Rhs.call(copy, 1, [Rhs.call(pick, 1)]))
    builder.rule(copy, "e", 0, Rhs.node("f", [Rhs.parameter(1)] * 2))
    for leaf in "ab":
        builder.rule(pick, "e", 0, Rhs.node(leaf))
    built = builder.build()
    assert (built.kind, built.states) == (kind, {"q": 0, "copy": 1, "pick": 0})
    assert pickled(built) == ts.parse(str(built)) == rebuilt(built) == built
    assert len(list(built.run("e"))) == count
    assert built.check().verdict == "no"


def test_guards_and_wildcards():
    builder = ts.Builder()
    q = builder.initial("q")
    builder.transition("e", [], "leaf")
    builder.rule(q, "f", 2, Rhs.call(q, 1), [None, "leaf"])
    builder.rule(q, ts.other(), 0, Rhs.node("any"))
    stage = builder.build()
    assert list(map(str, stage.rules())) == ["q(f(x1, x2:leaf)) -> q(x1)", "q(<other>) -> any"]
    assert [list(stage.run(tree)) for tree in ("f(z, e)", "f(z, z)")] == [[ts.Tree("any")], []]


def test_a_pass():
    def shout(head, below):
        return Rhs(head._replace(name=head.name.upper()) if head.role == "symbol" else head, below)

    mirror = fixture("top/mirror.tt")
    builder = ts.Builder.like(mirror)
    for rule in mirror.rules():
        builder.add(dataclasses.replace(rule, rhs=rule.rhs.fold(shout)))
    builder.note("q", "shouts")
    rule = next(builder.build().rules())
    assert (str(rule), rule.line) == ("q(f(x1, x2)) -> F(q(x2), q(x1))", 5)
    assert repr(rule.rhs) == "<Rhs F(<q, x2>, <q, x1>)>"
    assert rule.rhs.children[0].head == ts.Head("call", "q", 2)
    assert builder.build().notes == {"q": "shouts"}


def test_any_name_is_a_name():
    builder = ts.Builder()
    q = builder.initial("call:1:e\u0301")
    builder.rule(q, "x1", 1, Rhs.node("\u0301:", [Rhs.call(q, 1)]))
    (rule,) = builder.build().rules()
    assert (rule.rhs.head.name, rule.rhs.children[0].head.name) == ("\u0301:", "call:1:é")


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (("p", "e", 0, Rhs.node("e")), "no state p"),
        (("q", "a", 1, Rhs.call("p", 1)), "no state p"),
        (("q", "a", 1, Rhs.call("q", 2)), "x2"),
        (("q", "a", 1, Rhs.call("q", 1, [Rhs.node("e")])), "parameters"),
        (("q", "a", 1, Rhs.node("e"), ["leaf"]), "no state leaf"),
        (("q", "a", 2, Rhs.node("e"), ["leaf"]), "each of 2"),
        (("q", "a", 10**12, Rhs.node("e")), "rank"),
    ],
)
def test_a_refused_rule_changes_nothing(rule, words):
    builder = ts.Builder()
    builder.rule(builder.initial("q"), "e", 0, Rhs.node("e"))
    with pytest.raises(ValueError, match=words):
        builder.rule(*rule)
    assert builder.build() == ts.parse("q(e) -> e")


def test_what_is_refused_as_a_whole():
    builder = ts.Builder("mtt")
    with pytest.raises(ts.BuildError, match="no initial state"):
        builder.build()
    for leaf in "ab":
        builder.rule(builder.initial("q"), "e", 0, Rhs.node(leaf))
    with pytest.raises(ts.BuildError, match="deterministic"):
        builder.build()
    with pytest.raises(ts.BuildError, match="final"):
        builder.final("q")
    with pytest.raises(ValueError, match="oi-mtt"):
        ts.Builder("macro")
    with pytest.raises(ValueError, match="role"):
        Rhs(ts.Head("state", "q", 1))


def test_right_hand_sides_may_be_deep_or_shared():
    deep = shared = Rhs.node("e")
    for _ in range(20_000):
        deep = Rhs.node("a", [deep])
    for _ in range(80):
        shared = Rhs.node("f", [shared, shared])
    builder = ts.Builder()
    for symbol, rhs in ("d", deep), ("s", shared):
        builder.rule(builder.initial("q"), symbol, 0, rhs)
    stage = pickled(builder.build())
    assert [rule.rhs for rule in stage.rules()] == [deep, shared]
    assert stage._repr_html_() is None
    with pytest.raises(ts.UnknownError, match="nodes to print"):
        str(stage)
