//! The patient's summary, with what only the server knows of a record.

use rendezvous_client_core::{
    record::Record,
    summary::{NamedHospital, PatientSummary, SummaryContext, summarize},
};

use super::{
    LoadedRecord, clocks,
    names::{self, Named, RecordNames},
};
use crate::{Context, problem::Result, store::Tx};

/// Changes nothing, and checks nobody's permission.
pub(crate) fn summary_of(tx: &mut Tx, cx: &Context, loaded: &LoadedRecord) -> Result<PatientSummary> {
    Ok(summarize(cx.rules(&loaded.profile)?, &loaded.record, &summary_context(tx, cx, loaded)?))
}

pub(crate) fn summary_context(tx: &mut Tx, cx: &Context, loaded: &LoadedRecord) -> Result<SummaryContext> {
    let RecordNames { units, staff, hospitals } = names::all(tx, loaded)?;
    let by_id = |named: Vec<Named>| named.into_iter().map(|Named { id, name }| (id, name)).collect();
    let mut context = SummaryContext::default();
    (context.units, context.staff) = (by_id(units), by_id(staff));
    context.hospitals =
        hospitals.into_iter().map(|row| NamedHospital::new(row.id, row.name, row.nummer_zk)).collect();
    for unit in &loaded.units {
        context.master_data.insert(unit.to_string(), names::master_data(tx, loaded, unit)?);
    }
    context.clocks =
        clocks::ahead(loaded).into_iter().map(|(unit, ahead)| (unit.to_string(), ahead)).collect();
    context.now = loaded.documents.first().map_or(cx.now, |(oldest, _)| oldest.created_at).as_millisecond();
    Ok(context)
}

/// For each doubt, the paths of its events.
pub(super) fn doubts(cx: &Context, loaded: &LoadedRecord, record: &Record) -> Result<Vec<Vec<String>>> {
    let summary = summarize(cx.rules(&loaded.profile)?, record, &SummaryContext::default());
    Ok(summary.doubts.into_iter().map(|doubt| doubt.paths).collect())
}
