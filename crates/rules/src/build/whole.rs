//! What can only be judged once all rules are there.

use itertools::Itertools;
use treeshape_tree::raw::spelled;
use treeshape_tree::{Alphabet, Symbol};

use super::error::{BuildError, require};
use crate::rule::Kind;
use crate::stage::Stage;

pub(super) const ONLY_MTTS_HAVE_PARAMETERS: &str = "only the states of an mtt have parameters";

/// Drops repeated initial or final states, and checks what the kind asks of states and axioms.
pub(super) fn settle_states(stage: &mut Stage) -> Result<(), BuildError> {
    stage.roots = stage.roots.iter().copied().unique().collect();
    let is_mtt = stage.kind.is_macro();
    require(is_mtt || !stage.has_parameters(), ONLY_MTTS_HAVE_PARAMETERS)?;
    if let Some(&root) = stage.roots.iter().find(|root| stage.ranks[root.index()] > 0) {
        let name = spelled(stage.name(root));
        return Err(BuildError::Invalid(format!("the initial state {name} has parameters")));
    }
    require(stage.kind != Kind::Mtt || stage.roots.len() == 1, "an mtt has one initial state")?;
    match is_mtt.then(|| stage.misplaced_axiom()).flatten() {
        Some((rule, why)) => {
            Err(BuildError::Invalid(format!("`{}`: {why}", stage.show_rule(rule))))
        }
        None => Ok(()),
    }
}

/// Refuses a name with two ranks in one alphabet, unless both are `declared`.
pub(super) fn check_ranks(alphabet: &Alphabet, declared: &Alphabet) -> Result<(), BuildError> {
    for symbol in alphabet.symbols().filter(|&symbol| alphabet.namesake(symbol) != symbol) {
        let name = alphabet.name(symbol);
        let ranks = [alphabet.namesake(symbol), symbol].map(|symbol| alphabet.rank(symbol));
        if ranks.iter().any(|&rank| declared.find(name, rank).is_none()) {
            return Err(BuildError::TwoRanks { name: name.to_owned(), ranks });
        }
    }
    Ok(())
}

/// Makes the input alphabet exactly this one. Look-ahead transitions on other symbols are dropped.
pub(super) fn close_input(stage: &mut Stage, exact: &Alphabet) -> Result<(), BuildError> {
    let (input, listed) = (stage.input(), exact.find_all(stage.input()));
    let mut read = stage.rules.iter().filter_map(|rule| rule.symbol);
    if let Some(symbol) = read.find(|symbol| listed[symbol.index()].is_none()) {
        return Err(BuildError::Undeclared(shown(input, symbol)));
    }
    if listed.contains(&None) {
        *stage = stage.over(exact);
    }
    stage.closed = true;
    Ok(())
}

fn shown(alphabet: &Alphabet, symbol: Symbol) -> String {
    let plain = || format!("{}/{}", spelled(alphabet.name(symbol)), alphabet.rank(symbol));
    alphabet.wildcard(symbol).map_or_else(plain, |wildcard| wildcard.to_string())
}
