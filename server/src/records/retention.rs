//! When a record may go: from the devices, and at the end of the retention period for good.

use std::fmt;

use jiff::{SignedDuration, Timestamp, civil::Date};
use rendezvous_client_core::ids::DocumentId;

use super::{Reason, erasure::erase_documents};
use crate::{
    Context,
    problem::Result,
    store::{Tx, audit::Actor, clock::Clock},
};

/// The records whose retention period is over.
pub(crate) struct Expired {
    pub days: u32,
    pub due: Vec<ExpiredRecord>,
    /// The registry is still owed a data set of each.
    pub undelivered: Vec<ExpiredRecord>,
    /// How many the store has in all.
    pub records: usize,
}

pub(crate) struct ExpiredRecord {
    id: DocumentId,
    settled_at: Timestamp,
    /// The ProjektID and day of each data set that has not gone out as it is.
    owed: Vec<(String, Date)>,
}

impl fmt::Display for ExpiredRecord {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.id)?;
        self.owed.iter().try_for_each(|(projekt_id, day)| {
            write!(out, ", ledger {} {}", projekt_id.escape_debug(), day.strftime("%Y-%m"))
        })
    }
}

impl Expired {
    pub fn find(tx: &mut Tx, now: Timestamp, days: u32) -> Result<Self> {
        let clock = tx.clock(now)?;
        Self::by_clock(tx, &clock, now, days)
    }

    fn by_clock(tx: &mut Tx, clock: &Clock, now: Timestamp, days: u32) -> Result<Self> {
        let cutoff = clock.cutoff(now, SignedDuration::from_hours(24 * i64::from(days)));
        let mut found = Vec::new();
        for id in tx.records_at_rest(cutoff, usize::MAX)? {
            if let Some(settled_at) = last_change(tx, id)?.filter(|at| clock.is_before(*at, cutoff)) {
                found.push(ExpiredRecord { id, settled_at, owed: tx.undelivered_sets(id)? });
            }
        }
        found.sort_by_key(|record| record.settled_at);
        let (due, undelivered) = found.into_iter().partition(|record| record.owed.is_empty());
        Ok(Self { days, due, undelivered, records: tx.count_records()? as usize })
    }
}

/// `None` if the record has gone, or has entries that settling has yet to see.
fn last_change(tx: &mut Tx, id: DocumentId) -> Result<Option<Timestamp>> {
    Ok(if tx.is_stale(id)? { None } else { tx.summary(id)?.map(|summary| summary.settled_at) })
}

/// Erases those that are as they were found, and answers how many.
pub(crate) fn erase_unchanged(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    days: u32,
    records: &[ExpiredRecord],
) -> Result<usize> {
    let reason = Reason::new(Some(&format!("Aufbewahrungsfrist von {days} Tagen abgelaufen")))?;
    let mut erased = 0;
    for record in records {
        if last_change(tx, record.id)? == Some(record.settled_at) {
            erase_documents(tx, cx, actor, record.id, &reason)?;
            erased += 1;
        }
    }
    Ok(erased)
}

/// Erases up to `limit` delivered records whose retention period is over, and answers how many.
/// It takes the caller's word for the time and the period.
pub fn erase_expired(tx: &mut Tx, cx: &Context, limit: usize) -> Result<usize> {
    let Some(days) = cx.settings.retention_days else { return Ok(0) };
    let due = Expired::by_clock(tx, &Clock::starting_at(cx.now), cx.now, days)?.due;
    erase_unchanged(tx, cx, &Actor::server(), days, &due[..limit.min(due.len())])
}

/// Devices count their hours by this server's clock, so after a jump those must first pass in truth.
pub(super) fn may_leave_devices(tx: &mut Tx, cx: &Context, id: DocumentId) -> Result<bool> {
    let kept = SignedDuration::from_hours(cx.settings.keep_hours.into());
    Ok(tx.clock(cx.now)?.is_calm_for(cx.now, kept)
        && (!cx.settings.keep_until_backup || tx.is_backed_up(id)?))
}
