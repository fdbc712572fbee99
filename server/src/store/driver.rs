//! What a database has to offer.

use std::sync::Weak;

use include_dir::Dir;
use parking_lot::RwLock;

use super::{Result, value::Value};

pub type WeakListeners = Weak<RwLock<Vec<Box<dyn Fn(i64) + Send + Sync>>>>;
pub type RowSink<'a> = &'a mut dyn FnMut(&[Value]) -> Result<()>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

pub trait Database: Send + Sync {
    fn connect(&self) -> Result<Box<dyn Connection>>;
    fn migrations(&self) -> &'static Dir<'static>;
    fn has_concurrent_readers(&self) -> bool;
    /// Whether a reader may see a commit that is not yet safe, because a standby lacks it.
    fn is_replicated(&self) -> bool;
    fn follow_other_nodes(&self, listeners: WeakListeners);
}

pub trait Connection: Send {
    /// `Access::Write` waits until no other write transaction is open, on any node.
    fn begin(&mut self, access: Access) -> Result<()>;
    /// `audited` is announced to other nodes.
    fn commit(&mut self, audited: Option<i64>) -> Result<()>;
    fn rollback(&mut self) -> Result<()>;
    fn script(&mut self, sql: &str) -> Result<()>;
    fn execute(&mut self, sql: &str, args: &[Value]) -> Result<u64>;
    /// Like `execute`, but it may wait for the next call, which then answers its error.
    fn defer(&mut self, sql: &str, args: &[Value]) -> Result<()> {
        self.execute(sql, args).map(drop)
    }
    /// Whether each query waits for an answer over a socket.
    fn is_remote(&self) -> bool;
    fn query(&mut self, sql: &str, args: &[Value], sink: RowSink) -> Result<()>;
    /// Outside a transaction: drops the old copies of deleted rows. Answers false if a reader still needs them.
    fn scrub(&mut self) -> Result<bool>;
    /// A query for the name of the database's encoding, if that cannot hold every text.
    fn narrow_encoding_check(&self) -> Option<&'static str> {
        None
    }
    /// A query with a row for each fault that the database finds in its own files.
    fn integrity_check(&self) -> Option<&'static str>;
    /// The prefix that turns a query into the request for its plan.
    fn explain(&self) -> &'static str;
}
