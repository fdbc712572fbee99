//! A crew's device: it writes offline, and syncs when told to. It keeps its records in memory.

use std::time::Duration;

use jiff::Timestamp;
use serde_json::Value;

use super::{Api, ClientError, Socket, new_actor, new_entry_id};
use crate::{
    ids::{DocumentId, JoinCode, UnitId},
    record::Record,
    sync::{Body, ChangeHash, Heard, Replica, Session},
};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Device {
    /// May be replaced, to go to another node.
    pub api: Api,
    session: Session,
    codes: Vec<JoinCode>,
    socket: Option<Socket>,
}

impl Device {
    pub fn new(api: Api) -> Self {
        Self {
            api,
            session: Session::new(format!("native-{}", new_actor())),
            codes: Vec::new(),
            socket: None,
        }
    }

    /// Starts or joins a record, offline. The server hears of it with the next connection.
    pub fn open(&mut self, code: &JoinCode) -> DocumentId {
        if !self.codes.contains(code) {
            self.codes.push(code.clone());
            self.disconnect();
        }
        self.follow(code.document_id());
        code.document_id()
    }

    /// Also syncs a document that the unit has access to without its code, such as a linked one.
    pub fn follow(&mut self, document: DocumentId) {
        if !self.session.replicas().contains_key(&document) {
            self.insert(document, Replica::new(new_actor()));
        }
    }

    /// Puts a replica in place of the document's, such as one that was saved and loaded.
    pub fn insert(&mut self, document: DocumentId, replica: Replica) {
        self.session.insert(document, replica);
    }

    pub fn replica(&self, document: DocumentId) -> Result<&Replica, ClientError> {
        self.session.replicas().get(&document).ok_or(ClientError::NotOpen(document))
    }

    pub fn heads(&self, document: DocumentId) -> Result<Vec<ChangeHash>, ClientError> {
        Ok(self.replica(document)?.heads())
    }

    /// What these documents hold together.
    pub fn record(&self, documents: &[DocumentId]) -> Record {
        self.session.record(documents)
    }

    /// Writes one entry per path as one change, replacing what the document holds for that path.
    pub fn write(
        &mut self,
        document: DocumentId,
        (unit, staff): (&UnitId, &str),
        values: impl IntoIterator<Item = (impl AsRef<str>, Value)>,
    ) -> Result<(), ClientError> {
        let (seen, now) = (self.record(&[document]), Timestamp::now());
        let entries =
            values.into_iter().map(|(path, value)| seen.entry(path.as_ref(), value, unit, staff, now));
        let entries: Vec<_> = entries.map(|entry| (new_entry_id(), entry.to_json())).collect();
        self.write_raw(
            document,
            &Vec::from_iter(entries.iter().map(|(id, json)| (id.as_str(), json.as_str()))),
        )
    }

    /// Writes ids with their JSON texts as they are.
    pub fn write_raw(&mut self, document: DocumentId, entries: &[(&str, &str)]) -> Result<(), ClientError> {
        Ok(self.session.replica_mut(document).ok_or(ClientError::NotOpen(document))?.write(entries)?)
    }

    /// Proves every membership anew, as a restored server needs, and opens the socket.
    pub async fn connect(&mut self) -> Result<(), ClientError> {
        self.disconnect();
        for code in &self.codes {
            self.api.join(code).await?;
        }
        let mut socket = Socket::connect(self.api.socket_url().await?).await?;
        socket.send(self.session.join()).await?;
        self.socket = Some(socket);
        Ok(())
    }

    pub fn disconnect(&mut self) {
        self.socket = None;
        self.session.disconnected();
    }

    /// Connects if need be, and returns once both sides have everything. The socket stays open.
    pub async fn sync(&mut self) -> Result<(), ClientError> {
        if self.socket.is_none() {
            self.connect().await?;
        }
        // The pong comes after all that the server had relayed by now.
        self.send(&Body::Ping).await?;
        let mut is_current = false;
        while !(is_current && self.session.is_synced()) {
            match self.next().await? {
                Heard::Pong => is_current = true,
                Heard::Unavailable(document) => return Err(ClientError::Unavailable(document)),
                Heard::Error { code, message, .. } => {
                    self.disconnect();
                    return Err(ClientError::Reported { code, message });
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Sends what is due, and acts on one frame. After an error the device is disconnected.
    pub async fn next(&mut self) -> Result<Heard, ClientError> {
        let heard = tokio::time::timeout(PATIENCE, self.exchange()).await.unwrap_or(Err(ClientError::Silent));
        heard.inspect_err(|_| self.disconnect())
    }

    pub async fn send(&mut self, body: &Body) -> Result<(), ClientError> {
        let sent = self.socket.as_mut().ok_or(ClientError::Closed)?.send(self.session.encode(body)).await;
        sent.inspect_err(|_| self.disconnect())
    }

    async fn exchange(&mut self) -> Result<Heard, ClientError> {
        let socket = self.socket.as_mut().ok_or(ClientError::Closed)?;
        for frame in self.session.outgoing() {
            socket.send(frame).await?;
        }
        Ok(self.session.receive(&socket.receive().await?)?)
    }
}
