use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::JoinCode;

/// Names one Automerge document, spelled in automerge-repo's bs58check.
#[derive(
    Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ts_rs::TS, utoipa::ToSchema,
)]
#[serde(try_from = "String", into = "String")]
#[schema(value_type = String)]
#[ts(export, type = "string")]
pub struct DocumentId([u8; 16]);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("not a document id: expected 16 bytes in bs58check")]
pub struct InvalidDocumentId;

/// Decoding base58 takes quadratic time, so longer text is refused unread.
const LONGEST_SPELLING: usize = 28;

impl DocumentId {
    pub const fn from_bytes(bytes: [u8; 16]) -> Self {
        Self(bytes)
    }

    pub const fn as_bytes(&self) -> &[u8; 16] {
        &self.0
    }
}

impl From<&JoinCode> for DocumentId {
    fn from(code: &JoinCode) -> Self {
        let digest = Sha256::digest(code.as_str());
        Self(std::array::from_fn(|index| digest[index]))
    }
}

impl FromStr for DocumentId {
    type Err = InvalidDocumentId;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.len() > LONGEST_SPELLING {
            return Err(InvalidDocumentId);
        }
        let bytes = bs58::decode(text).with_check(None).into_vec().map_err(|_| InvalidDocumentId)?;
        bytes.try_into().map(Self).map_err(|_| InvalidDocumentId)
    }
}

impl TryFrom<String> for DocumentId {
    type Error = InvalidDocumentId;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<DocumentId> for String {
    fn from(id: DocumentId) -> Self {
        bs58::encode(id.0).with_check().into_string()
    }
}

impl fmt::Display for DocumentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from(*self))
    }
}

impl fmt::Debug for DocumentId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DocumentId({self})")
    }
}
