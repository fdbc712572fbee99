//! Runs a command with a PostgreSQL cluster that the harness puts every server on.

use std::process::{Command, ExitCode};

use rendezvous_tests::Postgres;

fn main() -> ExitCode {
    let mut args = std::env::args_os().skip(1);
    let program = args.next().expect("usage: with-postgres COMMAND [ARG]...");
    let cluster = Postgres::start();
    let status =
        Command::new(program).args(args).env(Postgres::SHARED_PORT, cluster.port.to_string()).status();
    if status.unwrap().success() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
