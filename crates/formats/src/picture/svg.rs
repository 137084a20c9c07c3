//! Trees side by side, such as an input and its output, as a stand-alone SVG file.

use std::fmt::Write;

use treeshape_tree::{Limit, Tree};

use super::sketch::{Role, Sketch, Spot};
use crate::page::visible;

/// A witness with a larger tree is drawn as an excerpt, and origins are not drawn for a larger one.
const MOST_IN_WITNESS: usize = 120;
const MOST_WITH_ORIGINS: usize = 2000;

/// Sizes in pixels.
const CELL: isize = 9;
const LEVEL: isize = 52;
const RADIUS: isize = 13;
const MARGIN: isize = 28;
const TOP: isize = 66;

const INK: &str = "#24292f";
const FAINT: &str = "#8c959f";
const ALARM: &str = "#cf222e";
/// The line and the fill for an input node and for all that it makes, taken in turn.
const COLOURS: [(&str, &str); 7] = [
    ("#0969da", "#ddf4ff"),
    ("#bc4c00", "#fff1e5"),
    ("#1a7f37", "#dafbe1"),
    ("#8250df", "#fbefff"),
    ("#9a6700", "#fff8c5"),
    ("#bf3989", "#ffeff7"),
    ("#1b7c83", "#d8f7f7"),
];

/// Trees side by side, each under a short title, which may be empty.
///
/// Of a tree with more than 200 nodes or 40 levels, only the top is drawn.
///
/// ```
/// let picture = treeshape_formats::svg::trees(&[("", "f(a, \"<b>\")".parse()?)]);
/// assert!(picture.contains(">&lt;b&gt;</text>"));
/// # Ok::<(), treeshape_tree::ParseError>(())
/// ```
pub fn trees(trees: &[(&str, Tree)]) -> String {
    let sketches = trees.iter().map(|(title, tree)| (*title, Sketch::top(tree)));
    Canvas::new(sketches, 64).finish("", |_, _, _| (INK, "white"))
}

/// An input and an output, with the way to the node at `path` marked in both.
///
/// If either has more than 120 nodes, only the surroundings of that node are drawn.
///
/// ```
/// let (input, output) = ("f(e, a(e))".parse()?, "f(a(e), e)".parse()?);
/// assert!(treeshape_formats::svg::witness(&input, &output, &[1]).starts_with("<svg"));
/// # Ok::<(), treeshape_tree::ParseError>(())
/// ```
pub fn witness(input: &Tree, output: &Tree, path: &[usize]) -> String {
    let whole = input.is_within(MOST_IN_WITNESS) && output.is_within(MOST_IN_WITNESS);
    let sketch =
        |tree| if whole { Sketch::whole(tree, Some(path)) } else { Sketch::excerpt(tree, path) };
    let mut canvas = Canvas::new([("input", sketch(input)), ("output", sketch(output))], 64);
    let [read, written] =
        [input, output].map(|it| it.subtree(path).map_or(0, |it| it.children().len()));
    let children = if read == 1 { "child" } else { "children" };
    canvas.caption = format!("first difference: {read} {children} against {written}");
    canvas.finish("", |_, _, spot| match spot.role {
        Role::Marked => (ALARM, "#ffebe9"),
        _ => (INK, "white"),
    })
}

/// An input and an output, with a link from each output node to the input node that made it.
///
/// `origins` has, for each output node in pre-order, the number of that input node in pre-order,
/// counted from 0. A tree of more than 2,000 nodes is refused.
pub fn origins(input: &Tree, output: &Tree, origins: &[usize]) -> Result<String, Limit> {
    let (given, limit) = (input.size().max(output.size()), MOST_WITH_ORIGINS as u64);
    if given > limit {
        return Err(Limit::Size { what: "the number of nodes to draw", given, limit });
    }
    let whole = |tree| Sketch::whole(tree, None);
    let mut canvas = Canvas::new([("input", whole(input)), ("output", whole(output))], 150);
    canvas.caption = "links lead to the origin of each output node".to_owned();
    let colour = |origin: usize| COLOURS[origin % COLOURS.len()];
    let mut links = String::from(r#"<g fill="none" stroke-dasharray="5 3" opacity="0.6">"#);
    for (made, &origin) in canvas.sketches[1].spots.iter().zip(origins) {
        let Some(maker) = canvas.sketches[0].spots.get(origin) else { continue };
        let ((x1, y1), (x2, y2)) = (canvas.place(0, maker), canvas.place(1, made));
        // The arc keeps a link off the nodes that stand on the level between its ends.
        let (x, y) = ((x1 + x2) / 2, (y1 + y2) / 2 - LEVEL * 2 / 3);
        let line = colour(origin).0;
        let _ = write!(links, "\n<path d=\"M{x1} {y1}Q{x} {y} {x2} {y2}\" stroke=\"{line}\"/>");
    }
    Ok(canvas.finish(&(links + "\n</g>\n"), |side, at, _| match side {
        0 => colour(at),
        _ => origins.get(at).map_or((INK, "white"), |&origin| colour(origin)),
    }))
}

struct Canvas<'a> {
    titles: Vec<&'a str>,
    sketches: Vec<Sketch>,
    /// Where each tree starts.
    starts: Vec<isize>,
    /// Where the last tree ends.
    end: isize,
    /// The height at which the roots stand.
    top: isize,
    caption: String,
}

impl<'a> Canvas<'a> {
    fn new(trees: impl IntoIterator<Item = (&'a str, Sketch)>, between: isize) -> Self {
        let (titles, mut sketches): (Vec<_>, Vec<_>) = trees.into_iter().unzip();
        let (mut starts, mut next) = (Vec::new(), 0);
        for sketch in &mut sketches {
            starts.push(next);
            next += sketch.arrange(3) * CELL + between;
        }
        let top = if titles.iter().all(|title| title.is_empty()) { MARGIN } else { TOP };
        Self { titles, sketches, starts, end: (next - between).max(0), top, caption: String::new() }
    }

    fn width(&self) -> isize {
        self.end.max(self.caption.len() as isize * 7) + 2 * MARGIN
    }

    fn height(&self) -> isize {
        let levels = self.sketches.iter().map(Sketch::levels).max().unwrap_or(1) as isize;
        self.top + levels * LEVEL + if self.caption.is_empty() { MARGIN - LEVEL } else { 8 }
    }

    /// The middle of a node of one of the trees, which are counted from the left.
    fn place(&self, side: usize, spot: &Spot) -> (isize, isize) {
        let (left, right) = spot.extent();
        let start = (self.width() - self.end) / 2 + self.starts[side];
        (start + (left + right) * CELL / 2, self.top + spot.depth as isize * LEVEL)
    }

    /// Draws the trees over a background. `paint` gives a node's line and fill.
    fn finish(
        &self,
        background: &str,
        paint: impl Fn(usize, usize, &Spot) -> (&'static str, &'static str),
    ) -> String {
        let (width, height) = (self.width(), self.height());
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"15\" \
             text-anchor=\"middle\" fill=\"{INK}\" stroke-width=\"1.3\">\n\
             <rect width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"white\"/>\n{background}"
        );
        for (side, title) in self.titles.iter().enumerate() {
            let spots = &self.sketches[side].spots;
            let heading = r#" font-family="sans-serif" font-weight="bold""#;
            if !title.is_empty() {
                text(&mut svg, (self.place(side, &spots[0]).0, MARGIN), heading, &visible(title));
            }
            for (spot, &child) in
                spots.iter().flat_map(|it| it.children.iter().map(move |c| (it, c)))
            {
                let style = match (spot.role, spots[child].role) {
                    (Role::Gap, _) | (_, Role::Gap) => format!("{FAINT}\" stroke-dasharray=\"2 3"),
                    (Role::Marked, _) => ALARM.to_owned(),
                    (_, Role::OnPath | Role::Marked) => format!("{INK}\" stroke-width=\"3"),
                    _ => FAINT.to_owned(),
                };
                let ((x1, y1), (x2, y2)) =
                    (self.place(side, spot), self.place(side, &spots[child]));
                let _ = writeln!(svg, "<path d=\"M{x1} {y1}L{x2} {y2}\" stroke=\"{style}\"/>");
            }
            for (at, spot) in spots.iter().enumerate() {
                let colours =
                    if spot.role == Role::Gap { ("none", "white") } else { paint(side, at, spot) };
                node(&mut svg, spot, self.place(side, spot), colours);
            }
        }
        let small = r#" font-family="sans-serif" font-size="13""#;
        if !self.caption.is_empty() {
            text(&mut svg, (width / 2, height - 16), small, &self.caption);
        }
        svg + "</svg>\n"
    }
}

fn node(svg: &mut String, spot: &Spot, (x, y): (isize, isize), (line, fill): (&str, &str)) {
    let (left, right) = spot.extent();
    let (width, height) = ((right - left - 1) * CELL + 2 * RADIUS, 2 * RADIUS);
    let bold = if spot.role == Role::Marked { " stroke-width=\"3\"" } else { "" };
    let _ = writeln!(
        svg,
        "<rect x=\"{}\" y=\"{}\" width=\"{width}\" height=\"{height}\" rx=\"{RADIUS}\" \
         stroke=\"{line}\" fill=\"{fill}\"{bold}/>",
        x - width / 2,
        y - RADIUS
    );
    text(svg, (x, y + 5), "", &spot.label);
}

fn text(svg: &mut String, (x, y): (isize, isize), style: &str, text: &str) {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let _ = writeln!(svg, "<text x=\"{x}\" y=\"{y}\"{style}>{text}</text>");
}
