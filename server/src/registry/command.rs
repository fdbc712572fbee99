//! The registry's commands, and what they share.

use std::{
    io::{self, Write},
    path::Path,
    process::ExitCode,
};

use anyhow::{Context, Result};
use rendezvous_client_core::rulebook::{Rulebook, Rules};

use super::{
    SkippedRow,
    check::CheckArgs,
    codes::CodesCommand,
    delivery::{DeliverArgs, LedgerArgs},
    hospitals::HospitalsCommand,
    reference,
};
use crate::{
    app::StoreArgs, export::BUILT_IN as BUILT_IN_LAYOUT, settings::Settings, spreadsheet,
    store::fleet::Station,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Check MIND files as the registry would
    Check(CheckArgs),
    /// Explain a field, or print the XML layout or its schema
    #[command(subcommand)]
    Rules(RulesCommand),
    /// Bring in the registry's code lists for diagnoses, drugs and infusions
    #[command(subcommand)]
    Codes(CodesCommand),
    /// Bring in the registry's hospital directory
    #[command(subcommand)]
    Hospitals(HospitalsCommand),
    /// Make a month's file for the registry, and write or send it
    Deliver(DeliverArgs),
    /// Show what of a month has gone to the registry, and what has not
    Ledger(LedgerArgs),
}

#[derive(clap::Subcommand)]
pub enum RulesCommand {
    /// Print a field's or section's codes and conditions
    Explain {
        /// Its name in the XML, such as RDVersorgung
        field: String,
        #[command(flatten)]
        store: StoreArgs,
    },
    /// Print an XML Schema for the layout and profile in force
    Xsd(StoreArgs),
    /// Print the built-in XML layout, to copy and change
    Layout,
    /// Print the reference of all fields, in Markdown
    Reference,
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        let out = &mut io::stdout();
        let done = |()| ExitCode::SUCCESS;
        let outcome = match self {
            Self::Check(args) => args.run(),
            Self::Rules(command) => {
                command.text().and_then(|text| Ok(out.write_all(text.as_bytes())?)).map(done)
            }
            Self::Codes(command) => command.run(out).map(done),
            Self::Hospitals(command) => command.run(out).map(done),
            Self::Deliver(args) => args.run(out),
            Self::Ledger(args) => args.run(out).map(done),
        };
        // `| head` is no failure worth a message, but the command did not finish either.
        let is_closed = |error: &anyhow::Error| {
            error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe)
        };
        outcome.or_else(|error| if is_closed(&error) { Ok(ExitCode::from(2)) } else { Err(error) })
    }
}

impl RulesCommand {
    fn text(self) -> Result<String> {
        match self {
            Self::Explain { field, store } => reference::explain(&InForce::of(&store)?.rulebook, &field),
            Self::Xsd(store) => {
                let in_force = InForce::of(&store)?;
                Ok(in_force.settings.layout.xsd(&in_force.rules()?))
            }
            Self::Layout => Ok(BUILT_IN_LAYOUT.to_owned()),
            Self::Reference => Ok(reference::field_reference(Rulebook::mind31())),
        }
    }
}

/// For commands that work without a store, and use one only if it is named.
pub(super) struct InForce {
    pub settings: Settings,
    pub rulebook: Rulebook,
    pub stations: Vec<Station>,
}

impl InForce {
    pub fn of(store: &StoreArgs) -> Result<Self> {
        if store.data.is_none() && store.database.is_none() {
            return Ok(Self {
                settings: store.settings()?,
                rulebook: Rulebook::mind31().clone(),
                stations: Vec::new(),
            });
        }
        Ok(store.open()?.read_blocking(|tx, cx| {
            let (settings, rulebook) = (Settings::clone(&cx.settings), Rulebook::clone(&cx.rulebook));
            Ok(Self { settings, rulebook, stations: tx.stations()? })
        })?)
    }

    pub fn rules(&self) -> Result<Rules<'_>> {
        Ok(Rules::new(&self.rulebook, &self.settings.profile, &self.settings.time_zone)?)
    }
}

pub(super) fn read_sheet(path: &Path) -> Result<Vec<u8>> {
    spreadsheet::load(path).with_context(|| format!("cannot read {}", path.display()))
}

pub(super) fn print_skipped(rows: &[SkippedRow], out: &mut impl Write) -> io::Result<()> {
    rows.iter().try_for_each(|SkippedRow { row, text, reason }| {
        writeln!(out, "skipped   row {row} \"{text}\": {reason}")
    })
}
