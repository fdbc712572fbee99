//! A device's life: enrolment, tickets for the socket, revocation.

use jiff::Timestamp;
use rendezvous_client_core::ids::UnitId;
use serde_json::json;

use super::{Device, spare_tickets, tokens};
use crate::{
    Context,
    problem::{Kind, NOT_FOUND, Result},
    store::{
        self, Tx,
        audit::{Actor, AuditAction},
        fleet::DeviceRow,
        tokens::TokenKind,
    },
};

const BAD_ENROLMENT_CODE: Kind = Kind::new(
    400,
    "bad-enrolment-code",
    "Der Code ist falsch, abgelaufen oder schon benutzt. Die Verwaltung kann einen neuen ausgeben.",
);

/// The device, unless it is revoked.
pub fn active(tx: &mut Tx, id: &str) -> store::Result<Option<Device>> {
    Ok(tx.device(id)?.filter(|device| !device.revoked).map(|DeviceRow { id, unit, .. }| Device { id, unit }))
}

/// A one-time code that makes a tablet the device called `name` of `unit`.
pub fn offer_enrolment(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    unit: &UnitId,
    name: &str,
) -> Result<String> {
    tx.audit(cx.now, actor, AuditAction::Enrol, None, json!({ "offered_for": unit }))?;
    Ok(tokens::issue(tx, cx, TokenKind::Enrolment, unit.as_str(), name)?)
}

pub fn enrol(tx: &mut Tx, cx: &Context, code: &str) -> Result<(Device, String)> {
    let refused = || BAD_ENROLMENT_CODE.because("the enrolment code is wrong, expired or used up");
    let offer = tokens::redeem(tx, cx, TokenKind::Enrolment, code)?.ok_or_else(refused)?;
    let unit = offer.subject.parse().map_err(|_| refused())?;
    tx.vehicle(&unit)?.filter(|vehicle| !vehicle.retired).ok_or_else(refused)?;
    add(tx, cx, &unit, &offer.label)
}

/// A new device of `unit`, and its token.
pub fn add(tx: &mut Tx, cx: &Context, unit: &UnitId, name: &str) -> Result<(Device, String)> {
    let device = Device { id: tokens::new_id("dev"), unit: unit.clone() };
    tx.save_device(&DeviceRow {
        id: device.id.clone(),
        unit: unit.clone(),
        name: name.to_owned(),
        enrolled_at: cx.now,
        last_seen: None,
        app_version: None,
        revoked: false,
    })?;
    tx.audit(cx.now, &device.actor(), AuditAction::Enrol, None, json!({}))?;
    let from = start_of_lifetime(tx, cx)?;
    let token = tokens::issue(tx, &cx.at(from), TokenKind::Device, &device.id, "")?;
    Ok((device, token))
}

/// By a clock that is behind, the token would have expired once that is put right.
fn start_of_lifetime(tx: &mut Tx, cx: &Context) -> Result<Timestamp> {
    Ok(tx.clock(cx.now)?.believed(cx.now).max(cx.now))
}

/// Every node closes the device's sockets when it reads the audit row.
pub fn revoke(tx: &mut Tx, cx: &Context, actor: &Actor, id: &str) -> Result<()> {
    let device = tx.device(id)?.ok_or_else(|| NOT_FOUND.because("there is no such device"))?;
    tx.save_device(&DeviceRow { revoked: true, ..device })?;
    tx.remove_tokens_of(id, TokenKind::Device)?;
    tx.remove_tokens_of(id, TokenKind::Ticket)?;
    tx.audit(cx.now, actor, AuditAction::Revoke, None, json!({ "device": id }))?;
    Ok(())
}

pub fn issue_ticket(tx: &mut Tx, cx: &Context, device: &Device, app_version: Option<&str>) -> Result<String> {
    tx.note_device_seen(&device.id, cx.now, app_version)?;
    if let Some(lifetime) = tokens::lifetime(TokenKind::Device) {
        let until = start_of_lifetime(tx, cx)? + lifetime;
        tx.extend_tokens(&device.id, TokenKind::Device, until)?;
    }
    Ok(tokens::issue(tx, cx, TokenKind::Ticket, &device.id, "")?)
}

/// A ticket may be used again within its minute: stock clients reconnect to the same URL.
pub fn of_ticket(tx: &mut Tx, cx: &Context, ticket: &str) -> store::Result<Option<Device>> {
    match tx.valid_token(&tokens::hash(ticket), cx.now)? {
        Some(token) if token.kind == TokenKind::Ticket => active(tx, &token.subject),
        _ => spare_tickets::device_of(ticket).map_or(Ok(None), |device| active(tx, &device)),
    }
}
