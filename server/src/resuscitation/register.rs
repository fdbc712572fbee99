//! The resuscitation register's rows: one for each patient, however many units attended.

use std::collections::BTreeMap;

use rendezvous_client_core::{
    dispatch::TelephoneCpr,
    rulebook::{FieldFormat, Rulebook},
    summary::OnePatient,
};

pub use crate::store::resuscitations::{Resuscitation, ResuscitationCourse};
use crate::{
    Context,
    problem::Result,
    records::Review,
    spreadsheet::{Cell, CsvWriter},
    store::{Tx, resuscitations::RegisterScope, summaries::RecordState},
    sync::urgent::MISSION_NUMBER,
};

/// MIND fields that differ by unit. The row lists every unit's value.
const OF_EACH_UNIT: [&str; 3] = ["Primaerschluessel", "ProjektID", "Protokolltyp"];
/// MIND fields of which the patient has one value.
const OF_THE_PATIENT: [&str; 23] = [
    "Leitstelle",
    "Alter",
    "Geschlecht",
    "Einsatzort",
    "Symptombeginn",
    "ZeitNotfallmeldung",
    "ZeitAlarm",
    "ZeitAnkunftEinsatzort",
    "ZeitAnkunftPatientPatientenkontakt",
    "EKGBefund1",
    "Reanimationssituation",
    "URKRSTST",
    "SPORT",
    "ZEOFR",
    "ZCKB",
    "ZCHDM",
    "ZHDM",
    "ZCDEFI",
    "ZDEFI1",
    "ZROSC1",
    "ROSC",
    "KHAUF",
    "ZTOD",
];
/// The register's first rhythm is that of the arrest, and not an ECG from before or after it.
const FIRST_RHYTHM: &str = "EKGBefund1";

pub(crate) fn record_settled(tx: &mut Tx, cx: &Context, review: &Review) -> Result<()> {
    let id = review.loaded.id;
    let patient =
        OnePatient::of(cx.rules(&review.loaded.profile)?, &review.loaded.record, &review.assessment);
    let fields = fields(&cx.rulebook, review, &patient);
    let has = |field: &str, codes: &[&str]| {
        fields.get(field).into_iter().flatten().any(|code| codes.contains(&code.as_str()))
    };
    let summary =
        if has("Reanimationssituation", &["01", "02", "03", "04", "05"]) { tx.summary(id)? } else { None };
    let course = ResuscitationCourse {
        attempted: has("Reanimationssituation", &["01"]),
        witnessed: has("ZCKB", &["01", "02", "03", "04", "05", "98"]),
        shockable: has(FIRST_RHYTHM, &["09"])
            || has(FIRST_RHYTHM, &["06"]) && patient.resuscitation.most_shocks > 0
            || has("ZCDEFI", &["01", "02"]),
        bystander_cpr: has("ZCHDM", &["01"]) || has("TCPRLAIE", &["01", "02"]),
        telephone_cpr: has("QMTEL", &["01"]),
        any_rosc: has("ROSC", &["02"]),
        rosc_at_admission: has("KHAUF", &["02"]),
    };
    let row = summary.map(|summary| Resuscitation { date: summary.mission_date, course, fields });
    Ok(tx.save_resuscitation(id, row.as_ref())?)
}

fn fields(rulebook: &Rulebook, review: &Review, patient: &OnePatient) -> BTreeMap<String, Vec<String>> {
    let mut fields = BTreeMap::new();
    for name in OF_EACH_UNIT {
        fields.insert(
            name,
            patient.units.iter().map(|unit| unit.value(name).unwrap_or("-").to_owned()).collect(),
        );
    }
    for name in OF_THE_PATIENT {
        let values = match name {
            FIRST_RHYTHM if !patient.resuscitation.arrests.is_empty() => {
                patient.resuscitation.first_rhythm.clone()
            }
            _ => patient.texts(rulebook, name),
        };
        fields.extend((!values.is_empty()).then_some((name, values)));
    }
    let record = &review.loaded.record;
    let everyone = || review.assessment.units.iter().map(|unit| &unit.unit);
    let number = everyone().find_map(|unit| record.text_for(unit, MISSION_NUMBER));
    fields.extend(number.map(|number| (MISSION_NUMBER, vec![number.to_owned()])));
    // All answers come from one report: linked records may hold those of two calls.
    if let Some(unit) = everyone().find(|unit| record.text(&format!("dispatch/{unit}/QMTEL")).is_some()) {
        for field in TelephoneCpr::module().fields() {
            let answer = field.default.as_deref().or(record.text(&format!("dispatch/{unit}/{}", field.name)));
            fields.extend(answer.map(|answer| (field.name.as_str(), vec![answer.to_owned()])));
        }
    }
    fields.into_iter().map(|(name, values)| (name.to_owned(), values)).collect()
}

/// The resuscitations that were attempted. The header has the names of MIND and of the telephone module.
pub fn csv(tx: &mut Tx, cx: &Context, scope: &RegisterScope) -> Result<(Vec<u8>, usize)> {
    let telephone = TelephoneCpr::module().fields().iter().map(|field| field.name.as_str());
    let columns: Vec<&str> =
        [MISSION_NUMBER].into_iter().chain(OF_EACH_UNIT).chain(OF_THE_PATIENT).chain(telephone).collect();
    let headers = columns.iter().map(|&column| match column {
        MISSION_NUMBER => "Einsatznummer",
        // The name by which the telephone module refers to the time of the call.
        "ZeitNotfallmeldung" => "ZMELD",
        column => column,
    });
    let mut writer = CsvWriter::new(["Einsatzdatum"].into_iter().chain(headers).chain(["Protokollstatus"]));
    let mut rows = tx.resuscitations(scope)?;
    rows.retain(|(_, _, row)| row.course.attempted);
    for (_, state, Resuscitation { date, fields, .. }) in &rows {
        let cells =
            columns.iter().map(|&column| cell(cx, column, fields.get(column).map_or(&[], Vec::as_slice)));
        let state = match state {
            RecordState::Open => "offen",
            RecordState::Final => "abgeschlossen",
            RecordState::Amended => "nachträglich geändert",
        };
        writer.row([Cell::from(*date)].into_iter().chain(cells).chain([state.into()]));
    }
    Ok((writer.finish(), rows.len()))
}

fn cell(cx: &Context, column: &str, values: &[String]) -> Cell<'static> {
    let is_instant = cx.rulebook.field(column).is_some_and(|field| field.format == FieldFormat::Instant);
    match values.first().filter(|_| is_instant).and_then(|at| at.parse().ok()) {
        Some(at) => cx.settings.time_zone.to_datetime(at).into(),
        None if values.is_empty() => Cell::Empty,
        None => values.join(", ").into(),
    }
}
