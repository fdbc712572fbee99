//! Sends due deliveries and tries again after a failure. Any node may: an attempt is claimed in
//! the store first.

use std::time::Duration;

use jiff::SignedDuration;

use super::{OUTDATED, file, find, is_replaced, log, mark_delivered, require_idle, sftp, target_of};
use crate::{
    App, Context,
    problem::{INVALID, Result},
    store::{
        Tx,
        audit::Actor,
        registry::{Delivery, DeliveryChannel, DeliveryState},
    },
};

const POLL: Duration = Duration::from_secs(1);
const FIRST_PAUSE: SignedDuration = SignedDuration::from_secs(30);
const LONGEST_PAUSE: SignedDuration = SignedDuration::from_hours(1);
const CLAIM: SignedDuration = SignedDuration::from_secs(sftp::ATTEMPT_LIMIT.as_secs() as i64 + 60);

pub async fn run_deliveries(app: App) {
    app.repeat("delivering", POLL, || app.blocking(send_due)).await;
}

fn send_due(app: &App) -> Result<()> {
    for id in app.read_blocking(|tx, cx| Ok(tx.due_deliveries(cx.now)?))? {
        if !app.is_stopping() {
            attempt(app, &id)?;
        }
    }
    Ok(())
}

/// Makes a delivery due now: after a failure, or because the registry has lost the file.
pub fn send_again(tx: &mut Tx, cx: &Context, actor: &Actor, id: &str) -> Result<Delivery> {
    let mut delivery = find(tx, id)?;
    if delivery.channel != DeliveryChannel::Sftp {
        return Err(INVALID.because("this delivery is a download"));
    }
    if delivery.state == DeliveryState::Cancelled {
        return Err(OUTDATED.because("the delivery was cancelled"));
    }
    if is_replaced(tx, &delivery)? {
        return Err(OUTDATED.because("sending it again could undo the corrections in a later delivery"));
    }
    require_idle(cx, &delivery)?;
    (delivery.state, delivery.next_attempt_at) = (DeliveryState::Pending, Some(cx.now));
    tx.save_delivery(&delivery)?;
    log(tx, cx, actor, &delivery, "asked-again")?;
    Ok(delivery)
}

/// Sends the delivery if it is due and nobody else is at it. Answers how it stands afterwards.
pub fn attempt(app: &App, id: &str) -> Result<Delivery> {
    let Some(claimed) = app.write_blocking(|tx, cx| claim(tx, cx, id))? else {
        return app.read_blocking(|tx, _| find(tx, id));
    };
    let prepared =
        app.read_blocking(|tx, cx| Ok((file(tx, cx, &claimed)?, target_of(cx, &claimed.projekt_id)?)));
    let is_hopeless = prepared.as_ref().is_err_and(|problem| problem.kind == OUTDATED);
    let outcome = prepared.map_err(|problem| problem.detail).and_then(|(xml, target)| {
        sftp::upload(&target, &claimed.file_name, xml.as_bytes()).map_err(|error| error.to_string())
    });
    app.write_blocking(|tx, cx| {
        let mut delivery = find(tx, id)?;
        let Err(reason) = outcome else { return mark_delivered(tx, cx, &Actor::server(), delivery) };
        // If the claim ran out and passed to another node, its outcome is the one to keep.
        if delivery.attempts == claimed.attempts && delivery.state == DeliveryState::Pending {
            tracing::warn!(
                file = delivery.file_name,
                attempts = delivery.attempts,
                reason,
                "a delivery failed"
            );
            let pause = (FIRST_PAUSE * (1 << delivery.attempts.saturating_sub(1).min(10))).min(LONGEST_PAUSE);
            delivery.next_attempt_at = (!is_hopeless).then(|| cx.now + pause);
            (delivery.sending_until, delivery.last_error) = (None, Some(reason));
            tx.save_delivery(&delivery)?;
        }
        Ok(delivery)
    })
}

fn claim(tx: &mut Tx, cx: &Context, id: &str) -> Result<Option<Delivery>> {
    let mut delivery = find(tx, id)?;
    if delivery.next_attempt_at.is_none_or(|due| due > cx.now) {
        return Ok(None);
    }
    delivery.attempts += 1;
    delivery.last_error = None;
    // If this node dies, the delivery falls due again by itself.
    delivery.sending_until = Some(cx.now + CLAIM);
    delivery.next_attempt_at = delivery.sending_until;
    tx.save_delivery(&delivery)?;
    Ok(Some(delivery))
}
