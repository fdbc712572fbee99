//! Frames as CBOR. JavaScript sends `undefined` for what is absent and floats for some integers.

use std::{borrow::Cow, fmt};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{BadFrame, Body, ErrorCode, Frame};
use crate::{ids::DocumentId, sync::limits};

const VERSION: &str = "1";
const DEEPEST_NESTING: usize = 128;
/// The types that [`Frame::decode`] reads more of than their name.
const TYPES_WITH_FIELDS: [&str; 8] =
    ["join", "peer", "request", "sync", "doc-unavailable", "ephemeral", "error", "notice"];

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Wire<'a> {
    r#type: Cow<'a, str>,
    sender_id: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    target_id: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    document_id: Option<DocumentId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<Bytes<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    peer_metadata: Option<PeerMetadata<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    supported_protocol_versions: Option<OffersOurVersion>,
    #[serde(skip_serializing_if = "Option::is_none")]
    selected_protocol_version: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    session_id: Option<Cow<'a, str>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    count: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    code: Option<ErrorCode>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<Cow<'a, str>>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct PeerMetadata<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    storage_id: Option<Cow<'a, str>>,
    is_ephemeral: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rendezvous: Option<Number>,
}

/// A frame about an Automerge document whose id no record can have, such as one of 32 bytes.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Foreign {
    r#type: String,
    sender_id: String,
    target_id: Option<String>,
    document_id: String,
}

impl Foreign {
    fn read(bytes: &[u8]) -> Option<Self> {
        parse::<Self>(bytes).ok().filter(|frame| {
            frame.sender_id.len().max(frame.document_id.len()) <= limits::PEER_ID_BYTES
                && frame.document_id.parse::<DocumentId>().is_err()
        })
    }
}

fn parse<T: de::DeserializeOwned>(bytes: &[u8]) -> Result<T, BadFrame> {
    ciborium::de::from_reader_with_recursion_limit(bytes, DEEPEST_NESTING).map_err(|_| BadFrame::NotAFrame)
}

impl Wire<'_> {
    /// What remains of a frame whose fields are not ours: another type may use their names for anything.
    fn without_fields(bytes: &[u8]) -> Result<Self, BadFrame> {
        #[derive(Deserialize)]
        struct Typed {
            r#type: String,
        }
        let Typed { r#type } = parse(bytes)?;
        if TYPES_WITH_FIELDS.contains(&r#type.as_str()) {
            Foreign::read(bytes).map(|_| Self::default()).ok_or(BadFrame::NotAFrame)
        } else {
            Ok(Self { r#type: r#type.into(), ..Self::default() })
        }
    }
}

impl Frame {
    /// The `doc-unavailable` for a frame that asks for a document whose id is no [`DocumentId`].
    /// Such a frame decodes as [`Body::Other`].
    pub fn answer_to_foreign_id(bytes: &[u8], sender: &str) -> Option<Vec<u8>> {
        let asked = Foreign::read(bytes).filter(|frame| matches!(&*frame.r#type, "request" | "sync"))?;
        let answer = Foreign {
            r#type: "doc-unavailable".to_owned(),
            sender_id: sender.to_owned(),
            target_id: Some(asked.sender_id),
            document_id: asked.document_id,
        };
        let mut bytes = Vec::new();
        ciborium::into_writer(&answer, &mut bytes).ok().map(|()| bytes)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, BadFrame> {
        let wire: Wire = parse(bytes).or_else(|_| Wire::without_fields(bytes))?;
        let name = |text: Option<Cow<str>>, field| match text.unwrap_or_default() {
            text if text.len() > limits::PEER_ID_BYTES => {
                Err(BadFrame::TooLong(field, limits::PEER_ID_BYTES))
            }
            text => Ok(text.into_owned()),
        };
        let document = wire.document_id.ok_or(BadFrame::Lacks("documentId"));
        let data = wire.data.map(|data| data.0.into_owned()).ok_or(BadFrame::Lacks("data"));
        let metadata = wire.peer_metadata.unwrap_or_default();
        let body = match &*wire.r#type {
            "join" => Body::Join {
                // The oldest clients name no version, and speak this one.
                speaks_version_1: wire.supported_protocol_versions.is_none_or(|offer| offer.0),
                extended: metadata.rendezvous.is_some_and(|level| level.0 >= 1),
            },
            "peer" => Body::Peer { storage_id: name(metadata.storage_id, "storageId")? },
            "request" => Body::Request { document: document?, data: data? },
            "sync" => Body::Sync { document: document?, data: data? },
            "doc-unavailable" => Body::Unavailable { document: document? },
            "ephemeral" if data.as_ref().is_ok_and(|data| data.len() > limits::EPHEMERAL_BYTES) => {
                return Err(BadFrame::TooLong("data", limits::EPHEMERAL_BYTES));
            }
            "ephemeral" => Body::Ephemeral {
                document: document?,
                session: name(wire.session_id, "sessionId")?,
                count: wire.count.map_or(0, |count| count.0),
                data: data?,
            },
            "error" => Body::Error {
                code: wire.code.unwrap_or(ErrorCode::Unknown),
                message: wire.message.unwrap_or_default().into_owned(),
                document: wire.document_id,
            },
            "ping" => Body::Ping,
            "pong" => Body::Pong,
            "notice" => Body::Notice { document: wire.document_id },
            _ => Body::Other,
        };
        Ok(Self {
            sender: name(wire.sender_id, "senderId")?,
            target: name(wire.target_id, "targetId")?,
            body,
        })
    }
}

impl Body {
    pub fn encode(&self, sender: &str, target: &str) -> Vec<u8> {
        let frame = |name: &'static str, document_id| Wire {
            r#type: name.into(),
            sender_id: Some(sender.into()),
            target_id: (!target.is_empty()).then_some(target.into()),
            document_id,
            ..Wire::default()
        };
        let wire = match self {
            Self::Join { speaks_version_1, extended } => Wire {
                peer_metadata: Some(PeerMetadata {
                    storage_id: None,
                    is_ephemeral: Some(true),
                    rendezvous: extended.then_some(Number(1)),
                }),
                supported_protocol_versions: Some(OffersOurVersion(*speaks_version_1)),
                ..frame("join", None)
            },
            Self::Peer { storage_id } => Wire {
                peer_metadata: Some(PeerMetadata {
                    storage_id: Some(storage_id.into()),
                    is_ephemeral: Some(false),
                    rendezvous: Some(Number(1)),
                }),
                selected_protocol_version: Some(VERSION.into()),
                ..frame("peer", None)
            },
            Self::Request { document, data } => {
                Wire { data: Some(Bytes(data.into())), ..frame("request", Some(*document)) }
            }
            Self::Sync { document, data } => {
                Wire { data: Some(Bytes(data.into())), ..frame("sync", Some(*document)) }
            }
            Self::Unavailable { document } => frame("doc-unavailable", Some(*document)),
            Self::Ephemeral { document, session, count, data } => Wire {
                data: Some(Bytes(data.into())),
                session_id: Some(session.into()),
                count: Some(Number(*count)),
                ..frame("ephemeral", Some(*document))
            },
            Self::Error { code, message, document } => {
                Wire { code: Some(*code), message: Some(message.into()), ..frame("error", *document) }
            }
            Self::Ping => frame("ping", None),
            Self::Pong => frame("pong", None),
            Self::Notice { document } => frame("notice", *document),
            Self::Other => frame("other", None),
        };
        let mut bytes = Vec::with_capacity(160 + wire.data.as_ref().map_or(0, |data| data.0.len()));
        ciborium::into_writer(&wire, &mut bytes).expect("writing to a vector cannot fail");
        bytes
    }
}

struct Bytes<'a>(Cow<'a, [u8]>);

impl Serialize for Bytes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Bytes<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = Vec<u8>;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("bytes")
            }
            fn visit_byte_buf<E>(self, bytes: Vec<u8>) -> Result<Vec<u8>, E> {
                Ok(bytes)
            }
        }
        deserializer.deserialize_byte_buf(Visitor).map(|bytes| Self(bytes.into()))
    }
}

#[derive(Serialize)]
struct Number(u64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = u64;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a number")
            }
            fn visit_u64<E>(self, number: u64) -> Result<u64, E> {
                Ok(number)
            }
            fn visit_f64<E>(self, number: f64) -> Result<u64, E> {
                Ok(number as u64)
            }
        }
        deserializer.deserialize_any(Visitor).map(Self)
    }
}

/// The list of versions in a `join`, which is not kept because it could be very long.
struct OffersOurVersion(bool);

impl Serialize for OffersOurVersion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.then_some(VERSION))
    }
}

impl<'de> Deserialize<'de> for OffersOurVersion {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl<'de> de::Visitor<'de> for Visitor {
            type Value = bool;
            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a list of versions")
            }
            fn visit_seq<A: de::SeqAccess<'de>>(self, mut versions: A) -> Result<bool, A::Error> {
                let mut offered = false;
                while let Some(version) = versions.next_element::<String>()? {
                    offered |= version == VERSION;
                }
                Ok(offered)
            }
        }
        deserializer.deserialize_seq(Visitor).map(Self)
    }
}
