//! Random DTDs, and documents that are valid for them.

use std::fmt;

use fastrand::Rng;

use super::{chance, pick};

/// The first five are those of a domain.
pub(super) const NAMES: [&str; 7] = ["r", "a", "b", "c", "d", "o", "p"];
pub(super) const NAMESPACE: &str = "urn:s";
const ATTRIBUTES: [&str; 8] = ["i", "k", "n", "t", "e", "f", "g", "x:h"];
/// In how many of a hundred elements of a domain each is declared.
const PERCENTAGES: [u8; 8] = [8, 50, 25, 30, 10, 5, 4, 25];
const WORDS: [&str; 11] = ["x", "y", "z", "x", "x y", " ", "1", "2", "é", "3000000000", "x  y"];
const ENTITIES: &str = "<!NOTATION x SYSTEM 'x'><!NOTATION y SYSTEM 'y'>\
    <!ENTITY x SYSTEM 'x' NDATA x><!ENTITY y SYSTEM 'y' NDATA x>";
/// What the prefix `x` mostly stands for.
pub(super) const PREFIXED: &str = "urn:x";
const DECLARATIONS: [&str; 6] =
    ["#FIXED 'urn:x'", "#FIXED 'urn:x'", "#IMPLIED", "#IMPLIED", "#REQUIRED", "#FIXED 'urn:y'"];

/// A content model. No name occurs twice, so it is deterministic, as libxml2 demands.
#[derive(Clone)]
enum Particle {
    Name(usize),
    Sequence(Vec<Particle>),
    Choice(Vec<Particle>),
    Repeated(Box<Particle>, char),
}

#[derive(Clone)]
enum Content {
    Empty,
    Any,
    Mixed(Vec<usize>),
    Children(Particle),
}

#[derive(Clone)]
struct Element {
    content: Content,
    /// The type and the default of each of [`ATTRIBUTES`] that is declared.
    attributes: [Option<(&'static str, &'static str)>; ATTRIBUTES.len()],
    /// The default of `xmlns:x`, if that is declared.
    prefix: Option<&'static str>,
    /// Whether it may repeat the default namespace of the root.
    repeats_namespace: bool,
}

#[derive(Clone)]
pub(super) struct Schema {
    elements: Vec<Element>,
    /// Whether the root fixes [`NAMESPACE`] as the default.
    pub(super) has_namespace: bool,
    /// Whether every element may declare the namespaces that stylesheets use.
    allows_declarations: bool,
}

impl Schema {
    /// `plenty` multiplies the chances of attributes and of prefixes.
    pub(super) fn random(rng: &mut Rng, plenty: u8) -> Self {
        let has_namespace = chance(rng, 12);
        let has_prefix = chance(rng, 30 * plenty);
        let element = |index| {
            let mut attributes = [None; ATTRIBUTES.len()];
            for (at, attribute) in attributes.iter_mut().enumerate() {
                let is_declared = chance(rng, PERCENTAGES[at] * plenty)
                    && (has_prefix || ATTRIBUTES[at] != "x:h");
                *attribute = is_declared.then(|| declaration(rng, at));
            }
            // The root names the namespace, so that documents stay among those that a yes covers.
            let prefix = match index {
                0 => Some(pick(rng, &["#FIXED 'urn:x'", "'urn:x'"])),
                _ => chance(rng, 35 * plenty).then(|| pick(rng, &DECLARATIONS)),
            };
            Element {
                content: Content::random(rng, index, 5),
                attributes,
                prefix: prefix.filter(|_| has_prefix),
                repeats_namespace: has_namespace && index > 0 && rng.bool(),
            }
        };
        let mut elements: Vec<_> = (0..5).map(element).collect();
        // Where all elements have the same attributes, the model relies most on their order.
        if chance(rng, 15 * plenty) {
            for element in &mut elements {
                element.attributes[1] = Some(("(x|y)", "#REQUIRED"));
                element.attributes[3] = Some(("CDATA", "#REQUIRED"));
            }
        }
        Self { elements, has_namespace, allows_declarations: false }
    }

    pub(super) fn has_prefix(&self) -> bool {
        self.elements[0].prefix.is_some()
    }

    /// Allows all that the stylesheets can write.
    pub(super) fn lax() -> Self {
        let element = Element {
            content: Content::Any,
            attributes: [Some(("CDATA", "#IMPLIED")); ATTRIBUTES.len()],
            prefix: Some("#IMPLIED"),
            repeats_namespace: false,
        };
        Self { elements: vec![element; 7], has_namespace: false, allows_declarations: true }
    }

    /// Has the attribute `n` with each of several types, so that a model says which of them a value has.
    pub(super) fn with_all_types() -> Self {
        let mut schema = Self::lax();
        let types = ["NMTOKEN", "NMTOKENS", "IDREF", "IDREFS", "ENTITIES", "(x|1|true)", "CDATA"];
        for (element, kind) in schema.elements.iter_mut().zip(types) {
            element.attributes[1] = Some(("(x|y)", "#IMPLIED"));
            element.attributes[2] = Some((kind, "#IMPLIED"));
        }
        schema
    }

    /// With one other rule, which may be that of `model`.
    pub(super) fn changed(&self, rng: &mut Rng, model: &Self) -> Self {
        let (mut changed, count) = (self.clone(), self.elements.len());
        let (index, at) = (rng.usize(..count), rng.usize(..ATTRIBUTES.len()));
        let element = &mut changed.elements[index];
        match (rng.u8(..14), model.elements.get(index)) {
            (0..3, Some(original)) => element.content = original.content.clone(),
            (3, Some(original)) => element.attributes = original.attributes,
            (0..8, _) => element.content = Content::random(rng, 0, count),
            (8..11, _) => element.attributes[at] = chance(rng, 70).then(|| declaration(rng, at)),
            (11..13, _) => element.prefix = rng.bool().then(|| pick(rng, &DECLARATIONS)),
            _ => changed.allows_declarations = false,
        }
        changed
    }

    pub(super) fn document(&self, rng: &mut Rng) -> String {
        let fuel = pick(rng, &[2, 4, 7, 10]);
        let mut writer = Writer { schema: self, rng, text: String::new(), fuel, id: None };
        writer.miscellany(false);
        writer.element(0, "");
        writer.miscellany(false);
        writer.text
    }
}

fn declaration(rng: &mut Rng, attribute: usize) -> (&'static str, &'static str) {
    let kind = match ATTRIBUTES[attribute] {
        "i" => return ("ID", pick(rng, &["#IMPLIED", "#REQUIRED"])),
        "k" => pick(rng, &["(x|y)", "(x|y|z)", "(x|y)", "(x|1|2)"]),
        "n" => pick(rng, &["NMTOKEN", "NMTOKENS"]),
        "e" => pick(rng, &["ENTITY", "ENTITIES", "ENTITIES"]),
        "f" => return (pick(rng, &["IDREF", "IDREFS"]), "#IMPLIED"),
        "g" => "NOTATION (x|y)",
        _ => "CDATA",
    };
    (kind, pick(rng, &["#IMPLIED", "#IMPLIED", "#REQUIRED", "#REQUIRED", "'x'", "#FIXED 'x'"]))
}

impl Element {
    /// Each attribute with its type and default. XML allows no notation on an empty element.
    fn declared(&self) -> Vec<(&'static str, (&'static str, &'static str))> {
        let is_empty = matches!(self.content, Content::Empty);
        let all = ATTRIBUTES.into_iter().zip(self.attributes);
        let declared = all.filter_map(|(name, declared)| Some((name, declared?)));
        declared.filter(|(_, (kind, _))| !(is_empty && kind.starts_with("NOTATION"))).collect()
    }
}

impl Content {
    /// Over the first `count` names. It demands only elements after `owner`, so documents can end.
    fn random(rng: &mut Rng, owner: usize, count: usize) -> Self {
        let mut names: Vec<_> = (1..count).collect();
        rng.shuffle(&mut names);
        names.truncate(rng.usize(1..count));
        match rng.usize(..12 + 2 * owner) {
            0..8 => Self::Children(Particle::random(rng, &names, owner)),
            8 => Self::Any,
            9..12 => Self::Mixed(names),
            kind if kind % 2 == 0 => Self::Mixed(Vec::new()),
            _ => Self::Empty,
        }
    }
}

impl Particle {
    fn random(rng: &mut Rng, names: &[usize], owner: usize) -> Self {
        let (inner, marks): (_, &[char]) = match *names {
            [name] if name <= owner => (Self::Name(name), &['?', '*']),
            [name] => (Self::Name(name), &[' ', ' ', '?', '*', '+']),
            _ => {
                let (left, right) = names.split_at(rng.usize(1..names.len()));
                let parts = vec![Self::random(rng, left, owner), Self::random(rng, right, owner)];
                let group = if rng.bool() { Self::Sequence(parts) } else { Self::Choice(parts) };
                (group, &[' ', ' ', ' ', '?', '*', '+'])
            }
        };
        match pick(rng, marks) {
            ' ' => inner,
            mark => Self::Repeated(Box::new(inner), mark),
        }
    }
}

impl fmt::Display for Particle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |parts: &[Self]| parts.iter().map(Self::to_string).collect::<Vec<_>>();
        match self {
            Self::Name(name) => out.write_str(NAMES[*name]),
            Self::Sequence(parts) => write!(out, "({})", list(parts).join(", ")),
            Self::Choice(parts) => write!(out, "({})", list(parts).join(" | ")),
            Self::Repeated(inner, mark) => write!(out, "{inner}{mark}"),
        }
    }
}

impl fmt::Display for Content {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => out.write_str("EMPTY"),
            Self::Any => out.write_str("ANY"),
            Self::Children(particle) => write!(out, "({particle})"),
            Self::Mixed(names) => {
                out.write_str("(#PCDATA")?;
                names.iter().try_for_each(|&name| write!(out, " | {}", NAMES[name]))?;
                out.write_str(")*")
            }
        }
    }
}

impl fmt::Display for Schema {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{ENTITIES}")?;
        if self.has_namespace {
            writeln!(out, "<!ATTLIST r xmlns CDATA #FIXED '{NAMESPACE}'>")?;
        }
        for (name, element) in NAMES.iter().zip(&self.elements) {
            writeln!(out, "<!ELEMENT {name} {}>", element.content)?;
            for (attribute, (kind, default)) in element.declared() {
                writeln!(out, "<!ATTLIST {name} {attribute} {kind} {default}>")?;
            }
            if let Some(default) = element.prefix {
                writeln!(out, "<!ATTLIST {name} xmlns:x CDATA {default}>")?;
            }
            if element.repeats_namespace {
                writeln!(out, "<!ATTLIST {name} xmlns CDATA #FIXED '{NAMESPACE}'>")?;
            } else if self.allows_declarations {
                writeln!(out, "<!ATTLIST {name} xmlns CDATA #IMPLIED xmlns:s CDATA #IMPLIED>")?;
            }
        }
        Ok(())
    }
}

struct Writer<'a> {
    schema: &'a Schema,
    rng: &'a mut Rng,
    text: String,
    /// How many more optional parts there may be.
    fuel: usize,
    /// The last ID that was written.
    id: Option<String>,
}

impl Writer<'_> {
    fn wants_more(&mut self) -> bool {
        let wants = self.fuel > 0 && chance(self.rng, 60);
        self.fuel -= usize::from(wants);
        wants
    }

    /// Writes an element where the prefix `x` stands for a URI.
    fn element(&mut self, index: usize, around: &'static str) {
        let element = &self.schema.elements[index];
        self.text += &format!("<{}", NAMES[index]);
        if index == 0 && self.schema.has_namespace || element.repeats_namespace && self.rng.bool() {
            self.text += &format!(" xmlns='{NAMESPACE}'");
        }
        let uri = self.declare_prefix(element, around);
        self.attributes(element);
        self.text += ">";
        match &element.content {
            Content::Empty => {}
            Content::Any => self.mixed(&[0, 1, 2, 3, 4], uri),
            Content::Mixed(names) => self.mixed(names, uri),
            Content::Children(particle) => {
                self.particle(particle, uri);
                self.miscellany(true);
            }
        }
        self.text += &format!("</{}>", NAMES[index]);
    }

    /// Returns what the prefix then stands for. A default is written unless it is in scope.
    fn declare_prefix(&mut self, element: &Element, around: &'static str) -> &'static str {
        let (uri, is_needed) = match element.prefix {
            None => return around,
            Some("#IMPLIED") => (PREFIXED, false),
            Some("#REQUIRED") => (PREFIXED, true),
            Some(default) => {
                let uri = default.trim_start_matches("#FIXED ").trim_matches('\'');
                (uri, uri != around)
            }
        };
        if !is_needed && self.rng.bool() {
            return around;
        }
        self.text += &format!(" xmlns:x='{uri}'");
        uri
    }

    fn attributes(&mut self, element: &Element) {
        let mut all = element.declared();
        self.rng.shuffle(&mut all);
        for (name, (kind, default)) in all {
            if default != "#REQUIRED" && self.rng.bool() {
                continue;
            }
            let value = match (kind, &self.id) {
                _ if default == "#FIXED 'x'" => "x".to_owned(),
                ("ID", _) => self.id.insert(format!("i{}", self.text.len())).clone(),
                ("IDREF" | "IDREFS", None) => continue,
                ("IDREFS", Some(id)) if self.rng.bool() => format!("{id} {id}"),
                ("IDREF" | "IDREFS", Some(id)) => id.clone(),
                ("CDATA", _) if chance(self.rng, 15) => String::new(),
                ("CDATA", _) => pick(self.rng, &WORDS).to_owned(),
                ("NMTOKEN", _) => pick(self.rng, &["x", "y", "1", "2000000000", "-0.5"]).to_owned(),
                ("NMTOKENS", _) => pick(self.rng, &["x", "x y", "2", "1 x"]).to_owned(),
                ("ENTITY", _) => pick(self.rng, &["x", "y"]).to_owned(),
                ("ENTITIES", _) => pick(self.rng, &["x", "x y", "y x", "y y y"]).to_owned(),
                (listed, _) => {
                    let values = listed.trim_start_matches("NOTATION ").trim_matches(['(', ')']);
                    pick(self.rng, &values.split('|').collect::<Vec<_>>()).to_owned()
                }
            };
            self.text += &format!(" {name}='{value}'");
        }
    }

    fn mixed(&mut self, names: &[usize], uri: &'static str) {
        loop {
            if self.rng.bool() {
                self.text += pick(self.rng, &WORDS);
            }
            self.miscellany(true);
            if !self.wants_more() {
                return;
            }
            if let Some(&name) = self.rng.choice(names) {
                self.element(name, uri);
            }
        }
    }

    fn particle(&mut self, particle: &Particle, uri: &'static str) {
        match particle {
            Particle::Name(name) => {
                self.miscellany(true);
                self.element(*name, uri);
            }
            Particle::Sequence(parts) => parts.iter().for_each(|part| self.particle(part, uri)),
            Particle::Choice(parts) => {
                let chosen = &parts[self.rng.usize(..parts.len())];
                self.particle(chosen, uri);
            }
            Particle::Repeated(inner, mark) => {
                if *mark == '+' || self.wants_more() {
                    self.particle(inner, uri);
                    while *mark != '?' && self.wants_more() {
                        self.particle(inner, uri);
                    }
                }
            }
        }
    }

    fn miscellany(&mut self, may_be_blank: bool) {
        while chance(self.rng, 10) {
            self.text +=
                pick(self.rng, &[" ", "<!--x-->", "<?p y?>"][usize::from(!may_be_blank)..]);
        }
    }
}
