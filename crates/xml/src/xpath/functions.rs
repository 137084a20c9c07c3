//! The names of the functions, and the arguments that they take.

use super::ast::{Expr, Function};

/// Name, function, and the least and most number of arguments.
const FUNCTIONS: [(&str, Function, usize, usize); 31] = [
    ("boolean", Function::Boolean, 1, 1),
    ("ceiling", Function::Ceiling, 1, 1),
    ("concat", Function::Concat, 2, usize::MAX),
    ("contains", Function::Contains, 2, 2),
    ("count", Function::Count, 1, 1),
    ("current", Function::Current, 0, 0),
    ("false", Function::False, 0, 0),
    ("floor", Function::Floor, 1, 1),
    ("format-number", Function::FormatNumber, 2, 3),
    ("generate-id", Function::GenerateId, 0, 1),
    ("id", Function::Id, 1, 1),
    ("key", Function::Key, 2, 2),
    ("lang", Function::Lang, 1, 1),
    ("last", Function::Last, 0, 0),
    ("local-name", Function::LocalName, 0, 1),
    ("name", Function::Name, 0, 1),
    ("namespace-uri", Function::NamespaceUri, 0, 1),
    ("normalize-space", Function::NormalizeSpace, 0, 1),
    ("not", Function::Not, 1, 1),
    ("number", Function::Number, 0, 1),
    ("position", Function::Position, 0, 0),
    ("round", Function::Round, 1, 1),
    ("starts-with", Function::StartsWith, 2, 2),
    ("string", Function::String, 0, 1),
    ("string-length", Function::StringLength, 0, 1),
    ("substring", Function::Substring, 2, 3),
    ("substring-after", Function::SubstringAfter, 2, 2),
    ("substring-before", Function::SubstringBefore, 2, 2),
    ("sum", Function::Sum, 1, 1),
    ("translate", Function::Translate, 3, 3),
    ("true", Function::True, 0, 0),
];

/// Functions of XSLT 1.0 whose values depend on other files, or on the processor.
const REFUSED: [&str; 5] = [
    "document",
    "element-available",
    "function-available",
    "system-property",
    "unparsed-entity-uri",
];

/// The function of this name. Checks the number of its arguments, and adds a left-out `.`.
pub(super) fn resolve(name: &str, arguments: &mut Vec<Expr>) -> Result<Function, String> {
    let Some(&(_, function, least, most)) = FUNCTIONS.iter().find(|row| row.0 == name) else {
        return Err(if REFUSED.contains(&name) {
            format!("`{name}()` is not supported")
        } else {
            format!("`{name}()` is no function of XSLT 1.0, and later versions are not supported")
        });
    };
    if !(least..=most).contains(&arguments.len()) {
        let takes = match most - least {
            0 if least == 1 => "1 argument".to_owned(),
            0 => format!("{least} arguments"),
            1 => format!("{least} or {most} arguments"),
            _ => format!("at least {least} arguments"),
        };
        return Err(format!("`{name}()` takes {takes}, not {}", arguments.len()));
    }
    if arguments.is_empty() && most == 1 {
        arguments.push(Expr::CONTEXT);
    }
    Ok(function)
}
