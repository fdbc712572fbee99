use super::{ErrorCode, limits};

/// Why a change is not taken. The text never quotes the change, so it is safe to log.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the data is damaged: {0}")]
    Damaged(&'static str),
    #[error("a record holds only write-once entries, and this change {0}")]
    NotAnEntry(&'static str),
    #[error("an entry with this id exists already and has another value")]
    Rewritten,
    #[error("the change does not follow from those before it: {0}")]
    OutOfSequence(&'static str),
    #[error("{what} is over the limit of {limit}")]
    TooLarge { what: &'static str, limit: usize },
    #[error("the record is full: it may hold {limit} {what}")]
    RecordFull { what: &'static str, limit: usize },
}

impl Refusal {
    pub(super) const DECODED_SIZE: Self =
        Self::TooLarge { what: "the decoded size in bytes", limit: limits::DECODED_BYTES };

    pub(super) fn unless_within(size: usize, limit: usize, what: &'static str) -> Result<(), Self> {
        if size <= limit { Ok(()) } else { Err(Self::TooLarge { what, limit }) }
    }

    /// Writing the entries again helps after every refusal but a full record.
    pub fn code(self) -> ErrorCode {
        match self {
            Self::RecordFull { .. } => ErrorCode::RecordFull,
            _ => ErrorCode::ChangeRefused,
        }
    }
}

/// A refusal with the bytes that caused it, to be kept aside.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refused {
    pub reason: Refusal,
    pub bytes: Vec<u8>,
}
