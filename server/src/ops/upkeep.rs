//! What every node does by itself. It is safe for several to do it at once.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use parking_lot::Mutex;
use rendezvous_client_core::ids::DocumentId;

use super::{retention, timekeeper::Timekeeper};
use crate::{
    App,
    problem::Result,
    records,
    store::installation::{Fact, Note},
};

const WATCH_EVERY: Duration = Duration::from_secs(2);
const TIDY_EVERY: Duration = Duration::from_secs(60);
const RETENTION_EVERY: Duration = Duration::from_secs(3600);

/// Settles records as they fall due, renews those of an earlier release, and tidies up, until the shutdown.
pub async fn run(app: App) {
    let (app, time, scrubbed) = (&app, &Timekeeper::default(), &Mutex::default());
    tokio::join!(
        records::keep_settled(app),
        records::keep_renewed(app),
        app.repeat("watching", WATCH_EVERY, || watch(app, time, scrubbed)),
        app.repeat("tidying", TIDY_EVERY, || tidy(app, time)),
        app.repeat("retention", RETENTION_EVERY, || async {
            time.keep(app).await?;
            retention::run(app).await
        }),
    );
}

/// `scrubbed` is the last erasure of which no trace is left.
async fn watch(app: &App, time: &Timekeeper, scrubbed: &Mutex<Option<DocumentId>>) -> Result<()> {
    let (backup, erased) =
        app.read(|tx, _| Ok((tx.fact::<Timestamp>(Fact::BackedUpTo)?, tx.note(Note::LastErasure)?))).await?;
    app.metrics.last_backup_seconds.set(backup.map_or(0, Timestamp::as_second));
    // A backup or a crash may have kept the erasure itself from doing that.
    if erased != *scrubbed.lock() && app.blocking(|app| Ok(app.store.try_scrub()?)).await? {
        *scrubbed.lock() = erased;
    }
    if let Some(Err(_)) = app.store.health.seen_within(Duration::MAX) {
        app.check_writing().await?;
    }
    time.keep(app).await
}

async fn tidy(app: &App, time: &Timekeeper) -> Result<()> {
    time.keep(app).await?;
    let tidy = app.write(|tx, cx| {
        let past = tx.clock(cx.now)?.cutoff(cx.now, SignedDuration::ZERO);
        tx.remove_expired_tokens(past)?;
        Ok(tx.forget_login_attempts(past)?)
    });
    tidy.await
}
