//! Counts a period's cardiac arrests for the flow chart.

use rendezvous_client_core::ids::DocumentId;
use serde::Serialize;
use ts_rs::TS;
use utoipa::ToSchema;

use super::register::ResuscitationCourse;
use crate::{
    problem::Result,
    store::{Tx, resuscitations::RegisterScope, summaries::RecordState},
};

const LINES_LISTED: usize = 100;

#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct ResuscitationReport {
    flow: UtsteinFlow,
    /// The last 100 attempts, newest first.
    latest: Vec<RegisterLine>,
}

/// Patients. All but `attended` count only those in whom resuscitation was attempted.
#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct UtsteinFlow {
    attended: usize,
    attempted: usize,
    witnessed: UtsteinGroup,
    shockable: UtsteinGroup,
    bystander_cpr: UtsteinGroup,
    telephone_cpr: UtsteinGroup,
    any_rosc: usize,
    rosc_at_admission: usize,
}

#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct UtsteinGroup {
    count: usize,
    any_rosc: usize,
    rosc_at_admission: usize,
}

#[derive(Serialize, ToSchema, TS)]
#[ts(export)]
pub struct RegisterLine {
    record: DocumentId,
    date: String,
    order_numbers: Vec<String>,
    is_final: bool,
    course: ResuscitationCourse,
}

pub fn report(tx: &mut Tx, scope: &RegisterScope) -> Result<ResuscitationReport> {
    let mut rows = tx.resuscitations(scope)?;
    let attended = rows.len();
    rows.retain(|(_, _, row)| row.course.attempted);
    let group = |belongs: fn(&ResuscitationCourse) -> bool| {
        let courses = || rows.iter().map(|(_, _, row)| &row.course).filter(|course| belongs(course));
        UtsteinGroup {
            count: courses().count(),
            any_rosc: courses().filter(|course| course.any_rosc).count(),
            rosc_at_admission: courses().filter(|course| course.rosc_at_admission).count(),
        }
    };
    let UtsteinGroup { count: attempted, any_rosc, rosc_at_admission } = group(|_| true);
    let flow = UtsteinFlow {
        attended,
        attempted,
        witnessed: group(|course| course.witnessed),
        shockable: group(|course| course.shockable),
        bystander_cpr: group(|course| course.bystander_cpr),
        telephone_cpr: group(|course| course.telephone_cpr),
        any_rosc,
        rosc_at_admission,
    };
    let latest = rows.into_iter().rev().take(LINES_LISTED).map(|(record, state, mut row)| RegisterLine {
        record,
        date: row.date.to_string(),
        order_numbers: row.fields.remove("Primaerschluessel").unwrap_or_default(),
        is_final: state == RecordState::Final,
        course: row.course,
    });
    Ok(ResuscitationReport { flow, latest: latest.collect() })
}
