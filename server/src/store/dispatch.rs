//! The control centre's catalogues and missions, and the resuscitation register's rows.

use jiff::{Timestamp, civil::Date};
use rendezvous_client_core::{
    dispatch::Catalogue,
    ids::{DocumentId, UnitId},
};

use super::{Result, Tx, records::LINKED, summaries::RecordState, value::Json};
use crate::dispatch::{
    catalogues::CatalogueSummary,
    mission::{Assignment, Mission, MissionAnnouncement, MissionNumber, MissionReading, Patient},
    register::{Resuscitation, ResuscitationCourse},
};

stored_as_text!(MissionNumber);
from_row!(CatalogueSummary { id, name, version });
from_row!(Patient { number, document, request, telephone_cpr: Json });

/// A period of mission dates, and the stations whose patients count, or `None` for all.
pub struct RegisterScope {
    pub from: Date,
    pub to: Date,
    pub stations: Option<Vec<String>>,
}

impl Tx<'_> {
    /// Oldest first.
    pub fn imported_catalogues(&mut self) -> Result<Vec<CatalogueSummary>> {
        self.rows("SELECT id, name, version FROM dispatch_catalogues ORDER BY imported_at, id", args![])
    }

    pub fn imported_catalogue(&mut self, id: &str) -> Result<Option<Catalogue>> {
        let found = self.value("SELECT catalogue FROM dispatch_catalogues WHERE id = $1", args![id])?;
        Ok(found.map(|Json(catalogue)| catalogue))
    }

    pub fn save_catalogue(&mut self, catalogue: &Catalogue, version: &str, at: Timestamp) -> Result<()> {
        self.remove_catalogue(&catalogue.id)?;
        self.run(
            "INSERT INTO dispatch_catalogues (id, name, version, imported_at, catalogue) VALUES ($1, $2, $3, $4, $5)",
            args![catalogue.id, catalogue.name, version, at, Json(catalogue)],
        )
    }

    pub fn remove_catalogue(&mut self, id: &str) -> Result<bool> {
        Ok(self.execute("DELETE FROM dispatch_catalogues WHERE id = $1", args![id])? > 0)
    }

    pub fn mission(&mut self, number: &MissionNumber) -> Result<Option<Mission>> {
        let sql = "SELECT announced_at, announcement, reading FROM dispatch_missions WHERE number = $1";
        let row =
            self.row::<(Timestamp, Json<MissionAnnouncement>, Json<MissionReading>)>(sql, args![number])?;
        let Some((announced_at, Json(announcement), Json(reading))) = row else { return Ok(None) };
        let patients: Vec<Patient> = self.rows(
            "SELECT number, document, request, telephone_cpr FROM dispatch_patients WHERE mission = $1 ORDER BY number",
            args![number],
        )?;
        let sql = "SELECT assignment FROM dispatch_assignments WHERE mission = $1 ORDER BY position";
        let mut assignments: Vec<Assignment> =
            self.values(sql, args![number])?.into_iter().map(|Json(it)| it).collect();
        for assignment in &mut assignments {
            // An erased record takes its patient with it.
            assignment.patients.retain(|number, _| patients.iter().any(|patient| patient.number == *number));
        }
        Ok(Some(Mission {
            number: number.clone(),
            announced_at,
            announcement,
            reading,
            patients,
            assignments,
        }))
    }

    pub fn save_mission(&mut self, mission: &Mission) -> Result<()> {
        let Mission { number, announced_at, announcement, reading, patients, assignments } = mission;
        let document = patients.iter().find_map(|patient| patient.document);
        self.run("DELETE FROM dispatch_missions WHERE number = $1", args![number])?;
        self.run(
            "INSERT INTO dispatch_missions (number, document, announced_at, announcement, reading)
             VALUES ($1, $2, $3, $4, $5)",
            args![number, document, announced_at, Json(announcement), Json(reading)],
        )?;
        for patient in patients {
            self.run(
                "INSERT INTO dispatch_patients (mission, number, document, request, telephone_cpr)
                 VALUES ($1, $2, $3, $4, $5)",
                args![
                    number,
                    patient.number,
                    patient.document,
                    patient.request,
                    Json(&patient.telephone_cpr)
                ],
            )?;
        }
        for (position, assignment) in assignments.iter().enumerate() {
            self.run(
                "INSERT INTO dispatch_assignments (mission, unit, position, assigned_at, assignment)
                 VALUES ($1, $2, $3, $4, $5)",
                args![number, assignment.unit, position, assignment.assigned_at, Json(assignment)],
            )?;
        }
        Ok(())
    }

    pub fn forget_missions_before(&mut self, announced_at: Timestamp) -> Result<()> {
        self.run("DELETE FROM dispatch_missions WHERE announced_at < $1", args![announced_at])
    }

    /// Newest first, of those whose number contains `part`.
    pub fn latest_missions(&mut self, part: &str, limit: usize) -> Result<Vec<MissionNumber>> {
        self.values(
            "SELECT number FROM dispatch_missions WHERE $1 = '' OR REPLACE(number, $1, '') <> number
             ORDER BY announced_at DESC, number LIMIT $2",
            args![part, limit],
        )
    }

    pub fn missions_of_unit(&mut self, unit: &UnitId, since: Timestamp) -> Result<Vec<MissionNumber>> {
        self.values(
            "SELECT mission FROM dispatch_assignments WHERE unit = $1 AND assigned_at >= $2 ORDER BY assigned_at DESC",
            args![unit, since],
        )
    }

    /// Whether the record is a patient of a mission that the control centre announced.
    pub fn is_announced(&mut self, id: DocumentId) -> Result<bool> {
        self.exists(&format!("SELECT 1 FROM dispatch_patients WHERE document IN {LINKED}"), args![id])
    }

    pub fn save_mission_numbers(
        &mut self,
        record: DocumentId,
        numbers: &[(&UnitId, MissionNumber)],
    ) -> Result<()> {
        self.run(&format!("DELETE FROM mission_numbers WHERE record IN {LINKED}"), args![record])?;
        let sql = "INSERT INTO mission_numbers (record, unit, number) VALUES ($1, $2, $3)";
        numbers.iter().try_for_each(|(unit, number)| self.run(sql, args![record, unit, number]))
    }

    /// Other records begun in the period that name this one's mission number, within one Leitstelle.
    pub fn records_sharing_mission_number(
        &mut self,
        record: DocumentId,
        (from, to): (Timestamp, Timestamp),
    ) -> Result<Vec<DocumentId>> {
        self.values(
            "SELECT DISTINCT other.record FROM mission_numbers own
             JOIN units u ON u.id = own.unit JOIN stations s ON s.id = u.station
             JOIN mission_numbers other ON other.number = own.number AND other.record <> own.record
             JOIN units ou ON ou.id = other.unit JOIN stations os ON os.id = ou.station
             JOIN documents d ON d.id = other.record
             WHERE own.record = $1 AND os.leitstelle = s.leitstelle AND d.created_at BETWEEN $2 AND $3
             ORDER BY other.record",
            args![record, from, to],
        )
    }

    /// Other records begun in the period in which one of this one's units has the same order number.
    pub fn records_sharing_order_number(
        &mut self,
        record: DocumentId,
        (from, to): (Timestamp, Timestamp),
    ) -> Result<Vec<DocumentId>> {
        self.values(
            "SELECT DISTINCT other.record FROM record_units own
             JOIN record_units other ON other.unit = own.unit AND other.state IN ($4, $5, $6)
                  AND other.started_at BETWEEN $2 AND $3
             WHERE own.record = $1 AND other.record <> own.record AND other.order_number = own.order_number
             ORDER BY other.record",
            args![record, from, to, RecordState::Open, RecordState::Final, RecordState::Amended],
        )
    }

    /// For each unit that is in both records, its order number in either.
    pub fn order_numbers_of_shared_units(
        &mut self,
        one: DocumentId,
        other: DocumentId,
    ) -> Result<Vec<(Option<String>, Option<String>)>> {
        self.rows(
            "SELECT a.order_number, b.order_number FROM record_units a JOIN record_units b ON b.unit = a.unit
             WHERE a.record = $1 AND b.record = $2",
            args![one, other],
        )
    }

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
