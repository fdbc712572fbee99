//! Gives exports with provisional codes a new revision under the lists in force.

use serde::{Deserialize, Serialize};

use crate::{Context, export::WrittenSet, problem::Result, records, store::Tx};

/// Records in one transaction. Sync waits meanwhile.
const BATCH: usize = 16;
const SEARCH_PAGE: usize = 500;

#[derive(Debug, Default, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct Rerendering {
    pub revised: usize,
    /// Their terms have no other code yet, or the record is amended and waits for signatures.
    pub unchanged: usize,
    /// What to pass for the next batch, while there is one.
    pub next: Option<RerenderingCursor>,
}

/// The exports that are yet to be looked at. Revisions made on the way lie beyond `until`.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct RerenderingCursor {
    #[ts(type = "number")]
    after: i64,
    #[ts(type = "number")]
    until: i64,
}

/// One batch. Signatures hold, because they compare terms and not codes.
pub fn rerender(
    tx: &mut Tx,
    cx: &Context,
    stations: Option<&[String]>,
    cursor: Option<RerenderingCursor>,
) -> Result<Rerendering> {
    let RerenderingCursor { after, until } =
        cursor.unwrap_or(RerenderingCursor { after: 0, until: tx.next_export_id()? });
    let mut result = Rerendering::default();
    for (export, document) in tx.provisional_exports(stations, after, BATCH)? {
        if export >= until {
            break;
        }
        records::recode(tx, cx, document)?;
        *(if tx.current_exports(document)? == [export] {
            &mut result.unchanged
        } else {
            &mut result.revised
        }) += 1;
        result.next = Some(RerenderingCursor { after: export, until });
    }
    Ok(result)
}

/// An import took back a code that was thought final, so the exports that have it are provisional again.
pub(super) fn mark_exports_with(tx: &mut Tx, field: &str, code: &str) -> Result<()> {
    let mut after = 0;
    loop {
        let sets = tx.confirmed_sets_holding(&format!("\"{code}\""), after, SEARCH_PAGE)?;
        let Some(last) = sets.last() else { return Ok(()) };
        after = last.export;
        for set in &sets {
            if WrittenSet::from_json(&set.data_set)?.values(field).iter().any(|value| value == code) {
                tx.mark_provisional(set)?;
            }
        }
    }
}
