//! A month's finalized data sets on their way to the registry.

mod command;
mod ledger;
mod month;
mod sending;
mod sftp;
mod target;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use serde_json::json;

pub use command::{DeliverArgs, LedgerArgs};
pub use ledger::{Ledger, LedgerEntry, LedgerStatus, ledger};
pub use month::Month;
use month::MonthSets;
pub use sending::{attempt, run_deliveries, send_again};
use target::Target;

use super::refusal;
use crate::{
    App, Context,
    access::tokens,
    problem::{INVALID, Kind, NOT_FOUND, Result},
    records::{export_digest, settle_stale},
    store::{
        Tx,
        accounts::Account,
        audit::{Actor, AuditAction},
        registry::{Delivery, DeliveryChannel, DeliveryState, StoredSet},
    },
};

/// Signed records come first among the stale ones, and only they can change a delivery.
const MAX_STALE: usize = 500;

const NOTHING_TO_DELIVER: Kind = Kind::new(409, "nothing-to-deliver", "Es gibt keinen Datensatz zu liefern.");
const PROVISIONAL_CODES: Kind =
    Kind::new(409, "provisional-codes", "Die Lieferung enthielte vorläufige Codes.");
const FAULTY: Kind = Kind::new(409, "delivery-faulty", "Die Lieferung besteht die Prüfung nicht.");
const NO_TARGET: Kind = Kind::new(409, "no-sftp-target", "Es ist kein SFTP-Ziel eingerichtet.");
const UNDER_WAY: Kind =
    Kind::new(409, "delivery-under-way", "Eine Übertragung läuft gerade. Bitte kurz warten.");
const OUTDATED: Kind =
    Kind::new(409, "delivery-outdated", "Diese Lieferung gilt nicht mehr. Bitte eine neue erstellen.");

#[derive(Debug, Clone, Serialize, Deserialize, utoipa::ToSchema, ts_rs::TS)]
#[ts(export)]
pub struct DeliveryRequest {
    pub projekt_id: String,
    #[ts(type = "string")]
    #[schema(value_type = String, example = "2026-03")]
    pub month: Month,
    pub channel: DeliveryChannel,
    /// The last part of the file's name. By default the month's number.
    #[serde(default)]
    pub text: Option<String>,
    #[serde(default)]
    pub allow_provisional: bool,
    /// Leave out data sets with errors instead of refusing.
    #[serde(default)]
    pub skip_faulty: bool,
    /// Leave out data sets that have already gone out as they are.
    #[serde(default)]
    pub only_new: bool,
}

/// The file is one for the whole ProjektID, so an office needs all stations that share it.
pub fn require_charge_of(tx: &mut Tx, account: &Account, projekt_id: &str) -> Result<()> {
    let stations = tx.stations_with_projekt_id(projekt_id)?;
    let is_own = !stations.is_empty() && stations.iter().all(|station| account.is_in_charge_of(&station.id));
    if is_own || account.station_scope().is_none() {
        return Ok(());
    }
    Err(NOT_FOUND.because("the account is not in charge of every station with this ProjektID"))
}

pub fn find(tx: &mut Tx, id: &str) -> Result<Delivery> {
    tx.delivery(id)?.ok_or_else(|| NOT_FOUND.because("there is no such delivery"))
}

/// Brings the records' stored states up to date, so that a month shows late entries.
pub async fn catch_up(app: &App) -> Result<()> {
    settle_stale(app, Timestamp::MAX, MAX_STALE).await.map(drop)
}

/// A checked file that is not yet in the ledger. Making it needs no write transaction.
pub struct Draft {
    request: DeliveryRequest,
    sets: Vec<StoredSet>,
    sha256: String,
    /// How many deliveries the month had when the sets were read.
    earlier_deliveries: usize,
}

pub fn draft(tx: &mut Tx, cx: &Context, request: DeliveryRequest) -> Result<Draft> {
    let DeliveryRequest { projekt_id, month, .. } = &request;
    file_stem(cx, &request)?;
    if request.channel == DeliveryChannel::Sftp {
        target_of(cx, projekt_id)?;
    }
    let loaded = MonthSets::load(tx, cx, projekt_id, *month)?;
    let mut wanted: Vec<_> =
        loaded.current.iter().filter(|each| !request.only_new || !loaded.is_delivered(&each.set)).collect();
    let faults: Vec<String> = wanted
        .iter()
        .flat_map(|each| {
            each.errors.iter().map(|error| format!("{}: {}", each.set.order_number, error.message))
        })
        .collect();
    if let (Some(first), false) = (faults.first(), request.skip_faulty) {
        let message = format!("Die Prüfung fand {} Fehler, es wurde nichts geliefert. {first}", faults.len());
        return Err(refusal(FAULTY, message).with("errors", faults));
    }
    wanted.retain(|each| each.errors.is_empty());
    let sets: Vec<StoredSet> = wanted.into_iter().map(|each| StoredSet::clone(&each.set)).collect();
    if sets.is_empty() {
        return Err(refusal(
            NOTHING_TO_DELIVER,
            format!("Für {projekt_id} gibt es in {month} nichts zu liefern."),
        ));
    }
    let provisional = sets.iter().filter(|set| set.provisional).count();
    if provisional > 0 && !request.allow_provisional {
        let message = format!(
            "Vorläufige Codes in {provisional} von {} Datensätzen. Bitte die Codelisten importieren und die Exporte \
             neu erstellen, oder vorläufige Codes ausdrücklich erlauben.",
            sets.len()
        );
        return Err(refusal(PROVISIONAL_CODES, message).with("provisional", provisional));
    }
    let sha256 = export_digest(&month::render(cx, &sets)?);
    Ok(Draft { request, sets, sha256, earlier_deliveries: loaded.deliveries.len() })
}

/// Enters a draft in the ledger. Asking for the same file again gives the same delivery.
pub fn create(tx: &mut Tx, cx: &Context, actor: &Actor, draft: Draft) -> Result<Delivery> {
    let Draft { request, sets, sha256, earlier_deliveries } = draft;
    let (stem, month) = (file_stem(cx, &request)?, request.month.to_string());
    let earlier = tx.deliveries(&request.projekt_id, &month)?;
    let last =
        earlier.iter().find(|last| last.channel == request.channel && last.state != DeliveryState::Cancelled);
    if let Some(last) = last.filter(|last| last.sha256 == sha256 && has_stem(&last.file_name, &stem))
        && !is_replaced(tx, last)?
    {
        return Ok(last.clone());
    }
    // The other one may hold later revisions than this draft.
    if earlier.len() != earlier_deliveries {
        let message =
            "Für diesen Monat wurde eben eine andere Lieferung erstellt. Bitte noch einmal versuchen.";
        return Err(refusal(OUTDATED, message));
    }
    // This time orders the month's deliveries, and another node's clock may be ahead.
    let created_at = earlier
        .first()
        .map_or(cx.now, |newest| cx.now.max(newest.created_at + SignedDuration::from_millis(1)));
    for pending in earlier.into_iter().filter(|delivery| delivery.state == DeliveryState::Pending) {
        if gives_way(tx, &pending, request.channel)? {
            cancel(tx, cx, actor, pending)?;
        }
    }
    let mut file_name = format!("{stem}.xml");
    for number in 2.. {
        if !tx.is_file_name_taken(&file_name)? {
            break;
        }
        file_name = format!("{stem}-{number}.xml");
    }
    let delivery = Delivery {
        id: tokens::new_id("delivery"),
        projekt_id: request.projekt_id,
        month,
        file_name,
        channel: request.channel,
        state: DeliveryState::Pending,
        data_sets: sets.len(),
        provisional: sets.iter().any(|set| set.provisional),
        sha256,
        created_at,
        created_by: actor.name.clone(),
        attempts: 0,
        next_attempt_at: (request.channel == DeliveryChannel::Sftp).then_some(cx.now),
        sending_until: None,
        delivered_at: None,
        last_error: None,
    };
    tx.save_delivery(&delivery)?;
    tx.add_delivery_sets(&delivery.id, &sets)?;
    log(tx, cx, actor, &delivery, "created")?;
    Ok(delivery)
}

/// An older file that got through after a newer one would undo its corrections. A file by the other
/// channel may be a mere copy, so it replaces only one that is out of date.
fn gives_way(tx: &mut Tx, delivery: &Delivery, to: DeliveryChannel) -> Result<bool> {
    Ok(delivery.channel == to || tx.holds_superseded_set(&delivery.id)?)
}

fn is_replaced(tx: &mut Tx, delivery: &Delivery) -> Result<bool> {
    let all = tx.deliveries(&delivery.projekt_id, &delivery.month)?;
    for later in all.iter().take_while(|other| other.id != delivery.id) {
        if later.state != DeliveryState::Cancelled && gives_way(tx, delivery, later.channel)? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub fn cancel(tx: &mut Tx, cx: &Context, actor: &Actor, mut delivery: Delivery) -> Result<Delivery> {
    require_idle(cx, &delivery)?;
    if delivery.state == DeliveryState::Pending {
        // Calling off a repetition does not undo the first sending.
        let was_delivered = delivery.delivered_at.is_some();
        delivery.state = if was_delivered { DeliveryState::Delivered } else { DeliveryState::Cancelled };
        (delivery.next_attempt_at, delivery.sending_until) = (None, None);
        tx.save_delivery(&delivery)?;
        log(tx, cx, actor, &delivery, "cancelled")?;
    }
    Ok(delivery)
}

/// The delivery's file, byte for byte the one that was checked.
pub fn file(tx: &mut Tx, cx: &Context, delivery: &Delivery) -> Result<String> {
    if delivery.state == DeliveryState::Cancelled {
        return Err(OUTDATED.because("the delivery was cancelled"));
    }
    let xml = month::render(cx, &tx.delivery_sets(&delivery.id)?)?;
    if export_digest(&xml) != delivery.sha256 {
        let message = "Seit dieser Lieferung wurde ein Protokoll gelöscht, oder das Layout ist ein anderes. \
                       Bitte eine neue erstellen.";
        return Err(refusal(OUTDATED, message));
    }
    Ok(xml)
}

/// Notes that somebody has the file, which is as far as we can follow a download.
pub fn note_download(tx: &mut Tx, cx: &Context, actor: &Actor, id: &str) -> Result<()> {
    let delivery = find(tx, id)?;
    if delivery.channel == DeliveryChannel::Download && delivery.state != DeliveryState::Delivered {
        return mark_delivered(tx, cx, actor, delivery).map(drop);
    }
    log(tx, cx, actor, &delivery, "downloaded")
}

fn mark_delivered(tx: &mut Tx, cx: &Context, actor: &Actor, mut delivery: Delivery) -> Result<Delivery> {
    delivery.state = DeliveryState::Delivered;
    delivery.delivered_at.get_or_insert(cx.now);
    (delivery.next_attempt_at, delivery.sending_until, delivery.last_error) = (None, None, None);
    tx.save_delivery(&delivery)?;
    log(tx, cx, actor, &delivery, "delivered")?;
    for set in tx.delivery_sets(&delivery.id)? {
        let detail = json!({ "file": delivery.file_name, "unit": set.unit, "revision": set.revision });
        tx.audit(cx.now, actor, AuditAction::Deliver, Some(set.record), detail)?;
    }
    Ok(delivery)
}

fn log(tx: &mut Tx, cx: &Context, actor: &Actor, delivery: &Delivery, step: &str) -> Result<()> {
    let Delivery { file_name, channel, sha256, provisional, .. } = delivery;
    let detail = json!({ "step": step, "file": file_name, "channel": channel, "sha256": sha256, "provisional": provisional });
    tx.audit(cx.now, actor, AuditAction::Deliver, None, detail)?;
    Ok(())
}

fn require_idle(cx: &Context, delivery: &Delivery) -> Result<()> {
    match delivery.sending_until {
        Some(until) if until > cx.now => {
            Err(UNDER_WAY.because(format!("{} is being sent", delivery.file_name)))
        }
        _ => Ok(()),
    }
}

fn target_of(cx: &Context, projekt_id: &str) -> Result<Target> {
    let file = &cx.settings.sftp_targets;
    match Target::find(file, projekt_id) {
        Ok(Some(target)) => Ok(target),
        Ok(None) => {
            Err(refusal(NO_TARGET, format!("In {} steht kein SFTP-Ziel für {projekt_id}.", file.display())))
        }
        Err(error) => {
            Err(refusal(NO_TARGET, format!("Das SFTP-Ziel ist fehlerhaft eingerichtet: {error:#}")))
        }
    }
}

/// `STEM.xml`, or `STEM-2.xml` and so on.
fn has_stem(file_name: &str, stem: &str) -> bool {
    let rest = file_name.strip_prefix(stem).and_then(|rest| rest.strip_suffix(".xml"));
    let is_number = |rest: &str| rest.strip_prefix('-').is_some_and(|number| number.parse::<u32>().is_ok());
    rest.is_some_and(|rest| rest.is_empty() || is_number(rest))
}

/// The file's name without `.xml`.
fn file_stem(cx: &Context, request: &DeliveryRequest) -> Result<String> {
    let text = request.text.clone().unwrap_or_else(|| format!("{:02}", request.month.number()));
    for (what, part) in [("Die ProjektID", &request.projekt_id), ("Der Text im Dateinamen", &text)] {
        if !(1..=60).contains(&part.len())
            || !part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
        {
            return Err(refusal(
                INVALID,
                format!("{what} muss aus 1 bis 60 Zeichen von A–Z, a–z, 0–9, - und _ bestehen."),
            ));
        }
    }
    Ok(format!("{}_{}_{}_{text}", cx.settings.layout.file_prefix(), request.month.year(), request.projekt_id))
}
