//! The office asks a crew about a record. Question and answer stay beside the record, not in it,
//! so they void no signature and reach no export.

use axum::{extract::State, http::StatusCode};
use rendezvous_client_core::{DocumentId, UnitId};
use serde::{Deserialize, Serialize};
use serde_json::json;
use utoipa_axum::{router::OpenApiRouter, routes};

use super::input;
use crate::{
    App, Context,
    access::{Caller, Device, Office, may_see, require_access, tokens},
    extract::{Json, Path, RecordId},
    problem::{NOT_FOUND, Result, invalid},
    store::{Tx, audit::AuditAction, office::QuestionRow},
};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_for_record, ask_crew))
        .routes(routes!(list_for_device))
        .routes(routes!(answer_question))
        .routes(routes!(close_question))
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct Question {
    id: String,
    unit: UnitId,
    text: String,
    asked_by: String,
    asked_at: String,
    answer: Option<QuestionAnswer>,
    /// The office has read the answer, or withdrawn the question.
    closed: bool,
}

#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct QuestionAnswer {
    text: String,
    /// A name.
    by: String,
    at: String,
}

/// It names the mission, because the tablet may no longer hold the record.
#[derive(Serialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
struct CrewQuestion {
    #[serde(flatten)]
    question: Question,
    record: DocumentId,
    mission_date: Option<String>,
    order_number: Option<String>,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct QuestionRequest {
    unit: UnitId,
    text: String,
}

#[derive(Deserialize, utoipa::ToSchema)]
struct AnswerRequest {
    text: String,
    staff: String,
}

/// The questions about a record, oldest first.
#[utoipa::path(get, path = "/api/v1/records/{id}/questions", tag = "office", params(("id" = DocumentId, Path)),
    responses((status = 200, body = Vec<Question>)))]
async fn list_for_record(
    Office(account): Office,
    State(app): State<App>,
    RecordId(id): RecordId,
) -> Result<Json<Vec<Question>>> {
    let list = app.read(move |tx, _| {
        require_access(tx, &Caller::Account(account), id)?;
        tx.questions(id)?.into_iter().map(|row| view(tx, row)).collect()
    });
    list.await.map(Json)
}

/// Sends a question to the tablets of one of the record's units. A repeated one is not doubled.
#[utoipa::path(post, path = "/api/v1/records/{id}/questions", tag = "office", params(("id" = DocumentId, Path)),
    request_body = QuestionRequest, responses((status = 200, body = Question)))]
async fn ask_crew(
    office: Office,
    State(app): State<App>,
    RecordId(id): RecordId,
    Json(request): Json<QuestionRequest>,
) -> Result<Json<Question>> {
    app.write(move |tx, cx| ask(tx, cx, office, id, request)).await.map(Json)
}

/// The questions that wait for the calling device's unit.
#[utoipa::path(get, path = "/api/v1/device/questions", tag = "office",
    responses((status = 200, body = Vec<CrewQuestion>)))]
async fn list_for_device(device: Device, State(app): State<App>) -> Result<Json<Vec<CrewQuestion>>> {
    app.read(move |tx, _| waiting_for(tx, &device.unit)).await.map(Json)
}

/// Answers a question. May be repeated; another text is added to the first.
#[utoipa::path(post, path = "/api/v1/questions/{id}/answer", tag = "office", params(("id" = String, Path)),
    request_body = AnswerRequest, responses((status = 204)))]
async fn answer_question(
    device: Device,
    State(app): State<App>,
    Path(id): Path<String>,
    Json(request): Json<AnswerRequest>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| answer(tx, cx, device, &id, &request)).await.map(|()| StatusCode::NO_CONTENT)
}

/// Marks an answer as read, or withdraws a question that has none.
#[utoipa::path(post, path = "/api/v1/questions/{id}/closure", tag = "office", params(("id" = String, Path)),
    responses((status = 204)))]
async fn close_question(
    Office(account): Office,
    State(app): State<App>,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    app.write(move |tx, cx| close(tx, cx, &Caller::Account(account), &id))
        .await
        .map(|()| StatusCode::NO_CONTENT)
}

fn view(tx: &mut Tx, row: QuestionRow) -> Result<Question> {
    let QuestionRow { id, unit, question, asked_by, asked_at, closed, .. } = row;
    let mut answer = None;
    if let (Some(text), Some(staff), Some(at)) = (row.answer, row.answered_by, row.answered_at) {
        let by = tx.staff_member(&staff)?.map_or(staff, |member| member.name);
        answer = Some(QuestionAnswer { text, by, at: at.to_string() });
    }
    Ok(Question { id, unit, text: question, asked_by, asked_at: asked_at.to_string(), answer, closed })
}

fn visible(tx: &mut Tx, caller: &Caller, id: &str) -> Result<QuestionRow> {
    let is_addressee =
        |row: &QuestionRow| !matches!(caller, Caller::Device(device) if device.unit != row.unit);
    match tx.question(id)?.filter(is_addressee) {
        Some(row) if may_see(tx, caller, row.document)? => Ok(row),
        _ => Err(NOT_FOUND
            .because("there is no such question")
            .in_german("Diese Rückfrage gibt es nicht mehr.")),
    }
}

/// The log gets no text: it may be about the patient, and the log outlives erasure.
fn save(tx: &mut Tx, cx: &Context, caller: &Caller, action: AuditAction, row: &QuestionRow) -> Result<()> {
    tx.save_question(row)?;
    let detail = json!({ "question": row.id, "units": [row.unit], "closed": row.closed });
    tx.audit(cx.now, &caller.actor(), action, Some(row.document), detail)?;
    Ok(())
}

fn ask(
    tx: &mut Tx,
    cx: &Context,
    Office(account): Office,
    id: DocumentId,
    request: QuestionRequest,
) -> Result<Question> {
    let (asked_by, caller) = (account.name.clone(), Caller::Account(account));
    require_access(tx, &caller, id)?;
    let question = input::message("text", &request.text)?;
    // Kept with the unit's own document, the question follows the unit if a link is taken back.
    let Some(document) = tx.document_of_member(id, &request.unit)? else {
        return Err(invalid(
            "unit",
            "is no member of the record",
            "Dieses Fahrzeug ist nicht am Protokoll beteiligt.",
        ));
    };
    let mut waiting = tx.unanswered_questions(&request.unit)?.into_iter();
    if let Some(same) = waiting.find(|row| row.document == document && row.question == question) {
        return view(tx, same);
    }
    let row = QuestionRow {
        id: tokens::new_id("q"),
        document,
        unit: request.unit,
        question,
        asked_by,
        asked_at: cx.now,
        answer: None,
        answered_by: None,
        answered_at: None,
        closed: false,
    };
    save(tx, cx, &caller, AuditAction::Ask, &row)?;
    view(tx, row)
}

fn waiting_for(tx: &mut Tx, unit: &UnitId) -> Result<Vec<CrewQuestion>> {
    let mut questions = Vec::new();
    for row in tx.unanswered_questions(unit)? {
        let record = row.document;
        if tx.is_member(record, unit)? {
            let (date, order_number) = tx.mission_of_unit(record, unit)?.unzip();
            let (mission_date, order_number) = (date.map(|date| date.to_string()), order_number.flatten());
            questions.push(CrewQuestion { question: view(tx, row)?, record, mission_date, order_number });
        }
    }
    Ok(questions)
}

/// A vehicle's two tablets may both answer while offline, and an answer may cross a withdrawal.
/// Either way it is kept, and the office gets to see it.
fn answer(tx: &mut Tx, cx: &Context, device: Device, id: &str, request: &AnswerRequest) -> Result<()> {
    let caller = Caller::Device(device);
    let mut row = visible(tx, &caller, id)?;
    let text = input::message("text", &request.text)?;
    let Some(staff) = tx.staff_member(&request.staff)? else {
        return Err(invalid("staff", "is unknown", "Diese Person ist dem Server nicht bekannt."));
    };
    let addition = format!("\n\n{}: {text}", staff.name);
    match &mut row.answer {
        None => (row.answer, row.answered_by, row.answered_at) = (Some(text), Some(staff.id), Some(cx.now)),
        Some(given) if *given == text || given.starts_with(&format!("{text}\n\n")) => return Ok(()),
        Some(given) if format!("{given}\n\n").contains(&format!("{addition}\n\n")) => return Ok(()),
        Some(given) => given.push_str(&addition),
    }
    save(tx, cx, &caller, AuditAction::Answer, &QuestionRow { closed: false, ..row })
}

fn close(tx: &mut Tx, cx: &Context, caller: &Caller, id: &str) -> Result<()> {
    let row = visible(tx, caller, id)?;
    if row.closed {
        Ok(())
    } else {
        save(tx, cx, caller, AuditAction::Ask, &QuestionRow { closed: true, ..row })
    }
}
