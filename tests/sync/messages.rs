//! The server's half of sync against Automerge's own, without a network.

use automerge::{
    ActorId, Automerge, ObjType, ROOT,
    sync::{BloomFilter, Message, State, SyncDoc},
    transaction::Transactable,
};
use rendezvous_client_core::sync::{ChangeGraph, RawMessage, Refusal, Replica, Subscription};

use crate::crafting::*;

#[derive(Default)]
struct Server {
    graph: ChangeGraph,
    stored: Vec<Vec<u8>>,
    refusals: Vec<Refusal>,
}

impl Server {
    fn receive(&mut self, subscription: &mut Subscription, message: &[u8]) {
        let received = subscription.receive(&mut self.graph, RawMessage::read(message).unwrap().check());
        self.stored.extend(received.added.iter().map(|change| change.bytes().to_vec()));
        self.refusals.extend(received.refused.iter().map(|refused| refused.reason));
    }

    fn reply(&self, subscription: &mut Subscription) -> Option<Vec<u8>> {
        let reply = subscription.reply(&self.graph)?;
        let changes = reply.changes.iter().map(|position| self.stored[*position as usize].clone()).collect();
        Some(reply.encode(changes))
    }
}

struct Peer {
    document: Automerge,
    state: State,
    subscription: Subscription,
}

/// How many messages went each way, and how many changes.
#[derive(Debug, Default, PartialEq)]
struct Traffic {
    up: usize,
    down: usize,
    changes_up: usize,
    changes_down: usize,
}

impl Peer {
    fn new(document: Automerge) -> Self {
        Self { document, state: State::new(), subscription: Subscription::default() }
    }

    /// Talks until both sides are silent.
    fn talk(&mut self, server: &mut Server) -> Traffic {
        let mut traffic = Traffic::default();
        for _ in 0..20 {
            let said = self.document.generate_sync_message(&mut self.state).inspect(|message| {
                (traffic.up, traffic.changes_up) =
                    (traffic.up + 1, traffic.changes_up + message.changes.len());
                server.receive(&mut self.subscription, &message.clone().encode());
            });
            match server.reply(&mut self.subscription).map(|reply| Message::decode(&reply).unwrap()) {
                Some(reply) => {
                    (traffic.down, traffic.changes_down) =
                        (traffic.down + 1, traffic.changes_down + reply.changes.len());
                    self.document.receive_sync_message(&mut self.state, reply).unwrap();
                }
                None if said.is_none() => return traffic,
                None => {}
            }
        }
        panic!("the two never fall silent");
    }
}

fn with_entries(mut document: Automerge, prefix: &str, count: usize) -> Automerge {
    (0..count).for_each(|index| drop(put(&mut document, &format!("{prefix}{index}"), "{}")));
    document
}

#[test]
fn a_live_entry_takes_one_message_each_way_and_is_never_echoed() {
    let mut server = Server::default();
    let [mut writer, mut reader] =
        [1, 2].map(|actor| Peer::new(with_entries(document(actor), &format!("{actor}-"), 30)));
    writer.talk(&mut server);
    reader.talk(&mut server);
    writer.talk(&mut server);

    put(&mut writer.document, "live", "{}");
    assert_eq!(writer.talk(&mut server), Traffic { up: 1, down: 1, changes_up: 1, changes_down: 0 });
    assert_eq!(reader.talk(&mut server), Traffic { up: 1, down: 1, changes_up: 0, changes_down: 1 });
    assert_eq!(reader.document.get_heads(), writer.document.get_heads());
}

#[test]
fn after_a_time_offline_only_the_missing_changes_travel() {
    let mut server = Server::default();
    let mut online = Peer::new(with_entries(document(1), "shared", 50));
    online.talk(&mut server);
    let offline = with_entries(online.document.fork().with_actor(ActorId::from([2; 16])), "offline", 7);
    online.document = with_entries(online.document, "online", 5);
    online.talk(&mut server);

    let traffic = Peer::new(offline).talk(&mut server);
    assert_eq!((traffic.changes_up, traffic.changes_down, server.stored.len()), (7, 5, 62));
}

#[test]
fn a_change_that_the_bloom_filter_seems_to_hold_is_asked_for_and_its_orphans_wait() {
    let mut server = Server::default();
    let mut first = Peer::new(with_entries(document(1), "shared", 8));
    first.talk(&mut server);
    let filter = BloomFilter::from_hashes(first.document.get_changes(&[]).iter().map(|change| change.hash()));
    let mut candidates = (0..).map(|attempt| with_entries(document(2), &format!("attempt{attempt}-"), 1));
    let unlucky = candidates.find(|document| filter.contains_hash(&document.get_heads()[0])).unwrap();

    let mut peer = Peer::new(with_entries(unlucky, "later", 3));
    let traffic = peer.talk(&mut server);
    assert_eq!(server.graph.heads(), peer.document.get_heads());
    assert_eq!((server.stored.len(), traffic.changes_up), (12, 4));
    assert!(traffic.down > 2, "{traffic:?}");
}

#[test]
fn an_orphan_is_never_confirmed() {
    let (mut server, mut subscription, mut document) =
        (Server::default(), Subscription::default(), document(1));
    put(&mut document, "withheld", "{}");
    let withheld = document.get_heads();
    let orphan = put(&mut document, "orphan", "{}");
    server.receive(&mut subscription, &message(&document.get_heads(), &[&orphan]));

    let reply = Message::decode(&server.reply(&mut subscription).unwrap()).unwrap();
    assert_eq!((reply.heads, reply.need, server.stored.len()), (vec![], withheld, 0));
}

#[test]
fn a_peer_that_never_recovers_from_a_refusal_falls_silent_and_still_gets_the_others_entries() {
    let mut server = Server::default();
    let mut good = Peer::new(with_entries(document(1), "good", 3));
    good.talk(&mut server);
    let mut stuck = Peer::new(with_entries(document(2), "before", 1));
    commit(&mut stuck.document, |tx| drop(tx.put_object(ROOT, "map", ObjType::Map).unwrap()));
    stuck.talk(&mut server);
    put(&mut stuck.document, "blocked", "{}");
    stuck.talk(&mut server);
    put(&mut good.document, "later", "{}");
    good.talk(&mut server);
    stuck.talk(&mut server);

    assert_eq!((server.stored.len(), server.refusals.len()), (5, 1));
    assert_eq!(stuck.document.get_changes(&[]).len(), 7);
}

#[test]
fn a_peer_that_remembers_more_than_a_restored_server_sends_it_again() {
    let mut peer = Peer::new(with_entries(document(1), "entry", 20));
    peer.talk(&mut Server::default());
    let remembered = State::decode(&peer.state.encode()).unwrap();

    let mut restored = Server::default();
    Peer::new(with_entries(document(1), "entry", 12)).talk(&mut restored);
    let mut peer = Peer { state: remembered, ..Peer::new(peer.document) };
    assert_eq!(peer.talk(&mut restored).changes_up, 8);
    assert_eq!(restored.graph.heads(), peer.document.get_heads());
}

#[test]
fn a_replica_recovers_from_a_refusal_with_its_good_entries_under_their_ids() {
    let mut server = Server::default();
    let mut other = document(1);
    put(&mut other, "taken", "theirs");
    Peer::new(other).talk(&mut server);
    let mut spoilt = with_entries(document(2), "before", 1);
    commit(&mut spoilt, |tx| drop(tx.put_object(ROOT, "text", ObjType::Text).unwrap()));
    put(&mut spoilt, "after", "{}");

    let (mut replica, mut subscription) = (Replica::from(spoilt), Subscription::default());
    for _ in 0..10 {
        replica.next_message().inspect(|message| server.receive(&mut subscription, message));
        server.reply(&mut subscription).inspect(|reply| replica.receive(reply).unwrap());
        if server.refusals.pop().is_some() {
            replica.recover();
            replica.write(&[("meanwhile", "{}")]).unwrap();
        }
    }
    assert!(replica.is_synced());
    assert_eq!(replica.confirmed_entries(), ["after", "before0", "meanwhile", "taken"]);
    assert_eq!(Vec::from_iter(replica.set_aside().keys()), ["text"]);
}
