//! Checks a store from end to end: the audit chain, every record, every export.

use std::collections::BTreeSet;

use rendezvous_client_core::ids::DocumentId;
use serde_json::Value;

use crate::{
    App, Context,
    problem::Result,
    records::{LoadedRecord, Review, export_digest, is_damage, sets_digest},
    store::{
        Tx,
        audit::{AuditAction, AuditRow},
        exports::ExportRow,
    },
};

const PAGE: usize = 1000;

#[derive(Default)]
pub struct Report {
    pub records: u64,
    pub entries: usize,
    pub exports: usize,
    pub audit_rows: i64,
    /// Kept elsewhere, it shows later that the log up to here was not rewritten.
    pub audit_hash: String,
    pub faults: Vec<String>,
}

/// Reads in short transactions, so it can run beside the server.
pub fn verify(app: &App) -> Result<Report> {
    let mut report = Report::default();
    match check_store(app, &mut report) {
        Err(problem) if is_damage(&problem) => report.faults.push(problem.detail),
        outcome => outcome?,
    }
    Ok(report)
}

fn check_store(app: &App, report: &mut Report) -> Result<()> {
    report.faults = app.store.read(|tx| tx.integrity_faults())?;
    check_chain(app, report)?;
    let mut after = None;
    loop {
        let ids = app.store.read(|tx| tx.record_ids_after(after, PAGE))?;
        for &id in &ids {
            match app.read_blocking(|tx, cx| check_record(tx, cx, id, report)) {
                Err(problem) if is_damage(&problem) => report.faults.push(format!("record {id}: {problem}")),
                outcome => outcome?,
            }
        }
        match ids.last() {
            Some(last) => after = Some(*last),
            None => return Ok(()),
        }
    }
}

fn check_chain(app: &App, report: &mut Report) -> Result<()> {
    let mut previous = Vec::new();
    loop {
        let rows = app.store.read(|tx| tx.audit_after(report.audit_rows, PAGE))?;
        if rows.is_empty() {
            report.audit_hash = hex::encode(previous);
            return Ok(());
        }
        let named: BTreeSet<_> = rows.iter().filter_map(|row| row.document).collect();
        app.read_blocking(|tx, _| {
            for id in named {
                let fault = format!("record {id}: it is in the audit log, but neither stored nor erased");
                if tx.document(id)?.is_none() && !tx.is_erased(id)? && !report.faults.contains(&fault) {
                    report.faults.push(fault);
                }
            }
            Ok(())
        })?;
        for row in rows {
            if row.seq != report.audit_rows + 1 {
                report.faults.push(format!(
                    "audit log: rows {} to {} are missing",
                    report.audit_rows + 1,
                    row.seq - 1
                ));
            } else if row.chained_hash(&previous) != row.hash {
                report.faults.push(format!("audit log: row {} or the one before it was changed", row.seq));
            }
            (report.audit_rows, previous) = (row.seq, row.hash);
        }
    }
}

/// Loading checks each change's hash and place. The audit log then vouches for the rest.
fn check_record(tx: &mut Tx, cx: &Context, id: DocumentId, report: &mut Report) -> Result<()> {
    // It may have been erased since its id was listed.
    if tx.document(id)?.is_none() {
        return Ok(());
    }
    report.records += 1;
    let Review { loaded, .. } = Review::of(tx, cx, id)?;
    report.entries += loaded.entries().count();
    report.exports += loaded.exports.len();
    let (mut log, mut deliveries) = (Vec::new(), 0);
    for id in loaded.document_ids() {
        deliveries += tx.changes_from(id, 0)?.len();
        log.extend(tx.audit_before(Some(id), i64::MAX, usize::MAX)?);
    }
    let mut faults = compare_with_log(&loaded, &log);
    if deliveries > log.iter().filter(|row| row.action == AuditAction::Write).count() {
        faults.push("it has changes that the audit log does not know of".to_owned());
    }
    for export in &loaded.exports {
        if let Some(logged) = logged_sets_digest(export, &log)
            && logged != sets_digest(tx, export)?
        {
            faults.push(format!(
                "the data sets of revision {} are not those that were finalized",
                export.revision
            ));
        }
    }
    let current = Vec::from_iter(loaded.exports.last().map(|export| export.id));
    if tx.current_exports(id)? != current
        || tx.summary(id)?.map(|summary| summary.export) != Some(current.first().copied())
    {
        faults.push("its newest export is not the one current export".to_owned());
    }
    report.faults.extend(faults.into_iter().map(|fault| format!("record {id}: {fault}")));
    Ok(())
}

fn logged_sets_digest(export: &ExportRow, log: &[AuditRow]) -> Option<String> {
    let rows =
        log.iter().filter(|row| row.action == AuditAction::Finalize && row.document == Some(export.document));
    let mut details = rows.filter_map(|row| serde_json::from_str::<Value>(&row.detail).ok());
    details.find(|detail| detail["revision"] == export.revision)?["sets_sha256"].as_str().map(String::from)
}

fn compare_with_log(loaded: &LoadedRecord, log: &[AuditRow]) -> Vec<String> {
    let details = |action: AuditAction| -> Vec<Value> {
        let rows = log.iter().filter(|row| row.action == action);
        rows.map(|row| serde_json::from_str(&row.detail).unwrap_or_default()).collect()
    };
    let mut faults = Vec::new();

    let logged: Vec<_> = details(AuditAction::Write)
        .iter()
        .filter_map(|write| write["last"].as_str().map(String::from))
        .collect();
    let is_stored = |hash: &String| {
        hash.parse().is_ok_and(|hash| loaded.documents.iter().any(|(_, stored)| stored.has(&hash)))
    };
    if let Some(lost) = logged.iter().find(|hash| !is_stored(hash)) {
        faults.push(format!("change {lost} was confirmed, and is missing"));
    }

    let sorted = |mut values: Vec<String>| {
        values.sort();
        values
    };
    let signed = details(AuditAction::Sign)
        .iter()
        .map(|sign| serde_json::json!([sign["unit"], sign["staff"], sign["heads"]]).to_string())
        .collect();
    let stored = loaded
        .signatures
        .iter()
        .map(|row| serde_json::json!([row.unit, row.staff, row.heads]).to_string())
        .collect();
    if sorted(signed) != sorted(stored) {
        faults.push("its signatures are not those in the audit log".to_owned());
    }

    let finalized: BTreeSet<_> = details(AuditAction::Finalize)
        .iter()
        .filter_map(|done| done["sha256"].as_str().map(String::from))
        .collect();
    if finalized != loaded.exports.iter().map(|export| export_digest(&export.xml)).collect() {
        faults.push("an export is missing, or is not the one that was finalized".to_owned());
    }
    faults
}
