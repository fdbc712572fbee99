//! Everything that the store has of one record.

use std::collections::BTreeSet;

use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    record::Record,
    sync::ChangeHash,
};

use super::undoing::undone;
use crate::{
    access::unknown_record,
    problem::Result,
    store::{
        Tx,
        exports::ExportRow,
        records::{DocumentRow, MemberRow, Membership, RecordLink},
        signatures::SignatureRow,
    },
    sync::{StoredDocument, StoredEntry},
};

pub struct LoadedRecord {
    /// The id under which the record is kept: that of its oldest document.
    pub id: DocumentId,
    pub profile: String,
    /// Oldest first.
    pub documents: Vec<(DocumentRow, StoredDocument)>,
    pub members: Vec<MemberRow>,
    pub links: Vec<RecordLink>,
    pub signatures: Vec<SignatureRow>,
    /// Oldest first. The last is the current one.
    pub exports: Vec<ExportRow>,
    /// The entries that count.
    pub record: Record,
    /// The units that owe a data set and a signature: the members, and any vehicle whose entries
    /// a member has relayed, so that no entry is exported without its writer's signature.
    pub units: Vec<UnitId>,
    /// The units whose entries do not count.
    pub departed: Vec<UnitId>,
    pub waiting: Vec<UnitId>,
}

impl LoadedRecord {
    /// `id` is that of any of the record's documents. Nobody's permission is checked.
    pub fn load(tx: &mut Tx, id: DocumentId) -> Result<Self> {
        let mut documents = Vec::new();
        for row in tx.linked_documents(id)? {
            let stored = StoredDocument::read(tx, row.id)?;
            documents.push((row, stored));
        }
        let (oldest, _) = documents.first().ok_or_else(unknown_record)?;
        let (id, profile) = (oldest.record, oldest.profile.clone());

        let members = tx.members(id)?;
        let those = |test: fn(&MemberRow) -> bool| -> BTreeSet<UnitId> {
            members.iter().filter(|member| test(member)).map(|member| member.unit.clone()).collect()
        };
        let mut units = those(|member| member.status == Membership::Member);
        let departed: Vec<_> = those(|member| member.departed).difference(&units).cloned().collect();
        let waiting =
            those(|member| member.status == Membership::Waiting).difference(&units).cloned().collect();

        let ids: Vec<_> = documents.iter().map(|(row, _)| row.id).collect();
        let record =
            record_of(documents.iter().flat_map(|(_, stored)| stored.entries()).collect(), &ids, &departed);
        for author in record.authors() {
            if !units.contains(&author) && tx.vehicle(&author)?.is_some() {
                units.insert(author);
            }
        }
        Ok(Self {
            id,
            profile,
            documents,
            members,
            links: tx.links(id)?,
            signatures: tx.signatures(id)?,
            exports: tx.exports(id)?,
            record,
            units: units.into_iter().collect(),
            departed,
            waiting,
        })
    }

    pub fn document_ids(&self) -> Vec<DocumentId> {
        self.documents.iter().map(|(row, _)| row.id).collect()
    }

    /// Of all documents, sorted, in hex.
    pub fn heads(&self) -> Vec<String> {
        let heads = self.documents.iter().flat_map(|(_, stored)| stored.heads());
        heads.map(ChangeHash::to_string).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Departed units' too.
    pub fn entries(&self) -> impl Iterator<Item = &StoredEntry> {
        self.documents.iter().flat_map(|(_, stored)| stored.entries())
    }

    pub fn has_change(&self, hash: &str) -> bool {
        hash.parse().is_ok_and(|hash| self.documents.iter().any(|(_, stored)| stored.has(&hash)))
    }

    pub fn entries_at(&self, heads: &[String]) -> Vec<&StoredEntry> {
        let heads: Vec<ChangeHash> = heads.iter().filter_map(|head| head.parse().ok()).collect();
        self.documents.iter().flat_map(|(_, stored)| stored.entries_at(&heads)).collect()
    }

    /// The record as the signer saw it, unless part of that has been unlinked since.
    pub fn as_signed(&self, signature: &SignatureRow) -> Option<Record> {
        let ids = self.document_ids();
        let is_whole = signature.documents.iter().all(|id| ids.contains(id));
        is_whole.then(|| self.record_of(self.entries_at(&signature.heads), &signature.departed))
    }

    pub(super) fn record_of(&self, entries: Vec<&StoredEntry>, departed: &[UnitId]) -> Record {
        record_of(entries, &self.document_ids(), departed)
    }

    /// What readers get: all but the entries that were undone with a link.
    pub(super) fn shown_entries(&self) -> Vec<&StoredEntry> {
        shown(self.entries().collect(), &self.document_ids())
    }
}

/// A value that is no string reads as empty text, and so is reported as unreadable.
pub(super) fn id_and_json(entry: &StoredEntry) -> (&str, &str) {
    (&entry.id, entry.json.as_deref().unwrap_or_default())
}

fn shown<'a>(mut entries: Vec<&'a StoredEntry>, documents: &[DocumentId]) -> Vec<&'a StoredEntry> {
    let undone = undone(&entries, documents);
    entries.retain(|entry| !undone.contains(&entry.id));
    entries
}

fn record_of(entries: Vec<&StoredEntry>, documents: &[DocumentId], departed: &[UnitId]) -> Record {
    let record = Record::from_entries(shown(entries, documents).into_iter().map(id_and_json));
    if departed.is_empty() { record } else { record.without(departed) }
}
