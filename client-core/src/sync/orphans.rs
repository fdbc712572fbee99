use std::collections::{BTreeMap, BTreeSet};

use automerge::ChangeHash;

use super::CheckedChange;

/// Changes that came before one of their dependencies. They are neither stored nor confirmed.
///
/// That is normal: a peer leaves out one change in a hundred because our Bloom filter seems to hold it.
#[derive(Debug, Default)]
pub(super) struct Orphans {
    by_missing_dep: BTreeMap<ChangeHash, Vec<CheckedChange>>,
    hashes: BTreeSet<ChangeHash>,
    bytes: usize,
}

impl Orphans {
    pub fn hold(&mut self, missing: ChangeHash, change: CheckedChange) {
        if self.hashes.insert(change.hash) {
            self.bytes += change.bytes.len();
            self.by_missing_dep.entry(missing).or_default().push(change);
        }
    }

    pub fn release(&mut self, arrived: &ChangeHash) -> Vec<CheckedChange> {
        let released = self.by_missing_dep.remove(arrived).unwrap_or_default();
        for change in &released {
            self.hashes.remove(&change.hash);
            self.bytes -= change.bytes.len();
        }
        released
    }

    pub fn contains(&self, hash: &ChangeHash) -> bool {
        self.hashes.contains(hash)
    }

    /// What to ask for. It may name a change that another peer has brought since; hearing it again releases its orphans.
    pub fn missing(&self) -> impl Iterator<Item = ChangeHash> {
        self.by_missing_dep.keys().filter(|hash| !self.contains(hash)).copied()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}
