//! A device: the real replicas and session, a disk, and the requests that the app makes over HTTP.

use std::collections::{BTreeMap, VecDeque};

use anyhow::{Context, Result};
use automerge::{Automerge, ObjType, ROOT, transaction::Transactable};
use fastrand::Rng;
use jiff::Timestamp;
use rendezvous_client_core::{
    DocumentId, EntryId, JoinCode,
    record::Record,
    sync::{ActorId, Replica, Session},
};
use rendezvous_server::{
    access::{Caller, Device},
    records::{self, LinkTarget, SignRequest},
    store::CommitFault,
    sync::ConnectionId,
};
use serde_json::Value;

use crate::backend::Backend;

/// A connection, with the frames that are on their way.
pub struct Line {
    pub id: ConnectionId,
    pub node: usize,
    pub up: VecDeque<Vec<u8>>,
    pub down: VecDeque<Vec<u8>>,
    /// The server's end has gone. What is on its way down still arrives.
    pub is_closed: bool,
}

pub struct Crew {
    pub device: Device,
    /// The document that it began in.
    pub code: JoinCode,
    /// The other crews' code, if it began in a document of its own.
    pub link: Option<JoinCode>,
    pub is_present: bool,
    pub session: Session,
    pub line: Option<Line>,
    disk: BTreeMap<DocumentId, Vec<u8>>,
    /// The heads of its last signature, which it sends until the server shows it.
    pub signature: Option<Vec<String>>,
}

fn actor(rng: &mut Rng) -> ActorId {
    rng.u128(..).to_be_bytes().into()
}

impl Crew {
    pub fn new(rng: &mut Rng, device: Device, code: JoinCode, link: Option<JoinCode>) -> Self {
        let (session, disk) = (Session::new(device.id.clone()), BTreeMap::new());
        let mut crew =
            Self { device, code, link, is_present: true, session, line: None, disk, signature: None };
        crew.follow(rng, crew.home());
        crew
    }

    pub fn home(&self) -> DocumentId {
        self.code.document_id()
    }

    pub fn caller(&self) -> Caller {
        Caller::Device(self.device.clone())
    }

    pub fn documents(&self) -> Vec<DocumentId> {
        self.session.replicas().keys().copied().collect()
    }

    pub fn record(&self) -> Record {
        self.session.record(&self.documents())
    }

    pub fn follow(&mut self, rng: &mut Rng, document: DocumentId) {
        if !self.session.replicas().contains_key(&document) {
            self.session.insert(document, Replica::new(actor(rng)));
        }
    }

    /// Answers the ids and JSON texts, which are not saved yet.
    pub fn write(
        &mut self,
        rng: &mut Rng,
        clock: Timestamp,
        values: impl IntoIterator<Item = (String, Value)>,
    ) -> Result<Vec<(String, String)>> {
        let seen = self.record();
        let entries = values.into_iter().map(|(path, value)| {
            let id = EntryId::from_random(std::array::from_fn(|_| rng.u8(..)));
            (id.to_string(), seen.entry(&path, value, &self.device.unit, "s-2", clock).to_json())
        });
        let entries: Vec<_> = entries.collect();
        let replica = self.session.replica_mut(self.home()).context("no replica")?;
        replica.write(&Vec::from_iter(entries.iter().map(|(id, json)| (id.as_str(), json.as_str()))))?;
        Ok(entries)
    }

    pub fn save(&mut self) {
        self.disk = self.session.replicas().iter().map(|(id, replica)| (*id, replica.save())).collect();
    }

    /// Everything that is not on disk is gone.
    pub fn restart(&mut self, rng: &mut Rng) -> Result<()> {
        self.session = Session::new(self.device.id.clone());
        for (document, saved) in &self.disk {
            self.session.insert(*document, Replica::load(saved, actor(rng))?);
        }
        self.follow(rng, self.home());
        Ok(())
    }

    /// As a faulty version of the app might.
    pub fn make_forbidden_change(&mut self, rng: &mut Rng) -> Result<()> {
        let mut document =
            Automerge::load(&self.session.replicas()[&self.home()].save())?.with_actor(actor(rng));
        let mut transaction = document.transaction();
        transaction.put_object(ROOT, format!("text-{}", rng.u32(..)), ObjType::Text)?;
        transaction.commit();
        self.session.insert(self.home(), document.into());
        self.save();
        Ok(())
    }

    /// Answers the heads that it signed.
    pub fn sign(&mut self) -> Vec<String> {
        let heads = self.session.replicas().values().flat_map(Replica::heads);
        let mut heads: Vec<_> = heads.map(|head| head.to_string()).collect();
        heads.sort();
        self.signature.insert(heads).clone()
    }

    /// Repeated on every contact, which is what heals a restored server.
    pub fn join(&self, backend: &Backend, fault: Option<CommitFault>) -> Result<()> {
        backend.call(fault, |tx, cx| records::join(tx, cx, &self.device, &self.code, None)).map(drop)
    }

    pub fn link(&self, backend: &Backend, fault: Option<CommitFault>) -> Result<()> {
        let Some(target) = self.link.clone().map(LinkTarget::Code) else { return Ok(()) };
        backend
            .call(fault, |tx, cx| records::link(tx, cx, &self.caller(), self.home(), &target, None))
            .map(drop)
    }

    pub fn send_signature(
        &self,
        backend: &Backend,
        heads: Vec<String>,
        fault: Option<CommitFault>,
    ) -> Result<()> {
        let request = SignRequest { heads, staff: Some("s-2".to_owned()), ..SignRequest::default() };
        backend.call(fault, |tx, cx| records::sign(tx, cx, &self.caller(), self.home(), &request)).map(drop)
    }
}
