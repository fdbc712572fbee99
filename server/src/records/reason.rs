use crate::problem::{Kind, Result};

const LONGEST: usize = 500;

const REASON_REQUIRED: Kind =
    Kind::new(400, "reason-required", "Bitte einen Grund angeben (höchstens 500 Zeichen).");

/// Why the office stepped in. It goes into the audit log.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Reason(String);

impl Reason {
    pub fn new(text: Option<&str>) -> Result<Self> {
        match text.map(str::trim) {
            Some(text) if (1..=LONGEST).contains(&text.chars().count()) => Ok(Self(text.to_owned())),
            _ => Err(REASON_REQUIRED
                .because(format!("the office must give a `reason` of up to {LONGEST} characters"))),
        }
    }

    /// Crews decide about their own records without giving one.
    pub(super) fn if_office(caller: &crate::access::Caller, text: Option<&str>) -> Result<Option<Self>> {
        matches!(caller, crate::access::Caller::Account(_)).then(|| Self::new(text)).transpose()
    }
}

impl From<Reason> for String {
    fn from(reason: Reason) -> Self {
        reason.0
    }
}
