"""Trees as values, and their conversions."""

import copy
import random

import nltk
import pytest
import treeshape as ts
from support import perfect, pickled, random_nested

ODD_NAMES = ["f", "a b", "", "(", '"', "->", "//", "@1", "é", "\n", "\0", "Ops", "%", "{", "x1"]


def test_a_tree_is_a_value():
    tree = ts.Tree("f", [ts.Tree("a"), ts.Tree("g", iter([ts.Tree("b")]))])
    assert (tree.name, tree.size, tree.height, str(tree)) == ("f", 4, 2, "f(a, g(b))")
    assert tree.children == (ts.Tree("a"), ts.Tree.parse("g(b)"))
    assert len({tree, ts.Tree.parse("f(a,g(b))"), copy.deepcopy(tree)}) == 1
    assert tree != "f(a, g(b))"
    assert eval(repr(tree), vars(ts)) == tree
    with pytest.raises(AttributeError):
        tree.name = "g"


def test_paths_count_from_one():
    tree = ts.Tree.parse("f(a, g(b))")
    assert tree.subtree([2, 1]) == ts.Tree("b")
    assert str(tree.replace((1,), "h(c)")) == "f(h(c), g(b))"
    assert [node.name for node in tree.pre_order()] == list("fagb")
    assert (tree.shape_difference("f(a, b)"), tree.shape_difference(tree.shape())) == ((2,), None)
    for path in [0], [3], [-1], [2**70], [1, 1]:
        with pytest.raises(IndexError):
            tree.subtree(path)


@pytest.mark.parametrize("seed", range(40))
def test_any_names_survive_terms_tuples_and_pickles(seed):
    nested = random_nested(random.Random(seed), ODD_NAMES, 4)
    tree = ts.Tree.from_tuple(nested)
    assert tree.to_tuple() == nested
    assert ts.Tree.parse(str(tree)) == pickled(tree) == tree
    assert ts.parse(tree.dumps()) == ts.parse(tree.dumps("json")) == [tree]


@pytest.mark.parametrize("seed", range(40))
def test_brackets_mean_what_they_mean_to_nltk(seed):
    names = ["NP", "-LRB-", ",", "''", "$", "1\\/2", "\\(", "ü", "a\\"]
    tree = ts.Tree.from_tuple(random_nested(random.Random(seed), names, 4))
    theirs = nltk.Tree.fromstring(tree.to_treebank())
    assert ts.Tree.from_tuple(theirs) == ts.Tree.from_treebank(tree.to_treebank()) == tree


def test_a_treebank_file_has_several_wrapped_trees():
    text = "\ufeff( (S\r\n  (NP I)\r\n  (VP ran)) )\r\n(X)"
    assert [tree.to_tuple() for tree in ts.read_treebank(text)] == [
        ("S", ("NP", "I"), ("VP", "ran")),
        "X",
    ]
    assert ts.Tree.parse("S(NP(I), ran)").to_treebank() == "(S (NP I) ran)"


@pytest.mark.parametrize(
    ("text", "line", "column", "words"),
    [
        ("(S\n (NP I", 2, 2, "not closed"),
        ("(S a))", 1, 6, "expected `(`"),
        ("(S ((a)))", 1, 4, "no label"),
        ("((a) (b))", 1, 1, "no label"),
        ("(a)\r\n(b)", 2, 1, "second tree"),
        ("  ", 1, 3, "expected a tree"),
    ],
)
def test_wrong_brackets_have_a_place(text, line, column, words):
    with pytest.raises(ts.ParseError) as caught:
        ts.Tree.from_treebank(text)
    assert (caught.value.line, caught.value.column) == (line, column)
    assert words in str(caught.value)


def test_what_is_no_tree_is_refused():
    cycle = ["f"]
    cycle.append(["g", cycle])
    with pytest.raises(ValueError, match="itself"):
        ts.Tree.from_tuple(cycle)
    for wrong in (), (1, "a"), ("f", 2), ("f", None), {"f": 1}:
        with pytest.raises(TypeError):
            ts.Tree.from_tuple(wrong)
    with pytest.raises(TypeError, match="expected Tree, not str"):
        ts.Tree("f", ["g(a)"])
    with pytest.raises(ValueError, match="65535"):
        ts.Tree("f", [ts.Tree("a")] * 65536)
    with pytest.raises(ValueError, match="New York"):
        ts.Tree("New York").to_treebank()
    with pytest.raises(ZeroDivisionError):
        perfect(3).fold(lambda name, below: 1 / len(below))


def test_sharing_is_kept():
    tree = perfect(100)
    assert tree.size == 2**101 - 1
    assert ts.Tree.from_tuple(tree.to_tuple()) == ts.Tree.parse(str(tree)) == pickled(tree) == tree
    assert len(repr(tree)) < 100
    with pytest.raises(ValueError, match="too many"):
        tree.to_treebank()


def test_a_tree_may_be_a_million_deep():
    depth, tree = 1_000_000, ts.Tree("e")
    for _ in range(depth):
        tree = ts.Tree("a", [tree])
    assert pickled(tree) == tree
    assert repr(tree) == f"<Tree a(…): {depth + 1} nodes, height {depth}>"
    assert tree in ts.Automaton([("e", [], "p"), ("a", ["p"], "p")], ["p"])


def test_conversions_and_runs_do_not_recurse():
    depth = 100_000
    tree = ts.Tree.parse("a(" * depth + "e" + ")" * depth)
    assert ts.Tree.from_tuple(tree.to_tuple()) == tree
    assert hash(ts.Tree.from_treebank(tree.to_treebank())) == hash(tree)
    assert list(ts.parse("q(a(x)) -> a(q(x))\nq(e) -> e").run(tree)) == [tree]
    assert len(tree._repr_svg_()) < 20_000
