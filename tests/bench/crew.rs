//! The load generator's client.
//!
//! It sends the frames that a device sends, with the same changes, but keeps only their graph. A real
//! Automerge document would cost more CPU than the server under test.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use automerge::sync::{BloomFilter, Have, Message, MessageVersion};
use jiff::Timestamp;
use rendezvous_client_core::{
    client::{Socket, new_actor, new_entry_id},
    ids::DocumentId,
    sync::{ActorId, Admission, Body, ChangeGraph, ChangeHash, Frame, RawMessage},
};
use tokio::time::timeout;

use crate::server::Door;

const PATIENCE: Duration = Duration::from_secs(90);

pub struct Crew {
    door: Door,
    document: DocumentId,
    actor: ActorId,
    graph: ChangeGraph,
    hashes: Vec<ChangeHash>,
    unsent: Vec<Vec<u8>>,
    /// The last own change, until the server's heads cover it.
    unconfirmed: Option<ChangeHash>,
    server_heads: Vec<ChangeHash>,
    link: Option<Link>,
}

struct Link {
    socket: Socket,
    own_id: String,
    server_id: String,
}

impl Crew {
    pub fn new(door: Door, document: DocumentId) -> Self {
        let (graph, hashes, unsent, unconfirmed, server_heads, link) = Default::default();
        Self { door, document, actor: new_actor(), graph, hashes, unsent, unconfirmed, server_heads, link }
    }

    /// One set of vital signs as one change, as the app writes it.
    pub fn write(&mut self) -> Result<ChangeHash> {
        let (now, unit, event) = (Timestamp::now().strftime("%FT%TZ"), &self.door.unit, new_entry_id());
        let (pulse, pressure, oxygen) = (fastrand::u8(50..140), fastrand::u8(90..180), fastrand::u8(88..100));
        let values = format!(
            r#"{{"Herzfrequenz":"{pulse}","SystolischerBlutdruck":"{pressure}","Sauerstoffsaettigung":"{oxygen}"}}"#
        );
        let value = format!(r#"{{"kind":"findings","at":"{now}","values":{values}}}"#);
        let json = format!(
            r#"{{"path":"event/{event}","value":{value},"unit":"{unit}","staff":"s-2","entered":"{now}","replaces":[]}}"#
        );
        let change = self.graph.append(&self.actor, &[(new_entry_id().as_str(), &json)])?;
        self.hashes.push(change.hash());
        self.unsent.push(change.bytes().to_vec());
        Ok(*self.unconfirmed.insert(change.hash()))
    }

    /// Connects, exchanges what either side lacks, and returns once the server has confirmed everything.
    pub async fn connect(&mut self) -> Result<()> {
        let mut socket = Socket::connect(self.door.socket_url().await?).await?;
        let own_id = format!("bench-{}", new_actor());
        socket.send(Body::Join { speaks_version_1: true, extended: false }.encode(&own_id, "")).await?;
        let server_id = Frame::decode(&socket.receive().await?)?.sender;
        self.link = Some(Link { socket, own_id, server_id });

        self.open().await?;
        let mut has_answered = false;
        while !has_answered || self.unconfirmed.is_some() || !self.has_server_heads() {
            let frame =
                timeout(PATIENCE, self.receive()).await.context("the server has stopped answering")?;
            if let Some(added) = self.apply(&frame?)? {
                has_answered = true;
                if !added.is_empty() || !self.unsent.is_empty() {
                    self.send().await?;
                }
            }
            if has_answered && self.has_server_heads() {
                let own = self.unconfirmed.map(|own| self.graph.covered_by(&[own])).unwrap_or_default();
                let stored = self.graph.covered_by(&self.server_heads);
                self.unconfirmed.take_if(|_| own.iter().zip(stored).all(|(own, stored)| !own || stored));
            }
        }
        Ok(())
    }

    async fn open(&mut self) -> Result<()> {
        let everything = Have { last_sync: Vec::new(), bloom: BloomFilter::from_hashes(self.hashes.iter()) };
        self.send_message(everything, Vec::new()).await
    }

    pub fn disconnect(&mut self) {
        self.link = None;
    }

    /// Sends what is unsent, or else acknowledges what has come.
    pub async fn send(&mut self) -> Result<()> {
        let have = Have { last_sync: self.graph.heads().to_vec(), bloom: BloomFilter::default() };
        let changes = std::mem::take(&mut self.unsent);
        self.send_message(have, changes).await
    }

    /// May be cancelled.
    pub async fn receive(&mut self) -> Result<Frame> {
        let Some(link) = &mut self.link else { bail!("the crew is offline") };
        Ok(Frame::decode(&link.socket.receive().await?)?)
    }

    /// Answers the changes that were new, if it is a sync frame.
    pub fn apply(&mut self, frame: &Frame) -> Result<Option<Vec<ChangeHash>>> {
        let mut message = match &frame.body {
            Body::Sync { data, .. } | Body::Request { data, .. } => RawMessage::read(data)?.check(),
            Body::Error { message, .. } => bail!("the server reported: {message}"),
            _ => return Ok(None),
        };
        self.server_heads = message.heads;
        let mut added = Vec::new();
        while !message.changes.is_empty() {
            let (count, mut orphans) = (message.changes.len(), Vec::new());
            for change in message.changes {
                match self.graph.admit(&change)? {
                    Admission::Added(_) => added.push(change.hash()),
                    Admission::Known(_) => {}
                    Admission::Orphan(_) => orphans.push(change),
                }
            }
            ensure!(orphans.len() < count, "the server left out a change");
            message.changes = orphans;
        }
        self.hashes.extend(&added);
        Ok(Some(added))
    }

    fn has_server_heads(&self) -> bool {
        self.server_heads.iter().all(|head| self.graph.contains(head))
    }

    async fn send_message(&mut self, have: Have, changes: Vec<Vec<u8>>) -> Result<()> {
        let Some(link) = &mut self.link else { bail!("the crew is offline") };
        let need = self.server_heads.iter().filter(|head| !self.graph.contains(head)).copied().collect();
        let (heads, changes) = (self.graph.heads().to_vec(), changes.into());
        let data =
            Message { heads, need, have: vec![have], changes, flags: None, version: MessageVersion::V1 }
                .encode();
        let frame = Body::Sync { document: self.document, data }.encode(&link.own_id, &link.server_id);
        Ok(link.socket.send(frame).await?)
    }
}
