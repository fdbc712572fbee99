//! All that the server must remember of a document to check and to sync it: about 110 bytes a change.

use std::collections::HashMap;

use automerge::{ActorId, ChangeHash, sync::BloomFilter};

use super::{CheckedChange, Refusal, change::ShortDigest, limits};

/// A change's place in the order of arrival, which is also a causal order.
pub type Position = u32;

#[derive(Debug, Clone, Default)]
pub struct ChangeGraph {
    positions: HashMap<ChangeHash, Position>,
    nodes: Vec<Node>,
    /// The dependencies of all nodes, one after the other.
    deps: Vec<Position>,
    heads: Vec<ChangeHash>,
    actors: HashMap<ActorId, LastChange>,
    entries: HashMap<ShortDigest, ShortDigest>,
    bytes: usize,
}

#[derive(Debug, Clone, Copy)]
struct Node {
    next_op: u32,
    deps_end: u32,
}

#[derive(Debug, Clone, Copy)]
struct LastChange {
    seq: u64,
    position: Position,
    hash: ChangeHash,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Admission {
    Added(Position),
    Known(Position),
    /// Nothing was done, because this dependency is missing.
    Orphan(ChangeHash),
}

impl ChangeGraph {
    /// The position that the next change will get.
    pub fn end(&self) -> Position {
        self.nodes.len() as Position
    }

    /// Sorted, as on the wire.
    pub fn heads(&self) -> &[ChangeHash] {
        &self.heads
    }

    pub fn contains(&self, hash: &ChangeHash) -> bool {
        self.positions.contains_key(hash)
    }

    /// Adds a change if it fits. A refusal leaves the graph as it was.
    pub fn admit(&mut self, change: &CheckedChange) -> Result<Admission, Refusal> {
        if let Some(position) = self.positions.get(&change.hash) {
            return Ok(Admission::Known(*position));
        }
        let deps = change.deps.iter().map(|dep| self.positions.get(dep).copied().ok_or(*dep));
        let deps = match deps.collect::<Result<Vec<_>, _>>() {
            Ok(deps) => deps,
            Err(missing) => return Ok(Admission::Orphan(missing)),
        };
        self.check_sequence(change, &deps)?;
        if change.entries.iter().any(|(id, value)| self.entries.get(id).is_some_and(|held| held != value)) {
            return Err(Refusal::Rewritten);
        }
        self.check_room(change)?;

        let position = self.end();
        self.deps.extend(deps);
        let next_op = (change.start_op as usize + change.entries.len()) as u32;
        self.nodes.push(Node { next_op, deps_end: self.deps.len() as u32 });
        self.positions.insert(change.hash, position);
        self.heads.retain(|head| change.deps.binary_search(head).is_err());
        self.heads.insert(self.heads.partition_point(|head| *head < change.hash), change.hash);
        self.actors.insert(change.actor.clone(), LastChange { seq: change.seq, position, hash: change.hash });
        self.entries.extend(change.entries.iter().copied());
        self.bytes += change.bytes.len();
        Ok(Admission::Added(position))
    }

    /// Automerge applies some changes that break these rules, and then cannot load what it saves.
    fn check_sequence(&self, change: &CheckedChange, deps: &[Position]) -> Result<(), Refusal> {
        let last = self.actors.get(&change.actor);
        if change.seq != last.map_or(1, |last| last.seq + 1) {
            return Err(Refusal::OutOfSequence("its actor id is in use elsewhere, or a change was skipped"));
        }
        if let Some(last) = last
            && !deps.contains(&last.position)
            && !self.reached_from(deps.iter().copied())[last.position as usize]
        {
            return Err(Refusal::OutOfSequence("it does not build on its actor's previous change"));
        }
        if change.start_op != self.next_op(deps.iter().copied()) {
            return Err(Refusal::OutOfSequence("its counter does not continue that of its dependencies"));
        }
        Ok(())
    }

    fn check_room(&self, change: &CheckedChange) -> Result<(), Refusal> {
        let new_entries = change.entries.iter().filter(|(id, _)| !self.entries.contains_key(id)).count();
        let needs = [
            (self.entries.len() + new_entries, limits::DOCUMENT_ENTRIES, "entries"),
            (self.nodes.len() + 1, limits::DOCUMENT_CHANGES, "changes"),
            (self.actors.len() + usize::from(change.seq == 1), limits::DOCUMENT_ACTORS, "actors"),
            (self.bytes + change.bytes.len(), limits::DOCUMENT_BYTES, "bytes"),
        ];
        match needs.into_iter().find(|(needed, limit, _)| needed > limit) {
            Some((_, limit, what)) => Err(Refusal::RecordFull { what, limit }),
            None => Ok(()),
        }
    }

    fn next_op(&self, deps: impl Iterator<Item = Position>) -> u64 {
        deps.map(|dep| self.nodes[dep as usize].next_op).max().unwrap_or(1).into()
    }

    /// Makes and adds the change that Automerge would make for these ids and JSON texts.
    pub fn append(&mut self, actor: &ActorId, entries: &[(&str, &str)]) -> Result<CheckedChange, Refusal> {
        let last = self.actors.get(actor);
        let mut deps = self.heads.clone();
        deps.extend(last.map(|last| last.hash).filter(|hash| !self.heads.contains(hash)));
        deps.sort_unstable();
        let counters = (last.map_or(1, |last| last.seq + 1), self.next_op(self.known(&deps)));
        let change = CheckedChange::build(&deps, actor, counters, entries)?;
        self.admit(&change)?;
        Ok(change)
    }

    /// For each position, whether a peer with these heads has that change. Unknown heads add nothing.
    pub fn covered_by(&self, heads: &[ChangeHash]) -> Vec<bool> {
        self.reached_from(self.known(heads))
    }

    /// A filter of the changes that these heads do not cover.
    pub(super) fn bloom_beyond(&self, heads: &[ChangeHash]) -> BloomFilter {
        let covered = self.covered_by(heads);
        let beyond = self.positions.iter().filter(|(_, position)| !covered[**position as usize]);
        BloomFilter::from_hashes(beyond.map(|(hash, _)| hash).collect::<Vec<_>>().into_iter())
    }

    fn known(&self, hashes: &[ChangeHash]) -> impl Iterator<Item = Position> {
        hashes.iter().filter_map(|hash| self.positions.get(hash).copied())
    }

    fn reached_from(&self, starts: impl Iterator<Item = Position>) -> Vec<bool> {
        let mut reached = vec![false; self.nodes.len()];
        starts.for_each(|start| reached[start as usize] = true);
        for index in (1..self.nodes.len()).rev() {
            if reached[index] {
                let deps = self.nodes[index - 1].deps_end as usize..self.nodes[index].deps_end as usize;
                self.deps[deps].iter().for_each(|dep| reached[*dep as usize] = true);
            }
        }
        reached
    }
}
