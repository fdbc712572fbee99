//! An entry cannot be written after it has arrived. One that says so shows that its writer's clock was ahead.

use std::collections::{BTreeMap, HashMap};

use rendezvous_client_core::ids::UnitId;

use super::LoadedRecord;

/// In seconds. Less is the usual drift.
const NOTICEABLE: i64 = 120;

/// By unit, how many seconds at the least. A clock that is behind looks like a late delivery, and is not seen.
pub(super) fn ahead(loaded: &LoadedRecord) -> BTreeMap<UnitId, i64> {
    let from_devices = loaded.entries().filter(|stored| stored.delivered_by.is_some());
    let arrivals: HashMap<_, _> =
        from_devices.map(|stored| (stored.id.as_str(), stored.delivered_at)).collect();
    let mut clocks = BTreeMap::new();
    for entry in loaded.record.entries() {
        let Some((entered, arrived)) = entry.entered_at().zip(arrivals.get(entry.id.as_str())) else {
            continue;
        };
        let seconds = entered.as_second() - arrived.as_second();
        if seconds >= NOTICEABLE {
            let known = clocks.entry(entry.unit.clone()).or_insert(seconds);
            *known = seconds.max(*known);
        }
    }
    clocks
}
