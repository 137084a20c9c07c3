//! `treeshape completions`

use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::answer::{Answer, Status};
use crate::job::Session;

/// Print the script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  treeshape completions bash > ~/.local/share/bash-completion/completions/treeshape")]
pub(crate) struct Arguments {
    /// The shell
    shell: Shell,
}

impl Arguments {
    pub(crate) fn run(&self, session: &Session) -> Status {
        session.make(Path::new("completions"), |job| {
            let mut script = Vec::new();
            clap_complete::generate(
                self.shell,
                &mut crate::Arguments::command(),
                "treeshape",
                &mut script,
            );
            job.write(None, |sink| sink.bytes(&script))?;
            Ok(Answer::done(Status::Yes))
        })
    }
}
