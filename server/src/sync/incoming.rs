//! A frame from a device, decoded and checked as far as that is possible without its document.

use rendezvous_client_core::{
    ids::DocumentId,
    sync::{Body, CheckedMessage, ErrorCode, Frame, RawMessage},
};

use super::hub::SERVER_PEER_ID;

#[derive(Debug)]
pub enum Incoming {
    Join {
        peer_id: String,
        extended: bool,
    },
    Sync {
        document: DocumentId,
        is_request: bool,
        message: CheckedMessage,
    },
    Ephemeral {
        document: DocumentId,
        sender: String,
        body: Body,
    },
    Ping,
    Ignored,
    /// The connection ends, once everything before this has been answered.
    Fault(Closing),
}

/// Why the server ends a connection.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Closing {
    pub code: ErrorCode,
    pub message: String,
}

impl Closing {
    pub fn new(code: ErrorCode, message: impl ToString) -> Self {
        Self { code, message: message.to_string() }
    }
}

/// Decoding a longer frame could hold up other sockets.
const QUICK_BYTES: usize = 16 * 1024;

impl Incoming {
    /// May take a second for the largest frame.
    pub fn read(bytes: &[u8]) -> Self {
        Self::read_if(bytes, |_| true).unwrap_or(Self::Ignored)
    }

    /// `None` if the frame needs more than microseconds.
    pub fn read_if_quick(bytes: &[u8]) -> Option<Self> {
        (bytes.len() <= QUICK_BYTES).then(|| Self::read_if(bytes, |message| message.is_quick())).flatten()
    }

    fn read_if(bytes: &[u8], is_wanted: impl Fn(&RawMessage) -> bool) -> Option<Self> {
        let fault = |code, message: &dyn ToString| Self::Fault(Closing::new(code, message.to_string()));
        let Frame { sender, body, .. } = match Frame::decode(bytes) {
            Ok(frame) => frame,
            Err(error) => return Some(fault(ErrorCode::BadFrame, &error)),
        };
        let is_request = matches!(body, Body::Request { .. });
        Some(match body {
            Body::Join { speaks_version_1: true, extended } => Self::Join { peer_id: sender, extended },
            Body::Join { .. } => {
                fault(ErrorCode::UnsupportedVersion, &"unsupported protocol version: only \"1\" is spoken")
            }
            Body::Sync { document, data } | Body::Request { document, data } => match RawMessage::read(&data)
            {
                Ok(message) if is_wanted(&message) => {
                    Self::Sync { document, is_request, message: message.check() }
                }
                Ok(_) => return None,
                Err(error) => {
                    fault(ErrorCode::BadFrame, &format!("the sync message cannot be read: {error}"))
                }
            },
            Body::Ephemeral { document, .. } => Self::Ephemeral { document, sender, body },
            Body::Ping => Self::Ping,
            _ => Self::Ignored,
        })
    }
}

pub(super) fn answer_to_foreign_id(bytes: &[u8]) -> Option<Vec<u8>> {
    Frame::answer_to_foreign_id(bytes, SERVER_PEER_ID)
}
