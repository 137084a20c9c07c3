//! LaTeX to paste into a paper: rules as `align*`, and trees as `forest` pictures.

mod names;

use std::fmt::{self, Write};

use treeshape_automata::Automaton;
use treeshape_rules::stage::{Label, Stage};
use treeshape_top::Kind;
use treeshape_tree::{Alphabet, Limit, Symbol, Tree};

use crate::content::View;
use crate::page::{Brackets, Page, shown, within_text_limit, write_term};

/// TeX runs out of room soon above this.
const MOST_NODES: u64 = 1000;
const BRACKETS: Brackets = ["(", ", ", ")"];

pub(crate) fn write(view: View<'_>, page: &mut Page<'_>) -> fmt::Result {
    let more = if matches!(view, View::Trees(_)) { ",forest" } else { "" };
    writeln!(page, "% Needs \\usepackage{{amsmath{more}}}")?;
    match view {
        View::Trees(trees) => trees.iter().try_for_each(|it| tree(it, page))?,
        View::Automaton(it) => automaton(it, "Final", page)?,
        View::Stages(stages) => {
            page.or_stop(within_text_limit(stages.iter().map(Stage::printed_nodes)))?;
            for (number, it) in (1..).zip(stages) {
                if stages.len() > 1 {
                    writeln!(page, "\n\\medskip\\noindent\\textbf{{Stage {number}.}}")?;
                }
                stage(it, page)?;
            }
        }
    }
    if let Some(letter) = page.text().chars().find(|&letter| !names::is_standard(letter)) {
        let advice = "it may take LuaLaTeX or XeLaTeX with a font that has it";
        page.warnings.push(format!("a name holds `{letter}`, which pdfLaTeX may lack; {advice}"));
    }
    Ok(())
}

fn symbols(alphabet: &Alphabet) -> Vec<String> {
    alphabet.symbols().map(|symbol| names::symbol(&shown(alphabet, symbol))).collect()
}

fn states<'a>(all: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut known = treeshape_tree::raw::Names::default();
    all.for_each(|name| _ = known.intern(name));
    known.iter().map(|name| names::state(name, |other| known.find(other).is_some())).collect()
}

fn automaton_states(automaton: &Automaton) -> Vec<String> {
    states(automaton.states().map(|state| automaton.state_name(state)))
}

/// Writes a sentence such as "Final states: p, q."
fn listing<T: fmt::Display>(
    what: &str,
    items: impl Iterator<Item = T>,
    page: &mut Page<'_>,
) -> fmt::Result {
    let items: Vec<String> = items.map(|item| format!("${item}$")).collect();
    match &items[..] {
        [] => writeln!(page, "{what}s: none."),
        [only] => writeln!(page, "{what}: {only}."),
        _ => writeln!(page, "{what}s: {}.", items.join(", ")),
    }
}

/// Writes rows that are aligned at their arrows.
fn aligned(
    count: usize,
    page: &mut Page<'_>,
    mut row: impl FnMut(usize, &mut Page<'_>) -> fmt::Result,
) -> fmt::Result {
    for at in 0..count {
        page.write_str(if at == 0 {
            "{\\allowdisplaybreaks\\begin{align*}\n  "
        } else {
            " \\\\\n  "
        })?;
        row(at, page)?;
    }
    page.write_str(if count == 0 { "" } else { "\n\\end{align*}}%\n" })
}

/// A head with its arguments, if it has any.
fn applied(head: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let arguments = Vec::from_iter(arguments).join(", ");
    if arguments.is_empty() { head.to_owned() } else { format!("{head}({arguments})") }
}

fn variable(letter: char, index: usize, count: usize) -> String {
    if count == 1 { letter.into() } else { format!("{letter}_{{{}}}", index + 1) }
}

fn tree(tree: &Tree, page: &mut Page<'_>) -> fmt::Result {
    let (given, forest) = (tree.size(), tree.forest());
    if given > MOST_NODES {
        let what = "the number of nodes to draw";
        return page.or_stop(Err(Limit::Size { what, given, limit: MOST_NODES }));
    }
    page.write_str("\\begin{forest}\n  ")?;
    write_term(page, tree.root(), |page, node| {
        let children = forest.children(node);
        let name = names::symbol(tree.alphabet().name(forest.label(node)));
        write!(page, "[{{${name}$}}{}", if children.is_empty() { "]" } else { "" })?;
        Ok((children.iter().copied(), [" ", " ", "]"]))
    })?;
    page.write_str("\n\\end{forest}\n")
}

fn automaton(automaton: &Automaton, role: &str, page: &mut Page<'_>) -> fmt::Result {
    let (symbols, states) = (symbols(automaton.alphabet()), automaton_states(automaton));
    if !role.is_empty() {
        let finals = automaton.final_states().map(|state| &states[state.index()]);
        listing(&format!("{role} state"), finals, page)?;
    }
    aligned(automaton.transitions().len(), page, |at, page| {
        let transition = automaton.transition(at);
        let children = transition.children.iter().map(|child| states[child.index()].clone());
        let left = applied(&symbols[transition.symbol.index()], children);
        write!(page, "{left} &\\to {}", states[transition.target.index()])
    })
}

fn stage(stage: &Stage, page: &mut Page<'_>) -> fmt::Result {
    let bottom_up = stage.kind() == Kind::BottomUp;
    let (inputs, outputs) = (symbols(stage.input()), symbols(stage.output()));
    let (states, guards) = (states(stage.names().iter()), automaton_states(stage.look_ahead()));
    match stage.kind() {
        Kind::IoMtt => page.write_str("Arguments are evaluated inside-out.\n")?,
        Kind::OiMtt => page.write_str("Arguments are evaluated outside-in.\n")?,
        _ => {}
    }
    if stage.is_closed() || stage.input().has_wildcards() && stage.may_skip_input() {
        let ranked = |it| format!("{}^{{({})}}", &inputs[it], stage.input().rank(Symbol::new(it)));
        listing("Input symbol", (0..inputs.len()).map(ranked), page)?;
    }
    let roots = stage.roots().iter().map(|root| &states[root.index()]);
    listing(if bottom_up { "Final state" } else { "Initial state" }, roots, page)?;
    aligned(stage.rules().len(), page, |at, page| {
        let (rule, rank) = (stage.rules()[at], stage.guards()[at].len());
        let (state, parameters) =
            (&states[rule.state.index()], stage.ranks()[rule.state.index()] as usize);
        let mut children = stage.guards()[at].iter().enumerate().map(|(child, guard)| {
            let x = variable('x', child, rank);
            match *guard {
                Some(state) if bottom_up => applied(&states[state as usize], [x]),
                Some(guard) => format!("{x}{{:}}{}", guards[guard as usize]),
                None => x,
            }
        });
        let node = match rule.symbol {
            Some(symbol) => applied(&inputs[symbol.index()], children),
            None => children.next().expect("an epsilon rule has one variable"),
        };
        if bottom_up {
            write!(page, "{node} &\\to {state}(")?;
        } else {
            let ys = (0..parameters).map(|index| variable('y', index, parameters));
            write!(page, "{} &\\to ", applied(state, [node].into_iter().chain(ys)))?;
        }
        write_term(page, rule.side, |page, term| {
            let (below, mut brackets) = (stage.terms().children(term), BRACKETS);
            match stage.terms().label(term) {
                Label::Symbol(symbol) => page.write_str(&outputs[symbol.index()])?,
                Label::Param(index) => {
                    page.write_str(&variable('y', index as usize, parameters))?
                }
                Label::Call { child, .. } if bottom_up => {
                    page.write_str(&variable('x', child as usize, rank))?;
                }
                Label::Call { state, child } => {
                    let (x, end) = (variable('x', child as usize, rank), ["", ")"]);
                    write!(
                        page,
                        "{}({x}{}",
                        states[state.index()],
                        end[usize::from(below.is_empty())]
                    )?;
                    brackets[0] = ", ";
                }
            }
            Ok((below.iter().copied(), brackets))
        })?;
        page.write_str(if bottom_up { ")" } else { "" })
    })?;
    if stage.is_restricted() || !guards.is_empty() {
        page.write_str("Look-ahead.\n")?;
        automaton(stage.look_ahead(), if stage.is_restricted() { "Accepting" } else { "" }, page)?;
    }
    Ok(())
}
