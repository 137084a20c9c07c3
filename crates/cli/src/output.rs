//! Writing what a command makes: to standard output, or atomically to a file.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use treeshape_top::Transducer;
use treeshape_tree::{Budget, Limit};

use crate::answer::{Answer, Failure, Status};
use crate::job::Job;
use crate::ledger::ledger;

/// A transducer with more nodes in its right-hand sides could not be read back.
const MOST_PRINTED_NODES: u64 = treeshape_tree::raw::MOST_BYTES as u64 / 8;

/// Where the product of a command goes.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// Write to this file, which is replaced only once the result is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    /// The file, unless it is standard output.
    pub(crate) fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }
}

/// A buffered stream that stops when the budget is spent.
pub(crate) struct Sink<'a> {
    stream: BufWriter<Budgeted<'a>>,
    name: String,
}

struct Budgeted<'a> {
    stream: &'a mut dyn Write,
    /// What is cut short on standard output cannot be taken back, so only a file has a budget.
    budget: Option<&'a Budget>,
}

impl Write for Budgeted<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.budget.map_or(Ok(()), Budget::check_now).map_err(io::Error::other)?;
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

impl Sink<'_> {
    pub(crate) fn bytes(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.stream.write_all(bytes).map_err(|error| self.failure(error))
    }

    pub(crate) fn text(&mut self, text: impl Display) -> Result<(), Failure> {
        write!(self.stream, "{text}").map_err(|error| self.failure(error))
    }

    pub(crate) fn flush(&mut self) -> Result<(), Failure> {
        self.stream.flush().map_err(|error| self.failure(error))
    }

    fn failure(&self, error: io::Error) -> Failure {
        error
            .downcast::<Limit>()
            .map_or_else(|error| Failure::io(&self.name, &error), Failure::Limit)
    }
}

/// Standard output, which takes the progress line off a terminal before it writes there.
struct Stdout {
    is_terminal: bool,
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_terminal {
            ledger().show_progress("");
        }
        io::stdout().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

impl Job<'_> {
    /// Prints a text as the result of the job. With `--json` and no file, it is the field `result`.
    pub(crate) fn print(&self, to: &Destination, text: impl Display) -> Result<Answer, Failure> {
        let done = Answer::done(Status::Yes).with("verdict", "yes");
        if self.options.json && to.file().is_none() {
            return Ok(done.with("result", text.to_string()));
        }
        self.write(to.file(), |sink| sink.text(text))?;
        Ok(to
            .file()
            .into_iter()
            .fold(done, |done, file| done.with("written", file.display().to_string())))
    }

    /// Prints a transducer as `.tt` text, unless sharing hides right-hand sides of absurd size.
    pub(crate) fn print_transducer(
        &self,
        to: &Destination,
        transducer: &(impl Transducer + Display),
    ) -> Result<Answer, Failure> {
        let stages = transducer.stages();
        let given = stages.iter().fold(0, |sum: u64, it| sum.saturating_add(it.printed_nodes()));
        if given > MOST_PRINTED_NODES {
            let what = "the number of nodes in the rules to print";
            return Err(Limit::Size { what, given, limit: MOST_PRINTED_NODES }.into());
        }
        self.print(to, transducer)
    }

    /// Lets `fill` write to a file, or to standard output. If it fails, the file stays as it was.
    pub(crate) fn write<T>(
        &self,
        file: Option<&Path>,
        fill: impl FnOnce(&mut Sink) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let _span = tracing::info_span!("write").entered();
        let name = file.map_or("standard output".into(), |file| file.display().to_string());
        let failure = |error: io::Error| Failure::io(&name, &error);
        let pour = |stream: &mut dyn Write, budget: Option<&Budget>| {
            let stream = BufWriter::with_capacity(1 << 16, Budgeted { stream, budget });
            let mut sink = Sink { stream, name: name.clone() };
            let value = fill(&mut sink)?;
            sink.flush().map(|()| value)
        };
        let Some(file) = file else {
            return pour(&mut Stdout { is_terminal: io::stdout().is_terminal() }, None);
        };
        let existing = fs::metadata(file).ok();
        if existing.as_ref().is_some_and(|it| !it.is_file()) {
            // A device or a pipe is written to, not replaced.
            return pour(&mut File::create(file).map_err(failure)?, None);
        }
        if existing.as_ref().is_some_and(|it| it.permissions().readonly()) {
            return Err(Failure::wrong(format!("{name}: the file is read-only")));
        }
        // A link keeps pointing at its file.
        let target = fs::canonicalize(file).unwrap_or_else(|_| file.to_owned());
        let folder = target.parent().unwrap_or(Path::new("."));
        let mut draft = {
            let mut ledger = ledger();
            let mut builder = tempfile::Builder::new();
            let draft = builder.prefix(".treeshape-").make_in(folder, |it| File::create_new(it));
            let draft = draft.map_err(failure)?;
            ledger.drafts.push(draft.path().to_owned());
            draft
        };
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions()).map_err(failure)?;
        }
        let value = pour(draft.as_file_mut(), Some(&self.budget))?;
        draft.persist(target).map_err(|error| failure(error.error))?;
        Ok(value)
    }
}
