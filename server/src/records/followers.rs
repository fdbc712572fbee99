//! The other parts of the server that keep something derived from a record.

use super::Review;
use crate::{Context, problem::Result, store::Tx};

/// Runs in the transaction that settles the record, so nothing derived can lag behind its state.
pub(super) fn tell(_tx: &mut Tx, _cx: &Context, _review: &Review) -> Result<()> {
    Ok(())
}
