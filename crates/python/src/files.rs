//! Reading and writing every format.

use std::borrow::Cow;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::PyString;
use treeshape_formats::{
    Automaton, Budget, Document, Format, Object, Pipeline, ReadError, Readable, Reader, Subject,
    decode, is_binary,
};

use crate::automaton::AutomatonHandle;
use crate::failure::{Failure, Outcome, Problem, problem, problems};
use crate::transducer::PipelineHandle;
use crate::tree::{TreeHandle, handles};
use crate::work::{Limits, work};

pub(crate) enum Content {
    Text(PyBackedStr),
    Bytes(PyBackedBytes),
}

impl Content {
    pub(crate) fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Text(text) => text.as_bytes(),
            Self::Bytes(bytes) => bytes,
        }
    }
}

impl FromPyObject<'_, '_> for Content {
    type Error = PyErr;

    fn extract(value: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if value.is_instance_of::<PyString>() {
            return Ok(Self::Text(value.extract()?));
        }
        let wrong = |_| PyTypeError::new_err("expected str or bytes; a file is read with `load`");
        value.extract().map(Self::Bytes).map_err(wrong)
    }
}

#[derive(IntoPyObject)]
#[expect(clippy::large_enum_variant, reason = "it becomes a Python object at once")]
pub(crate) enum Found {
    Trees(Vec<TreeHandle>),
    Automaton(AutomatonHandle),
    Transducer(PipelineHandle),
}

/// The name of the file, its encoding, and the name of an automaton in it.
type Options = (Option<String>, Option<String>, Option<String>);

/// What some content holds, with its warnings. `wanted` is `transducer`, `automaton` or `any`.
#[pyfunction]
pub(crate) fn read(
    py: Python<'_>,
    content: Content,
    wanted: &str,
    options: Options,
    domain: Option<&AutomatonHandle>,
    limits: Limits,
) -> PyResult<(Found, Vec<Problem>)> {
    let (file, encoding, name) = options;
    let reader = name.iter().fold(Reader::new(), |reader, name| reader.named(name));
    let reader = domain.iter().fold(reader, |reader, domain| reader.restricted_to(&domain.0));
    work(py, limits, |budget| {
        let source = Source::new(&content, file.as_deref(), encoding.as_deref())?;
        let (object, warnings) = match wanted {
            "transducer" => source.read::<Pipeline>(reader, Object::Transducer, budget)?,
            "automaton" => source.read::<Automaton>(reader, Object::Automaton, budget)?,
            _ => source.read::<Object>(reader, |object| object, budget)?,
        };
        let found = match object {
            Object::Trees(trees) => Found::Trees(handles(trees)),
            Object::Automaton(automaton) => Found::Automaton(AutomatonHandle(automaton)),
            Object::Transducer(pipeline) => Found::Transducer(PipelineHandle::of(pipeline)),
            _ => return Err(source.wrong("Python has no class for what the file holds")),
        };
        Ok((found, warnings))
    })
}

struct Source<'a> {
    file: Option<&'a str>,
    /// Empty if the file is binary.
    text: Cow<'a, str>,
    binary: Option<&'a [u8]>,
}

impl<'a> Source<'a> {
    fn new(content: &'a Content, file: Option<&'a str>, encoding: Option<&str>) -> Outcome<Self> {
        let (text, binary) = match content {
            Content::Text(text) => (text.strip_prefix('\u{feff}').unwrap_or(text).into(), None),
            Content::Bytes(bytes) if is_binary(bytes) => ("".into(), Some(&bytes[..])),
            Content::Bytes(bytes) => match decode(bytes, encoding) {
                Ok(text) => (text, None),
                Err(error) => {
                    let message = error.to_string().replace("--encoding", "`encoding`");
                    return Err(Failure::parse(vec![problem(message, file, error.position())]));
                }
            },
        };
        Ok(Self { file, text, binary })
    }

    fn read<T: Readable>(
        &self,
        reader: Reader<'_>,
        wrap: fn(T) -> Object,
        budget: &Budget,
    ) -> Outcome<(Object, Vec<Problem>)> {
        let document = match self.binary {
            Some(bytes) => reader.read(bytes, budget),
            None => reader.read_text(&self.text, budget),
        };
        let Document { object, warnings, .. } = document.map_err(|error| match error {
            ReadError::Parse(error) => Failure::in_text(&error, self.file, &self.text),
            ReadError::Limit(limit) => limit.into(),
            other => self.wrong(other),
        })?;
        Ok((wrap(object), problems(&warnings, self.file, &self.text)))
    }

    fn wrong(&self, message: impl ToString) -> Failure {
        Failure::parse(vec![problem(message, self.file, None)])
    }
}

#[derive(FromPyObject)]
pub(crate) enum Writable {
    Tree(TreeHandle),
    Automaton(Py<AutomatonHandle>),
    Transducer(Py<PipelineHandle>),
}

const FORMATS: [(&str, Format); 7] = [
    ("tt", Format::Tt),
    ("timbuk", Format::Timbuk),
    ("tiburon", Format::Tiburon),
    ("json", Format::Json),
    ("bin", Format::Binary),
    ("dot", Format::Dot),
    ("latex", Format::Latex),
];

/// The bytes of a file, and what the format could not keep.
#[pyfunction]
pub(crate) fn write(
    py: Python<'_>,
    value: Writable,
    format: &str,
    limits: Limits,
) -> PyResult<(Vec<u8>, Vec<String>)> {
    let Some(&(_, format)) = FORMATS.iter().find(|(name, _)| *name == format) else {
        let names = FORMATS.map(|(name, _)| name);
        return Err(
            Failure::value(format!("format must be one of {names:?}, not {format:?}")).into()
        );
    };
    work(py, limits, |budget| {
        let subject = match &value {
            Writable::Tree(tree) => Subject::trees(std::slice::from_ref(&tree.0)),
            Writable::Automaton(automaton) => Subject::automaton(&automaton.get().0),
            Writable::Transducer(pipeline) => Subject::transducer(&*pipeline.get().0),
        };
        let written = treeshape_formats::write(subject, format, budget)?;
        Ok((written.bytes, written.warnings))
    })
}
