//! Erasing at the end of the retention period, unless that looks like a slip.

use crate::{
    App,
    problem::Result,
    records::{Expired, ExpiredRecord, erase_unchanged},
    store::{Tx, audit::Actor, installation::Note},
};

/// Ten years. A shorter period needs the operator's confirmation.
const UNSUSPICIOUS_DAYS: u32 = 3650;
/// So many may always go at once.
const FEW: usize = 10;
/// Records in one transaction. Sync waits meanwhile.
const BATCH: usize = 64;
const NAMED_IN_LOG: usize = 20;

/// Why the server does not erase these by itself.
pub fn objection(tx: &mut Tx, expired: &Expired) -> Result<Option<String>> {
    let (days, due) = (expired.days, expired.due.len());
    let shortest = tx.note(Note::ConfirmedRetentionDays)?.unwrap_or(UNSUSPICIOUS_DAYS);
    Ok(if days < shortest {
        Some(format!("a period of {days} days is shorter than {shortest}, and has not been confirmed"))
    } else if due > usual_at_most(expired.records, days) {
        Some(format!("{due} of {} records at once are more than usual", expired.records))
    } else {
        None
    })
}

/// What expires in an average week, and never over a tenth of all.
fn usual_at_most(records: usize, days: u32) -> usize {
    (records * 7 / days.max(1) as usize).min(records / 10).max(FEW)
}

pub(super) async fn run(app: &App) -> Result<()> {
    let Some(days) = app.settings.retention_days else { return Ok(()) };
    let survey = app.read(move |tx, cx| {
        let expired = Expired::find(tx, cx.now, days)?;
        Ok((objection(tx, &expired)?, expired))
    });
    let (objection, Expired { due, undelivered, .. }) = survey.await?;
    let (found, spared) = (due.len(), undelivered.len());
    app.metrics.retention_held.set(objection.is_some().into());
    app.metrics.retention_undelivered.set(spared as i64);
    for record in undelivered.iter().take(NAMED_IN_LOG) {
        tracing::warn!(%record, "retention spares a record that has not been delivered");
    }
    if let Some(objection) = objection {
        tracing::error!(
            days,
            erased = 0,
            due = found,
            undelivered = spared,
            objection,
            "retention erases nothing; see and confirm it with `rendezvous erase-expired`"
        );
        return Ok(());
    }
    let erased = app.blocking(move |app| erase(app, &Actor::server(), days, &due)).await?;
    tracing::info!(days, erased, undelivered = spared, "retention has run");
    Ok(())
}

/// Answers how many went.
pub fn erase(app: &App, actor: &Actor, days: u32, records: &[ExpiredRecord]) -> Result<usize> {
    let mut erased = 0;
    for batch in records.chunks(BATCH).take_while(|_| !app.is_stopping()) {
        let count = app.write_blocking(|tx, cx| erase_unchanged(tx, cx, actor, days, batch));
        erased += count.inspect_err(|_| tracing::warn!(days, erased, "retention was cut short"))?;
        app.store.scrub()?;
    }
    Ok(erased)
}
