//! Secrets that callers present. The store gets only their hashes.

use data_encoding::BASE64URL_NOPAD;
use jiff::SignedDuration;
use rendezvous_client_core::ids::JoinCode;
use ring::rand::{SecureRandom, SystemRandom};
use sha2::{Digest, Sha256};

use crate::{
    Context,
    store::{
        self, Tx,
        tokens::{TokenKind, TokenRow},
    },
};

pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    SystemRandom::new().fill(&mut bytes).expect("the operating system gives randomness");
    bytes
}

/// An id for a row, such as `st-4f09a1c2d3e4`.
pub fn new_id(prefix: &str) -> String {
    format!("{prefix}-{}", hex::encode(random::<6>()))
}

pub fn hash(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

pub fn lifetime(kind: TokenKind) -> Option<SignedDuration> {
    match kind {
        TokenKind::Ticket => Some(SignedDuration::from_mins(1)),
        TokenKind::Session => Some(SignedDuration::from_hours(12)),
        TokenKind::Enrolment | TokenKind::Setup => Some(SignedDuration::from_hours(24)),
        // Counted anew from each contact.
        TokenKind::Device => Some(SignedDuration::from_hours(90 * 24)),
        TokenKind::Api => None,
    }
}

/// Codes that people type are short, and read as forgivingly as join codes.
fn is_typed(kind: TokenKind) -> bool {
    matches!(kind, TokenKind::Enrolment | TokenKind::Setup)
}

/// Makes a secret, and answers it for the only time.
pub fn issue(
    tx: &mut Tx,
    cx: &Context,
    kind: TokenKind,
    subject: &str,
    label: &str,
) -> store::Result<String> {
    let secret = if is_typed(kind) {
        JoinCode::from_random(random()).grouped()
    } else {
        BASE64URL_NOPAD.encode(&random::<32>())
    };
    tx.add_token(&TokenRow {
        hash: hash(&secret),
        kind,
        subject: subject.to_owned(),
        label: label.to_owned(),
        created_at: cx.now,
        expires_at: lifetime(kind).map(|lifetime| cx.now + lifetime),
    })?;
    Ok(secret)
}

/// Uses up a typed one-time code.
pub fn redeem(tx: &mut Tx, cx: &Context, kind: TokenKind, typed: &str) -> store::Result<Option<TokenRow>> {
    let Ok(code) = typed.parse::<JoinCode>() else { return Ok(None) };
    let token = tx.valid_token(&hash(&code.grouped()), cx.now)?.filter(|token| token.kind == kind);
    if let Some(token) = &token {
        tx.remove_token(&token.hash)?;
    }
    Ok(token)
}
