//! The queue in front of one socket. It is bounded, so that a slow reader holds up nobody.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

use tokio::sync::{Notify, OwnedSemaphorePermit, mpsc};

use super::limits;

/// What a queued frame costs besides its bytes.
const FRAME_OVERHEAD: usize = 64;

enum Item {
    Frame(Vec<u8>),
    /// Released when the frames before it have gone, so that a device cannot ask faster than it reads.
    Permit(OwnedSemaphorePermit),
}

#[derive(Default)]
pub struct Backlog {
    bytes: AtomicUsize,
    overflow: Notify,
}

/// The hub's end. Dropping it closes the socket once the queue is empty.
pub struct Outbox {
    items: mpsc::UnboundedSender<Item>,
    backlog: Arc<Backlog>,
}

/// The socket's end.
pub struct Outgoing {
    items: mpsc::UnboundedReceiver<Item>,
    backlog: Arc<Backlog>,
}

pub fn outbox() -> (Outbox, Outgoing, Arc<Backlog>) {
    let (sender, receiver) = mpsc::unbounded_channel();
    let backlog = Arc::<Backlog>::default();
    (
        Outbox { items: sender, backlog: backlog.clone() },
        Outgoing { items: receiver, backlog: backlog.clone() },
        backlog,
    )
}

impl Outbox {
    /// Answers `false` if the frame was dropped, after which no later one may be sent.
    #[must_use]
    pub fn send(&self, frame: Vec<u8>) -> bool {
        if self.backlog.bytes.fetch_add(frame.len() + FRAME_OVERHEAD, Ordering::Relaxed)
            > limits::OUTBOX_BYTES
        {
            self.backlog.overflow.notify_one();
            return false;
        }
        self.items.send(Item::Frame(frame)).is_ok()
    }

    pub fn release(&self, permit: OwnedSemaphorePermit) {
        if self.backlog.bytes.load(Ordering::Relaxed) > 0 {
            // If the socket has gone, the permit is released here.
            drop(self.items.send(Item::Permit(permit)));
        }
    }
}

impl Outgoing {
    pub async fn next(&mut self) -> Option<Vec<u8>> {
        loop {
            match self.items.recv().await? {
                Item::Permit(permit) => drop(permit),
                Item::Frame(frame) => {
                    self.backlog.bytes.fetch_sub(frame.len() + FRAME_OVERHEAD, Ordering::Relaxed);
                    return Some(frame);
                }
            }
        }
    }
}

impl Backlog {
    pub async fn overflowed(&self) {
        self.overflow.notified().await;
    }
}
