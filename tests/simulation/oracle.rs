//! What must hold, judged from what the devices did and saw, not from what the server stored about it.

use std::collections::{BTreeMap, btree_map::Entry};

use anyhow::{Context as _, Result, ensure};
use rendezvous_client_core::{DocumentId, UnitId, projection::assess_unit, record::Record, sync::Replica};
use rendezvous_server::records::{LoadedRecord, RecordStatus};

use crate::{backend::Backend, crew::Crew};

#[derive(Default)]
pub struct Oracle {
    /// Every entry that a device has called saved.
    pub saved: BTreeMap<(DocumentId, String), String>,
    /// The record on the signer's screen, by unit and signed heads.
    pub signed: BTreeMap<(UnitId, Vec<String>), Record>,
}

impl Oracle {
    /// A final record has one current export, made of the data sets that its units signed. Answers that export.
    pub fn check_final(&self, backend: &Backend, status: &RecordStatus) -> Result<String> {
        let read = backend.call(None, |tx, cx| {
            let stored = LoadedRecord::load(tx, status.id)?;
            Ok((cx.clone(), stored, tx.current_exports(status.id)?))
        });
        let (cx, stored, current) = read?.context("a final record cannot be read")?;
        let export = stored.exports.last().context("a final record has no export")?;
        ensure!(current == [export.id], "the current exports are {current:?}");
        let mut pairs = stored.exports.windows(2);
        let is_repeated =
            pairs.any(|pair| pair[0].xml == pair[1].xml && pair[0].document == pair[1].document);
        ensure!(!is_repeated, "one export was stored twice");

        let rules = cx.rules(&status.profile)?;
        let mut data_sets = Vec::new();
        for unit in &status.units {
            let heads = unit
                .signature
                .as_ref()
                .with_context(|| format!("final without {}'s signature", unit.id))?
                .heads
                .clone();
            let seen = self
                .signed
                .get(&(unit.id.clone(), heads))
                .context("final with a signature that nobody gave")?;
            let mut own = stored.record.entries().iter().filter(|stored| stored.entry.unit == unit.id);
            ensure!(
                own.all(|entry| seen.contains(entry)),
                "final with an entry that {} has not signed",
                unit.id
            );
            data_sets.push(assess_unit(rules, seen, &unit.id).data_set);
        }
        let is_signing = |author: &UnitId| status.units.iter().any(|unit| unit.id == *author);
        ensure!(
            stored.record.authors().iter().all(is_signing),
            "final with entries of a unit that has not signed"
        );
        ensure!(
            cx.settings.layout.render(&rules, &data_sets) == export.xml,
            "the export is not what was signed"
        );
        Ok(export.xml.clone())
    }

    pub fn check_converged<'a>(
        &self,
        backend: &Backend,
        crews: impl Iterator<Item = &'a Crew>,
    ) -> Result<()> {
        let mut documents = BTreeMap::new();
        for crew in crews {
            for (id, replica) in crew.session.replicas() {
                let stored = match documents.entry(*id) {
                    Entry::Vacant(slot) => slot.insert(backend.document(*id)?),
                    Entry::Occupied(slot) => slot.into_mut(),
                };
                ensure!(
                    replica.heads() == stored.heads(),
                    "{} calls itself synced, and is not",
                    crew.device.id
                );
            }
        }
        let mut on_server = BTreeMap::new();
        for (document, stored) in &documents {
            on_server.extend(
                stored
                    .entries()
                    .into_iter()
                    .map(|entry| ((*document, entry.id.clone()), entry.json.clone().unwrap_or_default())),
            );
        }
        let lost = self.saved.iter().find(|(key, json)| on_server.get(key) != Some(json));
        ensure!(lost.is_none(), "a saved entry is lost: {lost:?}");
        ensure!(on_server.len() == self.saved.len(), "the server has an entry that no device saved");
        Ok(())
    }

    /// Automerge can load what a device has received, and finds the saved entries in it.
    pub fn check_device(&self, crew: &Crew) -> Result<()> {
        let mut on_device = BTreeMap::new();
        for (document, replica) in crew.session.replicas() {
            let entries = Replica::load(&replica.save(), [0; 16].into())?.entries();
            on_device
                .extend(entries.into_iter().map(|(id, json)| ((*document, id), json.unwrap_or_default())));
        }
        ensure!(on_device == self.saved, "a device that has converged reads other entries than were saved");
        Ok(())
    }
}
