//! `rendezvous deliver` and `rendezvous ledger`.

use std::{io::Write, path::PathBuf, process::ExitCode};

use anyhow::{Context, Result, anyhow};
use jiff::Timestamp;

use super::{
    DeliveryRequest, FAULTY, LedgerEntry, LedgerStatus, Month, PROVISIONAL_CODES, attempt, create, draft,
    file, ledger, note_download, send_again,
};
use crate::{
    App, Problem,
    app::StoreArgs,
    registry::xml::excerpt,
    store::{
        audit::Actor,
        registry::{Delivery, DeliveryChannel, DeliveryState},
    },
};

#[derive(clap::Args)]
pub struct LedgerArgs {
    /// The station's ProjektID
    projekt_id: String,
    /// Such as 2026-03
    month: Month,
    #[command(flatten)]
    store: StoreArgs,
}

#[derive(clap::Args)]
#[command(
    after_help = "Exits with 0 once the file is written or sent, 1 if sending failed, and 2 if no file was made."
)]
pub struct DeliverArgs {
    /// Send the file to the SFTP target, instead of writing it to a folder
    #[arg(long, conflicts_with = "out")]
    sftp: bool,
    /// The folder to write the file to
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// The last part of the file's name [default: the month's number]
    #[arg(long)]
    text: Option<String>,
    /// Let codes go out that are neither stated in the specification nor imported
    #[arg(long)]
    allow_provisional: bool,
    /// Leave out data sets with errors instead of refusing
    #[arg(long)]
    skip_faulty: bool,
    /// Leave out data sets that have already gone out as they are
    #[arg(long)]
    only_new: bool,
    #[command(flatten)]
    of: LedgerArgs,
}

impl DeliverArgs {
    pub fn run(self, out: &mut impl Write) -> Result<ExitCode> {
        let Self { sftp, out: folder, text, allow_provisional, skip_faulty, only_new, of } = self;
        let (app, operator) = (of.open()?, Actor::operator());
        let channel = if sftp { DeliveryChannel::Sftp } else { DeliveryChannel::Download };
        let (projekt_id, month) = (of.projekt_id.clone(), of.month);
        let request =
            DeliveryRequest { projekt_id, month, channel, text, allow_provisional, skip_faulty, only_new };
        let draft = app.read_blocking(|tx, cx| draft(tx, cx, request)).map_err(name_the_flag)?;
        // Before the ledger has an entry that would stay pending.
        let partial = (!sftp).then(|| tempfile::NamedTempFile::new_in(&folder)).transpose();
        let partial = partial.with_context(|| format!("cannot write to the folder {}", folder.display()))?;
        let mut delivery = app.write_blocking(|tx, cx| create(tx, cx, &operator, draft))?;

        if let Some(mut partial) = partial {
            let xml = app.read_blocking(|tx, cx| file(tx, cx, &delivery))?;
            let path = folder.join(&delivery.file_name);
            let write = || -> Result<()> {
                partial.write_all(xml.as_bytes())?;
                partial.as_file().sync_all()?;
                Ok(partial.persist(&path).map(drop)?)
            };
            write().with_context(|| format!("cannot write {}", path.display()))?;
            app.write_blocking(|tx, cx| note_download(tx, cx, &operator, &delivery.id))?;
            writeln!(out, "Wrote {} with {} data sets.", path.display(), delivery.data_sets)?;
        } else if delivery.state == DeliveryState::Delivered {
            writeln!(out, "Nothing has changed since {} was sent.", delivery.file_name)?;
        } else {
            delivery = send_now(&app, delivery, out)?;
            if delivery.state == DeliveryState::Cancelled {
                writeln!(out, "{} was not sent: it was cancelled meanwhile.", delivery.file_name)?;
                return Ok(ExitCode::FAILURE);
            }
            if let Some(reason) = &delivery.last_error {
                writeln!(out, "{} was not sent: {reason}", delivery.file_name)?;
                writeln!(
                    out,
                    "A running server tries again by itself. Repeating this command does so at once."
                )?;
                return Ok(ExitCode::FAILURE);
            }
            writeln!(out, "Sent {} with {} data sets.", delivery.file_name, delivery.data_sets)?;
        }
        let counts = app.read_blocking(|tx, cx| ledger(tx, cx, &of.projekt_id, of.month))?.counts;
        writeln!(
            out,
            "Still open: {}. Left out for errors: {}. Amended and not signed again: {}.",
            counts.open, counts.faulty, counts.amended
        )?;
        Ok(ExitCode::SUCCESS)
    }
}

/// The refusals are worded for the office's page, which has boxes to tick.
fn name_the_flag(problem: Problem) -> anyhow::Error {
    match problem.kind {
        PROVISIONAL_CODES => anyhow!("{problem}\nTo deliver them all the same, add --allow-provisional."),
        FAULTY => anyhow!("{problem}\nTo deliver the others, add --skip-faulty."),
        _ => problem.into(),
    }
}

/// A running server may take the attempt first; then this waits for its outcome.
fn send_now(app: &App, mut delivery: Delivery, out: &mut impl Write) -> Result<Delivery> {
    if delivery.sending_until.is_some_and(|until| until > Timestamp::now()) {
        writeln!(out, "Waiting for an attempt that is under way to end or run out.")?;
    }
    if delivery.last_error.is_some() {
        delivery = app.write_blocking(|tx, cx| send_again(tx, cx, &Actor::operator(), &delivery.id))?;
    }
    loop {
        delivery = attempt(app, &delivery.id)?;
        if delivery.sending_until.is_none() {
            return Ok(delivery);
        }
        std::thread::sleep(std::time::Duration::from_millis(250));
    }
}

impl LedgerArgs {
    fn open(&self) -> Result<App> {
        let app = self.store.open()?;
        app.read_blocking(|tx, _| super::ledger::require_known(tx, &self.projekt_id))?;
        tokio::runtime::Builder::new_current_thread().build()?.block_on(super::catch_up(&app))?;
        Ok(app)
    }

    pub fn run(self, out: &mut impl Write) -> Result<()> {
        let app = self.open()?;
        let ledger = app.read_blocking(|tx, cx| ledger(tx, cx, &self.projekt_id, self.month))?;
        let local =
            |at: Timestamp| app.settings.time_zone.to_datetime(at).strftime("%Y-%m-%d %H:%M").to_string();
        let number = |entry: &LedgerEntry| excerpt(entry.order_number.as_deref().unwrap_or("-"));
        let numbers = ledger.entries.iter().map(|entry| number(entry).chars().count()).max().unwrap_or(0);
        let units = ledger.entries.iter().map(|entry| entry.unit.as_str().len()).max().unwrap_or(0);
        for entry in &ledger.entries {
            let status = match entry.status {
                LedgerStatus::Open => "open",
                LedgerStatus::Ready => "ready",
                LedgerStatus::Delivered => "delivered",
                LedgerStatus::Changed => "changed",
                LedgerStatus::Withdrawn => "withdrawn",
            };
            let revision = entry.revision.map(|revision| format!("revision {revision}"));
            let marks = [(entry.amended, "amended"), (entry.provisional, "provisional")];
            let marks = marks.into_iter().filter(|(holds, _)| *holds).map(|(_, mark)| mark.to_owned());
            let notes: Vec<String> = revision.into_iter().chain(marks).collect();
            writeln!(
                out,
                "{}  {:<numbers$}  {:<units$}  {status:<10} {}",
                entry.mission_date,
                number(entry),
                entry.unit.as_str(),
                notes.join(", ")
            )?;
            for sent in &entry.delivered {
                writeln!(
                    out,
                    "    revision {} went out {} in {}",
                    sent.revision,
                    local(sent.at),
                    sent.file_name
                )?;
            }
            for error in &entry.errors {
                writeln!(out, "    error[{}]: {}", error.rule, error.message)?;
            }
        }
        for delivery in ledger.deliveries.iter().rev() {
            let state = match (delivery.state, delivery.delivered_at, &delivery.last_error) {
                (DeliveryState::Delivered, Some(at), _) => format!("delivered {}", local(at)),
                (DeliveryState::Cancelled, ..) => "cancelled".to_owned(),
                (_, _, Some(reason)) => format!("attempt {} failed: {reason}", delivery.attempts),
                _ => "pending".to_owned(),
            };
            writeln!(out, "{}: {} data sets, {state}", delivery.file_name, delivery.data_sets)?;
        }
        let counts = ledger.counts;
        Ok(writeln!(
            out,
            "Finalized: {}, of which to deliver: {}. Open: {}.",
            counts.finalized, counts.undelivered, counts.open
        )?)
    }
}
