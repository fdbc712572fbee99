//! What an earlier release made final stays final, although the projection has been corrected since.
//!
//! Its verdict counts as every unit's signature on the record as it then was. While all of those hold,
//! the export *stands*: only the office replaces it, in `revising.rs`.

use rendezvous_client_core::{
    ids::{DocumentId, UnitId},
    projection::signature_difference,
    record::Record,
    rulebook::Rules,
};

use super::LoadedRecord;
use crate::{
    problem::Result,
    store::{Tx, inherited::Verdict},
};

pub(super) struct Inherited {
    pub verdict: Verdict,
    /// The units for which it still counts as a signature.
    pub holds_for: Vec<UnitId>,
    /// Nothing has happened since that bears on a data set.
    pub is_unchanged: bool,
}

impl Inherited {
    pub fn of(tx: &mut Tx, rules: Rules, loaded: &LoadedRecord) -> Result<Option<Self>> {
        let Some(verdict) = verdict(tx, loaded)? else { return Ok(None) };
        let sets = tx.export_set_texts(verdict.export)?;
        let was_in_it = |unit: &&UnitId| sets.iter().any(|[exported, ..]| exported == unit.as_str());
        let then = as_finalized(loaded, &verdict, |unit| was_in_it(&unit));
        let holds = |unit: &&UnitId| signature_difference(rules, &then, &loaded.record, unit).holds();
        let holds_for: Vec<_> = loaded.units.iter().filter(was_in_it).filter(holds).cloned().collect();
        let is_unchanged = holds_for.len() == sets.len()
            && holds_for == loaded.units
            && then.conflicts() == loaded.record.conflicts();
        Ok(Some(Self { verdict, holds_for, is_unchanged }))
    }
}

/// Call it before a link changes which documents the record has.
pub(super) fn keep_verdict(tx: &mut Tx, id: DocumentId) -> Result<()> {
    if tx.inherited_as_final(id)?.is_some() {
        let loaded = LoadedRecord::load(tx, id)?;
        verdict(tx, &loaded)?.iter().try_for_each(|verdict| tx.save_inherited_verdict(verdict))?;
        tx.take_over(loaded.id, false)?;
    }
    Ok(())
}

/// Until this release first settles the record, the earlier one's verdict is the stored state itself.
fn verdict(tx: &mut Tx, loaded: &LoadedRecord) -> Result<Option<Verdict>> {
    if loaded.exports.is_empty() {
        return Ok(None);
    }
    if let Some((export, settled_at)) = tx.inherited_as_final(loaded.id)? {
        let seen_until = tx.is_stale(loaded.id)?.then_some(settled_at);
        let ends = loaded.documents.iter().map(|(row, stored)| (row.id, stored.end_at(seen_until)));
        return Ok(Some(Verdict { export, ends: ends.collect() }));
    }
    let documents = loaded.document_ids();
    let is_whole = |verdict: &Verdict| verdict.ends.keys().all(|id| documents.contains(id));
    Ok(tx.inherited_verdicts(loaded.id)?.into_iter().find(is_whole))
}

fn as_finalized(loaded: &LoadedRecord, verdict: &Verdict, was_in_it: impl Fn(&UnitId) -> bool) -> Record {
    let entries = loaded.documents.iter().flat_map(|(row, stored)| {
        stored.entries_before(verdict.ends.get(&row.id).copied().unwrap_or_default())
    });
    let absent = loaded.departed.iter().chain(&loaded.units).filter(|unit| !was_in_it(unit));
    loaded.record_of(entries.collect(), &absent.cloned().collect::<Vec<_>>())
}
