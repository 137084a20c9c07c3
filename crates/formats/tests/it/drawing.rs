//! DOT, LaTeX and pictures.

use treeshape_formats::{Format, Object, WriteError, svg, terminal, write};
use treeshape_tree::{Budget, Tree};

use crate::{SAMPLES, object, text, tree};

const AWKWARD: &str = r#"lookahead "\\" -> "p\"1"
q0("a\"b"(x1, x2:"p\"1")) -> "<&%$#_{}^~|"(q_a(x2), "α--é x"(q0(x1)))
q0("\\") -> "\\N&amp;"
q_a("\\") -> "\n""#;

fn gallery(format: Format) -> String {
    let mtt = "input a/1 e/0\nq(a(x)) -> r(x, e)\nr(e, y) -> y";
    let pipeline = format!("{mtt}\nkind bottom-up\nfinal q\ne -> q(e)\nf(q(x1), q(x2)) -> q(x2)");
    let trees = r#"f("]["(a), "x,y=z", "")"#;
    [AWKWARD, &pipeline, SAMPLES[2], trees].map(|it| text(&object(it), format)).join("\n")
}

#[test]
fn dot() {
    insta::assert_snapshot!(gallery(Format::Dot));
}

#[test]
fn latex() {
    insta::assert_snapshot!(gallery(Format::Latex));
}

#[test]
fn the_order_of_evaluation_is_shown() {
    for (kind, order) in [("io-mtt", "inside-out"), ("oi-mtt", "outside-in")] {
        let mtt = object(format!("kind {kind}\nq(a(x)) -> r(x, e)\nr(e, y) -> y\nr(e, y) -> d"));
        assert!(text(&mtt, Format::Dot).contains(&format!("label=\"{kind}\"")));
        assert!(text(&mtt, Format::Latex).contains(order));
    }
}

#[test]
fn a_huge_tree_is_shared_cut_or_refused() {
    let perfect = (0..40).fold(tree("e"), |below, _| Tree::new("f", &[below.clone(), below]));
    let trees = Object::Trees(vec![perfect.clone()]);
    assert!(text(&trees, Format::Dot).lines().count() < 130);
    for format in [Format::Latex, Format::Tiburon] {
        let refused = write(trees.subject(), format, &Budget::default());
        assert!(matches!(refused, Err(WriteError::Limit(_))));
    }
    let other = perfect.replace(&[2; 40], &tree("a(e)")).unwrap();
    let picture = svg::witness(&perfect, &other, &[2; 40]);
    assert!(picture.len() < 20_000 && picture.contains("35 levels"));
    assert!(picture.contains("0 children against 1"));
    assert!(svg::origins(&perfect, &other, &[]).is_err());
    assert_eq!(terminal::witness(&perfect, &other, &[2; 40]), None);
}

#[test]
fn terminal_trees_line_up() {
    let (input, output) = (tree("f(e, 木(e), long(a, b))"), tree("f(e, g(e, e), e)"));
    insta::assert_snapshot!(terminal::witness(&input, &output, &[2]).unwrap());
}

#[test]
fn svg_keeps_names_as_text() {
    let (input, output) = (tree(r#""<a>"("&", "\"")"#), tree(r#"f(g("]]>"), "\t")"#));
    insta::assert_snapshot!(svg::witness(&input, &output, &[1]));
    let linked = svg::origins(&input, &output, &[0, 2, 2, 1]).unwrap();
    assert_eq!(linked.matches('Q').count(), 4);
    assert!(linked.contains("&lt;a&gt;") && !linked.contains("]]>"));
}
