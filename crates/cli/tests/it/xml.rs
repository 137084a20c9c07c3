//! The commands on DTDs and stylesheets.

use serde_json::json;

use crate::{Desk, Outcome};

const MIGRATION: &str = "--domain recipe-1.dtd --range recipe-2.dtd";

fn desk() -> Desk {
    let desk = Desk::new();
    let names =
        "recipe-1.dtd recipe-2.dtd upgrade.xsl upgrade-fixed.xsl identity.xsl by-text.xsl tea.xml";
    names.split(' ').for_each(|name| desk.fetch(&format!("xml/{name}")));
    desk.put("endless.dtd", "<!ELEMENT a (a)>");
    desk.put("one.dtd", "<!ELEMENT a EMPTY><!ATTLIST a id ID #IMPLIED>");
    desk.put("two.dtd", "<!ELEMENT a EMPTY><!ELEMENT b EMPTY>");
    desk
}

fn stylesheet(body: &str) -> String {
    let start = "<t:transform version='1.0' xmlns:t='http://www.w3.org/1999/XSL/Transform'>";
    format!("{start}\n<t:template match='/'>{body}</t:template></t:transform>")
}

#[test]
fn questions_about_stylesheets() {
    let desk = desk();
    desk.put("stop.xsl", stylesheet("<t:message terminate='yes'>no</t:message>"));
    desk.put("b.xsl", stylesheet("<b/>"));
    insta::assert_snapshot!(desk.transcript(&[
        &format!("typecheck upgrade.xsl {MIGRATION} --json"),
        &format!("typecheck upgrade-fixed.xsl {MIGRATION} --all --json"),
        "typecheck by-text.xsl --domain recipe-1.dtd --range recipe-1.dtd --json",
        "typecheck identity.xsl --domain one.dtd --range one.dtd",
        "typecheck identity.xsl --domain endless.dtd --range one.dtd",
        "typecheck stop.xsl --domain one.dtd --range one.dtd",
        "typecheck b.xsl --domain one.dtd --range two.dtd",
        "typecheck b.xsl --domain one.dtd --range two.dtd --range-root b",
        "check identity.xsl upgrade.xsl stop.xsl --domain recipe-1.dtd --json",
    ]));
}

#[test]
fn questions_about_dtds() {
    let desk = desk();
    desk.put("bad.xml", "<recipe level='low'>\n<title x=''/><title x=''/></recipe>");
    desk.put("title.xml", "<title/>");
    insta::assert_snapshot!(desk.transcript(&[
        "automaton includes recipe-1.dtd recipe-2.dtd --root title",
        "automaton includes recipe-1.dtd recipe-2.dtd --root step --json",
        "automaton equiv recipe-2.dtd recipe-1.dtd --root step",
        "automaton equiv recipe-1.dtd recipe-1.dtd",
        "automaton empty endless.dtd one.dtd words.tmb",
        "automaton sample two.dtd --root b",
        "automaton member recipe-1.dtd --input tea.xml",
        "automaton member recipe-1.dtd --input bad.xml --all",
        "automaton member recipe-1.dtd --input title.xml --json",
        "automaton member recipe-1.dtd --input title.xml --root title",
    ]));
}

#[test]
fn wrong_uses() {
    let desk = desk();
    desk.put("broken.xsl", stylesheet("<a>"));
    desk.put("far.dtd", "<!ENTITY % far SYSTEM 'urn:far'>\n%far;");
    insta::assert_snapshot!(desk.transcript(&[
        "info recipe-1.dtd",
        "functional upgrade.xsl",
        "check tea.xml --domain recipe-1.dtd",
        "check upgrade.xsl",
        "check upgrade.xsl --domain words.tmb",
        "check upgrade.xsl --domain recipe-1.dtd --then id.tt",
        "check upgrade.xsl --domain recipe-1.dtd --svg out.svg",
        "check broken.xsl --domain recipe-1.dtd",
        "check id.tt --root a",
        "typecheck id.tt --range words.tmb --all",
        "typecheck upgrade.xsl --domain recipe-1.dtd --range tea.xml",
        "typecheck upgrade.xsl --domain recipe-1.dtd --range two.dtd",
        "automaton includes words.tmb one.dtd",
        "automaton empty two.dtd far.dtd",
        "automaton member one.dtd --input tea.xml --root b",
        "automaton member one.dtd e",
    ]));
}

#[test]
fn all_witnesses_are_valid_inputs_with_invalid_outputs() {
    let desk = desk();
    let outcome = desk.run(&format!("typecheck upgrade.xsl {MIGRATION} --all --json"));
    let [answer] = &outcome.json()[..] else { panic!("{outcome:?}") };
    let witnesses = answer["witnesses"].as_array().unwrap();
    assert_eq!((outcome.status, witnesses.len(), &answer["complete"]), (1, 2, &json!(true)));
    assert_eq!(answer["witness"], witnesses[0]);
    for witness in witnesses {
        let member = |dtd: &str, key: &str| {
            desk.feed(&format!("automaton member {dtd} --json"), witness[key].as_str().unwrap())
        };
        assert_eq!(member("recipe-1.dtd", "document").verdicts(), ["yes"]);
        assert_eq!(member("recipe-2.dtd", "output").json()[0]["witness"]["rule"], witness["rule"]);
    }
}

#[test]
fn kinds_are_told_by_content_in_any_encoding_and_on_standard_input() {
    let desk = desk();
    let wide = format!("\u{feff}{}{}", "\n".repeat(600), desk.get("identity.xsl"));
    desk.put("wide.tt", wide.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    for (command, input) in [
        ("check - wide.tt --domain recipe-1.dtd --json", "identity.xsl"),
        ("check identity.xsl wide.tt --domain - --json", "recipe-1.dtd"),
        ("check - id.tt --json", "id.tt"),
    ] {
        assert_eq!(desk.feed(command, &desk.get(input)).verdicts(), ["yes", "yes"], "{command}");
    }
    assert_eq!(
        desk.feed("automaton member - --input tea.xml", &desk.get("recipe-1.dtd")).status,
        0
    );
    desk.put("tags.rtg", "<s>\n<s> -> <a/>\n");
    assert_eq!(desk.run("automaton empty tags.rtg --json").verdicts(), ["no"]);
}

#[test]
fn catalogs_come_from_the_environment() {
    let desk = desk();
    desk.put("main.dtd", "<!ENTITY % m PUBLIC '-//Recipes//EN' 'urn:recipes'>%m;");
    let entry = "<public publicId='-//Recipes//EN' uri='recipe-1.dtd'/>";
    desk.put(
        "c.xml",
        format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entry}</catalog>"),
    );
    for (catalogs, status) in [("missing.xml c.xml", 0), ("", 2)] {
        let mut command = desk.command("automaton member main.dtd --input tea.xml");
        let outcome = Outcome::from(command.env("XML_CATALOG_FILES", catalogs).output().unwrap());
        assert_eq!(outcome.status, status, "{outcome:?}");
    }
}

#[test]
fn the_converted_models_can_be_read() {
    let desk = desk();
    assert_eq!(desk.run("convert recipe-1.dtd --to timbuk -o recipe.tmb").status, 0);
    assert_eq!(desk.run("automaton finite recipe.tmb --json").verdicts(), ["no"]);
    assert_eq!(
        desk.run("convert upgrade.xsl --domain recipe-1.dtd --to tt -o upgrade.tt").status,
        0
    );
    assert_eq!(desk.run("info upgrade.tt").status, 0);
}

#[test]
fn a_limit_gives_unknown() {
    for all in ["", " --all"] {
        let outcome = desk().run(&format!(
            "typecheck upgrade-fixed.xsl {MIGRATION} --timeout 0.000001 --json{all}"
        ));
        assert_eq!((outcome.status, outcome.verdicts()), (3, vec![json!("unknown")]));
        assert!(outcome.out.contains("--timeout"), "{outcome:?}");
    }
}

#[test]
fn a_yes_is_about_the_file_and_names_what_it_leaves_out() {
    let desk = desk();
    desk.put("page.dtd", "<!ELEMENT html (br)><!ELEMENT br EMPTY>");
    desk.put("entity.dtd", "<!ELEMENT html (br)><!ELEMENT br EMPTY><!ENTITY dash '-'>");
    desk.put("page.xsl", stylesheet("<html><br/></html>"));
    desk.put("number.dtd", "<!ELEMENT a EMPTY><!ATTLIST a n (-|1) #REQUIRED>");
    desk.put("number.xsl", stylesheet("<a><t:if test='a/@n = 0'>zero</t:if></a>"));
    insta::assert_snapshot!(desk.transcript(&[
        "typecheck page.xsl --domain page.dtd --range page.dtd",
        "check page.xsl --domain page.dtd",
        "typecheck number.xsl --domain number.dtd --range two.dtd --range-root a",
        "automaton includes entity.dtd page.dtd",
    ]));
}
