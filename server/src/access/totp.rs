//! Time-based one-time codes (RFC 6238): HMAC-SHA1, six digits, 30 seconds.

use data_encoding::BASE32_NOPAD;
use jiff::Timestamp;
use ring::hmac;

pub fn new_secret() -> String {
    BASE32_NOPAD.encode(&super::tokens::random::<20>())
}

pub fn step_at(now: Timestamp) -> i64 {
    now.as_second() / 30
}

pub fn code(secret: &str, step: i64) -> Option<String> {
    let key =
        hmac::Key::new(hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY, &BASE32_NOPAD.decode(secret.as_bytes()).ok()?);
    let tag = hmac::sign(&key, &step.to_be_bytes());
    let offset = usize::from(tag.as_ref().last()? & 0xf);
    let number = u32::from_be_bytes(*tag.as_ref().get(offset..)?.first_chunk()?) & 0x7fff_ffff;
    Some(format!("{:06}", number % 1_000_000))
}

/// The step that the typed code belongs to. Each step counts once, and clocks may differ by one.
pub fn accepted_step(secret: &str, typed: &str, now: Timestamp, last_used: i64) -> Option<i64> {
    let typed: String = typed.split_whitespace().collect();
    let step = step_at(now);
    (step - 1..=step + 1).find(|step| *step > last_used && code(secret, *step).as_ref() == Some(&typed))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_codes_of_rfc_6238_and_takes_each_once() {
        let secret = BASE32_NOPAD.encode(b"12345678901234567890");
        let at = |second| Timestamp::from_second(second).unwrap();
        assert_eq!(code(&secret, step_at(at(1_111_111_109))).unwrap(), "081804");
        assert_eq!(accepted_step(&secret, "287 082", at(59), 0), Some(1));
        assert_eq!(accepted_step(&secret, "287082", at(59), 1), None);
        assert_eq!(accepted_step(&secret, "287082", at(120), 0), None);
    }
}
