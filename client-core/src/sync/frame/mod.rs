//! The frames of automerge-repo's websocket protocol, version 1, and the three that we add.

mod wire;

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::ids::DocumentId;

#[derive(Debug, Clone, PartialEq)]
pub struct Frame {
    pub sender: String,
    pub target: String,
    pub body: Body,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Body {
    /// `extended` says that the client understands `pong` and `notice`.
    Join {
        speaks_version_1: bool,
        extended: bool,
    },
    Peer {
        storage_id: String,
    },
    /// Like `Sync`, from a client that has nothing and wants to hear if the server has nothing either.
    Request {
        document: DocumentId,
        data: Vec<u8>,
    },
    Sync {
        document: DocumentId,
        data: Vec<u8>,
    },
    Unavailable {
        document: DocumentId,
    },
    Ephemeral {
        document: DocumentId,
        session: String,
        count: u64,
        data: Vec<u8>,
    },
    Error {
        code: ErrorCode,
        message: String,
        document: Option<DocumentId>,
    },
    Ping,
    Pong,
    /// The status of this record has changed, or without one the device's setup or list of records.
    Notice {
        document: Option<DocumentId>,
    },
    /// A type that we have no use for, such as `remote-heads-changed`, or a frame about a document
    /// whose id no record can have.
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ErrorCode {
    ChangeRefused,
    RecordFull,
    TooManyRecords,
    BadFrame,
    FrameTooLarge,
    UnsupportedVersion,
    TooManyConnections,
    RateLimited,
    StoreFailed,
    /// The server has lost track of this connection's sync state.
    StartOver,
    DeviceRevoked,
    ShuttingDown,
    #[serde(other)]
    Unknown,
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Never quotes the frame, so it is safe to log.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum BadFrame {
    #[error("the frame is not a CBOR map with the fields of automerge-repo's protocol")]
    NotAFrame,
    #[error("the frame lacks `{0}`")]
    Lacks(&'static str),
    #[error("the frame's `{0}` is over the limit of {1} bytes")]
    TooLong(&'static str, usize),
}
