//! Brings in the registry's hospital directory, which gives `NummerZK`.

mod command;
mod directory;

pub use command::HospitalsCommand;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::{SkippedRow, labels::Label, refusal};
use crate::{
    Context,
    access::tokens,
    problem::{INVALID, Result},
    spreadsheet::{TableMapping, TableSurvey, padded_digits},
    store::{
        Tx,
        audit::{Actor, AuditAction},
        fleet::Hospital,
    },
};

const FIELD: &str = "NummerZK";
const MAX_NAME_LENGTH: usize = 200;

/// What an import would do. Nothing is stored for it.
#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct HospitalPlan {
    pub rows: Vec<PlannedHospital>,
    /// Those that the service has now.
    pub hospitals: Vec<Hospital>,
    pub skipped: Vec<SkippedRow>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct PlannedHospital {
    pub row: usize,
    pub name: String,
    pub nummer_zk: String,
    /// The id of the hospital that this row is, if that is certain.
    pub matched: Option<String>,
    pub suggestions: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct HospitalImport {
    pub rows: Vec<ImportedHospital>,
    /// Ids of hospitals that crews shall no longer be offered.
    pub retire: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct ImportedHospital {
    pub name: String,
    pub nummer_zk: String,
    /// The hospital that takes this number. Without it, one is added.
    pub hospital: Option<String>,
}

#[derive(Debug, Default, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct HospitalImportResult {
    pub added: usize,
    pub updated: usize,
    pub retired: usize,
}

/// A plan, and how the file was read for it.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub(super) struct HospitalPreview {
    #[serde(flatten)]
    plan: HospitalPlan,
    survey: TableSurvey,
}

pub fn plan(tx: &mut Tx, cx: &Context, file: &[u8]) -> Result<HospitalPlan> {
    Ok(preview(tx, cx, file, TableMapping::default())?.plan)
}

pub(super) fn preview(
    tx: &mut Tx,
    cx: &Context,
    file: &[u8],
    mapping: TableMapping,
) -> Result<HospitalPreview> {
    let table = directory::read(file, mapping)?;
    let hospitals = tx.hospitals()?;
    let labels: Vec<Label> = hospitals.iter().map(|hospital| Label::new(&hospital.name)).collect();
    let (mut rows, mut skipped) = (Vec::<PlannedHospital>::new(), Vec::new());
    for row in table.rows() {
        let (number, bare_name) = (row.get("Nummer"), one_line(row.get("Klinik")));
        let name = with_town(&bare_name, &one_line(row.get("Ort")));
        let nummer_zk = match checked(cx, &name, number)? {
            Ok(nummer_zk) => nummer_zk,
            Err(reason) => {
                let sheet = row.sheet_among_several().map(|name| format!("Blatt „{name}“: "));
                let reason = sheet.unwrap_or_default() + &reason;
                skipped.push(SkippedRow::new(row.number(), format!("{number} {name}").trim(), reason));
                continue;
            }
        };
        if rows.iter().any(|earlier| earlier.nummer_zk == nummer_zk && earlier.name == name) {
            continue;
        }
        let (label, bare_label) = (Label::new(&name), Label::new(&bare_name));
        let (mut same, mut suggestions) = (Vec::new(), Vec::new());
        for (hospital, own) in hospitals.iter().zip(&labels) {
            let is_alike = own.likeness(&label).or(own.likeness(&bare_label)).is_some();
            let has_number = hospital.nummer_zk == nummer_zk;
            if own.is_same(&label) || own.is_same(&bare_label) || (has_number && is_alike) {
                same.push((!has_number, hospital.id.clone()));
            }
            if is_alike || has_number {
                suggestions.push(hospital.id.clone());
            }
        }
        let matched = same.into_iter().min().map(|(_, id)| id);
        rows.push(PlannedHospital { row: row.number(), name, nummer_zk, matched, suggestions });
    }
    if rows.is_empty() {
        let first = skipped.first().map(|row| format!(" Zeile {}: {}", row.row, row.reason));
        let german = format!("Die Datei enthält keine Klinik.{}", first.unwrap_or_default());
        return Err(INVALID.about_table(german, &table.survey));
    }
    release_contested(&mut rows, &hospitals);
    Ok(HospitalPreview { plan: HospitalPlan { rows, hospitals, skipped }, survey: table.survey })
}

/// Of several rows that claim one hospital, only the one with its number may keep it.
fn release_contested(rows: &mut [PlannedHospital], hospitals: &[Hospital]) {
    for hospital in hospitals {
        let mut claims: Vec<_> =
            rows.iter_mut().filter(|row| row.matched.as_ref() == Some(&hospital.id)).collect();
        if claims.len() > 1 {
            claims.sort_by_key(|row| (row.nummer_zk != hospital.nummer_zk, row.name != hospital.name));
            let kept = usize::from(claims[0].nummer_zk == hospital.nummer_zk);
            claims.into_iter().skip(kept).for_each(|row| row.matched = None);
        }
    }
}

pub fn import(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    import: HospitalImport,
) -> Result<HospitalImportResult> {
    let mut result = HospitalImportResult::default();
    let mut hospitals = tx.hospitals()?;
    let mut assigned = Vec::new();
    let unknown = |id: &str| refusal(INVALID, format!("Die Klinik „{id}“ gibt es nicht."));
    for row in import.rows {
        let name = one_line(&row.name);
        let nummer_zk = checked(cx, &name, &row.nummer_zk)?
            .map_err(|reason| refusal(INVALID, format!("{name}: {reason}")))?;
        let Some(id) = row.hospital else {
            // So that sending the same import twice adds nothing.
            if !hospitals.iter().any(|known| known.name == name && known.nummer_zk == nummer_zk) {
                let hospital = Hospital { id: tokens::new_id("hospital"), name, nummer_zk, retired: false };
                tx.save_hospital(&hospital)?;
                hospitals.push(hospital);
                result.added += 1;
            }
            continue;
        };
        let hospital = tx.hospital(&id)?.ok_or_else(|| unknown(&id))?;
        if assigned.contains(&id) {
            return Err(refusal(INVALID, format!("„{}“ ist zwei Zeilen zugeordnet.", hospital.name)));
        }
        assigned.push(id);
        if hospital.nummer_zk != nummer_zk {
            tx.save_hospital(&Hospital { nummer_zk, ..hospital })?;
            result.updated += 1;
        }
    }
    for id in import.retire {
        let hospital = tx.hospital(&id)?.ok_or_else(|| unknown(&id))?;
        result.retired += usize::from(!hospital.retired);
        tx.save_hospital(&Hospital { retired: true, ..hospital })?;
    }
    tx.audit(cx.now, actor, AuditAction::MasterData, None, json!({ "hospital_directory": result }))?;
    Ok(result)
}

/// The number in full, or why the row cannot be a hospital under the profile in force.
fn checked(cx: &Context, name: &str, number: &str) -> Result<Result<String, String>> {
    let rules = cx.rules(&cx.settings.profile)?;
    let index = rules
        .rulebook
        .field_index(FIELD)
        .ok_or_else(|| INVALID.because("the rulebook has no hospital numbers"))?;
    let field = &rules.rulebook.fields[index];
    let rule = &rules.profile.fields[index];
    let is_listed = |number: &String| {
        let in_range = |key| rule.ranges.contains(key);
        number.parse().is_ok_and(in_range) && !field.codes.iter().any(|special| special.code == *number)
    };
    Ok(match padded_digits(number, field.width).filter(is_listed) {
        _ if name.is_empty() => Err("Der Name fehlt.".to_owned()),
        _ if name.chars().count() > MAX_NAME_LENGTH => {
            Err(format!("Der Name hat über {MAX_NAME_LENGTH} Zeichen."))
        }
        Some(number) => Ok(number),
        None => {
            let way_on = cx.other_profile_for(FIELD, number).unwrap_or_default();
            Err(format!("Das ist im Profil {} nicht die Nummer einer Klinik.{way_on}", rules.profile.id))
        }
    })
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Many hospitals share a name, and crews must tell them apart.
fn with_town(name: &str, town: &str) -> String {
    if name.is_empty() || name.contains(town) { name.to_owned() } else { format!("{name}, {town}") }
}
