use std::collections::{HashMap, HashSet};

use super::{StoredEntry, order::by_writing, same_value};
use crate::EntryId;

/// One path's entries, as indexes into the record's.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct PathState {
    /// In the order of writing.
    pub history: Vec<usize>,
    /// Never empty.
    pub current: Vec<usize>,
    pub disputed: bool,
}

impl PathState {
    pub fn new(history: Vec<usize>, entries: &[StoredEntry]) -> Self {
        if history.len() == 1 {
            return Self { current: history.clone(), history, disputed: false };
        }
        let (current, history) = (unreplaced(&history, entries), by_writing(history, entries));
        let disputed =
            current.windows(2).any(|pair| !same_value(&entries[pair[0]].value, &entries[pair[1]].value));
        Self { history, current, disputed }
    }
}

/// An entry is replaced only by a chain that starts at an unreplaced entry, so a cycle hides nothing.
fn unreplaced(history: &[usize], entries: &[StoredEntry]) -> Vec<usize> {
    let mut named = HashMap::<&EntryId, Vec<&EntryId>>::new();
    for entry in history.iter().map(|index| &entries[*index]) {
        named.entry(&entry.id).or_default().extend(entry.replaces.iter().filter(|other| **other != entry.id));
    }
    let ever_named: HashSet<_> = named.values().flatten().copied().collect();
    let mut pending: Vec<_> = named.keys().copied().filter(|id| !ever_named.contains(id)).collect();
    let mut replaced = HashSet::new();
    while let Some(id) = pending.pop() {
        pending.extend(named.get(id).into_iter().flatten().filter(|other| replaced.insert(**other)));
    }
    history.iter().copied().filter(|index| !replaced.contains(&entries[*index].id)).collect()
}
