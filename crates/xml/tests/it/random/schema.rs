//! Random DTDs, and documents that are valid for them.

use std::fmt;

use fastrand::Rng;

use super::{chance, pick};

/// The first five are those of a domain.
pub(super) const NAMES: [&str; 7] = ["r", "a", "b", "c", "d", "o", "p"];
pub(super) const NAMESPACE: &str = "urn:s";
const ATTRIBUTES: [&str; 4] = ["i", "k", "n", "t"];
const WORDS: [&str; 8] = ["x", "y", "z", "x", "x y", " ", "1", "2"];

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
    attributes: [Option<(&'static str, &'static str)>; 4],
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
    pub(super) fn random(rng: &mut Rng) -> Self {
        let element = |index| Element {
            content: Content::random(rng, index, 5),
            attributes: [0, 1, 2, 3]
                .map(|at| chance(rng, [8, 50, 15, 30][at]).then(|| declaration(rng, at))),
        };
        let elements = (0..5).map(element).collect();
        Self { elements, has_namespace: chance(rng, 12), allows_declarations: false }
    }

    /// Allows all that the stylesheets can write.
    pub(super) fn lax() -> Self {
        let element =
            Element { content: Content::Any, attributes: [Some(("CDATA", "#IMPLIED")); 4] };
        Self { elements: vec![element; 7], has_namespace: false, allows_declarations: true }
    }

    /// With one other rule, which may be that of `model`.
    pub(super) fn changed(&self, rng: &mut Rng, model: &Self) -> Self {
        let (mut changed, count) = (self.clone(), self.elements.len());
        let (index, at) = (rng.usize(..count), rng.usize(..ATTRIBUTES.len()));
        let element = &mut changed.elements[index];
        match (rng.u8(..12), model.elements.get(index)) {
            (0..3, Some(original)) => element.content = original.content.clone(),
            (3, Some(original)) => element.attributes = original.attributes,
            (0..8, _) => element.content = Content::random(rng, 0, count),
            (8..11, _) => element.attributes[at] = chance(rng, 70).then(|| declaration(rng, at)),
            _ => changed.allows_declarations = false,
        }
        changed
    }

    pub(super) fn document(&self, rng: &mut Rng) -> String {
        let fuel = pick(rng, &[2, 4, 7, 10]);
        let mut writer = Writer { schema: self, rng, text: String::new(), fuel };
        writer.miscellany(false);
        writer.element(0);
        writer.miscellany(false);
        writer.text
    }
}

fn declaration(rng: &mut Rng, attribute: usize) -> (&'static str, &'static str) {
    let kind = match ATTRIBUTES[attribute] {
        "i" => return ("ID", pick(rng, &["#IMPLIED", "#REQUIRED"])),
        "k" => pick(rng, &["(x|y)", "(x|y|z)", "(x|y)", "(x|1|2)"]),
        "n" => pick(rng, &["NMTOKEN", "NMTOKENS"]),
        _ => "CDATA",
    };
    (kind, pick(rng, &["#IMPLIED", "#IMPLIED", "#REQUIRED", "#REQUIRED", "'x'", "#FIXED 'x'"]))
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
        if self.has_namespace {
            writeln!(out, "<!ATTLIST r xmlns CDATA #FIXED '{NAMESPACE}'>")?;
        }
        for (name, element) in NAMES.iter().zip(&self.elements) {
            writeln!(out, "<!ELEMENT {name} {}>", element.content)?;
            for (attribute, declared) in ATTRIBUTES.iter().zip(element.attributes) {
                if let Some((kind, default)) = declared {
                    writeln!(out, "<!ATTLIST {name} {attribute} {kind} {default}>")?;
                }
            }
            if self.allows_declarations {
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
}

impl Writer<'_> {
    fn wants_more(&mut self) -> bool {
        let wants = self.fuel > 0 && chance(self.rng, 60);
        self.fuel -= usize::from(wants);
        wants
    }

    fn element(&mut self, index: usize) {
        let element = &self.schema.elements[index];
        self.text += &format!("<{}", NAMES[index]);
        if index == 0 && self.schema.has_namespace {
            self.text += &format!(" xmlns='{NAMESPACE}'");
        }
        self.attributes(element);
        self.text += ">";
        match &element.content {
            Content::Empty => {}
            Content::Any => self.mixed(&[0, 1, 2, 3, 4]),
            Content::Mixed(names) => self.mixed(names),
            Content::Children(particle) => {
                self.particle(particle);
                self.miscellany(true);
            }
        }
        self.text += &format!("</{}>", NAMES[index]);
    }

    fn attributes(&mut self, element: &Element) {
        let mut all: Vec<_> = ATTRIBUTES.into_iter().zip(element.attributes).collect();
        self.rng.shuffle(&mut all);
        for (name, declared) in all {
            let value = match declared.filter(|it| it.1 == "#REQUIRED" || self.rng.bool()) {
                None => continue,
                Some((_, "#FIXED 'x'")) => "x".to_owned(),
                Some(("ID", _)) => format!("i{}", self.text.len()),
                Some(("CDATA", _)) if chance(self.rng, 15) => String::new(),
                Some(("CDATA", _)) => pick(self.rng, &WORDS).to_owned(),
                Some(("NMTOKEN", _)) => pick(self.rng, &["x", "y", "1"]).to_owned(),
                Some(("NMTOKENS", _)) => pick(self.rng, &["x", "x y", "2"]).to_owned(),
                Some((listed, _)) => {
                    let values: Vec<_> = listed.trim_matches(['(', ')']).split('|').collect();
                    pick(self.rng, &values).to_owned()
                }
            };
            self.text += &format!(" {name}='{value}'");
        }
    }

    fn mixed(&mut self, names: &[usize]) {
        loop {
            if self.rng.bool() {
                self.text += pick(self.rng, &WORDS);
            }
            self.miscellany(true);
            if !self.wants_more() {
                return;
            }
            if let Some(&name) = self.rng.choice(names) {
                self.element(name);
            }
        }
    }

    fn particle(&mut self, particle: &Particle) {
        match particle {
            Particle::Name(name) => {
                self.miscellany(true);
                self.element(*name);
            }
            Particle::Sequence(parts) => parts.iter().for_each(|part| self.particle(part)),
            Particle::Choice(parts) => {
                let chosen = &parts[self.rng.usize(..parts.len())];
                self.particle(chosen);
            }
            Particle::Repeated(inner, mark) => {
                if *mark == '+' || self.wants_more() {
                    self.particle(inner);
                    while *mark != '?' && self.wants_more() {
                        self.particle(inner);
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
