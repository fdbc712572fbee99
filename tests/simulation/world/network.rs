//! Frames keep their order on a connection. How long they take, and whether it lasts, is up to the caller.

use std::hash::Hasher;

use anyhow::{Result, bail};
use rendezvous_client_core::sync::{ErrorCode, Heard};
use rendezvous_server::{
    store::CommitFault,
    sync::{ConnectionId, Effect, Event, Incoming},
};

use super::World;
use crate::crew::Line;

/// Far more exchanges than catching up and recovering take.
const MOST_EXCHANGES: usize = 60;

impl World {
    pub(super) fn connect(&mut self, index: usize) {
        let crew = &mut self.crews[index];
        if crew.line.is_none() {
            self.connections += 1;
            let (id, node) = (ConnectionId(self.connections), self.rng.usize(..self.backend.nodes.len()));
            let (device, unit) = (crew.device.id.clone(), crew.device.unit.clone());
            self.backend.nodes[node].inbox.push(Event::Connected { connection: id, device, unit });
            crew.line =
                Some(Line { id, node, up: [crew.session.join()].into(), down: [].into(), is_closed: false });
        }
    }

    /// What is on its way is lost, and the server may never notice.
    pub(super) fn disconnect(&mut self, index: usize) {
        self.crews[index].session.disconnected();
        if let Some(line) = self.crews[index].line.take()
            && self.rng.bool()
        {
            self.backend.nodes[line.node].inbox.push(Event::Disconnected { connection: line.id });
        }
    }

    /// Lets the device speak, and up to `most` of its frames reach the node. Answers how many did.
    pub(super) fn send(&mut self, index: usize, most: usize) -> usize {
        let crew = &mut self.crews[index];
        let Some(line) = crew.line.as_mut().filter(|line| !line.is_closed) else { return 0 };
        line.up.extend(crew.session.outgoing());
        let count = most.min(line.up.len());
        for frame in line.up.drain(..count) {
            self.trace.frames.write(&frame);
            let event = Event::Frame { connection: line.id, frame: Incoming::read(&frame) };
            self.backend.nodes[line.node].inbox.push(event);
        }
        count
    }

    /// Lets up to `most` frames reach the device. Answers how many did.
    pub(super) fn receive(&mut self, index: usize, most: usize) -> Result<usize> {
        let crew = &mut self.crews[index];
        let Some(line) = &mut crew.line else { return Ok(0) };
        let count = most.min(line.down.len());
        for frame in line.down.drain(..count) {
            self.trace.frames.write(&frame);
            let heard = crew.session.receive(&frame)?;
            self.trace.print(format_args!("  {} hears {heard:?}", crew.device.id));
            match heard {
                Heard::Refused { message, .. } if message.contains("Text") => {
                    self.trace.note("change refused")
                }
                Heard::Error { code: ErrorCode::StoreFailed | ErrorCode::StartOver, .. } => {}
                Heard::Refused { message, .. } | Heard::Error { message, .. } => {
                    bail!("an honest device heard: {message}")
                }
                _ => {}
            }
        }
        if line.is_closed && line.down.is_empty() {
            self.disconnect(index);
        }
        Ok(count)
    }

    pub(super) fn step(&mut self, node: usize, fault: Option<CommitFault>) -> Result<()> {
        self.backend.step(node, fault).map(|effects| self.carry_out(effects))
    }

    pub(super) fn carry_out(&mut self, effects: Vec<Effect>) {
        for effect in effects {
            let is_last = matches!(effect, Effect::Close(..));
            let (Effect::Send(id, frame) | Effect::Close(id, frame)) = effect;
            if let Some(line) =
                self.crews.iter_mut().filter_map(|crew| crew.line.as_mut()).find(|line| line.id == id)
            {
                line.down.push_back(frame);
                line.is_closed |= is_last;
            }
        }
    }

    pub(super) fn crash(&mut self, node: usize) -> Result<()> {
        let lines = self.crews.iter_mut().filter_map(|crew| crew.line.as_mut());
        lines.filter(|line| line.node == node).for_each(|line| line.is_closed = true);
        self.backend.restart(node)
    }

    /// Gives these crews a perfect network until nobody has anything to say. A working connection is kept,
    /// so that reconnecting cannot hide a stalled one.
    pub(super) fn talk(&mut self, crews: &[usize]) -> Result<()> {
        for _ in 0..MOST_EXCHANGES {
            let mut moved = 0;
            for crew in crews {
                self.connect(*crew);
                moved += self.send(*crew, usize::MAX);
            }
            for node in 0..self.backend.nodes.len() {
                self.backend.nodes[node].inbox.push(Event::Poll);
                self.step(node, None)?;
            }
            for crew in crews {
                moved += self.receive(*crew, usize::MAX)? + usize::from(self.crews[*crew].line.is_none());
            }
            if moved == 0 {
                return Ok(());
            }
        }
        bail!("devices and server never fall silent");
    }
}
