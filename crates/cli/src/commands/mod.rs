//! The commands. Each has a file with its arguments, its help and its `run`.

mod check;
mod completions;
mod functional;
mod info;
mod origins;
mod run;

use crate::answer::Status;
use crate::job::Session;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Check(check::Arguments),
    Run(run::Arguments),
    Functional(functional::Arguments),
    Info(info::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    pub(crate) fn run(&self, session: &Session) -> Status {
        match self {
            Self::Check(command) => command.run(session),
            Self::Run(command) => command.run(session),
            Self::Functional(command) => command.run(session),
            Self::Info(command) => command.run(session),
            Self::Completions(command) => command.run(session),
        }
    }
}
