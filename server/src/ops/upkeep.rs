//! What every node does by itself. It is safe for several to do it at once.

use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use tokio::time::sleep;

use crate::{App, problem::Result, records, store::installation::Fact};

const SETTLE_EVERY: Duration = Duration::from_millis(500);
const TIDY_EVERY: Duration = Duration::from_secs(60);
const AFTER_FAILURE: Duration = Duration::from_secs(5);
const BATCH: usize = 64;

pub async fn run(app: App) {
    tokio::select! {
        () = app.stopping() => {}
        () = repeat("settling", SETTLE_EVERY, || settle(&app)) => {}
        () = repeat("tidying", TIDY_EVERY, || tidy(&app)) => {}
    }
}

async fn repeat<F: Future<Output = Result<()>>>(job: &str, pause: Duration, run: impl Fn() -> F) {
    loop {
        if let Err(problem) = run().await {
            tracing::warn!(job, %problem, "a background job failed, and will be tried again");
            sleep(AFTER_FAILURE).await;
        }
        sleep(pause).await;
    }
}

async fn settle(app: &App) -> Result<()> {
    while records::settle_stale(app, Timestamp::now(), BATCH).await? == BATCH {}
    Ok(())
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
