use std::collections::BTreeMap;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json};

use crate::{
    EntryId, UnitId,
    record::{Record, StoredEntry},
};

/// A mission as the steps that its crews' devices take. A device is offline except during a `Sync`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Script {
    pub about: String,
    pub units: Vec<UnitId>,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Step {
    /// The unit writes one entry per path, replacing what it holds for that path.
    Write { unit: UnitId, write: Map<String, Json> },
    /// The unit exchanges everything with the server.
    Sync { sync: UnitId },
    /// The server now reports exactly these conflicts.
    Conflicts { conflicts: Vec<String> },
}

impl Script {
    /// Every entry that the script writes, in order, with the ids that `new_id` makes.
    /// `Conflicts` steps are not checked.
    pub fn entries(&self, entered: Timestamp, mut new_id: impl FnMut() -> EntryId) -> Vec<StoredEntry> {
        let mut written: Vec<StoredEntry> = Vec::new();
        // Who holds which of the written entries; the server is `None`.
        let mut holders = BTreeMap::<Option<&UnitId>, Vec<usize>>::new();
        for step in &self.steps {
            match step {
                Step::Write { unit, write } => {
                    let held = holders.entry(Some(unit)).or_default();
                    let relevant = held
                        .iter()
                        .map(|index| &written[*index])
                        .filter(|entry| write.contains_key(&entry.path));
                    let seen = Record::from_stored(relevant.cloned());
                    for (path, value) in write {
                        held.push(written.len());
                        let entry = seen.entry(path, value.clone(), unit, "script", entered);
                        written.push(StoredEntry { id: new_id(), entry });
                    }
                }
                Step::Sync { sync } => {
                    let mut both =
                        [Some(sync), None].map(|holder| holders.remove(&holder).unwrap_or_default()).concat();
                    both.sort_unstable();
                    both.dedup();
                    holders.extend([(Some(sync), both.clone()), (None, both)]);
                }
                Step::Conflicts { .. } => {}
            }
        }
        written
    }

    /// The record once every unit has synced.
    pub fn record(&self) -> Record {
        let mut count = 0_u128;
        Record::from_stored(self.entries(Timestamp::UNIX_EPOCH, || {
            count += 1;
            EntryId::from_random(std::array::from_fn(|place| count.to_be_bytes()[place + 4]))
        }))
    }
}
