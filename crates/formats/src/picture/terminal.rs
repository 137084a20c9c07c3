//! Small trees in box-drawing characters.

use treeshape_tree::Tree;
use unicode_width::UnicodeWidthStr;

use super::sketch::{Role, Sketch};

const MOST_NODES: usize = 40;
const MOST_LEVELS: usize = 10;
const MOST_COLUMNS: isize = 76;
const BETWEEN: isize = 6;

/// An input and an output side by side, level by level, with the node at `path` in brackets.
/// There is no picture if it would not fit an 80 × 24 terminal.
///
/// ```
/// let (input, output) = ("f(e, a(e))".parse()?, "f(a(e), e)".parse()?);
/// let picture = treeshape_formats::terminal::witness(&input, &output, &[1]).unwrap();
/// assert!(picture.contains("[e]") && picture.contains("[a]"));
/// # Ok::<(), treeshape_tree::ParseError>(())
/// ```
pub fn witness(input: &Tree, output: &Tree, path: &[usize]) -> Option<String> {
    let (mut lines, mut left) = (Vec::new(), 0);
    for (title, tree) in [("input", input), ("output", output)] {
        let mut sketch = tree.is_within(MOST_NODES).then(|| Sketch::whole(tree, Some(path)))?;
        for spot in sketch.spots.iter_mut().filter(|spot| spot.role == Role::Marked) {
            spot.label = format!("[{}]", spot.label);
        }
        let width = sketch.arrange(2);
        // The title stands over the root, and may be wider than the tree.
        let (root, half) = (sketch.spots[0].column, (title.len() as isize - 1) / 2);
        left += (half - root).max(0);
        put(&mut lines, 0, left + root - half, title);
        draw(&sketch, left, &mut lines);
        left += width.max(root - half + title.len() as isize);
        if left > MOST_COLUMNS || sketch.levels() > MOST_LEVELS {
            return None;
        }
        left += BETWEEN;
    }
    Some(lines.into_iter().map(|line| line + "\n").collect())
}

fn draw(sketch: &Sketch, left: isize, lines: &mut Vec<String>) {
    for spot in &sketch.spots {
        put(lines, 2 * spot.depth + 1, left + spot.extent().0, &spot.label);
        let columns: Vec<isize> = spot.children.iter().map(|&it| sketch.spots[it].column).collect();
        let (Some(&first), Some(&last)) = (columns.first(), columns.last()) else { continue };
        let stroke = |column| match (column == spot.column, columns.contains(&column)) {
            _ if first == last => '│',
            _ if column == first => '┌',
            _ if column == last => '┐',
            (true, true) => '┼',
            (true, false) => '┴',
            (false, true) => '┬',
            (false, false) => '─',
        };
        let fork: String = (first..=last).map(stroke).collect();
        put(lines, 2 * spot.depth + 2, left + first, &fork);
    }
}

/// Appends a text to a line at a column. Pre-order fills each line from left to right.
fn put(lines: &mut Vec<String>, line: usize, column: isize, text: &str) {
    lines.resize(lines.len().max(line + 1), String::new());
    let blanks = column.unsigned_abs().saturating_sub(lines[line].width());
    lines[line] += &" ".repeat(blanks);
    lines[line] += text;
}
