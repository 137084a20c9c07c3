"""Reading and writing."""

import pickle

import pytest
import treeshape as ts
from support import FIXTURES, fixture, pickled


def test_the_content_tells_the_class():
    assert isinstance(ts.load(str(FIXTURES / "top/mirror.tt")), ts.Transducer)
    assert isinstance(ts.load(FIXTURES / "automata/short-words.vtf"), ts.Automaton)
    assert ts.parse("f(a)\nb") == [ts.Tree.parse("f(a)"), ts.Tree("b")]
    assert "succ(zero)" not in ts.load(FIXTURES / "automata/specification.txt", name="Even")
    reorder = ts.Transducer.load(FIXTURES / "tiburon/reorder.xr")
    assert str(next(reorder.run("S(NP(cats), VP(eat, fish))"))) == "S(NP(neko), VP(sakana, taberu))"
    with pytest.raises(ts.ParseError, match=r"mirror\.tt: expected an automaton"):
        ts.Automaton.load(FIXTURES / "top/mirror.tt")


@pytest.mark.parametrize("name", ["automaton", "bottom-up", "mtt", "pipeline", "top", "trees"])
def test_stored_files_open(name):
    text, *stored = (fixture(f"version-1/{name}.{ending}") for ending in ("txt", "bin", "json"))
    assert stored == [text, text]


def test_stored_pickles_open():
    assert pickle.loads((FIXTURES / "version-3/values.pickle").read_bytes()) == {
        "reverse-then-choose.tt": fixture("version-1/reverse-then-choose.txt"),
        "axiom.tt": fixture("version-2/axiom.txt"),
        "wildcards.tt": fixture("version-2/wildcards.txt"),
        "open.tmb": fixture("version-2/open.txt"),
        "shuffle.tt": fixture("version-3/shuffle.txt"),
        "tree": ts.Tree.parse("f(a, g(b))"),
        "answer": ts.parse("q(a(x)) -> e\nq(e) -> e").check(),
    }


def test_an_error_has_its_line_and_column(tmp_path):
    path = tmp_path / "wrong.tt"
    path.write_text("q(e) -> e\nq(é(x)) -> f(q(x2))\n", encoding="utf-8")
    with pytest.raises(ValueError, match=r"wrong\.tt:2:16: ") as caught:
        ts.load(path)
    error = pickled(caught.value)
    assert (type(error), error.file, error.line, error.column) == (ts.ParseError, str(path), 2, 16)
    with pytest.raises(ts.ParseError, match=r"^1:"):
        fixture("top/mirror.tt").run("f(e,")
    with pytest.raises(FileNotFoundError):
        ts.load(tmp_path / "absent.tt")
    with pytest.raises(TypeError, match="load"):
        ts.parse(path)


def test_encodings():
    text = "q(é) -> é"
    expected = ts.parse(text)
    assert ts.parse("\ufeff" + text) == ts.parse(text.encode("utf-16")) == expected
    assert ts.parse(text.encode("latin1"), encoding="latin1") == expected
    with pytest.raises(ts.ParseError, match="with `encoding`") as caught:
        ts.parse(text.encode("latin1"))
    assert (caught.value.line, caught.value.column) == (1, 3)


def test_a_warning_points_at_the_caller():
    with pytest.warns(ts.FormatWarning, match=r"1:\d+: the state `p` has no rules") as caught:
        ts.parse("q(a(x)) -> a(p(x))\nq(e) -> e")
    assert caught[0].filename == __file__


def test_writing(tmp_path):
    mirror, path = fixture("top/mirror.tt"), tmp_path / "mirror"
    for format in "tt", "tiburon", "json", "bin":
        mirror.save(path, format)
        assert ts.load(path).equiv(mirror)
    assert mirror.dumps("dot").startswith("digraph")
    for format, words in ("timbuk", "holds automata"), ("bin", "not text"), ("png", "one of"):
        with pytest.raises(ValueError, match=words):
            mirror.dumps(format)
    with pytest.raises(ts.ParseError) as caught:
        ts.parse(path.read_bytes()[:-5])
    assert caught.value.line is None
    with pytest.warns(ts.FormatWarning, match="a b"):
        ts.Automaton([("a b", [], "p")], ["p"]).dumps()
