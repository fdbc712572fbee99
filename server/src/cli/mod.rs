//! The command line.

mod backup_args;
mod config_file;
mod erase_expired;
mod listener;
mod maintenance;
mod output;
mod serve;

use std::{io::Write, path::PathBuf, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches};

use crate::{dispatch, registry};
use serve::{Mode, ServeArgs};

#[doc(hidden)]
pub use crate::app::StoreArgs;

/// One emergency care record for two crews, checked against MIND3.1.
#[derive(clap::Parser)]
#[command(name = "rendezvous", version, after_help = "To try it out:  rendezvous demo")]
struct Cli {
    /// A TOML file of settings, named like the flags. Flags and environment win over it
    #[arg(long, global = true, env = "RENDEZVOUS_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Run the server
    Serve(ServeArgs),
    /// Run the server with invented vehicles and staff, and print a link for each role
    Demo(ServeArgs),
    #[command(flatten)]
    Registry(registry::Command),
    /// Read alarm texts, and manage dispatch catalogues
    #[command(subcommand)]
    Dispatch(dispatch::Command),
    #[command(flatten)]
    Maintenance(maintenance::Command),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

pub fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        // If nobody reads this either, the exit code is all that is left.
        let _ = writeln!(std::io::stderr(), "error: {error:#}");
        ExitCode::from(2)
    })
}

fn run() -> Result<ExitCode> {
    let cli = Cli::from_arg_matches(&config_file::apply(Cli::command())?.get_matches())?;
    match cli.command {
        Command::Serve(args) => serve::run(args, Mode::Service)?,
        Command::Demo(args) => serve::run(args, Mode::Demo)?,
        Command::Registry(command) => return command.run(),
        Command::Dispatch(command) => return command.run(),
        Command::Maintenance(command) => return command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "rendezvous", &mut script);
            output::say(String::from_utf8_lossy(&script).trim_end())?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
