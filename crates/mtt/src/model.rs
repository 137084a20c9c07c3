//! The public types of one macro tree transducer, without and with choices.

use std::str::FromStr;

use treeshape_automata::Automaton;
use treeshape_rules::Kind;
use treeshape_rules::model::read_only_stage;
use treeshape_rules::stage::Stage;
use treeshape_tree::{Budget, Diagnostic, Limit, ParseError};

use crate::form::{Form, States};
use crate::pipeline::check::{deterministic, refuse_overlap};

/// A deterministic macro tree transducer with regular look-ahead. It may be partial, and its
/// arguments are lazy: a missing rule matters only if its result would appear in the output.
///
/// ```
/// use treeshape_mtt::{Budget, Mtt, Rhs};
///
/// let mut rules = Mtt::builder();
/// let (q, r) = (rules.initial("q"), rules.state_with("r", 1)?);
/// rules.rule(q, "$", 1, Rhs::call_with(r, 1, [Rhs::leaf("e")]))?;
/// for letter in ["a", "b"] {
///     rules.rule(r, letter, 1, Rhs::call_with(r, 1, [Rhs::node(letter, [Rhs::parameter(1)])]))?;
/// }
/// rules.rule(r, "e", 0, Rhs::parameter(1))?;
/// let reversed = rules.build()?.run(&"$(a(b(e)))".parse()?, &Budget::default())?;
/// assert_eq!(reversed, Some("b(a(e))".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mtt(pub(crate) Stage);

treeshape_rules::one_stage!(Mtt, Kind::Mtt, |stage, budget| {
    refuse_overlap(&stage, budget).map(|()| Mtt(stage))
});

impl Mtt {
    /// Reads a `.tt` text with one stage, and says what in it is allowed but probably not meant.
    pub fn parse_with_warnings(text: &str) -> Result<(Mtt, Vec<Diagnostic>), ParseError> {
        let (stage, warnings) = read_only_stage(text, Kind::Mtt)?;
        let stage = deterministic(stage, 1, &Budget::default()).map_err(|it| it.in_text(text))?;
        Ok((Mtt(stage), warnings))
    }

    /// Wraps a stage, if it is of this kind.
    #[doc(hidden)]
    pub fn from_stage(stage: Stage) -> Option<Mtt> {
        (stage.kind() == Kind::Mtt).then_some(Mtt(stage))
    }

    /// This transducer on only the inputs that `domain` accepts.
    pub fn restricted_to(mut self, domain: &Automaton, budget: &Budget) -> Result<Mtt, Limit> {
        self.0.restrict(domain, budget).map(|()| self)
    }

    pub(crate) fn form(&self, budget: &Budget) -> Result<Form, Limit> {
        Form::as_written(&self.0, budget)
    }

    pub(crate) fn of(form: &Form, budget: &Budget) -> Result<Mtt, Limit> {
        form.to_stage(Kind::Mtt, States::Merged, budget).map(Mtt)
    }
}

impl FromStr for Mtt {
    type Err = ParseError;

    /// Reads `.tt` text with one stage. Two rules that can apply to one tree are an error.
    fn from_str(text: &str) -> Result<Mtt, ParseError> {
        Mtt::parse_with_warnings(text).map(|(mtt, _)| mtt)
    }
}

/// A macro tree transducer with choices, evaluated inside-out: an argument gets one value before
/// the call. All its copies are equal, and it needs a value even if it is dropped.
///
/// ```
/// use treeshape_mtt::{Budget, IoMtt};
///
/// let twins: IoMtt = "kind io-mtt
///     q(a(x)) -> two(x, any(x))
///     two(e, y) -> f(y, y)
///     any(e) -> c
///     any(e) -> d".parse()?;
/// let outputs: Result<Vec<_>, _> = twins.run(&"a(e)".parse()?, &Budget::default()).collect();
/// assert_eq!(outputs?, ["f(c, c)".parse()?, "f(d, d)".parse()?]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct IoMtt(pub(crate) Stage);

/// A macro tree transducer with choices, evaluated outside-in: an argument is passed unevaluated.
/// Each of its copies chooses anew, and it needs no value if it is dropped.
///
/// ```
/// use treeshape_mtt::{Budget, OiMtt, Rhs};
///
/// let mut rules = OiMtt::builder();
/// let (q, any, two) = (rules.initial("q"), rules.state("any"), rules.state_with("two", 1)?);
/// rules.rule(q, "a", 1, Rhs::call_with(two, 1, [Rhs::call(any, 1)]))?;
/// rules.rule(two, "e", 0, Rhs::node("f", [Rhs::parameter(1), Rhs::parameter(1)]))?;
/// rules.rule(any, "e", 0, Rhs::leaf("c"))?;
/// rules.rule(any, "e", 0, Rhs::leaf("d"))?;
/// assert_eq!(rules.build()?.run(&"a(e)".parse()?, &Budget::default()).count(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct OiMtt(pub(crate) Stage);

macro_rules! with_choices {
    ($name:ident) => {
        treeshape_rules::one_stage!($name, Kind::$name, |stage, _| Ok($name(stage)));

        impl $name {
            /// Reads a `.tt` text with one stage, and says what in it is allowed but probably not meant.
            pub fn parse_with_warnings(text: &str) -> Result<(Self, Vec<Diagnostic>), ParseError> {
                read_only_stage(text, Kind::$name).map(|(stage, warnings)| (Self(stage), warnings))
            }

            /// This transducer on only the inputs that `domain` accepts.
            pub fn restricted_to(
                mut self,
                domain: &Automaton,
                budget: &Budget,
            ) -> Result<Self, Limit> {
                self.0.restrict(domain, budget).map(|()| self)
            }
        }

        impl FromStr for $name {
            type Err = ParseError;

            /// Reads `.tt` text with one stage, which states this kind or has no parameters.
            fn from_str(text: &str) -> Result<Self, ParseError> {
                Self::parse_with_warnings(text).map(|(read, _)| read)
            }
        }
    };
}

with_choices!(IoMtt);
with_choices!(OiMtt);

/// A plain mtt is lazy, so outside-in it has the same outputs.
impl From<Mtt> for OiMtt {
    fn from(plain: Mtt) -> OiMtt {
        OiMtt(plain.0.with_kind(Kind::OiMtt))
    }
}
