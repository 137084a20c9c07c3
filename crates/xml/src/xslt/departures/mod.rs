//! Where libxslt departs from XSLT 1.0, and where in a stylesheet that can matter.
//!
//! The interpreter and the model have one behaviour for each construct, so a yes does not cover the
//! processors that have the other. [`list`] has the known departures of libxslt 1.1.35 with libxml2
//! 2.9.14. Most are still in 1.1.43 with 2.14. Each has a detector, whose comment describes it.
//! A detector may name a place where nothing comes of it, but must name one whenever the departure
//! can change the validity of an output, its nesting, or whether there is one.
//!
//! Some departures need no detector:
//!
//! - The model takes these as arbitrary: the order of a sort, the text of `xsl:number`,
//!   `format-number()` and `generate-id()`, `lang()`, `sum()`, and which nodes have an ID or a key.
//! - libxslt writes nothing for an `xsl:comment` without content, and a document stays valid when
//!   it loses a comment.
//! - It goes on after some errors at which the interpreter stops, and so there is no yes.

mod attribute_sets;
mod clashes;
mod expressions;
mod flow;
mod instructions;
mod limits;
mod list;
mod namespaces;
mod numbers;
mod patterns;
mod rules;
mod source;
mod spelling;
mod white_space;

use itertools::Itertools;

use self::flow::{Domain, Flow, Inherited, Occurrence, Site};
use self::list::{DEPARTURES, Departure, Followed};
use self::source::Source;
use super::Stylesheet;
use crate::dtd::Dtd;
use crate::error::Place;

/// So many places of a departure are named.
const MOST_PLACES: usize = 3;

impl Stylesheet {
    /// A phrase for each departure that can matter on the documents with a DTD and a root, to
    /// follow "not covered: ".
    pub(crate) fn departures(&self, domain: &Dtd, root: &str) -> Vec<String> {
        let domain = &Domain::new(domain, root);
        let inherited = &Inherited::new(domain);
        let subject = Subject {
            stylesheet: self,
            source: Source::new(self),
            domain,
            inherited,
            flow: Flow::new(self, domain, inherited),
        };
        DEPARTURES.iter().filter_map(|departure| departure.phrase(&subject)).collect()
    }
}

/// What the detectors look at.
struct Subject<'a> {
    stylesheet: &'a Stylesheet,
    source: Source,
    domain: &'a Domain<'a>,
    inherited: &'a Inherited<'a>,
    flow: Flow<'a>,
}

impl<'a> Subject<'a> {
    /// The places of the instructions that may run and meet a condition.
    fn sites(&self, is_affected: impl Fn(&Site<'a>) -> bool) -> Vec<Place> {
        let affected = self.flow.sites.iter().filter(|site| is_affected(site));
        affected.map(|site| site.instruction.place.clone()).collect()
    }

    /// The places of the expressions that may be evaluated and meet a condition.
    fn occurrences(&self, is_affected: impl Fn(&Occurrence<'a>) -> bool) -> Vec<Place> {
        let affected = self.flow.occurrences.iter().filter(|it| is_affected(it));
        affected.map(|occurrence| occurrence.place.clone()).collect()
    }
}

impl Departure {
    fn phrase(&self, subject: &Subject<'_>) -> Option<String> {
        let places = (self.find)(subject).into_iter().sorted().dedup().collect_vec();
        let more = match places.len() {
            0 => return None,
            1..=MOST_PLACES => String::new(),
            count => format!(" and {} more", count - MOST_PLACES),
        };
        let who = match self.followed {
            Followed::Standard => "libxslt",
            Followed::Libxslt => "processors other than libxslt",
            Followed::EachInPart => "differences between libxslt and other processors",
        };
        let named = places.iter().take(MOST_PLACES).join(", ");
        Some(format!("{who}, {} (at {named}{more})", self.clause))
    }
}
