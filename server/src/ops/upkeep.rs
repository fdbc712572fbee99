//! What every node does by itself. It is safe for several to do it at once.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};

use crate::{App, problem::Result, records, store::installation::Fact};

const TIDY_EVERY: Duration = Duration::from_secs(60);
const BATCH: usize = 64;

/// Settles records as they fall due, renews those of an earlier release, and tidies up, until the shutdown.
pub async fn run(app: App) {
    tokio::join!(
        records::keep_settled(&app),
        records::keep_renewed(&app),
        app.repeat("tidying", TIDY_EVERY, || tidy(&app))
    );
}

async fn tidy(app: &App) -> Result<()> {
    let backup = app.write(|tx, cx| {
        tx.remove_expired_tokens(cx.now)?;
        tx.forget_login_attempts(cx.now - SignedDuration::from_hours(24))?;
        Ok(tx.fact::<Timestamp>(Fact::BackedUpTo)?)
    });
    app.metrics.last_backup_seconds.set(backup.await?.map_or(0, Timestamp::as_second));
    while app.write(|tx, cx| records::erase_expired(tx, cx, BATCH)).await? > 0 {
        app.blocking(|app| Ok(app.store.scrub()?)).await?;
    }
    Ok(())
}
