//! Finds records that name the same mission or order, and asks people whether they are one patient.

use jiff::SignedDuration;

use super::incident::MissionNumber;
use crate::{
    Context,
    problem::Result,
    records::{LoadedRecord, propose_link},
    store::{Tx, audit::Actor},
    sync::urgent::MISSION_NUMBER,
};

/// Numbers come round again, so only records begun this close together are compared.
const WINDOW: SignedDuration = SignedDuration::from_hours(18);
/// How long after its alarm a record may reach the server and still be compared with those of that day.
const LATEST_ARRIVAL: SignedDuration = SignedDuration::from_hours(7 * 24);
/// More records under one number are a major incident, not one patient, and crews have no time for offers.
const MOST_OFFERS: usize = 4;

pub(crate) fn offer_links(tx: &mut Tx, cx: &Context, loaded: &LoadedRecord) -> Result<()> {
    let id = loaded.id;
    let number_of =
        |unit| Some((unit, MissionNumber::parse(loaded.record.text_for(unit, MISSION_NUMBER)?).ok()?));
    let numbers: Vec<_> = loaded.units.iter().filter_map(number_of).collect();
    tx.save_mission_numbers(id, &numbers)?;
    let Some(summary) = tx.summary(id)? else { return Ok(()) };
    let created_at = loaded.documents.first().map_or(cx.now, |(document, _)| document.created_at);
    // The start is a crew's entry, and may be any instant at all.
    let started_at = summary.started_at.clamp(created_at - LATEST_ARRIVAL, created_at);
    let period = (started_at - WINDOW, created_at + WINDOW);

    let mut same_mission =
        if numbers.is_empty() { Vec::new() } else { tx.records_sharing_mission_number(id, period)? };
    if same_mission.len() > MOST_OFFERS {
        same_mission.clear();
    }
    let same_order = tx.records_sharing_order_number(id, period)?;
    for other in same_mission.into_iter().chain(same_order) {
        let keys = tx.order_numbers_of_shared_units(id, other)?;
        let (begun, announced) = match (tx.is_announced(id)?, tx.is_announced(other)?) {
            _ if keys.iter().any(are_two_patients_of_one_order) => continue,
            (false, true) => (id, other),
            (true, false) => (other, id),
            (false, false) if keys.is_empty() => (id, other),
            // People have told the announced patients apart, and a crew knows its own records.
            _ => continue,
        };
        // The side that is asked approves. A crew that is in both records is asked where it works;
        // any other must not get into an announced record by typing its number.
        let (asking, asked) = if keys.is_empty() { (begun, announced) } else { (announced, begun) };
        propose_link(tx, cx, &Actor::server(), asking, asked)?;
    }
    Ok(())
}

/// `4711` and `4711-01`.
fn are_two_patients_of_one_order(keys: &(Option<String>, Option<String>)) -> bool {
    let (Some(one), Some(other)) = keys else { return false };
    let extends =
        |long: &str, short: &str| long.strip_prefix(short).is_some_and(|rest| rest.starts_with('-'));
    extends(one, other) || extends(other, one)
}
