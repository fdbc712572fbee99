//! Tickets for when the store takes no writes, so that crews can still fetch. Only this node knows them.

use std::{collections::HashMap, sync::LazyLock, time::Instant};

use data_encoding::BASE64URL_NOPAD;
use parking_lot::Mutex;

use super::{Device, tokens};
use crate::store::tokens::TokenKind;

/// The device and the time of issue, by the ticket's hash.
static ISSUED: LazyLock<Mutex<HashMap<String, (String, Instant)>>> = LazyLock::new(Mutex::default);

fn is_valid(issued_at: Instant) -> bool {
    tokens::lifetime(TokenKind::Ticket).is_some_and(|lifetime| issued_at.elapsed() < lifetime.unsigned_abs())
}

pub fn issue(device: &Device) -> String {
    let (ticket, mut issued) = (BASE64URL_NOPAD.encode(&tokens::random::<32>()), ISSUED.lock());
    if issued.len() == issued.capacity() {
        issued.retain(|_, (_, at)| is_valid(*at));
    }
    issued.insert(tokens::hash(&ticket), (device.id.clone(), Instant::now()));
    ticket
}

pub fn device_of(ticket: &str) -> Option<String> {
    ISSUED.lock().get(&tokens::hash(ticket)).filter(|(_, at)| is_valid(*at)).map(|(device, _)| device.clone())
}
