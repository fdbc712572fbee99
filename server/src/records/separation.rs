//! A decision between two records lapses with their link.
//!
//! Entries are write-once, so the server writes further ones, which tablets of any release understand.
//! Settling does it, and so also reaches a decision that an offline tablet delivers after the separation.

use std::collections::{HashMap, HashSet};

use jiff::Timestamp;
use rendezvous_client_core::{
    ids::{DocumentId, EntryId},
    record::{Entry, Record, StoredEntry, same_value},
};
use serde_json::{Value, json};

use super::{
    LoadedRecord,
    load::id_and_json,
    office_entries::author,
    undoing::{self, Undoing},
};
use crate::{
    Context,
    access::tokens,
    problem::Result,
    store::{
        Tx,
        audit::{Actor, AuditAction},
    },
    sync::{StoredDocument, write_entries},
};

/// What crews and the office decide. The control centre's reports and stored names rest on nothing.
const DECIDED: [&str; 3] = ["patient/", "unit/", "event/"];

/// Answers whether it wrote anything.
pub(super) fn follow_links(tx: &mut Tx, cx: &Context, loaded: &LoadedRecord) -> Result<bool> {
    if loaded.links.is_empty() {
        return Ok(false);
    }
    let mut wanted = redone(cx, loaded);
    if let Some(separation) = Separation::of(tx, cx, loaded)? {
        let paths = DECIDED.iter().flat_map(|prefix| separation.own.paths(prefix));
        wanted.extend(paths.flat_map(|path| separation.undo(cx, path)));
    }
    for (document, json) in &wanted {
        let entry = (EntryId::from_random(tokens::random()), json.to_string());
        write_entries(tx, cx.now, *document, &[entry], &Actor::server())?;
    }
    Ok(!wanted.is_empty())
}

fn office_entry(cx: &Context, path: &str, value: &Value, replaces: Vec<EntryId>) -> Value {
    json!(Entry { replaces, ..Record::default().entry(path, value.clone(), &author(), "", cx.now) })
}

fn document_with(loaded: &LoadedRecord, id: &EntryId) -> DocumentId {
    let has_it = |stored: &StoredDocument| stored.entries().iter().any(|entry| entry.id == id.as_str());
    loaded.documents.iter().find(|(_, stored)| has_it(stored)).map_or(loaded.id, |(row, _)| row.id)
}

/// When the records are linked again, what was undone holds again, unless somebody has written since.
fn redone(cx: &Context, loaded: &LoadedRecord) -> Vec<(DocumentId, Value)> {
    let (record, documents) = (&loaded.record, loaded.document_ids());
    let mut wanted = Vec::new();
    for stored in loaded.entries() {
        let Some(undoing) = Undoing::of(stored).filter(|undoing| !undoing.is_in_force(&documents)) else {
            continue;
        };
        let Some(undo) = record.entries().iter().find(|entry| entry.id.as_str() == stored.id) else {
            continue;
        };
        if !record.current(&undo.path).contains(&undo) {
            continue;
        }
        let mut undone = record.history(&undo.path);
        undone.retain(|entry| undoing.entries.contains(&entry.id));
        for last in
            undone.iter().filter(|entry| !undone.iter().any(|later| later.replaces.contains(&entry.id)))
        {
            let again = office_entry(cx, &undo.path, &last.value, vec![undo.id.clone(), last.id.clone()]);
            wanted.push((document_with(loaded, &last.id), again));
        }
    }
    wanted
}

struct Separation<'a> {
    loaded: &'a LoadedRecord,
    /// With the entries that are undone already.
    own: Record,
    /// What only the other records have.
    foreign: Record,
    /// The other records' documents, each with its entries.
    others: Vec<(DocumentId, Record)>,
    undone: HashSet<String>,
    /// The server's undoings, and what a unit has signed since the separation.
    settled: HashSet<&'a str>,
    /// What reached the server after the separation.
    late: HashSet<&'a str>,
    /// What was written when an event was taken for one of the other record's.
    merged: HashSet<EntryId>,
}

impl<'a> Separation<'a> {
    fn of(tx: &mut Tx, cx: &Context, loaded: &'a LoadedRecord) -> Result<Option<Self>> {
        let documents = loaded.document_ids();
        let ends = loaded.links.iter().flat_map(|link| [link.document, link.other]);
        let outside: Vec<_> = ends.filter(|end| !documents.contains(end)).collect();
        if outside.is_empty() {
            return Ok(None);
        }
        let Some((_, parted_at)) = tx.first_and_last_act(loaded.id, AuditAction::Unlink)? else {
            return Ok(None);
        };
        let mut others = Vec::<(DocumentId, Record)>::new();
        for end in outside {
            for row in tx.linked_documents(end)? {
                if others.iter().all(|(known, _)| *known != row.id) {
                    let stored = StoredDocument::read(tx, row.id)?;
                    others
                        .push((row.id, Record::from_entries(stored.entries().into_iter().map(id_and_json))));
                }
            }
        }
        let entries: Vec<_> = loaded.entries().collect();
        let whole = Record::from_entries(entries.iter().copied().map(id_and_json));
        let of_others = others.iter().flat_map(|(_, record)| record.entries());
        let signed_since = loaded.signatures.iter().filter(|signature| signature.at > parted_at);
        let signed = signed_since.flat_map(|signature| loaded.entries_at(&signature.heads));
        let undoings = entries.iter().copied().filter(|stored| Undoing::of(stored).is_some());
        let late = entries.iter().filter(|stored| stored.delivered_at > parted_at);
        let mut separation = Self {
            loaded,
            foreign: Record::from_stored(of_others.filter(|entry| !whole.contains(entry)).cloned()),
            own: whole.without(&loaded.departed),
            others,
            undone: undoing::undone(&entries, &documents),
            settled: signed.chain(undoings).map(|stored| stored.id.as_str()).collect(),
            late: late.map(|stored| stored.id.as_str()).collect(),
            merged: HashSet::new(),
        };
        if let Some((linked_at, _)) = tx.first_and_last_act(loaded.id, AuditAction::Link)? {
            separation.merged = separation.merged_doubles(cx, linked_at, parted_at)?;
        }
        Ok(Some(separation))
    }

    /// A withdrawal does not say why. So this asks which doubts the linked record would have had without them.
    fn merged_doubles(&self, cx: &Context, from: Timestamp, to: Timestamp) -> Result<HashSet<EntryId>> {
        let since_link = self.loaded.entries().filter(|stored| stored.delivered_at >= from);
        let since_link: HashSet<_> = since_link.map(|stored| stored.id.as_str()).collect();
        let was_linked = |entry: &StoredEntry| {
            let id = entry.id.as_str();
            since_link.contains(id)
                && (!self.late.contains(id)
                    || entry.entered_at().is_some_and(|at| at.as_second() < to.as_second()))
        };
        let follows_undoing =
            |entry: &StoredEntry| entry.replaces.iter().any(|id| self.settled.contains(id.as_str()));
        let (withdrawals, kept): (Vec<_>, Vec<_>) = self.own.entries().iter().partition(|entry| {
            entry.path.starts_with("event/")
                && entry.value.is_null()
                && was_linked(entry)
                && !follows_undoing(entry)
        });
        if withdrawals.is_empty() {
            return Ok(HashSet::new());
        }
        // The tap that withdraws the other record's double may have copied its dose to this record's event.
        let is_of_foreign = |entry: &&&StoredEntry| !self.foreign.history(&entry.path).is_empty();
        let taps: Vec<_> =
            withdrawals.iter().filter(is_of_foreign).map(|entry| (&entry.unit, &entry.entered)).collect();
        let is_completion = |entry: &&&StoredEntry| {
            entry.path.starts_with("event/")
                && !entry.replaces.is_empty()
                && taps.contains(&(&entry.unit, &entry.entered))
        };
        let completed: Vec<_> = kept.iter().filter(is_completion).map(|entry| entry.id.clone()).collect();
        let linked = Record::from_stored(kept.into_iter().chain(self.foreign.entries()).cloned());
        let mut doubts = super::summary::doubts(cx, self.loaded, &linked)?;
        doubts.retain(|paths| {
            paths.iter().any(|path| self.own.history(path).iter().all(|own| own.value.is_null()))
        });
        let doubled =
            withdrawals.into_iter().filter(|entry| doubts.iter().any(|paths| paths.contains(&entry.path)));
        Ok(doubled.map(|entry| entry.id.clone()).chain(completed).collect())
    }

    /// The entries that bring the path back to what this record itself says, if it needs any.
    fn undo(&self, cx: &Context, path: &str) -> Vec<(DocumentId, Value)> {
        let lineage = Lineage::of(self, path);
        let (borrowed, sound): (Vec<&StoredEntry>, Vec<_>) =
            lineage.own.iter().partition(|entry| lineage.borrowed.contains(&entry.id));
        let is_replaced =
            |entry: &StoredEntry| sound.iter().any(|later| lineage.ancestors(later).contains(&entry));
        let wanted = distinct_values(sound.iter().copied().filter(|entry| !is_replaced(entry)));
        let present = distinct_values(self.own.current(path).into_iter());
        let is_right = wanted.len() == present.len() && wanted.iter().all(|value| is_among(value, &present));
        let fresh: Vec<_> =
            borrowed.iter().filter(|entry| !self.undone.contains(entry.id.as_str())).collect();
        let is_settled = self.own.current(path).iter().all(|entry| self.settled.contains(entry.id.as_str()));
        if is_settled || is_right && fresh.iter().all(|entry| entry.value.is_null()) {
            return Vec::new();
        }
        let has_path = |(_, record): &&(DocumentId, Record)| !record.history(path).is_empty();
        let is_anywhere = self.others.iter().any(|other| has_path(&other));
        let undoing = Undoing {
            entries: fresh.iter().map(|entry| entry.id.clone()).collect(),
            apart_from: self
                .others
                .iter()
                .filter(|other| !is_anywhere || has_path(other))
                .map(|(id, _)| *id)
                .collect(),
        };
        let document = undoing.entries.first().map_or(self.loaded.id, |id| document_with(self.loaded, id));
        let entry = |value| {
            let mut json =
                office_entry(cx, path, value, lineage.own.iter().map(|own| own.id.clone()).collect());
            json[undoing::KEY] = json!(undoing);
            (document, json)
        };
        wanted.into_iter().map(entry).collect()
    }
}

fn is_among(value: &Value, values: &[&Value]) -> bool {
    values.iter().any(|other| same_value(value, other))
}

/// Never empty: no entry says the same as `null`.
fn distinct_values<'a>(entries: impl Iterator<Item = &'a StoredEntry>) -> Vec<&'a Value> {
    let mut values = Vec::new();
    for entry in entries {
        if !is_among(&entry.value, &values) {
            values.push(&entry.value);
        }
    }
    if values.is_empty() { vec![&Value::Null] } else { values }
}

/// One path's entries on both sides, and which of this record's rest on the other's.
struct Lineage<'a> {
    own: Vec<&'a StoredEntry>,
    /// By id, what each entry replaces.
    parents: HashMap<&'a EntryId, Vec<&'a StoredEntry>>,
    borrowed: HashSet<&'a EntryId>,
}

impl<'a> Lineage<'a> {
    fn of(separation: &'a Separation, path: &str) -> Self {
        let Separation { own, foreign, undone, settled, late, merged, .. } = separation;
        let all = [own.history(path), foreign.history(path)].concat();
        // Where both versions of a note were kept, the copy's path has the id of the entry that it copies.
        let original =
            foreign.entries().iter().find(|entry| path.strip_prefix("event/") == Some(entry.id.as_str()));
        let parents = |entry: &'a StoredEntry| {
            let replaced = all.iter().copied().filter(|other| entry.replaces.contains(&other.id));
            (&entry.id, replaced.chain(original.filter(|_| entry.replaces.is_empty())).collect())
        };
        let parents = all.iter().copied().map(parents).collect();
        let mut lineage = Self { own: own.history(path), parents, borrowed: HashSet::new() };

        let mut oldest_first = lineage.own.clone();
        oldest_first.sort_by_cached_key(|entry| lineage.ancestors(entry).len());
        for entry in oldest_first {
            let is_alien =
                |other: &StoredEntry| foreign.contains(other) || lineage.borrowed.contains(&other.id);
            let earlier = lineage.ancestors(entry).into_iter().filter(|other| !is_alien(other));
            let own_values: Vec<_> = earlier.map(|other| &other.value).collect();
            let is_own = |value: &Value| is_among(value, &own_values);
            // Under a release that undid nothing, people mended such a value by hand after the separation.
            let is_mending = |parent: &StoredEntry| {
                let id = parent.id.as_str();
                late.contains(entry.id.as_str())
                    && !foreign.contains(parent)
                    && !late.contains(id)
                    && !undone.contains(id)
            };
            let rests_on = |parent: &&StoredEntry| {
                is_alien(parent) && !parent.value.is_null() && !is_own(&parent.value) && !is_mending(parent)
            };
            let is_decision = merged.contains(&entry.id)
                || !is_own(&entry.value) && lineage.parents[&entry.id].iter().any(rests_on);
            if undone.contains(entry.id.as_str()) || is_decision && !settled.contains(entry.id.as_str()) {
                lineage.borrowed.insert(&entry.id);
            }
        }
        lineage
    }

    /// Without the entry itself, even in a cycle.
    fn ancestors(&self, entry: &StoredEntry) -> Vec<&'a StoredEntry> {
        let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::from([&entry.id]), vec![&entry.id]);
        while let Some(id) = pending.pop() {
            for &parent in self.parents.get(id).into_iter().flatten() {
                if seen.insert(&parent.id) {
                    found.push(parent);
                    pending.push(&parent.id);
                }
            }
        }
        found
    }
}
