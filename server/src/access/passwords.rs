//! Passwords and PINs. Both are slow to hash on purpose: do it outside a write transaction.

use std::num::NonZeroU32;

use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};

use super::tokens::random;
use crate::{
    problem::{INTERNAL, Kind, Result},
    store::fleet::PinKey,
};

const PIN_ITERATIONS: NonZeroU32 = NonZeroU32::new(300_000).unwrap();

const WEAK_PASSWORD: Kind = Kind::new(400, "weak-password", "Das Passwort braucht mindestens 12 Zeichen.");
const BAD_PIN: Kind = Kind::new(400, "bad-pin", "Die PIN besteht aus 4 bis 12 Ziffern.");

/// argon2id, with the crate's defaults.
pub fn hash(password: &str) -> Result<String> {
    if password.chars().count() < 12 {
        return Err(WEAK_PASSWORD.because("a password needs at least 12 characters"));
    }
    let hash = Argon2::default().hash_password(password.as_bytes());
    Ok(hash.map_err(|error| INTERNAL.because(format!("cannot hash the password: {error}")))?.to_string())
}

/// Takes as long without a hash as with one, so that the time does not tell which logins exist.
pub fn matches(password: &str, stored: Option<&str>) -> bool {
    match stored.and_then(|stored| PasswordHash::new(stored).ok()) {
        Some(stored) => Argon2::default().verify_password(password.as_bytes(), &stored).is_ok(),
        None => {
            std::hint::black_box(hash("as slow as a real one").is_ok());
            false
        }
    }
}

pub fn pin_key(pin: &str) -> Result<PinKey> {
    if !(4..=12).contains(&pin.len()) || !pin.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(BAD_PIN.because("a PIN has 4 to 12 digits"));
    }
    let (salt, mut key) = (random::<16>(), [0; 32]);
    ring::pbkdf2::derive(ring::pbkdf2::PBKDF2_HMAC_SHA256, PIN_ITERATIONS, &salt, pin.as_bytes(), &mut key);
    Ok(PinKey { salt: hex::encode(salt), iterations: PIN_ITERATIONS.get(), key: hex::encode(key) })
}
