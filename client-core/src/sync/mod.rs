//! Both ends of automerge-repo's sync protocol, without I/O.
//!
//! A change travels from a device's [`Replica`] through its [`Session`] in a [`Frame`]. The server
//! reads it as part of a [`CheckedMessage`], and a [`Subscription`] admits it to the document's
//! [`ChangeGraph`]. The server never builds an Automerge document to sync one.

mod change;
mod chunk;
mod frame;
mod graph;
pub mod limits;
mod message;
mod orphans;
mod reader;
mod refusal;
mod replica;
mod saved;
mod session;
mod subscription;

pub use automerge::{ActorId, ChangeHash};
pub use change::{CheckedChange, Put, StoredChange, stored_changes};
pub use frame::{BadFrame, Body, ErrorCode, Frame};
pub use graph::{Admission, ChangeGraph, Position};
pub use message::{CheckedMessage, RawMessage};
pub use refusal::{Refusal, Refused};
pub use replica::{Replica, ReplicaError};
pub use session::{Heard, Session, SessionError};
pub use subscription::{Received, Reply, Subscription};
