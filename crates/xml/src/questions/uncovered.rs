//! What a yes leaves out, each as a phrase.

use itertools::Itertools;

use super::schema::Schema;
use crate::document::names::{declared_prefix, predefined_entity};
use crate::dtd::declarations::Entity;
use crate::dtd::{Attribute, Dtd, Values};
use crate::model::grammar::{is_default_declaration, is_open_declaration};
use crate::xslt::Stylesheet;
use crate::xslt::ast::{Instruction, MADE_UP_PREFIX, Op};
use crate::xslt::output::{Encoding, Setting};

const IDS: &str = "whether IDs are unique and references find them";
/// So many entities are named.
const MOST_ENTITIES: usize = 5;

/// With one of these identifiers in the doctype, libxml2 changes the document while it writes.
const XHTML_DOCTYPES: [&str; 6] = [
    "-//W3C//DTD XHTML 1.0 Strict//EN",
    "-//W3C//DTD XHTML 1.0 Frameset//EN",
    "-//W3C//DTD XHTML 1.0 Transitional//EN",
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd",
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-frameset.dtd",
    "http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd",
];

/// The phrases whose conditions hold.
fn that_apply<const N: usize>(gaps: [(bool, &str); N]) -> Vec<String> {
    gaps.into_iter().filter(|(applies, _)| *applies).map(|(_, phrase)| phrase.into()).collect()
}

impl Schema {
    /// What a yes about this schema does not cover, each as a phrase.
    pub fn uncovered(&self) -> Vec<String> {
        let has_entities = self
            .dtd()
            .attributes()
            .any(|it| matches!(it.values, Values::Entity | Values::Entities));
        that_apply([
            (self.has_ids(), IDS),
            (has_entities, "unparsed entities that a document declares itself"),
        ])
    }

    /// What a yes of [`is_subset_of`](Self::is_subset_of) does not cover. It includes what each of
    /// the two schemas leaves [`uncovered`](Self::uncovered).
    ///
    /// ```
    /// use treeshape_xml::Schema;
    ///
    /// let old = Schema::new("<!ELEMENT p (#PCDATA)> <!ENTITY dash '-'>".parse()?, None)?;
    /// let new = Schema::new("<!ELEMENT p (#PCDATA)>".parse()?, None)?;
    /// assert!(old.uncovered_in(&new)[0].contains("`&dash;`"));
    /// assert!(new.uncovered_in(&old).is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn uncovered_in(&self, other: &Schema) -> Vec<String> {
        let mut gaps = [self.uncovered(), other.uncovered()].concat();
        let lost = lost_entities(self.dtd(), other.dtd());
        if !lost.is_empty() {
            let names =
                lost.iter().take(MOST_ENTITIES).map(|name| format!("`&{name};`")).join(", ");
            let more = if lost.len() > MOST_ENTITIES { ", …" } else { "" };
            gaps.push(format!(
                "references to entities that the other DTD lacks or declares differently: {names}{more}"
            ));
        }
        gaps.extend(that_apply([(
            loses_default_namespace(self.dtd(), other.dtd()),
            "documents that leave a namespace declaration to a default which the other DTD lacks",
        )]));
        gaps.into_iter().unique().collect()
    }

    fn has_ids(&self) -> bool {
        self.dtd()
            .attributes()
            .any(|it| matches!(it.values, Values::Id | Values::IdRef | Values::IdRefs))
    }
}

/// The parsed entities of one DTD that do not have the same text in another, sorted.
fn lost_entities<'a>(dtd: &'a Dtd, other: &Dtd) -> Vec<&'a str> {
    let is_lost = |(name, entity): &(&String, &Entity)| match (entity, other.entities().get(*name))
    {
        _ if predefined_entity(name).is_some() => false,
        (Entity::Internal(text), Some(Entity::Internal(other))) => text != other,
        (Entity::External(file), Some(Entity::External(other))) => file != other,
        (Entity::Unparsed, _) => false,
        (Entity::Internal(_) | Entity::External(_), _) => true,
    };
    dtd.entities().iter().filter(is_lost).map(|(name, _)| name.as_str()).sorted().collect()
}

fn loses_default_namespace(dtd: &Dtd, other: &Dtd) -> bool {
    dtd.elements().iter().any(|element| {
        let Some(counterpart) = other.find(&element.name).map(|it| &other.elements()[it]) else {
            return false;
        };
        let is_lost = |it: &Attribute| {
            counterpart.attribute(&it.name).and_then(Attribute::default) != it.default()
        };
        element.attributes.iter().any(|it| is_default_declaration(it) && is_lost(it))
    })
}

impl Stylesheet {
    /// What a yes on a domain does not cover, each as a phrase. It includes the schema's own.
    pub fn uncovered(&self, domain: &Schema) -> Vec<String> {
        let computes_remark = |instruction: &&Instruction| match &instruction.op {
            Op::Comment(body) | Op::ProcessingInstruction { body, .. } => {
                body.iter().any(|it| !matches!(it.op, Op::Text(_)))
            }
            _ => false,
        };
        let has_unfit_default =
            |it: &Attribute| it.default().is_some_and(|value| !it.accepts(value, domain.dtd()));
        let own = that_apply([
            (
                self.globals().iter().any(|it| it.is_parameter),
                "other values of the stylesheet's parameters than their defaults",
            ),
            (
                domain.dtd().attributes().any(is_open_declaration),
                "other namespaces than the DTD's defaults and those that the stylesheet tests for",
            ),
            (
                domain.dtd().attributes().any(is_default_declaration),
                "documents that leave a namespace declaration to the DTD, and are read without it",
            ),
            (
                domain.dtd().attributes().any(has_unfit_default),
                "a default of the DTD that does not fit its attribute's type, if a parser supplies it",
            ),
            (
                self.contents().all_instructions().iter().any(computes_remark),
                "`--` or a final `-` in the computed text of a comment, or `?>` in that of a processing instruction",
            ),
            (
                self.may_recurse_in_place(),
                "whether recursion that does not go down or to the right ends",
            ),
        ]);
        let departures = self.departures(domain.dtd(), domain.root());
        [domain.uncovered(), own, self.uncovered_in_files(), departures].concat()
    }

    /// What a yes of [`typecheck`](Self::typecheck) does not cover: what it leaves
    /// [`uncovered`](Self::uncovered) on the domain, and what the range adds to that.
    pub fn uncovered_in(&self, domain: &Schema, range: &Schema) -> Vec<String> {
        let is_made_up = |it: &Attribute| {
            declared_prefix(&it.name).is_some_and(|prefix| prefix == MADE_UP_PREFIX)
        };
        let mut gaps = that_apply([
            (range.has_ids() && !domain.has_ids(), IDS),
            (
                range.dtd().attributes().any(is_made_up),
                "processors other than libxslt, which make up other prefixes than `ns_1`",
            ),
        ]);
        gaps.extend(self.uncovered(domain));
        gaps
    }

    /// What a yes leaves out about the writing of files.
    fn uncovered_in_files(&self) -> Vec<String> {
        let settings = self.serialization();
        if let Some(Setting { place, .. }) = &settings.method
            && settings.asks_for_html()
        {
            return vec![format!(
                "how the method `html` of {place} writes the file: only the result tree is judged"
            )];
        }
        let mut gaps = Vec::new();
        let mut identifiers = settings.public_id.iter().chain(&settings.system_id);
        if let Some(Setting { place, .. }) =
            identifiers.find(|it| XHTML_DOCTYPES.contains(&&*it.value))
        {
            gaps.push(format!(
                "what libxslt adds to a file with the XHTML doctype of {place}, such as an `id` \
                 beside each `name`"
            ));
        }
        if settings.system_id.as_ref().is_none_or(|it| it.value.is_empty())
            && let Some(Setting { place, .. }) =
                settings.system_id.as_ref().or(settings.public_id.as_ref())
        {
            gaps.push(format!(
                "parsers that load the doctype of {place}: libxslt writes an empty system \
                 identifier, which names the file itself"
            ));
        }
        // libxml2 leaves code pages to iconv, which skips tag characters.
        if let Some(Setting { place, .. }) = &settings.encoding
            && let Some(Encoding::CodePage(_)) = settings.narrow_encoding()
        {
            gaps.push(format!(
                "the characters U+E0000 to U+E007F, which libxslt drops in the encoding of {place}"
            ));
        }
        if let Some(Setting { place, .. }) = &settings.encoding
            && settings.narrow_encoding().is_some()
            && self.may_write_remarks()
        {
            gaps.push(format!(
                "comments and processing instructions with characters that the encoding of {place} \
                 lacks: libxslt garbles them, and the standard makes them an error"
            ));
        }
        gaps
    }

    fn may_write_remarks(&self) -> bool {
        self.contents().all_instructions().iter().any(|instruction| {
            matches!(
                instruction.op,
                Op::Comment(_) | Op::ProcessingInstruction { .. } | Op::Copy { .. } | Op::CopyOf(_)
            )
        })
    }
}
