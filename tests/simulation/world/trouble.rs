//! Anything may happen, in any order.

use anyhow::Result;
use jiff::SignedDuration;
use rendezvous_server::store::CommitFault;
use serde_json::json;

use super::World;
use crate::plan::{DISPUTED_CODES, DISPUTED_PATH};

#[derive(Clone, Copy, Debug)]
enum Act {
    WriteAsPlanned,
    WriteNote,
    Disagree,
    FailToSave,
    MakeForbiddenChange,
    RestartDevice,
    Join,
    Link,
    Look,
    Sign,
    DeliverSignature,
    Connect,
    DropConnection,
    Send,
    Receive,
    Step,
    /// A moment of good network for one crew, without which little would ever reach the server.
    Contact,
    Upkeep,
    FailCommit,
    Crash,
    JumpClock,
    BackUp,
    Restore,
}

const WEIGHTS: [(Act, u32); 23] = [
    (Act::WriteAsPlanned, 16),
    (Act::WriteNote, 14),
    (Act::Disagree, 5),
    (Act::FailToSave, 2),
    (Act::MakeForbiddenChange, 2),
    (Act::RestartDevice, 3),
    (Act::Join, 6),
    (Act::Link, 4),
    (Act::Look, 3),
    (Act::Sign, 4),
    (Act::DeliverSignature, 7),
    (Act::Connect, 8),
    (Act::DropConnection, 5),
    (Act::Send, 30),
    (Act::Receive, 30),
    (Act::Step, 30),
    (Act::Contact, 10),
    (Act::Upkeep, 4),
    (Act::FailCommit, 6),
    (Act::Crash, 4),
    (Act::JumpClock, 2),
    (Act::BackUp, 2),
    (Act::Restore, 12),
];

impl World {
    pub(super) fn trouble(&mut self) -> Result<()> {
        // Leaving some kinds out of a spell lets the others reach states that they would otherwise cut short.
        let weights =
            WEIGHTS.map(|(act, weight)| (act, if weight < 7 && self.rng.u8(..3) == 0 { 0 } else { weight }));
        let (total, present) = (weights.iter().map(|(_, weight)| weight).sum::<u32>(), self.present());
        let length = if self.rng.u8(..40) == 0 { self.rng.usize(100..400) } else { self.rng.usize(15..55) };
        for _ in 0..length {
            let mut lot = self.rng.u32(..total);
            let (act, _) = weights
                .iter()
                .find(|(_, weight)| lot.checked_sub(*weight).map(|left| lot = left).is_none())
                .unwrap();
            let crew = present[self.rng.usize(..present.len())];
            self.backend.now += SignedDuration::from_millis(self.rng.i64(0..5000));
            self.trace.print(format_args!("{act:?} {crew}"));
            self.act(*act, crew)?;
        }
        Ok(())
    }

    /// After finalizing, the crews may find that they had the place wrong.
    pub(super) fn change_of_mind(&mut self) {
        if self.plan.export.is_none() {
            let code = DISPUTED_CODES[self.rng.usize(..DISPUTED_CODES.len())];
            self.plan.outcome.insert(DISPUTED_PATH.to_owned(), (self.plan.units[0].clone(), json!(code)));
        }
    }

    fn act(&mut self, act: Act, crew: usize) -> Result<()> {
        let line = self.crews[crew].line.as_ref();
        let node = line.map_or_else(|| self.rng.usize(..self.backend.nodes.len()), |line| line.node);
        let fault = if self.rng.bool() { CommitFault::Before } else { CommitFault::After };
        let sometimes = (self.rng.u8(..5) == 0).then_some(fault);
        let few = self.rng.usize(1..4);
        match act {
            Act::WriteAsPlanned => drop(self.write_as_planned(crew)?),
            Act::WriteNote => self.write_note(crew)?,
            Act::Disagree => {
                self.write(crew, [(DISPUTED_PATH.to_owned(), json!(DISPUTED_CODES[few - 1]))])?
            }
            Act::FailToSave => {
                self.trace.note("failed save on a device");
                self.crews[crew].write(
                    &mut self.rng,
                    self.backend.now,
                    [("patient/given-name".to_owned(), json!("Nie"))],
                )?;
                self.restart_device(crew)?;
            }
            Act::MakeForbiddenChange => self.crews[crew].make_forbidden_change(&mut self.rng)?,
            Act::RestartDevice => self.restart_device(crew)?,
            Act::Join => self.crews[crew].join(&self.backend, sometimes)?,
            Act::Link => self.crews[crew].link(&self.backend, sometimes)?,
            Act::Look => drop(self.look(crew)?),
            Act::Sign => self.sign(crew),
            Act::DeliverSignature => self.deliver_a_signature(sometimes)?,
            Act::Connect => self.connect(crew),
            Act::DropConnection if self.crews[crew].line.is_none() => {}
            Act::DropConnection => {
                self.trace.note("connection dropped");
                self.disconnect(crew);
            }
            Act::Send => drop(self.send(crew, few)),
            Act::Receive => drop(self.receive(crew, few)?),
            Act::Step => self.step(node, None)?,
            Act::Contact => {
                self.crews[crew].join(&self.backend, None)?;
                self.talk(&[crew])?;
            }
            Act::Upkeep => self.backend.upkeep(node).map(|effects| self.carry_out(effects))?,
            Act::FailCommit => {
                self.trace.note("failed commit");
                self.put_an_entry_under_way(crew)?;
                self.step(node, Some(fault))?;
            }
            Act::Crash => {
                let is_before = fault == CommitFault::Before;
                self.trace.note(if is_before { "crash before a commit" } else { "crash after a commit" });
                self.put_an_entry_under_way(crew)?;
                self.backend.step(node, is_before.then_some(fault))?;
                self.crash(node)?;
            }
            Act::JumpClock => {
                self.trace.note("clock jumped");
                self.backend.now = self.clock();
            }
            Act::BackUp if self.backend.has_backup() => {}
            Act::BackUp => self.backend.back_up()?,
            Act::Restore => self.restore()?,
        }
        Ok(())
    }

    fn write_note(&mut self, crew: usize) -> Result<()> {
        let note = json!({ "kind": "note", "at": format!("{:.0}", self.clock()), "topic": "history", "text": "Notiz" });
        let path = format!("event/n{}", self.rng.u32(..));
        self.write(crew, [(path, note)])
    }

    fn put_an_entry_under_way(&mut self, crew: usize) -> Result<()> {
        self.write_note(crew)?;
        self.send(crew, usize::MAX);
        Ok(())
    }

    fn restart_device(&mut self, crew: usize) -> Result<()> {
        self.trace.note("device restarted");
        self.disconnect(crew);
        self.crews[crew].restart(&mut self.rng)
    }

    /// Sometimes the nodes keep running, as when a standby that lagged is promoted.
    fn restore(&mut self) -> Result<()> {
        if self.backend.restore()? {
            self.trace.note("restored from a backup");
            if self.rng.u8(..3) > 0 {
                (0..self.backend.nodes.len()).try_for_each(|node| self.crash(node))?;
            }
        }
        Ok(())
    }
}
