//! One invented mission, which takes the way of a real one: join, write, sign, finalize.

use fastrand::Rng;
use jiff::{SignedDuration, Timestamp};
use rendezvous_client_core::{
    EntryId, JoinCode,
    record::StoredEntry,
    record::calendar::read_instant,
    scripts::{Brief, Script, Step, invent},
};
use serde_json::{Map, json};

use crate::{
    Context,
    access::{Caller, Device},
    demo::master_data::{UNITS, unit_id},
    problem::Result,
    records::{self, LoadedRecord, SignRequest},
    store::{Tx, audit::Actor},
    sync::write_entries,
};

/// The year ends so long ago that no tablet fetches its missions.
const DAYS_AGO: (i64, i64) = (3, 368);
const LENGTH: SignedDuration = SignedDuration::from_mins(100);
const NOTE: &str = "Erfundener Einsatz für die Demo. Patient, Befunde und Dosierungen sind ausgedacht.";

fn code_of(serial: u32) -> (JoinCode, Rng) {
    let mut rng = Rng::with_seed(u64::from(serial));
    (JoinCode::from_random(std::array::from_fn(|_| rng.u8(..))), rng)
}

pub(super) fn was_added(tx: &mut Tx, serial: u32) -> Result<bool> {
    let id = code_of(serial).0.document_id();
    Ok(tx.document(id)?.is_some() || tx.is_erased(id)?)
}

pub(super) fn add(tx: &mut Tx, cx: &Context, serial: u32) -> Result<()> {
    if was_added(tx, serial)? {
        return Ok(());
    }
    let (code, mut rng) = code_of(serial);
    let brief = brief(tx, cx, &mut rng, serial)?;
    let mut script = invent(&mut rng, &brief);
    label(&mut script, brief.alarm);
    let entries =
        script.entries(brief.alarm + LENGTH, || EntryId::from_random(std::array::from_fn(|_| rng.u8(..))));

    let (start, end) = (cx.at(brief.alarm), cx.at(brief.alarm + LENGTH));
    let id = records::create_document(tx, &start, &code, None)?;
    let crews: Vec<_> = UNITS
        .iter()
        .filter(|(unit, ..)| script.units.contains(&unit_id(unit)))
        .map(|(unit, .., staff)| (device(unit), *staff))
        .collect();
    for (device, _) in &crews {
        records::join(tx, &start, device, &code, None)?;
    }
    for (device, staff) in &crews {
        let own: Vec<_> = entries
            .iter()
            .filter(|entry| entry.unit == device.unit)
            .map(|entry| stored(entry, staff))
            .collect();
        write_entries(tx, end.now, id, &own, &device.actor())?;
    }
    if let Some(call) = telephone_cpr(&mut rng, &entries) {
        write_entries(tx, end.now, id, &[stored(&call, "dispatch")], &Actor::account("dispatch"))?;
    }
    let heads = LoadedRecord::load(tx, id)?.heads();
    for (device, staff) in crews {
        let request =
            SignRequest { heads: heads.clone(), staff: Some(staff.to_owned()), ..SignRequest::default() };
        records::sign(tx, &end, &Caller::Device(device), id, &request)?;
    }
    Ok(())
}

fn device(unit: &str) -> Device {
    Device { id: "erfunden".into(), unit: unit_id(unit) }
}

fn brief(tx: &mut Tx, cx: &Context, rng: &mut Rng, serial: u32) -> Result<Brief> {
    let minutes_ago = rng.i64(DAYS_AGO.0 * 1440..DAYS_AGO.1 * 1440);
    let alarm = Timestamp::UNIX_EPOCH + SignedDuration::from_mins(cx.now.as_second() / 60 - minutes_ago);
    let mut brief = Brief { both_crews: false, ..Brief::two_crews(alarm, 0) };
    // The crews get better over the year, so that the charts have a trend.
    brief.diligence = 98 - (minutes_ago / 1440 / 16) as u32;
    brief.ambulance.unit = unit_id(if rng.bool() { "rtw-1" } else { "rtw-2" });
    for (crew, kind) in [(&mut brief.ambulance, "RD"), (&mut brief.physician, "NA")] {
        crew.fields.insert("Primaerschluessel".into(), format!("ERFUNDEN-{:04}-{kind}", serial + 1));
    }
    let rules = cx.rules(&cx.settings.profile)?;
    let field = rules.rulebook.field_index("NummerZK");
    let fits = |number: &String| field.is_some_and(|field| !rules.read_entered(field, number).is_faulty());
    let hospitals: Vec<_> =
        tx.hospitals()?.into_iter().map(|hospital| hospital.nummer_zk).filter(fits).collect();
    if !hospitals.is_empty() {
        brief.hospitals = hospitals;
    }
    Ok(brief)
}

fn label(script: &mut Script, alarm: Timestamp) {
    let write =
        Map::from_iter([("event/erfunden".to_owned(), json!({"kind": "note", "at": alarm, "text": NOTE}))]);
    script.steps.extend(script.units.first().map(|unit| Step::Write { unit: unit.clone(), write }));
}

/// The control centre's part, if somebody gave compressions.
fn telephone_cpr(rng: &mut Rng, entries: &[StoredEntry]) -> Option<StoredEntry> {
    let mut call = entries.iter().find(|entry| entry.value["step"] == "compressions")?.clone();
    let guided = call.value["by"] == "01" && rng.u32(..3) > 0;
    call.id = EntryId::from_random(std::array::from_fn(|_| rng.u8(..)));
    call.entry.path = format!("dispatch/{}/QMTEL", call.unit);
    call.entry.value = json!(if guided { "01" } else { "02" });
    call.entry.unit = unit_id("dispatch");
    Some(call)
}

/// As if each event and each time had been entered when it happened.
fn stored(stored: &StoredEntry, staff: &str) -> (String, String) {
    let mut entry = stored.entry.clone();
    let happened =
        entry.value["at"].as_str().or(entry.value.as_str().filter(|_| entry.about_unit().is_some()));
    if let Some(instant) = happened.and_then(read_instant) {
        entry.entered = instant.to_string();
    }
    staff.clone_into(&mut entry.staff);
    (stored.id.to_string(), entry.to_json())
}
