//! After an upgrade, looks at every record that the earlier release settled, without anybody opening it.

use std::time::Duration;

use jiff::Timestamp;
use rendezvous_client_core::ids::DocumentId;

use super::{
    Review, followers,
    settle::{in_batches, settle, take_over},
};
use crate::{
    App, Context,
    problem::Result,
    store::{Tx, office::Position, summaries::RecordState},
};

/// Records between two pauses, in which sync has the store to itself.
const PAGE: usize = 8;
const PAUSE: Duration = Duration::from_millis(20);
/// A node that has yet to be upgraded may leave more.
const LOOK_AGAIN: Duration = Duration::from_secs(600);

pub(crate) async fn keep_renewed(app: &App) {
    app.repeat("renewing", LOOK_AGAIN, || renew_all(app)).await;
}

async fn renew_all(app: &App) -> Result<()> {
    let mut before = Position { started_at: Timestamp::MAX, record: String::new() };
    loop {
        let page = app.read(move |tx, _| Ok(tx.inherited_records(&before, PAGE)?)).await?;
        let ids: Vec<DocumentId> = page.iter().filter_map(|found| found.record.parse().ok()).collect();
        let Some(last) = page.into_iter().next_back() else { return Ok(()) };
        before = last;
        // A damaged one stays as the earlier release left it.
        in_batches(app, &ids, renew).await?;
        tokio::time::sleep(PAUSE).await;
    }
}

fn renew(tx: &mut Tx, cx: &Context, id: DocumentId) -> Result<()> {
    if !tx.is_inherited(id)? {
        return Ok(());
    }
    let review = Review::of(tx, cx, id)?;
    let is_abandoned = review.loaded.units.is_empty() && review.state() == RecordState::Open;
    if tx.is_stale(id)? || !(review.export_stands() || is_abandoned) {
        return settle(tx, cx, id).map(drop);
    }
    // Settling would start its retention period anew.
    take_over(tx, cx, &review)?;
    followers::count(tx, cx, &review)
}
