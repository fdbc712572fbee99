//! Imported code lists, deliveries, and the months that they are made of.

use jiff::{Timestamp, civil::Date};
use rendezvous_client_core::ids::{DocumentId, UnitId};
use serde::{Deserialize, Serialize};

use super::{
    Result, Tx,
    fleet::{Station, select, upsert},
    summaries::RecordState,
};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct OfficialCode {
    pub field: String,
    pub code: String,
    pub label: String,
}

#[derive(Clone, Debug)]
pub struct StoredTerm {
    pub field: String,
    pub term: String,
    pub label: String,
    pub group: String,
    pub code: String,
    /// Whether the list in force has the code.
    pub confirmed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum DeliveryChannel {
    Download,
    Sftp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum DeliveryState {
    Pending,
    Delivered,
    Cancelled,
}

stored_as_text!(DeliveryChannel, DeliveryState);

stored_row! {
    #[derive(Clone, Debug, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
    #[ts(export)]
    pub struct Delivery {
        pub id: String,
        pub projekt_id: String,
        /// Such as `2026-03`.
        pub month: String,
        pub file_name: String,
        pub channel: DeliveryChannel,
        pub state: DeliveryState,
        pub data_sets: usize,
        pub provisional: bool,
        pub sha256: String,
        #[ts(type = "string")]
        #[schema(value_type = String)]
        pub created_at: Timestamp,
        pub created_by: String,
        pub attempts: u32,
        #[ts(type = "string | null")]
        #[schema(value_type = Option<String>)]
        pub next_attempt_at: Option<Timestamp>,
        /// While an attempt is under way: when another node may take it for dead.
        #[serde(skip)]
        pub sending_until: Option<Timestamp>,
        #[ts(type = "string | null")]
        #[schema(value_type = Option<String>)]
        pub delivered_at: Option<Timestamp>,
        pub last_error: Option<String>,
    }
}

stored_row! {
    /// One unit's data set in one revision of a record's export.
    #[derive(Clone, Debug)]
    pub struct StoredSet {
        pub export: i64,
        pub unit: UnitId,
        pub record: DocumentId,
        pub state: Option<RecordState>,
        pub revision: u32,
        pub profile: String,
        pub leitstelle: String,
        pub order_number: String,
        pub mission_date: Date,
        pub provisional: bool,
        pub data_set: String,
    }
}

/// A unit's part in a record that is not final.
#[derive(Clone, Debug)]
pub struct UnfinishedPart {
    pub record: DocumentId,
    pub unit: UnitId,
    pub order_number: Option<String>,
    pub mission_date: Date,
}

from_row!(OfficialCode { field, code, label });
from_row!(StoredTerm { field, term, label, group, code, confirmed });
from_row!(UnfinishedPart { record, unit, order_number, mission_date });

const DELIVERIES: (&str, &str) = (
    "deliveries",
    "id, projekt_id, month, file_name, channel, state, data_sets, provisional, sha256, created_at, created_by, \
     attempts, next_attempt_at, sending_until, delivered_at, last_error",
);

const SETS: &str =
    "SELECT s.export, s.unit, d.record, r.state, e.revision, e.profile, s.leitstelle, s.order_number,
      s.mission_date, s.provisional, s.data_set
    FROM export_sets s JOIN exports e ON e.id = s.export JOIN documents d ON d.id = e.document
      LEFT JOIN records r ON r.id = d.record";

const OF_MONTH: &str = "WHERE s.projekt_id = $1 AND s.mission_date BETWEEN $2 AND $3 AND s.is_current = 1";

const OF_DELIVERY: &str = "JOIN delivery_sets x ON x.export = s.export AND x.unit = s.unit
    WHERE x.delivery = $1 ORDER BY x.position";

const WITH_KEY: &str = "WHERE s.leitstelle = $1 AND s.order_number = $2 AND s.mission_date BETWEEN $3 AND $4
    AND s.is_current = 1 AND (s.export <> $5 OR s.unit <> $6)";

const DELIVERY_CONTENTS: &str = "SELECT export, unit FROM delivery_sets WHERE delivery = $1";

const OF_PROJEKT_ID: &str = "SELECT id FROM stations WHERE projekt_id = $1 ORDER BY name";

const UNFINISHED: &str = "SELECT record, unit, order_number, mission_date FROM record_units
    WHERE station = $1 AND mission_date BETWEEN $2 AND $3 AND state <> 'final'";

impl Tx<'_> {
    pub fn official_codes(&mut self) -> Result<Vec<OfficialCode>> {
        let mut codes: Vec<OfficialCode> =
            self.rows("SELECT field, code, label FROM official_codes", args![])?;
        // Here and not in SQL: the order goes into the rulebook's version, and collations differ.
        codes.sort();
        Ok(codes)
    }

    pub fn imported_terms(&mut self) -> Result<Vec<StoredTerm>> {
        let sql = "SELECT field, term, label, term_group, code, confirmed FROM imported_terms";
        let mut terms: Vec<StoredTerm> = self.rows(sql, args![])?;
        terms.sort_by(|a, b| (&a.field, &a.code, &a.term).cmp(&(&b.field, &b.code, &b.term)));
        Ok(terms)
    }

    pub fn replace_code_lists(&mut self, codes: &[OfficialCode], terms: &[StoredTerm]) -> Result<()> {
        self.run("DELETE FROM official_codes", args![])?;
        self.run("DELETE FROM imported_terms", args![])?;
        for OfficialCode { field, code, label } in codes {
            let sql =
                "INSERT INTO official_codes (field, code, label) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING";
            self.run(sql, args![field, code, label])?;
        }
        for StoredTerm { field, term, label, group, code, confirmed } in terms {
            self.run(
                "INSERT INTO imported_terms (field, term, label, term_group, code, confirmed)
                 VALUES ($1, $2, $3, $4, $5, $6)",
                args![field, term, label, group, code, confirmed],
            )?;
        }
        Ok(())
    }

    /// The current exports with a provisional code, oldest first: each one's id and document.
    /// `stations` limits them to those that have a data set for one of these stations.
    pub fn provisional_exports(
        &mut self,
        stations: Option<&[String]>,
        after: i64,
        limit: usize,
    ) -> Result<Vec<(i64, DocumentId)>> {
        let sql = |station: &str| {
            format!(
                "SELECT DISTINCT s.export, e.document FROM export_sets s JOIN exports e ON e.id = s.export
                 WHERE s.provisional = 1 AND s.is_current = 1 AND s.export > $1 {station} ORDER BY s.export LIMIT $2"
            )
        };
        let Some(stations) = stations else { return self.rows(&sql(""), args![after, limit]) };
        let of_station = sql("AND s.unit IN (SELECT id FROM units WHERE station = $3)");
        let mut exports: Vec<(i64, DocumentId)> = Vec::new();
        for station in stations {
            exports.extend(self.rows::<(i64, DocumentId)>(&of_station, args![after, limit, station])?);
        }
        exports.sort_by_key(|(export, _)| *export);
        exports.dedup();
        exports.truncate(limit);
        Ok(exports)
    }

    /// The current sets that are not provisional and hold this text somewhere. It reads them all,
    /// which only the rare import that corrects a code has to.
    pub fn confirmed_sets_holding(&mut self, text: &str, after: i64, limit: usize) -> Result<Vec<StoredSet>> {
        let rest = "WHERE s.export IN (SELECT DISTINCT export FROM export_sets
            WHERE export > $2 AND is_current = 1 AND provisional = 0 AND data_set LIKE $1 ORDER BY export LIMIT $3)
            ORDER BY s.export";
        self.rows(&format!("{SETS} {rest}"), args![format!("%{text}%"), after, limit])
    }

    pub fn mark_provisional(&mut self, set: &StoredSet) -> Result<()> {
        self.run(
            "UPDATE export_sets SET provisional = 1 WHERE export = $1 AND unit = $2",
            args![set.export, set.unit],
        )?;
        self.run("UPDATE exports SET provisional = 1 WHERE id = $1", args![set.export])
    }

    pub fn current_sets(&mut self, projekt_id: &str, days: (Date, Date)) -> Result<Vec<StoredSet>> {
        self.rows(&format!("{SETS} {OF_MONTH}"), args![projekt_id, days.0, days.1])
    }

    pub fn stored_set(&mut self, export: i64, unit: &UnitId) -> Result<Option<StoredSet>> {
        self.row(&format!("{SETS} WHERE s.export = $1 AND s.unit = $2"), args![export, unit])
    }

    /// The other current sets with this one's order number, Leitstelle and year.
    pub fn sets_sharing_key(&mut self, set: &StoredSet) -> Result<Vec<StoredSet>> {
        let (first, last) = (set.mission_date.first_of_year(), set.mission_date.last_of_year());
        self.rows(
            &format!("{SETS} {WITH_KEY}"),
            args![set.leitstelle, set.order_number, first, last, set.export, set.unit],
        )
    }

    pub fn stations_with_projekt_id(&mut self, projekt_id: &str) -> Result<Vec<Station>> {
        let ids: Vec<String> = self.values(OF_PROJEKT_ID, args![projekt_id])?;
        ids.iter().filter_map(|id| self.station(id).transpose()).collect()
    }

    /// Whether a station has it, or had it for a data set or a delivery.
    pub(crate) fn knows_projekt_id(&mut self, projekt_id: &str) -> Result<bool> {
        self.exists(
            "SELECT 1 FROM stations WHERE projekt_id = $1 UNION ALL SELECT 1 FROM deliveries WHERE projekt_id = $1
             UNION ALL SELECT 1 FROM export_sets WHERE projekt_id = $1 LIMIT 1",
            args![projekt_id],
        )
    }

    pub fn unfinished_parts(&mut self, station: &str, days: (Date, Date)) -> Result<Vec<UnfinishedPart>> {
        self.rows(UNFINISHED, args![station, days.0, days.1])
    }

    /// Whether any revision of this data set has gone out under its order number.
    pub fn was_delivered(&mut self, set: &StoredSet) -> Result<bool> {
        self.exists(
            "SELECT 1 FROM documents d JOIN exports e ON e.document = d.id JOIN export_sets s ON s.export = e.id
               JOIN delivery_sets x ON x.export = s.export AND x.unit = s.unit JOIN deliveries v ON v.id = x.delivery
             WHERE d.record = $1 AND s.unit = $2 AND s.order_number = $3 AND v.delivered_at IS NOT NULL",
            args![set.record, set.unit, set.order_number],
        )
    }

    pub fn delivery(&mut self, id: &str) -> Result<Option<Delivery>> {
        self.row(&select(DELIVERIES, "WHERE id = $1"), args![id])
    }

    /// Newest first.
    pub fn deliveries(&mut self, projekt_id: &str, month: &str) -> Result<Vec<Delivery>> {
        let rest = "WHERE projekt_id = $1 AND month = $2 ORDER BY created_at DESC, file_name DESC";
        self.rows(&select(DELIVERIES, rest), args![projekt_id, month])
    }

    pub fn due_deliveries(&mut self, now: Timestamp) -> Result<Vec<String>> {
        self.values(
            "SELECT id FROM deliveries WHERE next_attempt_at <= $1 ORDER BY next_attempt_at",
            args![now],
        )
    }

    pub fn is_file_name_taken(&mut self, file_name: &str) -> Result<bool> {
        self.exists("SELECT 1 FROM deliveries WHERE file_name = $1", args![file_name])
    }

    pub fn save_delivery(&mut self, delivery: &Delivery) -> Result<()> {
        self.run(&upsert(DELIVERIES), &delivery.columns())
    }

    pub fn add_delivery_sets(&mut self, delivery: &str, sets: &[StoredSet]) -> Result<()> {
        for (position, set) in sets.iter().enumerate() {
            let sql = "INSERT INTO delivery_sets (delivery, position, export, unit) VALUES ($1, $2, $3, $4)";
            self.run(sql, args![delivery, position, set.export, set.unit])?;
        }
        Ok(())
    }

    /// In the file's order, without those whose record has been erased.
    pub fn delivery_sets(&mut self, delivery: &str) -> Result<Vec<StoredSet>> {
        self.rows(&format!("{SETS} {OF_DELIVERY}"), args![delivery])
    }

    /// Only the export and unit of each set.
    pub fn delivery_contents(&mut self, delivery: &str) -> Result<Vec<(i64, UnitId)>> {
        self.rows(DELIVERY_CONTENTS, args![delivery])
    }

    /// Whether one of the delivery's data sets has a later revision.
    pub fn holds_superseded_set(&mut self, delivery: &str) -> Result<bool> {
        self.exists(
            "SELECT 1 FROM delivery_sets x JOIN export_sets s ON s.export = x.export AND s.unit = x.unit
             WHERE x.delivery = $1 AND s.is_current = 0",
            args![delivery],
        )
    }

    /// How the database would run the queries behind a month, for the test that each reads only its result.
    pub fn month_query_plans(&mut self) -> Result<Vec<String>> {
        let of_sets = [OF_MONTH, OF_DELIVERY, WITH_KEY].map(|rest| format!("{SETS} {rest}"));
        let mut steps = Vec::new();
        for sql in of_sets.iter().map(String::as_str).chain([UNFINISHED, DELIVERY_CONTENTS, OF_PROJEKT_ID]) {
            steps.extend(self.plan(sql, args!["", "", "", "", 0_i64, ""])?);
        }
        Ok(steps)
    }
}
