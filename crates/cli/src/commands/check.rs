//! `treeshape check`

use std::path::PathBuf;

use treeshape_decide::Decide;
use treeshape_tree::Verdict;
use treeshape_xml::Kind;

use crate::answer::{Failure, Status};
use crate::job::Session;
use crate::load::Context;
use crate::xml::options::Root;
use crate::xml::stylesheets::Subject;
use crate::{caveats, picture, witness};

/// Does every output have the shape of its input?
///
/// If not, shows an input, one of its outputs, and the first path at which they differ. Of an XSLT
/// stylesheet it asks whether every valid document keeps the nesting of its elements.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  treeshape check swap.tt
  treeshape check --json --domain lists.tmb *.tt
  treeshape check rename.xsl --domain old.dtd --root book")]
pub(crate) struct Arguments {
    /// The transducers or stylesheets, each checked on its own
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// On a no, draw the input and its output side by side, with the first difference marked
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    context: Context,
    #[command(flatten)]
    root: Root,
}

impl Arguments {
    pub(crate) fn run(&self, session: &Session) -> Status {
        session.ask_each(&self.files, |job, file| {
            if self.svg.is_some() && self.files.len() > 1 {
                return Err(Failure::wrong("--svg draws the witness of one file, not of several"));
            }
            self.svg.iter().for_each(|svg| picture::prepare(job, svg));
            if job.holds(file, Kind::Stylesheet)? {
                if self.svg.is_some() {
                    return Err(Failure::wrong(
                        "--svg draws trees, not the documents of a stylesheet",
                    ));
                }
                return Subject::load(job, file, &self.context, &self.root)?.check();
            }
            let loaded = job.transducer(file, &self.context)?;
            self.root.refuse()?;
            Ok(match loaded.pipeline.shape_preservation(&job.budget)? {
                Verdict::Holds => {
                    caveats::yes(job, &loaded, "every output has the shape of its input", |all| {
                        all.shape_preservation(&job.budget)
                    })?
                }
                Verdict::Fails(found) => {
                    let answer = witness::shape(&found, &loaded);
                    picture::witness(job, answer, &found, self.svg.as_deref())?
                }
            })
        })
    }
}
