//! `rendezvous erase-expired`: the operator sees what retention would erase, and confirms it.

use anyhow::{Context, Result, bail};

use super::output::say;
use crate::{
    app::StoreArgs,
    ops::retention,
    records::Expired,
    store::{audit::Actor, installation::Note},
};

#[derive(clap::Args)]
pub struct RetentionArgs {
    /// Erase delivered records this many days after their last change. Under 3650, `erase-expired` must confirm it [default: keep them]
    #[arg(long, env = "RENDEZVOUS_RETENTION_DAYS", value_name = "DAYS", help_heading = "Keeping data",
        value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub retention_days: Option<u32>,
}

#[derive(clap::Args)]
pub struct EraseExpiredArgs {
    /// Erase them for good, unless they are more than this many. The server then goes on with this period
    #[arg(long, value_name = "COUNT")]
    confirm: Option<usize>,
    /// This once, also those that the registry has not got
    #[arg(long)]
    with_undelivered: bool,
    #[command(flatten)]
    period: RetentionArgs,
    #[command(flatten)]
    store: StoreArgs,
}

impl EraseExpiredArgs {
    pub fn run(self) -> Result<()> {
        let days = self.period.retention_days.context("name the period with --retention-days")?;
        let app = self.store.open()?;
        let (Expired { mut due, mut undelivered, records, .. }, clock) = app.read_blocking(|tx, cx| {
            Ok((
                Expired::find(tx, cx.now, days)?,
                Some(tx.clock(cx.now)?.believed(cx.now)).filter(|it| *it != cx.now),
            ))
        })?;
        if let Some(believed) = clock {
            say(format!(
                "The clock may have jumped, so ages count to {believed:.0} at most. See `confirm-clock`."
            ))?;
        }
        let fate = if self.with_undelivered { "not delivered" } else { "spared, not delivered" };
        undelivered.iter().try_for_each(|record| say(format!("{fate}: record {record}")))?;
        if self.with_undelivered {
            due.append(&mut undelivered);
        }
        let (count, years) = (due.len(), f64::from(days) / 365.25);
        say(format!(
            "After {days} days ({years:.2} years), {count} of {records} records are due for erasure. Spared: {}.",
            undelivered.len()
        ))?;
        match self.confirm {
            None => say(format!(
                "Nothing was erased. To erase them for good and confirm the period, add --confirm {count}."
            )),
            Some(confirmed) if count > confirmed => {
                bail!("{count} are more than the {confirmed} confirmed; nothing was erased")
            }
            Some(_) => {
                app.store.write(|tx| tx.set_note(Note::ConfirmedRetentionDays, &days))?;
                let erased = retention::erase(&app, &Actor::operator(), days, &due)?;
                say(format!("Erased {erased} records. The period of {days} days is confirmed."))
            }
        }
    }
}
