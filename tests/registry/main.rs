//! The registry's side: checking files, the layout, official lists, and deliveries.

mod check_command;
mod check_files;
mod code_import;
mod code_sheets;
#[expect(dead_code, reason = "the server's tests use the rest")]
#[path = "../server/crew.rs"]
mod crew;
mod deliveries;
mod exports;
mod fuzzing;
mod hospitals;
mod layouts;
mod record_rules;
mod rules;
mod sample;
mod sftp;
mod spreadsheet_limits;
mod spreadsheets;
mod sshd;
mod steps;
