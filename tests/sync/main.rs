//! Sync: the checks on a change, the messages, and the real server under strain.

mod checks;
mod crafting;
mod damage;
#[cfg(target_os = "linux")]
mod durability;
mod fuzzing;
mod hub;
mod limits;
mod messages;
mod missions;
mod sockets;
mod stock_habits;
mod transactions;
mod wire;
