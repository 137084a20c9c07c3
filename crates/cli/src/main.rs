//! The `treeshape` command: arguments, files, printing and progress. No algorithm lives here.
//!
//! A command is a batch of [jobs](job::Job), one for each file that it is asked about. A job ends in
//! an [answer](answer::Answer) or a [failure](answer::Failure). The [ledger](ledger::Ledger) prints
//! those in order, and the [watch] thread shows progress and enforces the limits.

mod answer;
mod blocks;
mod bug;
mod caveats;
mod commands;
mod input;
mod job;
mod ledger;
mod load;
mod memory;
mod options;
mod output;
mod picture;
mod render;
mod restart;
mod source;
mod target;
mod watch;
mod witness;
mod xml;

use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

/// Decides exactly whether a tree transducer keeps the shape of every input, and normalizes it.
#[derive(Parser)]
#[command(name = "treeshape", bin_name = "treeshape", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    options: options::Options,
}

const AFTER_HELP: &str = "\
Examples:
  treeshape check swap.tt
  treeshape typecheck migrate.xsl --domain old.dtd --range new.dtd

The file - is standard input. The format of a file is recognized from its content.

Exit status:
  0  yes, or done
  1  no
  2  the command line or a file is wrong
  3  unknown: a limit was reached, or the question is outside the decidable classes;
     or an internal error";

fn main() -> ExitCode {
    let Arguments { command, options } = Arguments::parse();
    let takes_shortcuts = options::takes_shortcuts()
        .unwrap_or_else(|wrong| Arguments::command().error(ErrorKind::InvalidValue, wrong).exit());
    bug::silence_panics();
    let run = || command.run(&job::Session::start(options, takes_shortcuts));
    let status = bug::caught(run).unwrap_or_else(|bug| {
        ledger::ledger().print_error(format!("internal error, {bug}\n").as_bytes());
        answer::Status::Unknown
    });
    ExitCode::from(status.code())
}
