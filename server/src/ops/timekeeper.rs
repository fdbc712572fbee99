//! Advances the store's steady time by what this node has seen pass.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use jiff::{SignedDuration, Timestamp};
use parking_lot::Mutex;

use crate::{
    App,
    problem::Result,
    store::{clock::Clock, installation::Note},
};

const NOTE_EVERY: Duration = Duration::from_secs(60);

/// What this node last wrote, and when.
#[derive(Default)]
pub struct Timekeeper(Arc<Mutex<Option<(Clock, Instant)>>>);

impl Timekeeper {
    pub async fn keep(&self, app: &App) -> Result<()> {
        let is_calm =
            app.read(|tx, cx| Ok(tx.clock(cx.now)?.is_calm_for(cx.now, SignedDuration::ZERO))).await?;
        if is_calm && self.0.lock().as_ref().is_some_and(|(_, at)| at.elapsed() < NOTE_EVERY) {
            return Ok(());
        }
        let last = self.0.clone();
        let note = app.write(move |tx, cx| {
            let mut clock = match tx.note::<Clock>(Note::Clock)? {
                Some(clock) => clock,
                // A store of 0.1.0 has only its log to go by.
                None => Clock::starting_at(
                    tx.audit_before(None, i64::MAX, 1)?.first().map_or(cx.now, |row| row.at),
                ),
            };
            // The later of the two, and not their sum: other nodes count the same time.
            let own = last.lock().clone().filter(|(own, _)| own.confirmations == clock.confirmations);
            let counted: Timestamp =
                own.map_or(clock.steady, |(own, at)| clock.steady.max(own.steady + at.elapsed()));
            let has_jumped = clock.advance(counted, cx.now);
            tx.set_note(Note::Clock, &clock)?;
            Ok((clock, Instant::now(), has_jumped))
        });
        let (clock, at, has_jumped) = note.await?;
        app.metrics.clock_ahead_seconds.set(clock.ahead().as_secs());
        if has_jumped && clock.ahead().is_zero() {
            tracing::info!("the clock is right again");
        } else if has_jumped {
            tracing::warn!(
                shown = %clock.shown,
                expected = %clock.steady,
                "the clock has jumped, or the server was stopped for long; nothing is deleted on that account. \
                 If the clock is right, run `rendezvous confirm-clock`"
            );
        }
        *self.0.lock() = Some((clock, at));
        Ok(())
    }
}
