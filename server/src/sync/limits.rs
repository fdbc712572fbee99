//! What one device may ask of a node. The limits on frames and records are in the client core.

use std::time::Duration;

pub const CONNECTIONS_PER_DEVICE: usize = 256;
pub const RECORDS_PER_CONNECTION: usize = 1024;
pub const FRAMES_PER_SECOND: u32 = 2_000;
/// How many frames may come at once before that rate applies.
pub const FRAME_BURST: u32 = 5_000;

/// A connection is dropped when a frame is added while this much waits to be sent to it.
pub const OUTBOX_BYTES: usize = 16 * 1024 * 1024;
/// The changes on one connection that wait for a dependency.
pub const ORPHAN_BYTES: usize = 16 * 1024 * 1024;

/// Per document and unit. Later refusals are only answered, counted and written to the server's log.
pub const REFUSED_CHANGES_KEPT: i64 = 50;
pub const REFUSED_BYTES_KEPT: usize = 512 * 1024;

/// Only a silent connection is pinged.
pub const PING_INTERVAL: Duration = Duration::from_secs(30);
/// A connection from which nothing has come for this long, not even a pong, is dropped.
pub const SILENCE: Duration = Duration::from_secs(120);
