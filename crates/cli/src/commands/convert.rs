//! `treeshape convert`

use std::io::IsTerminal;
use std::path::PathBuf;

use treeshape_formats::{Format, Object, WriteError, Written, write};
use treeshape_xml::Kind;

use crate::answer::{Answer, Failure, Status};
use crate::job::{Job, Session};
use crate::load::Context;
use crate::output::Destination;
use crate::xml::options::{RangeRoot, Root};
use crate::xml::schemas;
use crate::xml::stylesheets::Subject;

/// Write a transducer, an automaton or trees in another format
///
/// The format of FILE is told from its content. What the other format cannot hold is an error, and
/// what it changes is a warning. A DTD is written as the automaton that models it, and a stylesheet
/// as the transducer.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  treeshape convert rules.xr --to tt
  treeshape convert large.tt --to bin -o large.bin
  treeshape convert lists.tmb --to dot | dot -Tpdf -o lists.pdf
  treeshape convert migrate.xsl --domain old.dtd --to tt")]
pub(crate) struct Arguments {
    /// The transducer, automaton, trees, DTD or stylesheet
    file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Target,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    context: Context,
    /// With a stylesheet: the DTD of the outputs, whose values the model must tell apart
    #[arg(long, value_name = "DTD")]
    range: Option<PathBuf>,
    #[command(flatten)]
    root: Root,
    #[command(flatten)]
    range_root: RangeRoot,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    /// A transducer as .tt text, or trees as terms
    Tt,
    /// An automaton as Timbuk text
    Timbuk,
    /// A transducer, grammar or trees for Tiburon
    Tiburon,
    /// Anything, as tables in JSON
    Json,
    /// Anything, in the binary format, which is the quickest to read
    Bin,
    /// Anything, as a graph for Graphviz
    Dot,
    /// Anything, for a paper
    Latex,
}

impl Arguments {
    pub(crate) fn run(&self, session: &Session) -> Status {
        session.make(&self.file, |job| {
            let to_text_stream = job.options.json || std::io::stdout().is_terminal();
            if self.to == Target::Bin && self.destination.file().is_none() && to_text_stream {
                return Err(Failure::wrong("the binary format is not text; name a file with -o"));
            }
            let Written { bytes, warnings, .. } = self.convert(job)?;
            for warning in warnings {
                job.note(&format!("warning: {}: {warning}\n", self.file.display()));
            }
            if self.to != Target::Bin {
                return job.print(&self.destination, String::from_utf8_lossy(&bytes));
            }
            job.write(self.destination.file(), |sink| sink.bytes(&bytes))?;
            let done = Answer::done(Status::Yes).with("verdict", "yes");
            Ok(done.with("written", self.destination.file().map(|it| it.display().to_string())))
        })
    }

    fn object(&self, job: &Job) -> Result<Object, Failure> {
        if job.holds(&self.file, Kind::Stylesheet)? {
            let subject = Subject::load(job, &self.file, &self.context, &self.root)?;
            return subject
                .transducer(self.range.as_deref(), &self.range_root)
                .map(Object::Transducer);
        } else if self.range.is_some() {
            return Err(Failure::wrong("--range applies only to stylesheets"));
        } else if self.context.is_empty() && job.holds(&self.file, Kind::Dtd)? {
            return schemas::automaton(job, &self.file, &self.root).map(Object::Automaton);
        }
        let object = match self.context.is_empty() {
            true => job.object(&self.file, &self.context)?,
            false => Object::Transducer(job.transducer(&self.file, &self.context)?.pipeline),
        };
        self.root.refuse().map(|()| object)
    }

    fn convert(&self, job: &Job) -> Result<Written, Failure> {
        let format = match self.to {
            Target::Tt => Format::Tt,
            Target::Timbuk => Format::Timbuk,
            Target::Tiburon => Format::Tiburon,
            Target::Json => Format::Json,
            Target::Bin => Format::Binary,
            Target::Dot => Format::Dot,
            Target::Latex => Format::Latex,
        };
        write(self.object(job)?.subject(), format, &job.budget).map_err(|error| match error {
            WriteError::Limit(limit) => limit.into(),
            other => Failure::wrong(format!("{}: {other}", self.file.display())),
        })
    }
}
