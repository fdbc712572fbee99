//! Sync: the checks on a change, the protocol, and the real server under strain.

mod checks;
mod crafting;
mod damage;
#[cfg(target_os = "linux")]
mod durability;
mod fuzzing;
mod hub;
mod limits;
mod missions;
mod protocol;
mod sockets;
mod transactions;
mod wire;
