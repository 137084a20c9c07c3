"""Documents, DTDs and stylesheets."""

from xml.etree import ElementTree

import pytest
import treeshape as ts
from support import FIXTURES, fixture, pickled

OLD, NEW = fixture("xml/recipe-1.dtd"), fixture("xml/recipe-2.dtd")


def stylesheet(body):
    return ts.parse(
        '<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">\n'
        f'<xsl:template match="/">\n{body}</xsl:template></xsl:stylesheet>'
    )


def test_the_content_tells_the_class():
    values = [fixture(f"xml/{name}") for name in ("recipe-1.dtd", "upgrade-fixed.xsl", "tea.xml")]
    assert list(map(type, values)) == [ts.Dtd, ts.Stylesheet, ts.Document]
    assert set(map(pickled, values)) == set(values)
    assert ts.Dtd.load(FIXTURES / "xml/recipe-1.dtd") == OLD != NEW
    assert ts.parse("<!ELEMENT a EMPTY>").roots == ("a",)
    assert type(ts.parse("<a>b</a>")) is ts.Document
    assert isinstance(ts.parse("<q, e> -> e"), ts.Transducer)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("<q, e> -> e\n<q, a(x)> -> <q, x2>", 2, "x2"),
        ("<a>\n<b></a>", 2, "does not close"),
        ("<!ELEMENT a EMPTY>\n<!ELEMENT b (a,>", 2, "expected"),
    ],
)
def test_errors_are_those_of_the_format_that_is_meant(text, line, words):
    with pytest.raises(ts.ParseError, match=words) as caught:
        ts.parse(text)
    assert caught.value.line == line


def test_a_pickle_finds_its_imports_from_another_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(FIXTURES / "xml")
    fixed = ts.load("upgrade-fixed.xsl")
    monkeypatch.chdir(tmp_path)
    assert pickled(fixed).typecheck(OLD, NEW)


def test_witnesses_replay():
    upgrade = fixture("xml/upgrade.xsl")
    answer = upgrade.typecheck(OLD, NEW, all=True)
    assert (answer.verdict, answer.reason, len(answer.witnesses)) == ("no", None, 2)
    for witness in answer.witnesses:
        assert witness.document in OLD
        assert upgrade.run(witness.document) == witness.output
        assert witness.rule in [fault.rule for fault in NEW.validate(witness.output).witnesses]
        assert witness.written.file.endswith("upgrade.xsl")
    assert {pickled(answer)} == {answer}
    assert answer.witness.document in "".join(ElementTree.XML(answer._repr_html_()).itertext())
    assert len(upgrade.typecheck(OLD, NEW).witnesses) == 1
    nesting = upgrade.check(OLD).witness
    assert upgrade.run(nesting.document) == nesting.output
    assert fixture("xml/identity.xsl").check(OLD)


def test_unknown_is_never_false():
    answer = fixture("xml/by-text.xsl").typecheck(OLD, OLD)
    assert (answer.verdict, answer.limit, answer.tests[0].line) == ("unknown", None, 4)
    assert answer.candidate in OLD
    late = fixture("xml/upgrade-fixed.xsl").typecheck(OLD, NEW, timeout=0)
    assert late.limit == "time"
    for unknown in answer, late:
        with pytest.raises(ts.UnknownError):
            bool(unknown)


def test_comparing_dtds():
    one, any_ = (
        ts.parse("<!ELEMENT r (a)><!ELEMENT a EMPTY>"),
        ts.parse("<!ELEMENT r (a*)><!ELEMENT a EMPTY>"),
    )
    assert one.is_subset_of(any_)
    assert one.equiv(one)
    for answer in any_.is_subset_of(one), one.equiv(any_), any_.equiv(one):
        assert (answer.witness.document in any_, answer.witness.document in one) == (True, False)
    assert one.samples(1) == [one.empty().witness.document] == ["<r><a/></r>"]
    assert ts.parse("<!ELEMENT r (r)>").empty(root="r")
    assert not one.to_automaton().empty()
    with_ids = ts.parse("<!ELEMENT r EMPTY><!ATTLIST r id ID #IMPLIED>")
    assert "ID" in with_ids.equiv(with_ids).uncovered[0]


def test_roots():
    two = ts.parse("<!ELEMENT a EMPTY><!ELEMENT b EMPTY>")
    writes_b = stylesheet("<b/>")
    assert writes_b.typecheck(two, two, root="a", range_root="b")
    assert not writes_b.typecheck(two, two, root="a")
    assert writes_b.typecheck(OLD, ts.parse("<!ELEMENT b EMPTY>"))
    assert writes_b.to_transducer(two, root="a").functional()
    with pytest.raises(ValueError, match="`root`"):
        writes_b.check(two)
    with pytest.raises(ValueError, match="`range_root`"):
        writes_b.typecheck(OLD, two)
    with pytest.raises(TypeError, match="expected Dtd"):
        writes_b.check(fixture("automata/words.tmb"))


def test_documents(tmp_path):
    tea = fixture("xml/tea.xml")
    assert tea in OLD
    assert NEW.validate(tea).witness.place[:2] == (str(FIXTURES / "xml/tea.xml"), 5)
    latin = '<?xml version="1.0" encoding="ISO-8859-1"?><r>é</r>'
    assert ts.parse(latin) == ts.parse(latin.encode("latin1")) == "<r>é</r>"
    (tmp_path / "entity.xml").write_text("<r>&me;</r>")
    dtd = ts.parse('<!ELEMENT r ANY><!ENTITY me "you">')
    document = dtd.load_document(tmp_path / "entity.xml")
    assert fixture("xml/identity.xsl").run(document) == "<r>you</r>"
    assert "<r>" * 100_000 + "</r>" * 100_000 in dtd


def test_a_stylesheet_that_stops():
    with pytest.raises(ts.StylesheetError, match="no more") as caught:
        stylesheet('<xsl:message terminate="yes">no more</xsl:message>').run("<r/>")
    assert caught.value.line == 3
    with pytest.raises(ts.UnknownError):
        stylesheet('<a><xsl:apply-templates select="."/></a>').run("<r/>")


def test_a_file_that_is_no_xml_is_a_fault():
    page = ts.parse("<!ELEMENT html (br)> <!ELEMENT br EMPTY>")
    copy = stylesheet('<xsl:copy-of select="*"/>')
    witness = copy.typecheck(page, page).witness
    assert "well-formed XML" in witness.rule
    assert witness.bug_report is None
    assert "written as HTML" in copy.check(page).witness.unreadable.detail


def test_an_inclusion_names_the_entities_that_it_leaves_out():
    plain = ts.parse("<!ELEMENT p (#PCDATA)>")
    with_entity = ts.parse("<!ELEMENT p (#PCDATA)> <!ENTITY dash '-'>")
    assert plain.is_subset_of(with_entity).uncovered == ()
    assert "`&dash;`" in with_entity.is_subset_of(plain).uncovered[0]
    assert "`&dash;`" in plain.equiv(with_entity).uncovered[0]
