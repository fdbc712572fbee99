//! Links make one record of several documents, and can be taken back.

use rendezvous_client_core::ids::{DocumentId, JoinCode};
use serde_json::json;

use super::{
    Reason, create_document, inherited,
    membership::{ALREADY_DECIDED, code_admits},
    settle,
};
use crate::{
    Context,
    access::{Caller, may_see, require_access, unknown_record},
    problem::{FORBIDDEN, Kind, NOT_FOUND, Result},
    store::{
        Tx,
        audit::{Actor, AuditAction},
        records::{LinkState, RecordLink},
    },
};

const MOST_LINKS: usize = 32;

const TOO_MANY_LINKS: Kind = Kind::new(409, "too-many-links", "Dieses Protokoll hat zu viele Verknüpfungen.");

pub enum LinkTarget {
    Code(JoinCode),
    Record(DocumentId),
}

/// Links at once if the caller is in both records or the code admits it, and otherwise proposes it.
pub fn link(
    tx: &mut Tx,
    cx: &Context,
    caller: &Caller,
    id: DocumentId,
    target: &LinkTarget,
    reason: Option<&str>,
) -> Result<LinkState> {
    require_access(tx, caller, id)?;
    let reason = Reason::if_office(caller, reason)?;
    let other = match target {
        LinkTarget::Code(code) => create_document(tx, cx, code, None)?,
        LinkTarget::Record(other) => *other,
    };
    if is_one_record(tx, id, other)? {
        return Ok(LinkState::Linked);
    }
    let earlier = between(tx, id, other)?;
    let was_declined = earlier.iter().any(|link| link.state == LinkState::Declined);
    let allowed = may_see(tx, caller, other)?
        || match (caller, target) {
            (Caller::Device(device), LinkTarget::Code(_)) => {
                !was_declined && code_admits(tx, cx, other, &device.unit)?
            }
            _ => false,
        };
    let state = if allowed { LinkState::Linked } else { LinkState::Proposed };
    let link = RecordLink { document: id, other, state };
    if !earlier.contains(&link) {
        change(tx, cx, &caller.actor(), link, reason)?;
    }
    Ok(state)
}

/// Asks `other`'s side whether the two are one patient, unless that was asked or answered before.
pub fn propose_link(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    document: DocumentId,
    other: DocumentId,
) -> Result<()> {
    let is_new = !is_one_record(tx, document, other)? && between(tx, document, other)?.is_empty();
    if is_new && has_room(tx, document, other)? {
        change(tx, cx, actor, RecordLink { document, other, state: LinkState::Proposed }, None)?;
    }
    Ok(())
}

/// The side that was asked approves. Either side can decline. Safe to repeat.
pub fn decide_link(
    tx: &mut Tx,
    cx: &Context,
    caller: &Caller,
    id: DocumentId,
    other: DocumentId,
    approve: bool,
    reason: Option<&str>,
) -> Result<()> {
    require_access(tx, caller, id)?;
    let reason = Reason::if_office(caller, reason)?;
    let link = named(tx, id, other)?;
    match (link.state, approve) {
        (LinkState::Proposed, _) => {}
        (LinkState::Linked, true) | (LinkState::Declined, false) => return Ok(()),
        (LinkState::Linked, false) => {
            let german = "Die Protokolle wurden inzwischen verknüpft. Die Verwaltung kann das zurücknehmen.";
            return Err(ALREADY_DECIDED.because("the link has been approved").in_german(german));
        }
        (LinkState::Declined, true) => {
            let german = "Die Verknüpfung wurde inzwischen abgelehnt.";
            return Err(ALREADY_DECIDED.because("the link has been declined").in_german(german));
        }
    }
    if approve && !may_see(tx, caller, link.other)? {
        let problem = FORBIDDEN.because("the other record's crews or office approve this link");
        return Err(problem.in_german("Diese Verknüpfung muss die andere Seite bestätigen."));
    }
    let state = if approve { LinkState::Linked } else { LinkState::Declined };
    change(tx, cx, &caller.actor(), RecordLink { state, ..link }, reason)
}

/// Takes a wrong link back. Each document keeps what its units wrote to it, but for what rests on the other's entries.
pub fn unlink(
    tx: &mut Tx,
    cx: &Context,
    actor: &Actor,
    id: DocumentId,
    other: DocumentId,
    reason: Reason,
) -> Result<()> {
    let link = named(tx, id, other)?;
    if link.state == LinkState::Declined {
        return Ok(());
    }
    change(tx, cx, actor, RecordLink { state: LinkState::Declined, ..link }, Some(reason))
}

/// The record's link that ends in `other`: the one from `id` itself, if there are several.
pub(super) fn named(tx: &mut Tx, id: DocumentId, other: DocumentId) -> Result<RecordLink> {
    let touches = |link: &RecordLink, end| link.document == end || link.other == end;
    let links = tx.links(id)?.into_iter().filter(|link| touches(link, other));
    let link = links.max_by_key(|link| (touches(link, id), link.state == LinkState::Proposed));
    link.ok_or_else(|| NOT_FOUND.because("the record has no such link"))
}

fn is_one_record(tx: &mut Tx, a: DocumentId, b: DocumentId) -> Result<bool> {
    let (a, b) = (tx.document(a)?.ok_or_else(unknown_record)?, tx.document(b)?.ok_or_else(unknown_record)?);
    Ok(a.record == b.record)
}

/// The links that have one end in each of two separate records.
fn between(tx: &mut Tx, a: DocumentId, b: DocumentId) -> Result<Vec<RecordLink>> {
    let of_b = tx.links(b)?;
    Ok(tx.links(a)?.into_iter().filter(|link| of_b.contains(link)).collect())
}

fn has_room(tx: &mut Tx, a: DocumentId, b: DocumentId) -> Result<bool> {
    Ok(tx.links(a)?.len() + tx.links(b)?.len() < MOST_LINKS)
}

fn change(tx: &mut Tx, cx: &Context, actor: &Actor, link: RecordLink, reason: Option<Reason>) -> Result<()> {
    let ends = [link.document, link.other];
    let was_linked = is_one_record(tx, link.document, link.other)?;
    if link.state != LinkState::Declined && !has_room(tx, link.document, link.other)? {
        return Err(TOO_MANY_LINKS.because(format!("a record may have {MOST_LINKS} links")));
    }
    ends.iter().try_for_each(|end| inherited::keep_verdict(tx, *end))?;
    // Two records have at most one link between them, so that one act takes it back.
    if !was_linked {
        between(tx, link.document, link.other)?.iter().try_for_each(|earlier| tx.remove_link(earlier))?;
    }
    tx.save_link(&link)?;
    let action = match link.state {
        LinkState::Proposed => AuditAction::ProposeLink,
        LinkState::Linked => AuditAction::Link,
        LinkState::Declined if was_linked => AuditAction::Unlink,
        LinkState::Declined => AuditAction::DeclineLink,
    };
    for (end, far) in [(ends[0], ends[1]), (ends[1], ends[0])] {
        tx.audit(cx.now, actor, action, Some(end), json!({ "other": far, "reason": reason }))?;
    }
    for record in regroup(tx, ends)? {
        settle(tx, cx, record)?;
    }
    Ok(())
}

/// Files each document under the oldest one that links connect it to, and answers those.
fn regroup(tx: &mut Tx, ends: [DocumentId; 2]) -> Result<Vec<DocumentId>> {
    let mut documents = [tx.linked_documents(ends[0])?, tx.linked_documents(ends[1])?].concat();
    documents.sort_by_key(|document| (document.created_at, document.id));
    let mut links = [tx.links(ends[0])?, tx.links(ends[1])?].concat();
    links.retain(|link| link.state == LinkState::Linked);

    let (mut records, mut filed) = (Vec::new(), Vec::new());
    for oldest in documents.iter().map(|document| document.id) {
        if filed.contains(&oldest) {
            continue;
        }
        records.push(oldest);
        let mut reached = vec![oldest];
        while let Some(id) = reached.pop() {
            if !filed.contains(&id) {
                filed.push(id);
                tx.move_document(id, oldest)?;
                reached.extend(links.iter().filter(|link| link.document == id).map(|link| link.other));
                reached.extend(links.iter().filter(|link| link.other == id).map(|link| link.document));
            }
        }
    }
    Ok(records)
}
