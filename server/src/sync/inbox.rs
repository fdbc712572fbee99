//! The queue in front of the hub. Live editing goes ahead of catching up.

use std::{
    collections::{HashMap, VecDeque},
    time::Instant,
};

use parking_lot::{Condvar, Mutex};
use tokio::sync::OwnedSemaphorePermit;

use super::{ConnectionId, Event, outbox::Outbox};

/// The bulk work in one batch, counted in changes. It bounds how long a live entry waits.
const BULK_PER_BATCH: usize = 600;

pub struct Letter {
    pub event: Event,
    pub urgency: Urgency,
    /// With `Event::Connected`.
    pub outbox: Option<Outbox>,
    /// Holds the sender back until the event has been dealt with.
    pub permit: Option<OwnedSemaphorePermit>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    Live,
    /// Needs no answer, so it waits for the next batch instead of waking the hub.
    Idle,
    /// With its cost in changes.
    Bulk(usize),
}

#[derive(Default)]
pub struct Inbox {
    queues: Mutex<Queues>,
    arrived: Condvar,
}

#[derive(Default)]
struct Queues {
    live: Vec<Letter>,
    bulk: VecDeque<Letter>,
    /// How many letters each connection has in `bulk`. Its later ones must not overtake them.
    in_bulk: HashMap<ConnectionId, usize>,
    audited: i64,
    is_due: bool,
    is_closed: bool,
}

pub struct Post {
    pub letters: Vec<Letter>,
    /// The highest audit `seq` announced since the last post.
    pub audited: i64,
    /// Nothing more will come.
    pub is_last: bool,
}

impl Inbox {
    /// Answers whether the hub is still there to read it.
    pub fn post(&self, letter: Letter) -> bool {
        let mut queues = self.queues.lock();
        if queues.is_closed {
            return false;
        }
        let is_due = letter.urgency != Urgency::Idle;
        match letter.event.connection() {
            Some(id) if matches!(letter.urgency, Urgency::Bulk(_)) || queues.in_bulk.contains_key(&id) => {
                *queues.in_bulk.entry(id).or_default() += 1;
                queues.bulk.push_back(letter);
            }
            _ => queues.live.push(letter),
        }
        if is_due {
            self.wake(&mut queues);
        }
        true
    }

    pub fn announce(&self, audited: i64) {
        let mut queues = self.queues.lock();
        if audited > queues.audited {
            queues.audited = audited;
            self.wake(&mut queues);
        }
    }

    pub fn close(&self) {
        let mut queues = self.queues.lock();
        queues.is_closed = true;
        self.wake(&mut queues);
    }

    fn wake(&self, queues: &mut Queues) {
        queues.is_due = true;
        self.arrived.notify_one();
    }

    /// Waits for work until `deadline`, and takes all that is live and some of the bulk.
    pub fn collect(&self, deadline: Instant) -> Post {
        let mut queues = self.queues.lock();
        self.arrived.wait_while_until(&mut queues, |queues| !queues.is_due, deadline);
        let mut letters = std::mem::take(&mut queues.live);
        let mut taken = 0;
        while taken < BULK_PER_BATCH
            && let Some(letter) = queues.bulk.pop_front()
        {
            taken += if let Urgency::Bulk(cost) = letter.urgency { cost } else { 1 };
            if let Some(id) = letter.event.connection()
                && let Some(count @ 2..) = queues.in_bulk.remove(&id)
            {
                queues.in_bulk.insert(id, count - 1);
            }
            letters.push(letter);
        }
        queues.is_due = !queues.bulk.is_empty();
        let audited = std::mem::take(&mut queues.audited);
        Post { letters, audited, is_last: queues.is_closed && queues.bulk.is_empty() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn post(inbox: &Inbox, connection: u64, urgency: Urgency) {
        let event = Event::Disconnected { connection: ConnectionId(connection) };
        assert!(inbox.post(Letter { event, urgency, outbox: None, permit: None }));
    }

    fn collect(inbox: &Inbox) -> Vec<u64> {
        inbox
            .collect(Instant::now())
            .letters
            .iter()
            .filter_map(|letter| Some(letter.event.connection()?.0))
            .collect()
    }

    #[test]
    fn a_live_letter_overtakes_the_bulk_of_others_but_not_its_own() {
        let inbox = Inbox::default();
        post(&inbox, 1, Urgency::Bulk(BULK_PER_BATCH));
        post(&inbox, 2, Urgency::Bulk(BULK_PER_BATCH));
        post(&inbox, 2, Urgency::Live);
        post(&inbox, 3, Urgency::Live);
        assert_eq!([collect(&inbox), collect(&inbox), collect(&inbox)], [vec![3, 1], vec![2], vec![2]]);

        post(&inbox, 1, Urgency::Bulk(1));
        post(&inbox, 2, Urgency::Live);
        assert_eq!(collect(&inbox), [2, 1]);
    }
}
