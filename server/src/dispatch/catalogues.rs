//! The catalogues of this installation: the shipped ones, then the operator's.

use std::sync::{Arc, LazyLock};

use parking_lot::Mutex;
use rendezvous_client_core::dispatch::{AlarmReader, Catalogue, Keyword, shipped_catalogues};
use serde_json::json;
use sha2::{Digest, Sha256};

pub use crate::store::dispatch::CatalogueSummary;
use crate::{
    Context,
    access::tokens,
    problem::{CONFLICT, NOT_FOUND, Result, line},
    spreadsheet::fold,
    store::{
        Tx,
        audit::{Actor, AuditAction},
    },
};

static SHIPPED: LazyLock<Vec<CatalogueSummary>> =
    LazyLock::new(|| shipped_catalogues().iter().map(summary).collect());

fn summary(catalogue: &Catalogue) -> CatalogueSummary {
    let version = hex::encode(&Sha256::digest(json!(catalogue).to_string())[..12]);
    CatalogueSummary { id: catalogue.id.clone(), name: catalogue.name.clone(), version }
}

/// Where two have the same code, the later one holds.
pub fn list(tx: &mut Tx) -> Result<Vec<CatalogueSummary>> {
    Ok([SHIPPED.clone(), tx.imported_catalogues()?].concat())
}

pub fn get(tx: &mut Tx, id: &str) -> Result<Catalogue> {
    match shipped_catalogues().iter().find(|catalogue| catalogue.id == id) {
        Some(shipped) => Ok(shipped.clone()),
        None => tx.imported_catalogue(id)?.ok_or_else(|| NOT_FOUND.because("there is no such catalogue")),
    }
}

/// Built anew only when the imported catalogues have changed, on whichever node.
pub fn reader(tx: &mut Tx) -> Result<Arc<AlarmReader>> {
    static LAST: Mutex<Option<(Vec<CatalogueSummary>, Arc<AlarmReader>)>> = Mutex::new(None);
    let imported = tx.imported_catalogues()?;
    if let Some((_, reader)) = LAST.lock().as_ref().filter(|(built_from, _)| *built_from == imported) {
        return Ok(reader.clone());
    }
    let catalogues: Vec<_> = imported.iter().map(|summary| get(tx, &summary.id)).collect::<Result<_>>()?;
    let reader = Arc::new(AlarmReader::new(catalogues));
    *LAST.lock() = Some((imported, reader.clone()));
    Ok(reader)
}

pub(super) fn of_keywords(id: String, name: &str, origin: &str, keywords: Vec<Keyword>) -> Catalogue {
    let (name, origin) = (name.to_owned(), origin.to_owned());
    Catalogue { id, name, origin, orders: Vec::new(), groups: Vec::new(), glossary: Vec::new(), keywords }
}

/// Adds a catalogue, or replaces the imported one of that name.
pub fn import(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    name: &str,
    origin: &str,
    keywords: Vec<Keyword>,
) -> Result<CatalogueSummary> {
    let (name, origin) = (line("name", name, 100)?, line("origin", origin, 500)?);
    let same_name = |other: &CatalogueSummary| fold(&other.name) == fold(&name);
    if SHIPPED.iter().any(same_name) {
        let problem = CONFLICT.because("a shipped catalogue has this name").with("field", "name");
        return Err(
            problem.in_german("So heißt ein mitgelieferter Katalog. Bitte einen anderen Namen wählen.")
        );
    }
    let earlier = tx.imported_catalogues()?.into_iter().find(same_name);
    let catalogue = of_keywords(
        earlier.map_or_else(|| tokens::new_id("catalogue"), |it| it.id),
        &name,
        &origin,
        keywords,
    );
    let summary = summary(&catalogue);
    tx.save_catalogue(&catalogue, &summary.version, cx.now)?;
    tx.audit(cx.now, actor, AuditAction::Import, None, json!({ "catalogue": summary }))?;
    Ok(summary)
}

pub fn remove(tx: &mut Tx, cx: &Context, actor: &Actor, id: &str) -> Result<()> {
    if !tx.remove_catalogue(id)? {
        return Err(NOT_FOUND.because("there is no imported catalogue with this id"));
    }
    tx.audit(cx.now, actor, AuditAction::Import, None, json!({ "catalogue_removed": id }))?;
    Ok(())
}
