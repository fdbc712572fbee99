//! The entries by which the server undoes others after a link was taken back. `separation.rs` writes them.
//!
//! To any client they are plain entries of the office. A further key names the entries undone, which are about
//! another patient: the server shows them to no reader, for as long as the two records are apart.

use std::collections::HashSet;

use rendezvous_client_core::ids::{DocumentId, EntryId};
use serde::{Deserialize, Serialize};

use crate::sync::StoredEntry;

pub(super) const KEY: &str = "undoes";

#[derive(Serialize, Deserialize)]
pub(super) struct Undoing {
    pub entries: Vec<EntryId>,
    /// The documents whose entries they rested on.
    pub apart_from: Vec<DocumentId>,
}

impl Undoing {
    /// Only the server's own word counts, so no client can hide an entry.
    pub fn of(stored: &StoredEntry) -> Option<Self> {
        let json =
            stored.json.as_deref().filter(|json| stored.delivered_by.is_none() && json.contains(KEY))?;
        let mut entry: serde_json::Value = serde_json::from_str(json).ok()?;
        serde_json::from_value(entry.get_mut(KEY)?.take()).ok()
    }

    pub fn is_in_force(&self, documents: &[DocumentId]) -> bool {
        !self.apart_from.iter().any(|other| documents.contains(other))
    }
}

/// The ids of the entries that are undone in a record of these documents.
pub(super) fn undone(entries: &[&StoredEntry], documents: &[DocumentId]) -> HashSet<String> {
    let undoings = entries.iter().filter_map(|stored| Undoing::of(stored));
    let in_force = undoings.filter(|undoing| undoing.is_in_force(documents));
    in_force.flat_map(|undoing| undoing.entries).map(|id| id.to_string()).collect()
}
