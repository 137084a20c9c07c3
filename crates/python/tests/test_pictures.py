"""What notebooks show."""

from xml.etree import ElementTree

import pytest
import treeshape as ts
from support import fixture, perfect

NAME = "<b>&amp;$'\x01"
QUOTED = f'"{NAME}"'


def texts(markup):
    """Parse markup, which must have only our own elements, and give its pieces of text."""
    root = ElementTree.fromstring(markup.replace("\x01", "?"))
    tags = {element.tag.rpartition("}")[2] for element in root.iter() if element.text != "no"}
    assert tags <= {"svg", "rect", "path", "text", "g", "div", "p", "pre", "span"}
    return [text for text in root.itertext() if text.strip()]


def test_a_tree_is_drawn_with_its_labels():
    assert texts(ts.Tree.parse("f(a, g(b))")._repr_svg_()) == list("fagb")
    drawn = texts(perfect(60)._repr_svg_())
    assert (drawn.count("f"), set(drawn)) == (200, {"f", "…"})


def test_names_stay_text():
    grows = ts.parse(f"{QUOTED}(a(x)) -> {QUOTED}({QUOTED}(x), {QUOTED}(x))\n{QUOTED}(e) -> e")
    named = ts.Automaton([(NAME, [], NAME)], [NAME])
    two = ts.parse(f"q({QUOTED}) -> a\nq({QUOTED}) -> b")
    answers = grows.check(), grows.lsi(), grows.typecheck(named), named.empty(), two.functional()
    pages = [it._repr_html_() for it in (grows, named, grows.explain(), *answers)]
    pictures = [it._repr_svg_() for it in (ts.Tree(NAME), grows.origins("a(e)"))]
    assert not any("\x01" in picture for picture in pictures)
    shown = [NAME[:-1] in "".join(texts(markup)) for markup in pages + pictures]
    # The smallest output that the automaton rejects is `e`.
    assert shown == [True] * 5 + [False] + [True] * 4


def test_rules_read_as_their_text():
    normal = fixture("top/paper-m0.tt").normalize()
    assert "".join(ElementTree.fromstring(normal._repr_html_()).itertext()) == str(normal).strip()
    many = ts.parse("\n".join(f"q(a{n}) -> e" for n in range(1000)))
    assert texts(many._repr_html_())[-1] == "// … and 802 more lines"


@pytest.mark.parametrize("name", ["top/huge-counterexample.tt", "top/deep-counterexample.tt"])
def test_a_large_witness_is_drawn_in_part(name):
    assert len(texts(fixture(name).check().witness._repr_svg_())) < 300
