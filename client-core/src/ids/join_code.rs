use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::DocumentId;

const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const LENGTH: usize = 16;

/// The secret that admits a unit to a record: 16 Crockford base32 characters.
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize, ts_rs::TS, utoipa::ToSchema)]
#[serde(try_from = "String")]
#[ts(export)]
pub struct JoinCode(String);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum InvalidJoinCode {
    #[error("a join code has 16 characters, not {0}")]
    Length(usize),
    #[error("a join code cannot contain {0:?}")]
    Character(char),
}

impl JoinCode {
    pub fn from_random(bytes: [u8; 10]) -> Self {
        let bits = bytes.iter().fold(0u128, |bits, byte| bits << 8 | u128::from(*byte));
        Self(
            (0..LENGTH)
                .rev()
                .map(|place| char::from(ALPHABET[(bits >> (5 * place)) as usize & 31]))
                .collect(),
        )
    }

    /// Upper case and without separators: the form that is hashed.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// In groups of four, as people read it out.
    pub fn grouped(&self) -> String {
        [0, 4, 8, 12].map(|start| &self.0[start..start + 4]).join("-")
    }

    pub fn document_id(&self) -> DocumentId {
        DocumentId::from(self)
    }
}

impl FromStr for JoinCode {
    type Err = InvalidJoinCode;

    /// Reads a code as people type it: any case, spaces and dashes, O for 0, and I or L for 1.
    fn from_str(typed: &str) -> Result<Self, Self::Err> {
        let separator = |c: &char| c.is_whitespace() || matches!(c, '-' | '\u{2010}'..='\u{2015}');
        let code = typed
            .chars()
            .filter(|c| !separator(c))
            .map(|c| match c.to_ascii_uppercase() {
                'O' => Ok('0'),
                'I' | 'L' => Ok('1'),
                upper if upper.is_ascii() && ALPHABET.contains(&(upper as u8)) => Ok(upper),
                _ => Err(InvalidJoinCode::Character(c)),
            })
            .collect::<Result<String, _>>()?;
        if code.len() == LENGTH { Ok(Self(code)) } else { Err(InvalidJoinCode::Length(code.len())) }
    }
}

impl TryFrom<String> for JoinCode {
    type Error = InvalidJoinCode;

    fn try_from(typed: String) -> Result<Self, Self::Error> {
        typed.parse()
    }
}

impl fmt::Display for JoinCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Hides the code, so that it cannot reach a log by accident.
impl fmt::Debug for JoinCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "JoinCode(for {})", self.document_id())
    }
}
