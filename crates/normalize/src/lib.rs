//! Normal forms of shape-preserving tree transducers, and equivalence through them.
//!
//! ```
//! use treeshape_normalize::{equivalence, relabeling};
//! use treeshape_top::Top;
//! use treeshape_tree::Budget;
//!
//! let copying: Top = "q(a(x)) -> b(f(left(x), right(x)))
//!                     q(e) -> e
//!                     left(f(x1, x2)) -> q(x1)
//!                     right(f(x1, x2)) -> q(x2)".parse()?;
//! let budget = Budget::default();
//! let normal = relabeling(&copying, &budget)?;
//! assert!(normal.to_string().contains("q(a(x)) -> b(left_right(x))"));
//! assert!(equivalence(&copying, &normal, &budget)?.holds());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compose;
mod deterministic;
mod entry;
mod equivalence;
mod error;
mod explain;
mod marking;
mod one_to_one;
mod pipelines;

pub use compose::compose;
pub use deterministic::Obstacle;
pub use entry::{deterministic_relabeling, equivalence, explain, linear, relabeling};
pub use error::NormalizeError;
pub use explain::Explanation;
pub use marking::{delay_marking, prefix_marking};
pub use one_to_one::{OneToOne, one_to_one};
pub use treeshape_top::Relabeling;
