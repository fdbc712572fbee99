//! A native client, for tests, benchmarks and integrators.
//!
//! ```no_run
//! # use rendezvous_client_core::client::{Api, Device, new_join_code};
//! # async fn example() -> Result<(), Box<dyn std::error::Error>> {
//! let mut device = Device::new(Api::new("http://127.0.0.1:8080", "TOKEN")?);
//! let record = device.open(&new_join_code());
//! device.write(record, (&"rtw-1".parse()?, "s-2"), [("patient/Geschlecht", "01".into())])?;
//! device.sync().await?;
//! # Ok(())
//! # }
//! ```

mod api;
mod device;
mod socket;

pub use api::Api;
pub use device::Device;
pub use socket::Socket;

use crate::{
    ids::{DocumentId, EntryId, JoinCode},
    sync::{ActorId, ErrorCode, ReplicaError, SessionError},
};

#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error("the server answered {status} {code}: {detail}")]
    Problem { status: u16, code: String, detail: String },
    #[error("the server reported {code}: {message}")]
    Reported { code: ErrorCode, message: String },
    #[error("this unit is no member of record {0}, or waits to be admitted")]
    Unavailable(DocumentId),
    #[error("record {0} has not been opened on this device")]
    NotOpen(DocumentId),
    #[error("there is no connection")]
    Closed,
    #[error("the server has been silent for too long")]
    Silent,
    #[error("the request failed: {0}")]
    Http(#[from] reqwest::Error),
    #[error("the socket failed: {0}")]
    Socket(#[from] Box<tokio_tungstenite::tungstenite::Error>),
    #[error(transparent)]
    Session(#[from] SessionError),
    #[error(transparent)]
    Replica(#[from] ReplicaError),
}

fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).expect("the operating system gives random bytes");
    bytes
}

pub fn new_join_code() -> JoinCode {
    JoinCode::from_random(random())
}

pub fn new_entry_id() -> EntryId {
    EntryId::from_random(random())
}

pub fn new_actor() -> ActorId {
    ActorId::from(random::<16>())
}
