use std::collections::BTreeMap;

use rendezvous_client_core::{DocumentId, summary::OnePatient};

use super::definitions::DEFINITIONS;
use crate::{
    Context,
    problem::Result,
    records::Review,
    store::{Tx, quality::QualityFact},
};

/// A record counts once it has been finalized: until then, what is missing may still come.
pub fn record_settled(tx: &mut Tx, cx: &Context, review: &Review) -> Result<()> {
    let facts = if review.loaded.exports.is_empty() { Vec::new() } else { facts_of(tx, cx, review)? };
    Ok(tx.replace_quality_facts(review.loaded.id, &facts)?)
}

/// Works out the facts again, after the definitions or the code lists have changed.
pub(super) fn renew(tx: &mut Tx, cx: &Context, records: &[DocumentId]) -> Result<()> {
    for &id in records {
        if tx.document(id)?.is_some() {
            let review = Review::of(tx, cx, id)?;
            record_settled(tx, cx, &review)?;
        }
    }
    Ok(())
}

fn facts_of(tx: &mut Tx, cx: &Context, review: &Review) -> Result<Vec<QualityFact>> {
    let record = review.loaded.id;
    let Some(summary) = tx.summary(record)? else { return Ok(Vec::new()) };
    let patient =
        OnePatient::of(cx.rules(&review.loaded.profile)?, &review.loaded.record, &review.assessment);
    let outcomes = DEFINITIONS.indicators.iter().filter_map(|indicator| {
        Some((indicator.description.id.clone(), indicator.outcome(&patient.values)?))
    });
    let outcomes: BTreeMap<_, _> = outcomes.collect();

    let mut stations = BTreeMap::<String, Vec<String>>::new();
    for unit in patient.units {
        if let Some(vehicle) = tx.vehicle(&unit.unit)? {
            let order_number = unit.value("Primaerschluessel").map(|text| text.chars().take(64).collect());
            stations.entry(vehicle.station).or_default().extend(order_number);
        }
    }
    let fact = |(station, order_numbers)| QualityFact {
        record,
        station,
        mission_date: summary.mission_date,
        order_numbers,
        definitions: DEFINITIONS.version(&cx.rulebook),
        outcomes: outcomes.clone(),
    };
    Ok(stations.into_iter().map(fact).collect())
}
