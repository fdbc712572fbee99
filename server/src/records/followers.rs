//! The other parts of the server that keep something derived from a record.
//!
//! This is the one file whose imports point up the floors.

use super::Review;
use crate::{Context, dispatch, hospital, problem::Result, quality, resuscitation, store::Tx};

/// Runs in the transaction that settles the record, so nothing derived can lag behind its state.
pub(super) fn tell(tx: &mut Tx, cx: &Context, review: &Review) -> Result<()> {
    count(tx, cx, review)?;
    hospital::record_settled(tx, cx, review)?;
    dispatch::offer_links(tx, cx, &review.loaded)
}

/// Those that only keep figures, and act on nothing.
pub(super) fn count(tx: &mut Tx, cx: &Context, review: &Review) -> Result<()> {
    quality::record_settled(tx, cx, review)?;
    resuscitation::record_settled(tx, cx, review)
}
