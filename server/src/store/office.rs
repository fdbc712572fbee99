//! The work list, questions to crews, and searching the audit log.

use std::ops::Range;

use jiff::{Timestamp, civil::Date};
use rendezvous_client_core::{DocumentId, UnitId};

use super::{
    Result, Tx,
    audit::{AuditAction, AuditRow},
    records::{LINKED, Membership},
    summaries::RecordState,
    value::{ToValue, Value},
};

/// A record's place in the work list, which shows the greatest first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub started_at: Timestamp,
    pub record: String,
}

#[derive(Clone, Debug)]
pub struct WorkFilter {
    pub states: Vec<RecordState>,
    /// Adds records of any state that have an approval, a question or a revision outstanding.
    pub or_waiting: bool,
    /// `None` for all.
    pub stations: Option<Vec<String>>,
    pub order_number: Option<String>,
    pub since: Timestamp,
    pub before: Position,
}

#[derive(Clone, Debug)]
pub struct UnitRow {
    pub id: UnitId,
    pub name: String,
    pub order_number: Option<String>,
    pub signed: bool,
    pub errors: usize,
}

stored_row! {
    #[derive(Clone, Debug)]
    pub struct QuestionRow {
        pub id: String,
        pub document: DocumentId,
        pub unit: UnitId,
        pub question: String,
        pub asked_by: String,
        pub asked_at: Timestamp,
        pub answer: Option<String>,
        pub answered_by: Option<String>,
        pub answered_at: Option<Timestamp>,
        pub closed: bool,
    }
}

from_row!(Position { started_at, record });
from_row!(UnitRow { id, name, order_number, signed, errors });

const QUESTION: &str =
    "id, document, unit, question, asked_by, asked_at, answer, answered_by, answered_at, closed";

/// One query for the first records of a filter, in the list's order.
///
/// No index gives that order across several states or stations, and a database would sort all
/// their rows. So each gets a walk of its own, and the walks are merged.
struct Walk {
    table: &'static str,
    record: &'static str,
    conditions: Vec<String>,
    /// From `$5` on.
    args: Vec<String>,
}

impl Walk {
    fn of_records() -> Self {
        Self { table: "records", record: "id", conditions: Vec::new(), args: Vec::new() }
    }

    fn of_units() -> Self {
        Self { table: "record_units", record: "record", ..Self::of_records() }
    }

    fn parameter(&mut self, value: &str) -> String {
        self.args.push(value.to_owned());
        format!("${}", 4 + self.args.len())
    }

    fn with(mut self, column: &str, value: &str) -> Self {
        let parameter = self.parameter(value);
        self.conditions.push(format!("w.{column} = {parameter}"));
        self
    }

    fn in_state(self, state: RecordState) -> Self {
        match state.to_value() {
            Value::Text(name) => self.with("state", &name),
            _ => unreachable!("a state is stored as text"),
        }
    }

    /// Keeps records of which some unit has one of the values. The subquery is scalar, so that
    /// no planner starts from it.
    fn having_unit(mut self, column: &str, values: Option<&[String]>) -> Self {
        if let Some(values) = values {
            let parameters: Vec<_> = values.iter().map(|value| self.parameter(value)).collect();
            self.conditions.push(format!(
                "(SELECT MAX(CASE WHEN u.{column} IN ({}) THEN 1 ELSE 0 END) FROM record_units u
                  WHERE u.record = w.{}) = 1",
                parameters.join(", "),
                self.record
            ));
        }
        self
    }

    fn waiting() -> Self {
        let waiting = "w.id IN (SELECT id FROM records WHERE approvals > 0 UNION
            SELECT id FROM records WHERE needs_revision = 1 UNION
            SELECT (SELECT record FROM documents d WHERE d.id = questions.document) FROM questions WHERE closed = 0)";
        Self { conditions: vec![waiting.to_owned()], ..Self::of_records() }
    }

    fn statement<'a>(&'a self, filter: &'a WorkFilter, limit: &'a usize) -> (String, Vec<Value<'a>>) {
        let Self { table, record, .. } = self;
        let sql = format!(
            "SELECT DISTINCT w.started_at, w.{record} FROM {table} w
             WHERE {} AND w.started_at >= $1 AND (w.started_at, w.{record}) < ($2, $3)
             ORDER BY w.started_at DESC, w.{record} DESC LIMIT $4",
            self.conditions.join(" AND ")
        );
        let Position { started_at, record } = &filter.before;
        let mut args =
            vec![filter.since.to_value(), started_at.to_value(), record.to_value(), limit.to_value()];
        args.extend(self.args.iter().map(ToValue::to_value));
        (sql, args)
    }
}

impl Tx<'_> {
    /// The first `limit` records that pass the filter, newest first.
    pub fn work_list(&mut self, filter: &WorkFilter, limit: usize) -> Result<Vec<Position>> {
        let mut found: Vec<Position> = Vec::new();
        for walk in self.walks(filter)? {
            let (sql, args) = walk.statement(filter, &limit);
            found.extend(self.rows(&sql, &args)?);
        }
        found.sort_by(|a, b| b.cmp(a));
        found.dedup();
        found.truncate(limit);
        Ok(found)
    }

    /// The database's plan for each query that `work_list` merges.
    pub fn work_list_plans(&mut self, filter: &WorkFilter, limit: usize) -> Result<Vec<Vec<String>>> {
        let mut plans = Vec::new();
        for walk in self.walks(filter)? {
            let (sql, args) = walk.statement(filter, &limit);
            plans.push(self.plan(&sql, &args)?);
        }
        Ok(plans)
    }

    fn walks(&mut self, filter: &WorkFilter) -> Result<Vec<Walk>> {
        let stations = filter.stations.as_deref();
        let numbers =
            filter.order_number.as_deref().map(|number| self.order_numbers_like(number)).transpose()?;
        let numbers = numbers.as_deref();
        if [stations, numbers].into_iter().flatten().any(<[String]>::is_empty) {
            return Ok(Vec::new());
        }
        let mut walks = Vec::new();
        for &state in &filter.states {
            let by_unit = |column, value: &String| Walk::of_units().with(column, value).in_state(state);
            match (numbers, stations) {
                (Some(numbers), _) => walks.extend(
                    numbers
                        .iter()
                        .map(|number| by_unit("order_number", number).having_unit("station", stations)),
                ),
                (None, Some(stations)) => {
                    walks.extend(stations.iter().map(|station| by_unit("station", station)))
                }
                (None, None) => walks.push(Walk::of_records().in_state(state)),
            }
        }
        if filter.or_waiting {
            walks.push(Walk::waiting().having_unit("station", stations).having_unit("order_number", numbers));
        }
        Ok(walks)
    }

    /// Those in use of the number itself and of its forms for further patients: -01 to -99, -A to -Z.
    fn order_numbers_like(&mut self, number: &str) -> Result<Vec<String>> {
        let numbered = (1..=99).map(|patient| format!("('-{patient:02}')"));
        let suffixes: Vec<_> = numbered.chain(('A'..='Z').map(|patient| format!("('-{patient}')"))).collect();
        let sql = format!(
            "WITH suffixes (suffix) AS (VALUES (''), {})
             SELECT (SELECT MIN(order_number) FROM record_units WHERE order_number = CAST($1 AS TEXT) || suffix)
             FROM suffixes",
            suffixes.join(", ")
        );
        Ok(self.values::<Option<String>>(&sql, args![number])?.into_iter().flatten().collect())
    }

    /// The units that owe a data set to the record that `id` belongs to.
    pub fn work_list_units(&mut self, id: DocumentId) -> Result<Vec<UnitRow>> {
        self.rows(
            "SELECT r.unit, u.name, r.order_number, r.signed, r.errors FROM record_units r JOIN units u ON u.id = r.unit
             WHERE r.record = (SELECT record FROM documents WHERE id = $1) ORDER BY r.unit",
            args![id],
        )
    }

    pub fn refusals_in_record(&mut self, id: DocumentId) -> Result<i64> {
        self.number(&format!("SELECT COUNT(*) FROM refused_changes WHERE document IN {LINKED}"), args![id])
    }

    /// The date and order number under which a unit knows the record.
    pub fn mission_of_unit(
        &mut self,
        id: DocumentId,
        unit: &UnitId,
    ) -> Result<Option<(Date, Option<String>)>> {
        self.row(
            "SELECT mission_date, order_number FROM record_units
             WHERE record = (SELECT record FROM documents WHERE id = $1) AND unit = $2",
            args![id, unit],
        )
    }

    /// The unit's own document within the record that `id` belongs to.
    pub fn document_of_member(&mut self, id: DocumentId, unit: &UnitId) -> Result<Option<DocumentId>> {
        let sql = format!(
            "SELECT document FROM members WHERE document IN {LINKED} AND unit = $2 AND status = $3 ORDER BY joined_at"
        );
        self.value(&sql, args![id, unit, Membership::Member])
    }

    /// Newest first.
    pub fn audit_matching(
        &mut self,
        seqs: Range<i64>,
        actor: Option<&str>,
        action: Option<AuditAction>,
        limit: usize,
    ) -> Result<Vec<AuditRow>> {
        self.rows(
            "SELECT seq, at, actor, unit, action, document, detail, hash FROM audit
             WHERE seq >= $1 AND seq < $2 AND actor = COALESCE($3, actor) AND action = COALESCE($4, action)
             ORDER BY seq DESC LIMIT $5",
            args![seqs.start, seqs.end, actor, action, limit],
        )
    }

    pub fn question(&mut self, id: &str) -> Result<Option<QuestionRow>> {
        self.row(&format!("SELECT {QUESTION} FROM questions WHERE id = $1"), args![id])
    }

    /// The questions about the record that `id` belongs to, oldest first.
    pub fn questions(&mut self, id: DocumentId) -> Result<Vec<QuestionRow>> {
        self.rows(
            &format!("SELECT {QUESTION} FROM questions WHERE document IN {LINKED} ORDER BY asked_at, id"),
            args![id],
        )
    }

    pub fn unanswered_questions(&mut self, unit: &UnitId) -> Result<Vec<QuestionRow>> {
        let sql = format!(
            "SELECT {QUESTION} FROM questions WHERE unit = $1 AND closed = 0 AND answer IS NULL ORDER BY asked_at, id"
        );
        self.rows(&sql, args![unit])
    }

    pub fn save_question(&mut self, row: &QuestionRow) -> Result<()> {
        self.run(&super::fleet::upsert(("questions", QUESTION)), &row.columns())
    }
}
