//! The markup that documents and DTDs have in common, apart from entities.

use super::input::Input;
use crate::document::names::{is_char, is_space};
use crate::error::Error;

/// Skips the XML declaration that a document may start with, and says whether it has
/// `standalone="yes"`.
pub(super) fn xml_declaration(input: &mut Input) -> Result<bool, Error> {
    if !eat_declaration_start(input) {
        return Ok(false);
    }
    if setting(input, "version", is_version)?.is_none() {
        input.spaces();
        return Err(input.expected("`version`"));
    }
    setting(input, "encoding", is_encoding)?;
    let standalone = setting(input, "standalone", |value| matches!(value, "yes" | "no"))?;
    input.spaces();
    input.expect("?>")?;
    Ok(standalone.is_some_and(|value| value == "yes"))
}

/// Skips the text declaration that a DTD or a module may start with (section 4.3.1).
pub(super) fn text_declaration(input: &mut Input) -> Result<(), Error> {
    if !eat_declaration_start(input) {
        return Ok(());
    }
    setting(input, "version", is_version)?;
    let encoding = setting(input, "encoding", is_encoding)?;
    input.spaces();
    if input.sees("standalone") {
        return Err(input.error("only a document can declare `standalone`, and a DTD cannot"));
    }
    if encoding.is_none() {
        return Err(
            input.error("in a DTD, this declaration needs an encoding; add `encoding=\"UTF-8\"`")
        );
    }
    input.expect("?>")
}

/// Without white space after it, `<?xml` starts an instruction such as `<?xml-stylesheet`.
fn eat_declaration_start(input: &mut Input) -> bool {
    input.rest().strip_prefix("<?xml").is_some_and(|rest| rest.starts_with(is_space))
        && input.eat("<?xml")
}

fn is_version(value: &str) -> bool {
    let is_number =
        |digits: &str| !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit());
    value.strip_prefix("1.").is_some_and(is_number)
}

fn is_encoding(value: &str) -> bool {
    value.starts_with(|c: char| c.is_ascii_alphabetic())
        && value.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
}

/// The value of ` name="value"`, if that comes next.
fn setting(
    input: &mut Input,
    name: &str,
    is_valid: impl Fn(&str) -> bool,
) -> Result<Option<String>, Error> {
    let rest = input.rest();
    if !rest.starts_with(is_space) || !rest.trim_start_matches(is_space).starts_with(name) {
        return Ok(None);
    }
    input.spaces();
    input.expect(name)?;
    equals(input)?;
    let place = input.place();
    match input.literal("a value")? {
        value if is_valid(&value) => Ok(Some(value)),
        value => Err(Error::new(place, format!("`{name}` cannot be `{}`", value.escape_debug()))),
    }
}

pub(super) fn equals(input: &mut Input) -> Result<(), Error> {
    input.spaces();
    input.expect("=")?;
    input.spaces();
    Ok(())
}

/// The text of a comment, after `<!--`.
pub(super) fn comment(input: &mut Input) -> Result<String, Error> {
    let Some(length) = input.rest().find("--") else {
        return Err(input.error("this comment is not closed by `-->`"));
    };
    let text = input.take(length).to_owned();
    if input.eat("-->") { Ok(text) } else { Err(input.error("a comment may not contain `--`")) }
}

/// The target and the data of a processing instruction, after `<?`.
pub(super) fn instruction(input: &mut Input) -> Result<(String, String), Error> {
    let place = input.place();
    let target = input.ncname("the target of a processing instruction")?;
    if target.eq_ignore_ascii_case("xml") {
        let message = "the declaration `<?xml version=\"1.0\"?>` may stand only at the very start";
        return Err(input.error_at(place, message));
    }
    if !input.spaces() && !input.sees("?>") {
        return Err(input.expected("white space or `?>`"));
    }
    Ok((target, input.until("?>", "processing instruction")?.to_owned()))
}

/// What `&…;` refers to.
pub(super) enum Reference {
    Character(char),
    Entity(String),
}

/// The reference that comes next.
pub(super) fn reference(input: &mut Input) -> Result<Reference, Error> {
    input.expect("&")?;
    if !input.eat("#") {
        let name = input.ncname("the name of an entity (a plain `&` is written `&amp;`)")?;
        input.expect(";")?;
        return Ok(Reference::Entity(name));
    }
    let radix = if input.eat("x") { 16 } else { 10 };
    let place = input.place();
    let number = u32::from_str_radix(input.take_while(|c| c.is_digit(radix)), radix);
    input.expect(";")?;
    let character = number.ok().and_then(char::from_u32).filter(|&c| is_char(c));
    let refusal = || input.error_at(place, "this is not the number of a character that XML allows");
    character.map(Reference::Character).ok_or_else(refusal)
}
