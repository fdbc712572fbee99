//! Pre-notifications.

use jiff::Timestamp;
use rendezvous_client_core::ids::{DocumentId, UnitId};

use super::{
    Result, Tx,
    fleet::{select, upsert},
    records::LINKED,
};

stored_row! {
    #[derive(Clone, Debug, PartialEq)]
    pub struct PreNotificationRow {
        pub id: String,
        pub document: DocumentId,
        pub unit: UnitId,
        pub hospital: String,
        /// Orders a record's pre-notifications where their times are equal.
        pub position: usize,
        pub arrival_at: Timestamp,
        pub first_arrival_at: Timestamp,
        pub note: Option<String>,
        pub announced_at: Timestamp,
        pub acknowledged_at: Option<Timestamp>,
        pub withdrawn_at: Option<Timestamp>,
        pub closed_at: Option<Timestamp>,
    }
}

const TABLE: (&str, &str) = (
    "pre_notifications",
    "id, document, unit, hospital, position, arrival_at, first_arrival_at, note, announced_at, \
     acknowledged_at, withdrawn_at, closed_at",
);

impl Tx<'_> {
    pub fn pre_notification(&mut self, id: &str) -> Result<Option<PreNotificationRow>> {
        self.row(&select(TABLE, "WHERE id = $1"), args![id])
    }

    /// Those of all the record's documents, oldest first.
    pub fn pre_notifications_of(&mut self, record: DocumentId) -> Result<Vec<PreNotificationRow>> {
        let rest = format!("WHERE document IN {LINKED} ORDER BY announced_at, position");
        self.rows(&select(TABLE, &rest), args![record])
    }

    /// Those that the hospital has not closed, however late they are, and those closed since then.
    pub fn pre_notifications_to(
        &mut self,
        hospital: &str,
        closed_since: Timestamp,
    ) -> Result<Vec<PreNotificationRow>> {
        let open = select(TABLE, "WHERE hospital = $1 AND closed_at IS NULL");
        let closed = select(TABLE, "WHERE hospital = $1 AND closed_at >= $2");
        self.rows(
            &format!("{open} UNION ALL {closed} ORDER BY arrival_at, id"),
            args![hospital, closed_since],
        )
    }

    pub fn save_pre_notification(&mut self, row: &PreNotificationRow) -> Result<()> {
        self.run(&upsert(TABLE), &row.columns())
    }
}
