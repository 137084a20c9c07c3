//! The top-level elements that hold no expression: output, white space and decimal formats.

use super::element::Element;
use crate::document::bindings::namespace_in;
use crate::document::names::is_char;
use crate::document::names::{is_ncname, is_qname};
use crate::error::Error;
use crate::xpath::ast::NodeTest;
use crate::xpath::parse::expanded;
use crate::xpath::scalar::words;
use crate::xslt::ast::DecimalFormat;
use crate::xslt::output::Serialization;
use crate::xslt::output::Setting;

/// Adds the attributes of an `xsl:output` that overrides all before it.
pub(super) fn output(element: &Element, settings: &mut Serialization) -> Result<(), Error> {
    element.allow_empty(
        "method version encoding omit-xml-declaration standalone doctype-public doctype-system \
         cdata-section-elements indent media-type",
    )?;
    for attribute in ["omit-xml-declaration", "standalone", "indent"] {
        element.says_yes(attribute)?;
    }
    for (node, name, value) in element.attributes().filter(|it| it.1.namespace.is_empty()) {
        let setting = match &*name.local {
            "method" => &mut settings.method,
            "version" => &mut settings.version,
            "encoding" => &mut settings.encoding,
            "omit-xml-declaration" => &mut settings.omit_declaration,
            "standalone" => &mut settings.standalone,
            "doctype-public" => &mut settings.public_id,
            "doctype-system" => &mut settings.system_id,
            "indent" => &mut settings.indent,
            _ => continue,
        };
        *setting = Some(Setting { value: value.into(), place: element.place_of(node) });
    }
    let scope = element.scope();
    for written in words(element.optional("cdata-section-elements").unwrap_or_default()) {
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        let namespace = namespace_in(&scope, prefix)
            .map_err(|why| element.error_in("cdata-section-elements", why))?;
        settings.sections.push(expanded(namespace, local));
    }
    Ok(())
}

/// Refuses output that is neither XML 1.0 nor HTML.
pub(super) fn check_output(settings: &Serialization) -> Result<(), Error> {
    let refuse = |name: &str, Setting { value, place }: &Setting, supported: &str| {
        let message = format!("the output {name} `{value}` is not supported, only {supported}");
        Err(Error::new(place.clone(), message))
    };
    match (&settings.method, &settings.version) {
        _ if settings.asks_for_html() => Ok(()),
        (Some(method), _) if &*method.value != "xml" => {
            refuse("method", method, "`xml` and `html`")
        }
        (_, Some(version)) if &*version.value != "1.0" => refuse("version", version, "`1.0`"),
        _ => Ok(()),
    }
}

/// The tests of an `xsl:strip-space` or `xsl:preserve-space`.
pub(super) fn space_tests(element: &Element) -> Result<Vec<NodeTest>, Error> {
    element.allow_empty("elements")?;
    let scope = element.scope();
    let test = |written: &str| match written.split_once(':') {
        None if written == "*" => Ok(NodeTest::Any),
        Some((prefix, "*")) if is_ncname(prefix) => {
            Ok(NodeTest::InNamespace(namespace_in(&scope, prefix)?.into()))
        }
        _ if !is_qname(written) => Err(format!("`{written}` is no test for names")),
        None => Ok(NodeTest::Named { namespace: "".into(), local: written.into() }),
        Some((prefix, local)) => {
            let namespace = namespace_in(&scope, prefix)?.into();
            Ok(NodeTest::Named { namespace, local: local.into() })
        }
    };
    let tests = words(element.required("elements")?).map(test);
    tests.collect::<Result<_, _>>().map_err(|why| element.error_in("elements", why))
}

pub(super) fn decimal_format(element: &Element) -> Result<DecimalFormat, Error> {
    element.allow_empty(
        "name decimal-separator grouping-separator infinity minus-sign NaN percent per-mille \
         zero-digit digit pattern-separator",
    )?;
    let sign = |attribute, default: char| {
        let given = element.optional(attribute).map_or(Ok(default), str::parse);
        given.map_err(|_| element.error_in(attribute, "expected one character"))
    };
    let default = DecimalFormat::default();
    let zero_digit = sign("zero-digit", default.zero_digit)?;
    let digit = |value| char::from_u32(u32::from(zero_digit) + value);
    if !(0..10).all(|value| digit(value).is_some_and(is_char)) {
        return Err(element.error_in("zero-digit", "the digits after it are no characters of XML"));
    }
    Ok(DecimalFormat {
        decimal_separator: sign("decimal-separator", default.decimal_separator)?,
        grouping_separator: sign("grouping-separator", default.grouping_separator)?,
        minus_sign: sign("minus-sign", default.minus_sign)?,
        percent: sign("percent", default.percent)?,
        per_mille: sign("per-mille", default.per_mille)?,
        zero_digit,
        digit: sign("digit", default.digit)?,
        pattern_separator: sign("pattern-separator", default.pattern_separator)?,
        infinity: element.optional("infinity").map_or(default.infinity, Into::into),
        nan: element.optional("NaN").map_or(default.nan, Into::into),
    })
}
