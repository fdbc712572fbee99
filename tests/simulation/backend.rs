//! The server: the real hubs and operations, on a SQLite store in memory.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};
use automerge::sync::Message;
use jiff::Timestamp;
use rendezvous_client_core::{
    DocumentId,
    sync::{Body, ChangeHash, Frame},
};
use rendezvous_server::{
    App, Context, Problem,
    access::Device,
    demo, problem, records,
    settings::Settings,
    store::{CommitFault, Store, StoreError, Tx, fleet::DeviceRow},
    sync::{Effect, Event, Hub, StoredDocument},
};

/// What a device must expect while the store fails or has been restored.
const EXPECTED_PROBLEMS: [&str; 3] = ["store-unavailable", "unknown-record", "unknown-heads"];

pub struct Node {
    hub: Hub,
    pub inbox: Vec<Event>,
}

pub struct Backend {
    pub app: App,
    pub nodes: Vec<Node>,
    pub now: Timestamp,
    backup: Option<Store>,
    /// The heads that a hub has advertised, and that have not yet been looked for in the store.
    promised: BTreeSet<(DocumentId, ChangeHash)>,
}

impl Backend {
    pub fn new(nodes: usize, devices: &[Device], now: Timestamp) -> Result<Self> {
        let app = App::new(Store::in_memory()?, Settings::default());
        app.store.write(|tx| {
            demo::install(tx, false)?;
            for Device { id, unit } in devices {
                let (id, unit, name) = (id.clone(), unit.clone(), id.clone());
                let (last_seen, app_version) = (None, None);
                tx.save_device(&DeviceRow {
                    id,
                    unit,
                    name,
                    enrolled_at: now,
                    last_seen,
                    app_version,
                    revoked: false,
                })?;
            }
            Ok::<_, Problem>(())
        })?;
        let nodes = (0..nodes)
            .map(|_| Ok(Node { hub: Hub::new(&app.store)?, inbox: Vec::new() }))
            .collect::<Result<_>>()?;
        Ok(Self { app, nodes, now, backup: None, promised: BTreeSet::new() })
    }

    /// One request. `None` if it was refused for a reason that a device must live with.
    pub fn call<T>(
        &self,
        fault: Option<CommitFault>,
        operation: impl FnOnce(&mut Tx, &Context) -> problem::Result<T>,
    ) -> Result<Option<T>> {
        self.app.store.fail_next_commit(fault);
        let outcome =
            self.app.store.write(|tx| self.app.context(tx, self.now).and_then(|cx| operation(tx, &cx)));
        self.app.store.fail_next_commit(None);
        match outcome {
            Ok(answer) => Ok(Some(answer)),
            Err(problem) if EXPECTED_PROBLEMS.contains(&problem.kind.code) => Ok(None),
            Err(problem) => bail!("a request failed with {}: {problem}", problem.kind.code),
        }
    }

    /// Handles what is in the node's inbox.
    pub fn step(&mut self, node: usize, fault: Option<CommitFault>) -> Result<Vec<Effect>> {
        let Node { hub, inbox } = &mut self.nodes[node];
        self.app.store.fail_next_commit(fault);
        let effects = hub.step(std::mem::take(inbox), &self.app.store, self.now);
        self.app.store.fail_next_commit(None);
        self.note_promises(&effects)?;
        if fault.is_some() {
            self.check_promises()?;
        }
        Ok(effects)
    }

    /// What a node does each second.
    pub fn upkeep(&mut self, node: usize) -> Result<Vec<Effect>> {
        self.call(None, |tx, cx| {
            tx.stale_documents(cx.now, 8)?.into_iter().try_for_each(|id| records::settle_if_stale(tx, cx, id))
        })?;
        let effects = self.nodes[node].hub.upkeep(&self.app.store, self.now);
        self.note_promises(&effects)?;
        Ok(effects)
    }

    pub fn restart(&mut self, node: usize) -> Result<()> {
        self.nodes[node] = Node { hub: Hub::new(&self.app.store)?, inbox: Vec::new() };
        Ok(())
    }

    pub fn has_backup(&self) -> bool {
        self.backup.is_some()
    }

    pub fn back_up(&mut self) -> Result<()> {
        let backup = Store::in_memory()?;
        self.app.store.read(|source| backup.write(|target| source.copy_to(target)))?;
        self.backup = Some(backup);
        Ok(())
    }

    /// Answers whether there was a backup. The hubs are not told.
    pub fn restore(&mut self) -> Result<bool> {
        let Some(backup) = self.backup.take() else { return Ok(false) };
        self.check_promises()?;
        self.app = App::new(backup, Settings::default());
        Ok(true)
    }

    pub fn document(&self, id: DocumentId) -> Result<StoredDocument, StoreError> {
        self.app.store.read(|tx| StoredDocument::read(tx, id))
    }

    /// Heads that the server has advertised are on disk.
    pub fn check_promises(&mut self) -> Result<()> {
        let promised = Vec::from_iter(std::mem::take(&mut self.promised));
        for heads in promised.chunk_by(|a, b| a.0 == b.0) {
            let stored = self.document(heads[0].0)?;
            ensure!(
                heads.iter().all(|(_, head)| stored.has(head)),
                "a head was advertised, and is not in the store"
            );
        }
        Ok(())
    }

    fn note_promises(&mut self, effects: &[Effect]) -> Result<()> {
        for Effect::Send(_, frame) | Effect::Close(_, frame) in effects {
            if let Body::Sync { document, data } = Frame::decode(frame)?.body {
                self.promised.extend(Message::decode(&data)?.heads.into_iter().map(|head| (document, head)));
            }
        }
        Ok(())
    }
}
