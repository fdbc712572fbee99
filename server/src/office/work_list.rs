//! The records of the office's stations, each with what it waits for. It shows no patient data.

use axum::extract::State;
use jiff::{Timestamp, civil::Date};
use rendezvous_client_core::{DocumentId, UnitId};
use serde::{Deserialize, Serialize};
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::{
    App, Context,
    access::Office,
    extract::{Json, Query},
    problem::{INTERNAL, Result, invalid},
    records,
    store::{
        Tx,
        accounts::Account,
        office::{Position, QuestionRow, UnitRow, WorkFilter},
        summaries::{RecordState, Summary},
    },
};

const USUAL_PAGE: usize = 50;
const LONGEST_PAGE: usize = 200;
/// Records with new entries are summarised before the list is read. Any more follow in the background.
const MOST_SETTLED_FIRST: usize = 200;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(work_list))
}

#[derive(Clone, Copy, Debug, Default, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(rename_all = "kebab-case")]
#[ts(export)]
pub enum WorkSelection {
    #[default]
    All,
    /// Open or amended, or with an approval, a question or a revision outstanding.
    ToDo,
    Open,
    Amended,
    Final,
}

#[derive(Debug, Default, Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(default, deny_unknown_fields)]
pub struct WorkQuery {
    #[param(inline)]
    pub state: WorkSelection,
    pub station: Option<String>,
    /// The first day, in the installation's time zone.
    #[param(value_type = Option<String>, format = Date)]
    pub from: Option<Date>,
    /// The last day.
    #[param(value_type = Option<String>, format = Date)]
    pub to: Option<Date>,
    /// Also finds the number with a further patient's suffix.
    pub order_number: Option<String>,
    /// The `next` of the page before.
    pub after: Option<String>,
    /// 1 to 200; 50 unless given.
    pub limit: Option<usize>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct WorkPage {
    records: Vec<WorkItem>,
    next: Option<String>,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct WorkItem {
    id: DocumentId,
    state: RecordState,
    started_at: String,
    units: Vec<WorkUnit>,
    /// The most pressing first.
    tasks: Vec<WorkTask>,
    has_export: bool,
    /// It is the office's turn: the export stands, and a corrected projection gives another.
    needs_revision: bool,
    refused_changes: i64,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct WorkUnit {
    id: UnitId,
    name: String,
    order_number: Option<String>,
    signed: bool,
    last_synced: Option<String>,
}

/// Something that a record waits for. With a `unit`, it is that crew's turn.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[ts(export)]
enum WorkTask {
    /// The office, or a member, decides on a join or a link.
    Approve {
        count: usize,
    },
    /// The office reads a crew's answer.
    ReadAnswer {
        count: usize,
    },
    /// Any of the crews decides.
    Conflicts {
        count: usize,
    },
    Errors {
        unit: UnitId,
        count: usize,
    },
    Sign {
        unit: UnitId,
    },
    Answer {
        unit: UnitId,
    },
}

/// The records of the caller's stations, newest first, a page at a time.
#[utoipa::path(get, path = "/api/v1/work-list", tag = "office", params(WorkQuery),
    responses((status = 200, body = WorkPage)))]
async fn work_list(
    Office(account): Office,
    State(app): State<App>,
    Query(query): Query<WorkQuery>,
) -> Result<Json<WorkPage>> {
    records::settle_stale(&app, Timestamp::MAX, MOST_SETTLED_FIRST).await?;
    app.read(move |tx, cx| page(tx, cx, &account, &query)).await.map(Json)
}

pub fn filter(cx: &Context, account: &Account, query: &WorkQuery) -> Result<WorkFilter> {
    use RecordState::{Amended, Final, Open};
    let midnight = |field, day: Option<Date>| {
        let start = day.and_then(|day| day.to_zoned_datetime(cx.settings.time_zone.clone()).ok());
        start
            .map(|start| start.timestamp())
            .ok_or_else(|| invalid(field, "is out of range", "Das Datum ist ungültig."))
    };
    if query.from.zip(query.to).is_some_and(|(from, to)| to < from) {
        return Err(invalid("to", "lies before `from`", "Das Ende des Zeitraums liegt vor seinem Anfang."));
    }
    let until = query.to.map_or(Ok(Timestamp::MAX), |to| midnight("to", to.tomorrow().ok()))?;
    let end = Position { started_at: until, record: String::new() };
    let after = query.after.as_deref().map(read_cursor).transpose()?;
    Ok(WorkFilter {
        states: match query.state {
            WorkSelection::All => vec![Open, Amended, Final],
            WorkSelection::ToDo => vec![Open, Amended],
            WorkSelection::Open => vec![Open],
            WorkSelection::Amended => vec![Amended],
            WorkSelection::Final => vec![Final],
        },
        or_waiting: matches!(query.state, WorkSelection::ToDo),
        stations: match &query.station {
            Some(station) => {
                Some(account.is_in_charge_of(station).then(|| station.clone()).into_iter().collect())
            }
            None => account.station_scope().map(<[String]>::to_vec),
        },
        order_number: query
            .order_number
            .as_deref()
            .map(str::trim)
            .filter(|text| !text.is_empty())
            .map(String::from),
        since: query.from.map_or(Ok(Timestamp::MIN), |from| midnight("from", Some(from)))?,
        before: after.filter(|after| *after < end).unwrap_or(end),
    })
}

fn cursor(position: &Position) -> String {
    format!("{}_{}", position.started_at.as_millisecond(), position.record)
}

fn read_cursor(text: &str) -> Result<Position> {
    let position = text.split_once('_').and_then(|(millisecond, record)| {
        let started_at = Timestamp::from_millisecond(millisecond.parse().ok()?).ok()?;
        Some(Position { started_at, record: record.to_owned() })
    });
    position.ok_or_else(|| {
        invalid("after", "is not the `next` of a page", "Diese Seite der Liste gibt es nicht.")
    })
}

fn page(tx: &mut Tx, cx: &Context, account: &Account, query: &WorkQuery) -> Result<WorkPage> {
    let limit = query.limit.unwrap_or(USUAL_PAGE);
    if !(1..=LONGEST_PAGE).contains(&limit) {
        return Err(invalid(
            "limit",
            &format!("must be 1 to {LONGEST_PAGE}"),
            "Die Seitenlänge ist ungültig.",
        ));
    }
    let positions = tx.work_list(&filter(cx, account, query)?, limit + 1)?;
    let next = (positions.len() > limit).then(|| cursor(&positions[limit - 1]));
    let records = positions.iter().take(limit).map(|position| item(tx, position)).collect::<Result<_>>()?;
    Ok(WorkPage { records, next })
}

fn item(tx: &mut Tx, position: &Position) -> Result<WorkItem> {
    let damaged = || INTERNAL.because("a listed record has no summary");
    let id = position.record.parse().map_err(|_| damaged())?;
    let summary = tx.summary(id)?.ok_or_else(damaged)?;
    let (units, members) = (tx.work_list_units(id)?, tx.members(id)?);
    let tasks = tasks(&summary, &units, &tx.questions(id)?);
    let unit = |UnitRow { id, name, order_number, signed, .. }| {
        let synced =
            members.iter().filter(|member| member.unit == id).filter_map(|member| member.last_synced).max();
        WorkUnit { id, name, order_number, signed, last_synced: synced.map(|at| at.to_string()) }
    };
    Ok(WorkItem {
        id,
        state: summary.state,
        started_at: summary.started_at.to_string(),
        units: units.into_iter().map(unit).collect(),
        tasks,
        has_export: summary.export.is_some(),
        needs_revision: tx.needs_revision(id)?,
        refused_changes: tx.refusals_in_record(id)?,
    })
}

fn tasks(summary: &Summary, units: &[UnitRow], questions: &[QuestionRow]) -> Vec<WorkTask> {
    let open = || questions.iter().filter(|question| !question.closed);
    let some = |count: usize| (count > 0).then_some(count);
    let answers = open().filter(|question| question.answer.is_some()).count();
    let mut tasks = Vec::new();
    tasks.extend(some(summary.approvals).map(|count| WorkTask::Approve { count }));
    tasks.extend(some(answers).map(|count| WorkTask::ReadAnswer { count }));
    tasks.extend(some(summary.conflicts).map(|count| WorkTask::Conflicts { count }));
    for UnitRow { id, signed, errors, .. } in units {
        tasks.extend(some(*errors).map(|count| WorkTask::Errors { unit: id.clone(), count }));
        tasks.extend((!signed).then(|| WorkTask::Sign { unit: id.clone() }));
        let is_asked = open().any(|question| question.unit == *id && question.answer.is_none());
        tasks.extend(is_asked.then(|| WorkTask::Answer { unit: id.clone() }));
    }
    tasks
}
