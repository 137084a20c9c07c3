//! Reading files into transducers, automata and trees.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use treeshape_automata::Automaton;
use treeshape_formats::{Document, Object, ReadError, Readable, Reader, is_binary};
use treeshape_mtt::{Pipeline, PipelineError, Transducer};
use treeshape_tree::{Alphabet, Diagnostic, Limit, Tree};
use treeshape_xml::Kind;

use crate::answer::Failure;
use crate::job::Job;
use crate::source::Source;
use crate::xml::files::misplaced;

/// The options of every command on a transducer.
#[derive(clap::Args)]
pub(crate) struct Context {
    /// Consider only the inputs that this automaton accepts; for a stylesheet, a DTD
    #[arg(long, value_name = "AUTOMATON")]
    pub(crate) domain: Option<PathBuf>,
    /// Run this transducer on the outputs; may be repeated
    #[arg(long, value_name = "FILE")]
    pub(crate) then: Vec<PathBuf>,
    /// Those files, read once for all jobs: a pipe cannot be read again.
    #[arg(skip)]
    files: OnceLock<Result<ContextFiles, Failure>>,
    #[arg(skip)]
    warned: AtomicBool,
}

impl Context {
    /// Whether neither option is given.
    pub(crate) fn is_empty(&self) -> bool {
        self.domain.is_none() && self.then.is_empty()
    }
}

struct ContextFiles {
    then: Vec<Opened<Pipeline>>,
    domain: Option<Opened<Automaton>>,
}

/// What a file holds.
struct Opened<T> {
    object: T,
    /// Its text is empty if the file is binary.
    source: Arc<Source>,
    warnings: Vec<Diagnostic>,
}

/// A transducer with `--then` and `--domain` applied.
pub(crate) struct Loaded {
    pub(crate) pipeline: Pipeline,
    /// Where each stage was read from.
    pub(crate) sources: Vec<Arc<Source>>,
}

impl Job<'_> {
    /// Reads whatever a file holds. The context applies if that is a transducer.
    pub(crate) fn object(&self, file: &Path, context: &Context) -> Result<Object, Failure> {
        let opened = self.open_in(file, context)?;
        match opened.object {
            Object::Transducer(pipeline) => {
                Ok(Object::Transducer(self.extend(pipeline, opened.source, context)?.pipeline))
            }
            other => Ok(other),
        }
    }

    pub(crate) fn transducer(&self, file: &Path, context: &Context) -> Result<Loaded, Failure> {
        let opened = self.open_in(file, context)?;
        self.extend(opened.object, opened.source, context)
    }

    pub(crate) fn automaton(&self, file: &Path) -> Result<Automaton, Failure> {
        Ok(self.warn(self.read(file, Reader::new)?).object)
    }

    /// Reads trees. `alphabet` tells which is meant where two syntaxes read a name differently.
    pub(crate) fn trees(&self, file: &Path, alphabet: &Alphabet) -> Result<Vec<Tree>, Failure> {
        Ok(self.warn(self.read(file, || Reader::new().inputs_over(alphabet))?).object)
    }

    /// Like [`trees`](Self::trees), for one tree that is given on the command line.
    pub(crate) fn tree(&self, text: &str, alphabet: &Alphabet) -> Result<Tree, Failure> {
        if text.contains(['.', '/'])
            && alphabet.find(text, 0).is_none()
            && Path::new(text).is_file()
        {
            let message = format!("{text} is a file, where a tree such as 'f(a, b)' belongs");
            return Err(Failure::wrong(message + "; a file of trees goes after --input"));
        }
        match Reader::new().inputs_over(alphabet).read_text::<Vec<Tree>>(text, &self.budget) {
            Ok(Document { object: mut trees, .. }) if trees.len() == 1 => Ok(trees.remove(0)),
            Ok(_) | Err(ReadError::Unexpected { .. }) => {
                Err(Failure::wrong("TREE: expected one tree, such as 'f(a, g(b))'"))
            }
            Err(error) => Err(failure(&Source { name: "TREE".into(), text: text.into() }, error)),
        }
    }

    /// Reads a file with `--domain` applied, and prints its warnings. Its errors come before those
    /// of the context, which [`extend`](Self::extend) reports.
    fn open_in<T: Readable>(&self, file: &Path, context: &Context) -> Result<Opened<T>, Failure> {
        let reader = || match self.context_files(context) {
            Ok(ContextFiles { domain: Some(it), .. }) => Reader::new().restricted_to(&it.object),
            _ => Reader::new(),
        };
        self.read(file, reader).map(|opened| self.warn(opened))
    }

    /// Appends the stages of `--then`.
    fn extend(
        &self,
        mut pipeline: Pipeline,
        source: Arc<Source>,
        context: &Context,
    ) -> Result<Loaded, Failure> {
        let files = self.context_files(context).map_err(Failure::clone)?;
        if self.is_first() && !context.warned.swap(true, Relaxed) {
            files.then.iter().for_each(|file| self.show_warnings(file));
            files.domain.iter().for_each(|file| self.show_warnings(file));
        }
        let mut sources = vec![source; pipeline.views().len()];
        for file in &files.then {
            sources.extend(file.object.views().iter().map(|_| Arc::clone(&file.source)));
            let longer = pipeline.then(&file.object, &self.budget);
            pipeline = longer.map_err(|error| misfit(error, &sources))?;
        }
        Ok(Loaded { pipeline, sources })
    }

    fn context_files<'c>(&self, context: &'c Context) -> Result<&'c ContextFiles, &'c Failure> {
        let open = || {
            let then = context.then.iter().map(|file| self.read(file, Reader::new));
            let then = then.collect::<Result<_, _>>()?;
            let domain = context.domain.as_ref().map(|file| self.read(file, Reader::new));
            Ok(ContextFiles { then, domain: domain.transpose()? })
        };
        context.files.get_or_init(open).as_ref()
    }

    fn warn<T>(&self, opened: Opened<T>) -> Opened<T> {
        self.show_warnings(&opened);
        opened
    }

    fn show_warnings<T>(&self, opened: &Opened<T>) {
        if !opened.warnings.is_empty() {
            self.note(&opened.source.warnings(&opened.warnings));
        }
    }

    /// Reads a file, or `FILE#NAME`. The reader is made once the bytes are in, so that pipes are
    /// read in the order of the command line.
    fn read<'r, T: Readable>(
        &self,
        file: &'r Path,
        reader: impl FnOnce() -> Reader<'r>,
    ) -> Result<Opened<T>, Failure> {
        let picked = picked_automaton(file);
        let file = picked.map_or(file, |(file, _)| file);
        let name = file.display().to_string();
        let _span = tracing::info_span!("load", file = name).entered();
        self.budget.report("reading", 0, 0);
        let is_stream = || !file.is_file() || file == Path::new("-");
        let bytes = match picked {
            Some(_) if is_stream() => self.replay(file, &name)?,
            _ => self.bytes(file, &name)?,
        };
        let reader = picked.iter().fold(reader(), |reader, (_, name)| reader.named(name));
        // A name may start like a tag, so only what cannot be read is taken for XML.
        let (xml, shown) = (Kind::of(&bytes), name.clone());
        let explained = |failure| match (xml, failure) {
            (Some(kind), Failure::Wrong(_)) => misplaced(&shown, kind),
            (_, failure) => failure,
        };
        let (result, text) = if is_binary(&bytes) {
            (reader.read(&bytes, &self.budget), String::new())
        } else {
            let text = self.decode(bytes, &name).map_err(explained)?;
            (reader.read_text(&text, &self.budget), text)
        };
        let source = Source { name, text };
        let Document { object, warnings, .. } =
            result.map_err(|error| explained(failure(&source, error)))?;
        Ok(Opened { object, source: Arc::new(source), warnings })
    }

    fn decode(&self, bytes: Vec<u8>, name: &str) -> Result<String, Failure> {
        match treeshape_formats::decode(&bytes, self.options.encoding.as_deref()) {
            // The bytes are the text, and need not be held twice.
            Ok(Cow::Borrowed(text)) if text.len() == bytes.len() => String::from_utf8(bytes)
                .map_err(|_| Limit::internal("a decoded text is not UTF-8").into()),
            Ok(text) => Ok(text.into_owned()),
            Err(error) => {
                let place = error.position().map(|(line, column)| format!(":{line}:{column}"));
                Err(Failure::wrong(format!("{name}{}: {error}", place.unwrap_or_default())))
            }
        }
    }

    /// The bytes of a stream, which are kept: another automaton may be picked from it.
    fn replay(&self, stream: &Path, name: &str) -> Result<Vec<u8>, Failure> {
        static KEPT: Mutex<BTreeMap<PathBuf, Vec<u8>>> = Mutex::new(BTreeMap::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        if !kept.contains_key(stream) {
            kept.insert(stream.to_owned(), self.bytes(stream, name)?);
        }
        Ok(kept[stream].clone())
    }
}

/// The two parts of `FILE#NAME`, unless a file has that whole name.
fn picked_automaton(argument: &Path) -> Option<(&Path, &str)> {
    let text = argument.to_str().filter(|text| text.contains('#') && !argument.exists())?;
    let parts = text.rmatch_indices('#').map(|(at, _)| (Path::new(&text[..at]), &text[at + 1..]));
    { parts }.find(|(file, name)| !name.is_empty() && (*file == Path::new("-") || file.exists()))
}

fn failure(source: &Source, error: ReadError) -> Failure {
    match error {
        ReadError::Parse(error) => source.errors(error.diagnostics()),
        ReadError::Limit(limit) => limit.into(),
        other => Failure::wrong(format!("{}: {other}", source.name)),
    }
}

/// The failure for stages that do not fit together, in the file of the first of them.
fn misfit(error: PipelineError, sources: &[Arc<Source>]) -> Failure {
    let Some(stage) = error.stage() else { return error.into() };
    let source = &sources[stage - 1];
    let mut problems = error.in_text(&source.text).diagnostics().to_vec();
    if let Some(next) = sources.get(stage).filter(|next| !Arc::ptr_eq(source, next)) {
        let place = format!(" (stage {} is in {})", stage + 1, next.name);
        problems.iter_mut().for_each(|problem| problem.message += &place);
    }
    source.errors(&problems)
}

impl From<PipelineError> for Failure {
    fn from(error: PipelineError) -> Failure {
        match error {
            PipelineError::Limit(limit) => limit.into(),
            other => Failure::wrong(other),
        }
    }
}
