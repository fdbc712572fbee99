//! The resuscitation register's rows.

use std::collections::BTreeMap;

use jiff::civil::Date;
use rendezvous_client_core::ids::DocumentId;
use serde::{Deserialize, Serialize};

use super::{Result, Tx, records::LINKED, summaries::RecordState, value::Json};

#[derive(Clone, Debug)]
pub struct Resuscitation {
    pub date: Date,
    pub course: ResuscitationCourse,
    /// By column.
    pub fields: BTreeMap<String, Vec<String>>,
}

/// The Utstein elements, by our own definitions. `docs/office/resuscitation.md` lists them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct ResuscitationCourse {
    pub attempted: bool,
    pub witnessed: bool,
    pub shockable: bool,
    pub bystander_cpr: bool,
    pub telephone_cpr: bool,
    pub any_rosc: bool,
    pub rosc_at_admission: bool,
}

/// A period of mission dates, and the stations whose patients count, or `None` for all.
pub struct RegisterScope {
    pub from: Date,
    pub to: Date,
    pub stations: Option<Vec<String>>,
}

impl Tx<'_> {
    /// Replaces the rows of all the record's documents, so that a link leaves one row per patient.
    pub fn save_resuscitation(&mut self, record: DocumentId, row: Option<&Resuscitation>) -> Result<()> {
        self.run(&format!("DELETE FROM resuscitations WHERE record IN {LINKED}"), args![record])?;
        let Some(Resuscitation { date, course, fields }) = row else { return Ok(()) };
        self.run(
            "INSERT INTO resuscitations (record, mission_date, course, fields) VALUES ($1, $2, $3, $4)",
            args![record, date, Json(course), Json(fields)],
        )
    }

    /// Oldest first.
    pub fn resuscitations(
        &mut self,
        scope: &RegisterScope,
    ) -> Result<Vec<(DocumentId, RecordState, Resuscitation)>> {
        use super::value::ToValue;
        let mut args = vec![scope.from.to_value(), scope.to.to_value()];
        let mut of_stations = String::new();
        if let Some(stations) = &scope.stations {
            args.extend(stations.iter().map(ToValue::to_value));
            let listed: String = (3..=args.len()).map(|number| format!("${number}, ")).collect();
            of_stations = format!(
                "AND EXISTS (SELECT 1 FROM record_units u WHERE u.record = r.id AND u.station IN ({listed}NULL))"
            );
        }
        let sql = format!(
            "SELECT r.id, r.state, x.mission_date, x.course, x.fields FROM resuscitations x
             JOIN records r ON r.id = x.record WHERE x.mission_date BETWEEN $1 AND $2 {of_stations}
             ORDER BY x.mission_date, r.started_at, r.id"
        );
        let rows = self.rows::<(_, _, Date, Json<ResuscitationCourse>, Json<_>)>(&sql, &args)?.into_iter();
        Ok(rows
            .map(|(id, state, date, Json(course), Json(fields))| {
                (id, state, Resuscitation { date, course, fields })
            })
            .collect())
    }
}
