//! Stages of the kinds with choices that need no rounds.

use treeshape_rules::Kind;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Limit, Shortcut};
use treeshape_typed::enumerate;

use crate::form::lazy::with_undefined;
use crate::plain::{has_choices, plainest_kind};

/// An `io-mtt` or `oi-mtt` as an `mtt` or a `top`, if one has its translation over its input alphabet.
///
/// Unlike [`plainest`](crate::plain::plainest), this also takes an `io-mtt` without choices that drops
/// arguments. Where one may lack a value, the `mtt` accepts only inputs on which every call has a rule.
pub fn as_simpler_kind(stage: &Stage, budget: &Budget) -> Result<Option<Stage>, Limit> {
    budget.shortcut(Shortcut::SimplerKind, || simpler(stage, budget))
}

fn simpler(stage: &Stage, budget: &Budget) -> Result<Option<Stage>, Limit> {
    let kind = plainest_kind(stage, budget)?;
    if kind != stage.kind() {
        return Ok(Some(stage.clone().with_kind(kind)));
    } else if kind != Kind::IoMtt || has_choices(stage, budget)? {
        return Ok(None);
    }
    let mut lazy = stage.clone().with_kind(Kind::Mtt);
    if with_undefined(&lazy, budget)?.0.states().len() == stage.states().len() {
        // Every argument has a value, but need not have one on a symbol that is added later.
        lazy.set_closed(true);
        return Ok(Some(lazy));
    } else if stage.has_epsilon_rules() {
        // The enumeration inlines an axiom, and would lose the calls in its dropped arguments.
        return Ok(None);
    }
    let mut strict = lazy.unrestricted();
    strict.restrict(&enumerate(&lazy, budget)?.domain(budget)?, budget)?;
    Ok(Some(strict))
}
